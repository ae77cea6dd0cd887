import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runExperiment } from '../../src/lab/index.ts';
import { ReferenceReader, readReferences } from '../../src/lab/replay/reader.ts';
import { scratch } from '../support/command.ts';
import { rounds } from '../support/rounds.ts';
import { TEXTBOOK } from '../support/textbook.ts';
import { starter, traceOf } from '../support/unix.ts';
import { mine, rowOf, withV6 } from './support.ts';

const POLICIES = ['lru', 'fifo', 'clock', 'mru', 'random', '2q', 'arc'];
const csvOf = (blocks: number[]) => `block\n${blocks.join('\n')}\n`;
const replayed = async (references, set = {}, options = {}) =>
  (await runExperiment(mine({ workload: { type: 'replay' } }), { references, set, ...options })).rows;
const reads = async (references, set) => (await replayed(references, set)).map(({ diskReads }) => diskReads);

describe("the textbooks' counts", () => {
  test('three frames for 7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1', async () => {
    const string = csvOf([7, 0, 1, 2, 0, 3, 0, 4, 2, 3, 0, 3, 2, 1, 2, 0, 1, 7, 0, 1]);
    expect(await reads(string, { nbuf: 3, replace: ['fifo', 'lru', 'opt'] })).toEqual([15, 12, 9]);
  });

  test("Belady's anomaly: fifo reads more with four buffers than with three, and lru and opt do not", async () => {
    const string = csvOf([1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5]);
    expect(await reads(string, { replace: 'fifo', nbuf: [1, 2, 3, 4, 5] })).toEqual([12, 12, 9, 10, 5]);
    expect(await reads(string, { replace: ['lru', 'opt'], nbuf: [3, 4] })).toEqual([10, 8, 7, 6]);
  });

  test('on any string, with any number of buffers', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.nat(20), { minLength: 1, maxLength: 200 }), fc.nat(9), async (blocks, more) => {
        const names = Object.keys(TEXTBOOK);
        const expected = names.map((name) => TEXTBOOK[name](blocks, more + 1));
        expect(await reads(csvOf(blocks), { replace: names, nbuf: more + 1 })).toEqual(expected);
      }),
      { seed: 17, numRuns: rounds(60) },
    ));
});

test('with writes, devices and larger blocks, no policy reads less than opt, and each figure is within its bounds', () => {
  const reference = fc.tuple(fc.nat(24), fc.constantFrom('r', 'r', 'w'), fc.constantFrom('a', 'b'));
  const settings = fc.record({ nbuf: fc.integer({ min: 1, max: 12 }), bsize: fc.constantFrom(512, 2048) });
  return fc.assert(
    fc.asyncProperty(fc.array(reference, { minLength: 1, maxLength: 150 }), settings, async (list, set) => {
      const [opt, ...others] = await replayed(`block,op,device\n${list.join('\n')}`, {
        ...set,
        replace: ['opt', ...POLICIES],
      });
      const written = list.filter(([, op]) => op === 'w');
      const distinct = new Set(
        written.map(([block, , device]) => `${device} ${Math.floor((block * 512) / set.bsize)}`),
      );
      for (const { diskReads, diskWrites, seconds, meanRotation } of [opt, ...others]) {
        expect(diskReads).toBeGreaterThanOrEqual(opt.diskReads);
        expect(diskWrites).toBeGreaterThanOrEqual(distinct.size);
        expect(diskWrites).toBeLessThanOrEqual(written.length);
        expect(seconds + 0.005).toBeGreaterThanOrEqual(((diskReads + diskWrites) * (set.bsize / 512) * 40) / 12 / 1000);
        expect(meanRotation).toBeLessThanOrEqual(40);
      }
    }),
    { seed: 17, numRuns: rounds(60) },
  );
});

describe('what a reference means', () => {
  const IN_ORDER = csvOf(Array.from({ length: 48 }, (_, index) => 24 + index));

  test('a write of a whole block needs no read, and a dirty block is written once for all its changes', async () => {
    const list = 'block,op\n1,w\n1,w\n2,r\n1,r\n3,r\n4,r\n1,w';
    expect(await replayed(list, { nbuf: 2, writes: ['delayed', 'synchronous'] })).toMatchObject([
      { diskReads: 3, diskWrites: 2, hitRate: 25, references: 7 },
      { diskReads: 3, diskWrites: 3 },
    ]);
  });

  test('the same block of two devices is two blocks', async () =>
    expect(await reads('block,device\n5,rk0\n5,rk1\n5,RK0', { nbuf: 4 })).toEqual([2]));

  test('a reference waits until its time', async () =>
    expect((await replayed('ms,block\n7000,1\n9000,1\n12000,1'))[0].seconds).toBe(5));

  test('nothing is read ahead unless it is asked for, by either parameter', async () => {
    expect((await replayed(IN_ORDER))[0]).toMatchObject({ diskReads: 48, readAheads: 0 });
    expect((await replayed(IN_ORDER, { raflg: 1 }))[0]).toMatchObject({ diskReads: 49, readAheads: 47, wasted: 1 });
    expect((await replayed(IN_ORDER, { readahead: 'depth4' }))[0]).toMatchObject({ diskReads: 52, wasted: 4 });
    await expect(replayed(IN_ORDER, { raflg: 1, replace: 'opt' })).rejects.toThrow('needs raflg=0');
  });

  test("consecutive blocks take a turn and a sector each, as on the kernel's own RK05", async () => {
    const [{ seconds }] = await replayed(IN_ORDER);
    expect(Math.abs((1000 * seconds) / 48 - 43.33)).toBeLessThan(1);
  });

  test("a module's policy is replayed beside the others", async () => {
    const module = { replacements: [{ name: 'newest', victim: (free) => free.at(-1) }] };
    const rows = await replayed(
      csvOf([1, 2, 3, 4, 1, 2, 3, 4, 1, 2]),
      { nbuf: 3, replace: ['newest', 'mru'] },
      { module },
    );
    expect(rows.map(({ diskReads }) => diskReads)).toEqual([6, 6]);
  });
});

describe('reading CSV', () => {
  const listOf = (file) => {
    const { blocks, writes, times } = readReferences(file);
    return [...blocks].map((block, index) => `${block}${writes[index] ? 'w' : 'r'}${times?.[index] ?? ''}`).join(' ');
  };
  const CLEAN = '5r0.5 1234w12 7r1500.25';

  test.each([
    ['clean', 'block,op,ms\n5,r,0.5\n1234,w,12\n7,r,1500.25\n'],
    ['from Windows', '\ufeffBlock, Op, MS\r\n5, R, 0.5\r\n1234, W, 12\r\n7, r, 1500.25\r\n\x1a'],
    ['with returns alone', 'block,op,ms\r5,r,0.5\r1234,w,12\r7,r,1500.25'],
    ['with semicolons', 'sep=;\nblock;op;ms\n5;read;0,5\n1.234;write;12\n7;read;1.500,25'],
    ['with tabs, in UTF-16', Buffer.from('\ufeffms\top\tblock\n0.5\tr\t5\n12\tw\t1 234\n1500.25\tr\t7', 'utf16le')],
    ['with a title and empty rows', 'My trace,,\n,,\nblock,op,ms\n5,r,0.5\n,,\n1234,w,12\n\n7,r,1500.25\n,,'],
    ['all quoted', '"block","op","ms","note"\n"5.0","r","0.5","a,\nb"\n"1,234","w","12",""\n"7","r","1,500.25",""'],
    ['with numbers as text', 'block,op,ms,\n\'5,r,5E-1,\n="1234",w,12,\n# a note\nblock,op,ms\n007\u00a0,r,1500.25'],
  ])('%s', (_, file) => expect(listOf(file)).toBe(CLEAN));

  test.each([
    ['block;ms\n1;0,5\n2;1.600\n3;1,600', '1r0.5 2r1600 3r1.6'],
    ['block;ms\n1;0.500\n2;1.600\n3;1,600', '1r0.5 2r1.6 3r1600'],
  ])('earlier times settle what the mark in a later one is: %j', (file, list) => expect(listOf(file)).toBe(list));

  test.each([
    ['', 'needs a header with a column named block, and perhaps op, device and ms; this is empty'],
    ['1\n2\n3', 'this begins with "1"'],
    ['block\n', 'no rows below the header'],
    ['title\nblock,op\n1,r\n\n2,x', 'row 5: op is r or w, not "x"'],
    ['block\n1\n-2', 'row 3: block is a whole number from 0 to 4294967295, not "-2"'],
    ['block\n1.5', 'row 2: block is a whole number'],
    ['block,op\n,r', 'row 2: block is a whole number'],
    ['block\n4294967296', 'row 2: block is a whole number'],
    ['block;op\n1.000;r', 'row 2: block "1.000" could mean two numbers'],
    ['block;ms\n1;1.250', 'row 2: ms "1.250" could mean two numbers'],
    ['block\n1,234', 'row 2: it has 2 cells, and the header has 1'],
    ['block,ms\n1,soon', 'row 2: ms is a number of milliseconds, not "soon"'],
    ['block,op\n1,r\n"2,r\n3,r', 'row 3: a quotation mark is not closed'],
    ['block,block\n1,2', 'two columns named block'],
    ['PK\x03\x04\0\x01\0\0\0\0', 'a spreadsheet must be saved as CSV'],
    ['{"type":"rk.done"}\n', 'no bio.* events'],
    ['{"type":"bio.hit","dev":0,"block":1}\n{"type":"bio.mi', 'line 2: not a whole event'],
  ])('%j is refused', (file, message) => expect(() => readReferences(file)).toThrow(message));

  test('however a long file is cut into pieces, it reads the same, and a bad row has its number', () => {
    const rows = Array.from({ length: 40_000 }, (_, index) => `${index},"é\r\n${index % 7}",${'rw'[index % 2]}`);
    const file = Buffer.from(`block,note,op\r\n${rows.join('\r\n')}`);
    fc.assert(
      fc.property(fc.integer({ min: 1000, max: 400_000 }), (size) => {
        const reader = new ReferenceReader();
        for (let at = 0; at < file.length; at += size) reader.push(file.subarray(at, at + size));
        const { blocks, writes } = reader.finish();
        expect([blocks.length, blocks.every((block, index) => block === index && writes[index] === index % 2)]).toEqual(
          [40_000, true],
        );
      }),
      { seed: 17, numRuns: rounds(6) },
    );
    expect(() => readReferences(`${file}\r\nx,,r`)).toThrow('row 40002:');
  });

  test('any text is read or refused by name', () =>
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'019.,;"\n\r rw-e') }), (text) => {
        let outcome = 'read';
        try {
          readReferences(`block,op\n${text}`);
        } catch (error) {
          outcome = `${error.name}: ${error.message}`;
        }
        expect(outcome).toMatch(/^(read$|InputError: (row \d+: |there are no rows))/);
      }),
      { seed: 17, numRuns: rounds(500) },
    ));
});

test("a kernel's trace, replayed with its own cache, gives about its own reads and writes", async () => {
  const session = starter({}, { settings: { raflg: 0, nbuf: 16 } });
  const { events } = traceOf(session, 'sum big; cp medium a; cat a small >b; ls -l /bin; cmp a medium; sync');
  const transfers = (read: boolean) =>
    events.filter((each) => each.type === 'bio.queue' && each.read === read && !each.phys);
  // One of the kernel's buffers always holds the super-block.
  const [row] = await replayed(events.map((event) => JSON.stringify(event)).join('\n'), { nbuf: 15 });
  expect(Math.abs(row.diskReads / transfers(true).length - 1)).toBeLessThan(0.03);
  expect(Math.abs(row.diskWrites / transfers(false).length - 1)).toBeLessThan(0.15);
});

test("the real V6's compile: every policy reads at least what opt does, and lru no more as the cache grows", {
  tags: ['long'],
}, async (context) => {
  const { rows } = await runExperiment('replacement', withV6(context));
  const readsOf = (name) => rows.filter(({ replace }) => replace === name).map(({ diskReads }) => diskReads);
  expect(rows[0].references).toBeGreaterThan(2000);
  for (const name of POLICIES)
    expect(readsOf(name).filter((count, index) => count < readsOf('opt')[index])).toEqual([]);
  expect(readsOf('lru')).toEqual(readsOf('lru').toSorted((a, b) => b - a));
});

test.each([2, 3])('large blocks of 512 bytes, %i apart, are read as fast as a real file', async (interleave) => {
  const [large, real] = await Promise.all(
    ['large-blocks', 'access'].map((type) => rowOf({ pack: { interleave }, workload: { type, blocks: 240, work: 2 } })),
  );
  expect(Math.abs(large.throughput / real.throughput - 1)).toBeLessThan(0.04);
});

describe('in the terminal', () => {
  const experiment = (parts) => JSON.stringify(mine(parts));
  const files = {
    'refs.csv': csvOf([1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5]),
    'bad.js': "export default { replacements: [{ name: 'bad', victim() {\nfor (;;); } }] };",
    'bad.csv': 'block\n1\nx',
    'm.ts': `console.log('it runs');\nexport default { replacements: [{ name: 'newest', victim: (free: any[]) => free.at(-1) }] };`,
    'e.json': experiment({
      workload: { type: 'replay', file: 'refs.csv' },
      kernel: { nbuf: 3 },
      measures: ['diskReads'],
    }),
    'named.json': experiment({
      workload: { file: 'refs.csv' },
      kernel: { nbuf: 3, module: 'm.ts', replace: 'newest' },
    }),
    'none.json': experiment({ workload: { type: 'replay' } }),
  };

  test('an experiment that names a module shows it, and runs it only with --module', async () => {
    const folder = scratch(files);
    const refused = await folder.run(['experiment', 'named.json']);
    expect(refused).toMatchObject({ status: 2, stdout: '' });
    expect(refused.stderr).toMatch(
      /^console.log.*names the module "m.ts", and opening an experiment runs no code.*--module/s,
    );
    expect(refused.stderr).not.toContain(': it runs');
    const run = await folder.run(['experiment', 'named.json', '--module', 'm.ts', '--format', 'json']);
    expect([JSON.parse(run.stdout).rows[0].diskReads, run.stderr]).toEqual([7, 'pdp11-lab: m.ts:1: it runs\n']);
  });

  test('a file of references is an experiment, whose finding names the policies that tie', async () => {
    const { stdout } = await scratch(files).run([
      'experiment',
      'refs.csv',
      '--set',
      'nbuf=4,5',
      '--set',
      'replace=lru,fifo,opt',
    ]);
    expect(stdout).toContain("With 5 buffers every policy reads 5; Belady's bound is 5.");
  });

  test.each([
    [['e.json', '--set', 'file=bad.csv'], 2, 'bad.csv: row 3: block is a whole number'],
    [['e.json', '--set', 'file=gone.csv'], 2, 'gone.csv: no such file'],
    [['none.json'], 2, 'a replay needs "file"'],
    [['e.json', '--set', 'queue=scan'], 2, 'queue has no effect on the replay workload'],
    [['cache-size', '--set', 'replace=opt'], 2, 'only a replay can use it'],
    [['cache-size', '--set', 'file=refs.csv'], 2, 'file has an effect only with type=replay'],
    [
      ['e.json', '--module', 'bad.js', '--set', 'replace=lru,bad'],
      1,
      '1 of 2 points failed: bad.js:2: this loop does not end',
    ],
    [['e.json', '--module', 'm.ts'], 0, 'Nothing in m.ts is in use; set replace=lru,newest'],
  ])('experiment %j', async (args, status, message) =>
    expect(await scratch(files).run(['experiment', ...args])).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    }),
  );
});
