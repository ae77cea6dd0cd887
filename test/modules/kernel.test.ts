// A user's module in the running kernel.
import { describe, expect, test } from 'vitest';
import { bytesOfText } from '../../src/common/text.ts';
import { scratch } from '../support/command.ts';
import { filesOn } from '../support/packs.ts';
import { mediumOf, ofType, Rig } from '../support/rig.ts';
import { rounds } from '../support/rounds.ts';
import { starterWith } from '../support/unix.ts';
import { everything, opened } from '../time/support.ts';

const STARTER = starterWith().bytes;
const FILES = filesOn(STARTER);
const POLICIES = `export default {
  replacements: [{ name: 'newest', victim: (free) => free.at(-1) }, { name: 'Oldest', victim: (free) => free[0] }],
  readAheads: [{ name: 'two', plan: ({ block, last }) => (block === last + 1 ? [block + 1, block + 2] : []) }],
  queues: [{ name: 'first', choose: (waiting) => waiting[0] }],
};`;
const WORK = 'cp medium a & cat small medium >b; sum a b; ls -l /bin >c; rm c\r';

async function booted(source: string, settings = '') {
  const rig = new Rig();
  rig.files.set('Mine.ts', bytesOfText(source));
  rig.machine.attach('rk0', mediumOf(STARTER));
  await rig.do(`set kernel hosted ${settings} module=Mine.ts`, 'expect "# "', 'boot rk0');
  return rig;
}

const exported = async (rig: Rig) => rig.do('export rk0 out').then(() => filesOn(rig.files.get('out')));

describe('policies', () => {
  const traceUnder = async (settings: string) => {
    const rig = await booted(POLICIES, settings);
    const events = rig.record();
    await rig.type(WORK);
    return events.filter(({ type }) => /^(bio|sys|rk)\./.test(type));
  };

  test.each([
    ['replace=newest', 'replace=mru'],
    ['readahead=two', 'readahead=depth2'],
  ])('%s does just what %s does, and not what V6 does', async (own, builtIn) => {
    const events = await traceUnder(own);
    expect(events).toEqual(await traceUnder(builtIn));
    expect(events).not.toEqual(await traceUnder(''));
  });

  test("V6's own, written by a user, take the very same times", async () =>
    expect(await traceUnder('replace=oldest queue=first')).toEqual(await traceUnder('')));

  test('deep read-ahead crosses from one indirect block to the next, and stops at the end of the file', async () => {
    const rig = await booted(POLICIES, 'readahead=depth8 nbuf=30');
    const events = rig.record();
    expect(await rig.type('sum big\r')).toContain('25550 400');
    const ahead = ofType(events, 'bio.readahead').map(({ block }) => block);
    const hits = new Set(ofType(events, 'bio.hit').map(({ block }) => block));
    expect(ahead.length).toBeGreaterThan(395);
    expect(ahead.filter((block) => !hits.has(block))).toEqual([]);
  });

  test.each(['fifo', 'clock', 'mru', 'random', '2q', 'arc'])(
    'under replace=%s the files come out right, and a snapshot goes on as the machine does',
    async (name) => {
      const rig = new Rig();
      rig.machine.attach('rk0', mediumOf(STARTER));
      await rig.do(`set kernel hosted replace=${name} readahead=ramp queue=sptf nbuf=9`, 'expect "# "', 'boot rk0');
      await rig.type(WORK);
      await rig.do('step 100', 'save s');
      const copy = await opened(rig, 'restore s');
      for (const each of [rig, copy]) await each.type('cp b d; cmp medium a\r');
      expect(everything(copy)).toEqual(everything(rig));
      expect(await exported(copy)).toMatchObject({ a: FILES.medium, d: FILES.small + FILES.medium });
    },
  );
});

describe('a module that cannot be loaded is refused, with its file and line', () => {
  test.each([
    ['const a = ;', 'Mine.ts:1: Unexpected token'],
    ['\n\nconst name = “x”;', 'Mine.ts:3: Unexpected character'],
    ['\n\nconst name = “x”;', 'a curly quote'],
    ['', 'must end with, for example, export default'],
    ['export default { replacement: [] };', 'not "replacement"'],
    ['export default { queues: { name: "q" } };', 'queues must be a list'],
    ['export default { queues: [{ choose() {} }] };', 'each of queues needs a name'],
    ['export default { queues: [{ name: "q", chose() {} }] };', 'place or choose; it has only "chose"'],
    ['export default { replacements: [{ name: "LRU", victim() {} }] };', 'replace has a value "LRU" already'],
    [
      "\nimport fs from 'node:fs';\nfs.x();",
      `Mine.ts:2: a module is one file and may import only from 'pdp11-lab/block'`,
    ],
    ["import { B_REED } from 'pdp11-lab/block';\nB_REED | 1;", `Mine.ts:2: 'pdp11-lab/block' has no B_REED`],
    ["import('x');", 'cannot use import()'],
    ['async function f() {}', 'a kernel cannot await'],
    ['type A = 1;\nlet a: A = 1;\nthrow new Error("no");', 'Mine.ts:3: Error: no'],
    ['let n = 0;\nwhile (n < 1)\n  n *= 2;', 'Mine.ts:2: this loop does not end'],
    [
      'function* f(bio) {\n  const bp = bio.bread(0, 1);\n}',
      'Mine.ts:2: bread may sleep, so it does nothing without yield*',
    ],
    ['function* f({ sleep }) {\n  yield sleep(f);\n}', 'Mine.ts:2: sleep may sleep'],
    [
      'function* g() {}\nfunction f() {\n  g();\n}',
      'Mine.ts:3: g may sleep, so it does nothing without yield* before it, in a',
    ],
    [' '.repeat(300_000), 'may be 256 KB at most'],
  ])('%#', async (source, message) => {
    const rig = new Rig();
    rig.files.set('Mine.ts', Buffer.from(source));
    await expect(rig.do('set kernel module=Mine.ts')).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(message),
    });
    expect(await rig.do('show kernel')).not.toContain('module');
  });

  test('every kind of statement means what it did before it was marked', async () => {
    const source = `enum Way { Up = 2 }
      class Base { static made = 0; static { Base.made++ } constructor(readonly n: number) {} }
      class Sum extends Base { #more = 1; constructor() { super(4) } get all() { return this.n + this.#more } }
      const seen: unknown[] = []
      outer: for (let i = 0; i < 3; i++) for (const j of [0, 1]) { if (j) continue outer; else seen.push(i) }
      let k = 0; do k++; while (k < 3)
      while (k-- > 2);
      for (const key in { a: 1 }) if (!key) seen.push('no'); else if (key) seen.push(key); else {}
      switch (k) { case 1: seen.push('one'); default: seen.push('on') }
      function* items() { yield 7 }
      const pair = (a: number) => (b: number) => ({ a, b }), Math = 3
      console.log(seen, new Sum().all, Way.Up, Base.made, [...items()], pair(1)(2), Math)
      module.exports = { queues: [] }`;
    expect((await booted(source)).printed).toContain('Mine.ts:12: [0, 1, 2, a, one, on] 5 2 1 [7] {"a":1,"b":2} 3\n');
  });
});

describe('code that goes wrong is stopped, with its file and line, and the pack stays whole', () => {
  const policy = (body: string) =>
    `let calls = 0;\nexport default { replacements: [{ name: 'bad', victim(free) {\n if (++calls < 60) return free[0];\n${body}\n} }] };`;

  test.each([
    ['return free.best();', 'Mine.ts:4: TypeError: free.best is not a function'],
    ['throw "no";', 'Mine.ts:4: it threw "no"'],
    ['\nreturn free.length;', 'Mine.ts:5: victim of "bad" must return one of the free buffers, and returned'],
    ['free[0].b_flags = 0;', 'Mine.ts:4: a policy may look at b_flags, but not change it'],
    ['return this.victim(free);', 'a function calls itself without end'],
    ['for (const bp of free)\nwhile (bp)\nfor (let i = 0; i < 999; i++) calls++;', 'Mine.ts:5: this loop does not end'],
    ['for (;;) try {\nfor (;;);\n} catch {}', 'Mine.ts:5: this loop does not end'],
  ])('%s', async (body, message) => {
    const rig = await booted(policy(body), 'replace=bad');
    await rig.type('echo finished >f\r');
    await expect(rig.type('cp big copy\r')).rejects.toThrow(message);
    expect(await exported(rig)).toMatchObject({ ...FILES, f: 'finished\n' });
  });

  test.each([
    ['replace', 'replacements', 'victim: (free) => step(free[0])'],
    ['replace', 'replacements', 'victim: (free) => free[0], filled: step'],
    ['replace', 'replacements', 'victim: (free) => free[0], found: step'],
    ['readahead', 'readAheads', 'plan: ({ block }) => step([block + 1])'],
    ['queue', 'queues', 'choose: (waiting) => step(waiting[0])'],
    ['queue', 'queues', 'place: () => step(0)'],
  ])('at whichever call %s fails: %s { %s }', async (setting, list, hooks) => {
    for (let round = 0; round < rounds(8); round++) {
      const source = `let left = ${9 + 13 * round};\nconst step = (value) => left-- ? value : null.x;
        export default { ${list}: [{ name: 'bad', ${hooks} }] };`;
      const rig = await booted(source, 'nbuf=8');
      await rig.type('echo finished >f\r');
      await rig.do(`set kernel ${setting}=bad`);
      await expect(rig.type('cp medium a & cat big >b\r')).rejects.toThrow('Mine.ts:2: TypeError');
      const files = await exported(rig);
      expect(files).toMatchObject({ ...FILES, f: 'finished\n' });
      expect(filesOn(rig.files.get('out'), '/bin')).toEqual(filesOn(STARTER, '/bin'));
    }
  });
});

describe('time', () => {
  const COUNTING = `let calls = 0; export default { replacements: [{ name: 'mine',
    victim: (free) => free[(calls++ + Math.floor(9 * Math.random())) % free.length] }] }; console.log('it runs');`;

  test('going back gives the module the variables that it had', async () => {
    const rig = await booted(COUNTING, 'replace=mine');
    await rig.type(WORK);
    const before = everything(rig);
    await rig.do('back 20000', 'travel now');
    expect(everything(rig)).toEqual(before);
  });

  test.each([
    ['save s', 'restore s'],
    ['record s', 'replay s'],
  ])('after %s, %s shows the code and runs none of it, until the user loads it', async (make, open) => {
    const rig = await booted(COUNTING, 'replace=mine');
    if (make.startsWith('record')) await rig.do(make);
    await rig.type('cp medium a; echo finished >f\r');
    await rig.do(make.startsWith('record') ? 'norecord' : make);
    const wary = await opened(rig, open);
    expect(wary.printed).toMatch(/let calls = 0.*made with the module "Mine.ts", and opening a file runs no code/s);
    expect(wary.printed).not.toContain(': it runs');
    expect(await exported(wary)).toMatchObject({ a: FILES.medium, f: 'finished\n' });
    const willing = await opened(rig, 'set kernel module=Mine.ts', open);
    expect(willing.printed).not.toContain('cannot be resumed');
    expect(everything(willing)).toEqual(everything(rig));
  });
});

describe('in the terminal', () => {
  const files = { 'my policies.js': POLICIES, pack: STARTER };

  test('boot takes the module and its names, and restore runs it only with --module', async () => {
    const folder = scratch(files);
    const flags = ['--module', 'my policies.js'];
    const first = await folder.run(
      ['boot', '--replace', 'newest', ...flags],
      'sum medium\n\x05show kernel\nsave s\nquit\n',
    );
    expect(first.stdout).toMatch(/replace=newest readahead=next .*module=my policies.js/);
    expect((await folder.run(['restore', 's'], 'sum small\n')).stderr).toMatch(/runs no code.*--module/s);
    expect(await folder.run(['restore', 's', ...flags], 'sum small\n')).toMatchObject({
      stdout: expect.stringContaining('29572 1'),
      stderr: '',
    });
  });

  test.each([
    [['--replace', 'newest'], 2, 'replace is lru, fifo, clock, mru, random, 2q or arc, not "newest"'],
    [['--replace', 'opt'], 2, 'only a replay can use it'],
    [['--driver', 'mine'], 2, 'the name of one of the drivers in a module'],
    [['--module', 'none.js'], 2, 'none.js: no such file'],
    [['--module', 'pack'], 2, 'pack: not a text file'],
    [['--module', 'my policies.js', '--kernel', 'native'], 2, '--module is a setting of the hosted kernel'],
    [['--module', 'my policies.js'], 0, 'nothing in my policies.js is in use yet; add --replace newest'],
  ])('boot %j says what is amiss', async (flags, status, message) =>
    expect(await scratch(files).run(['boot', ...flags])).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    }),
  );

  test("a module that fails leaves the pack's file whole", async () => {
    const bad = `let n = 0;\nexport default { queues: [{ name: 'bad', choose(waiting) {\nwhile (++n > 80);\nreturn waiting[0]; } }] };`;
    const folder = scratch({ ...files, 'bad.js': bad });
    const outcome = await folder.run(
      ['boot', 'pack', '--module', 'bad.js', '--queue', 'bad'],
      'echo kept >f\ncp big b\n',
    );
    expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining('bad.js:3: this loop does not end') });
    expect(filesOn(folder.read('pack'))).toMatchObject({ ...FILES, f: 'kept\n' });
  });
});
