// `show stack`, and stopping and stepping in either kernel.

import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ROUTINES } from '../../src/common/calls.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { hostedListing, realListing } from '../../src/inspect/listing.ts';
import { stackLines, stackOf } from '../../src/inspect/stack.ts';
import { ShellSession } from '../../src/lab/shell-session.ts';
import { Session } from '../../src/session/session.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { ofType } from '../support/rig.ts';
import { rounds } from '../support/rounds.ts';
import { monitorOf, namesIn, shellOf } from '../support/systems.ts';
import { starter, traceOf } from '../support/unix.ts';

/** Each reads a block that is not its file's first, so that readi calls bread itself. */
const KERNELS = {
  hosted: { boot: () => starter(), line: 'dd if=/dev/rk0 of=/dev/null skip=900 count=1', done: 'biodone' },
  'real V6': { boot: (context) => shellOf(context, 'v6', 'on'), line: 'df /dev/rk0', done: 'iodone' },
};

async function atMiss(kernel: string, context) {
  const session = KERNELS[kernel].boot(context);
  const monitor = monitorOf(session);
  await monitor(`send "${KERNELS[kernel].line}\\r"`, 'step proc.exec', 'break bio.miss');
  for (let tries = 0; tries < 20 && !/^bread.*\nreadi/.test(await monitor('show stack')); tries++)
    await monitor('continue');
  await monitor('nobreak');
  return { session, monitor };
}

describe.each(Object.keys(KERNELS))('%s', (kernel) => {
  const { done } = KERNELS[kernel];

  test('a miss has bread with readi under it, and its buffer is busy and not yet read', async (context) => {
    const { session, monitor } = await atMiss(kernel, context);
    const { event } = session.breakpoints.kernel.moment.point;
    const stack = await monitor('show stack');
    expect(stack).toMatch(new RegExp(`^bread\\(dev=0/0, blkno=${event.block}\\).*\\nreadi\\(ip=inode \\d+\\)`));
    expect(namesIn(stack).slice(-3)).toEqual(['read', expect.stringMatching(/^(trap1|runCall)$/), 'trap']);
    expect(await monitor('show buffers')).toMatch(new RegExp(`0/0 +${event.block} +${event.pid} +B_BUSY\\n`));
    expect(await monitor('show queue')).not.toContain(` ${event.block} `);
    expect(`buffer ${stackOf(session).frames[0].buffer}`).toBe(event.buffer);
  });

  test('an interrupt shows on top of what it interrupted, and the sleeper keeps its own chain', async (context) => {
    const { session, monitor } = await atMiss(kernel, context);
    const { pid, buffer } = session.breakpoints.kernel.moment.point.event;
    expect(await monitor('step biodone()')).toContain(`Call of ${done}`);
    const stack = await monitor('show stack');
    expect(stack).toContain(`${done}(bp=${buffer})`);
    expect(namesIn(stack).join(' ')).toMatch(
      /^(biodone \S+ RkDriver.interrupt !|iodone rkintr ! idle swtch sleep sched main)$/,
    );
    expect(namesIn(await monitor(`show stack ${pid}`)).join(' ')).toMatch(/sleep b?iowait bread readi .*trap$/);
    await expect(monitor('show stack 999')).rejects.toThrow(/there is no process 999; there is 0, 1/);
  });

  test('stepping back retraces stepping forward, by any kind of point', async (context) => {
    const { session, monitor } = await atMiss(kernel, context);
    const here = async () => [
      session.breakpoints.kernel.moment.time,
      await monitor('show stack', 'show buffers', 'show queue'),
    ];
    const start = await here();
    for (const [kind, count] of [
      ['call', 14],
      ['sleep', 3],
      ['wakeup', 3],
      ['interrupt', 3],
      ['bio.hit', 3],
    ]) {
      const seen = [];
      for (let step = 0; step < count; step++) {
        await monitor(`step ${kind}`);
        seen.push(await here());
      }
      expect(new Set(seen.map(String)).size, kind).toBe(count);
      for (const expected of seen.reverse().slice(1)) {
        await monitor(`back ${kind}`);
        expect(await here(), kind).toEqual(expected);
      }
      do await monitor('back bio.miss');
      while (session.breakpoints.kernel.moment.time > start[0]);
      expect(await here()).toEqual(start);
    }
  });

  test('a breakpoint meets every event once, and changes nothing', async (context) => {
    const line = 'cat /bin/sh >/tmp/a';
    const [free, stopped] = [KERNELS[kernel].boot(context), KERNELS[kernel].boot(context)];
    const { events } = traceOf(free, line);
    const hits = ofType(events, 'bio.hit');
    const monitor = monitorOf(stopped);
    const heard = [];
    stopped.onTrace((event) => heard.push(event));
    await monitor('break bio.hit', `send "${line}\\r"`);
    for (const hit of hits)
      expect(await monitor('continue')).toContain(`bio.hit: block ${hit.block}, ${hit.buffer}, process ${hit.pid}`);
    await monitor('nobreak bio.hit');
    stopped.wait(5);
    expect(heard.slice(0, events.length)).toEqual(events);
  });

  test('the line that is lit is the call that the function is in', async (context) => {
    const { session, monitor } = await atMiss(kernel, context);
    await monitor('step sleep');
    const { frames } = stackOf(session);
    const litIn = (name: string) => {
      const frame = frames.find((each) => each.name === name);
      const { text, origin, line } = frame.source ? hostedListing(frame) : realListing(session, frame);
      return (text ?? readFileSync(`src/${origin}`, 'utf8')).split('\n')[line - 1];
    };
    expect(litIn('bread')).toMatch(/iowait\(r?bp\)/);
    expect(litIn('readi')).toMatch(/bread\(|readAhead\.read\(/);
  });
});

test('a call that a real function makes twice lights neither line, and names both', async (context) => {
  const session = shellOf(context, 'v6', 'on');
  await monitorOf(session)('send "sum /unix\\r"', 'step bio.readahead');
  const { line, lack, text } = realListing(session, stackOf(session).frames[0]);
  const named = /call of getblk, on line (\d+) or (\d+)\./.exec(lack).slice(1);
  expect(line).toBeUndefined();
  for (const number of named) expect(text.split('\n')[Number(number) - 1]).toContain('getblk(');
});

test('a breakpoint can name a block, and wrong ones are refused by name', async () => {
  const monitor = monitorOf(starter());
  expect(
    await monitor(
      'break bio.done 142',
      'break rk.interrupt',
      'nobreak rk.interrupt',
      'break iodone()',
      'show breakpoints',
    ),
  ).toBe('bio.done 142\niodone()');
  expect(await monitor('nobreak iodone()', 'send "sum medium\\r"', 'continue')).toMatch(
    /^bio.done: block 142, .* in biodone at block\/bio.ts:\d+$/,
  );
  expect(await monitor('continue', 'back break')).toContain('bio.done: block 142');
  for (const [line, cause] of [
    ['break bio.mis', 'there is no event "bio.mis"; there is bio.hit, bio.miss'],
    ['break proc.run 5', 'proc.run has no block'],
    ['break bio.miss many', 'many'],
    ['step nothing()', 'the kernel has no function "nothing"'],
  ])
    await expect(monitor(line)).rejects.toThrow(cause);
});

test('a process that slept before a snapshot has its chain after it', () => {
  const session = starter();
  const { frames } = stackOf(Session.restore(session.save()), 2);
  expect(frames.slice(0, -1)).toEqual(stackOf(session, 2).frames.slice(0, -1));
  expect(frames.at(-1).source.v6).toBe('trap');
  expect(
    stackOf(session, 2)
      .frames.map(({ name }) => name)
      .join(' '),
  ).toBe('sleep Console.read OpenFile.read read runCall trap');
});

test('each hosted function that stands for one of V6 names one that V6 has, and its own lines', (context) => {
  const session = shellOf(context, 'v6');
  for (const { name, v6, file, firstLine, lastLine } of ROUTINES) {
    const lines = readFileSync(`src/${file}`, 'utf8').split('\n');
    expect([lines[firstLine - 1], lines[lastLine - 1].trim()]).toEqual([
      expect.stringContaining(`${name.split('.').at(-1)}`),
      '}',
    ]);
    if (v6)
      expect(realListing(session, { name, source: { file, line: firstLine, v6 } }), name).toMatchObject({
        name: v6,
        language: 'c',
      });
  }
  expect(hostedListing({ name: 'iodone' })).toMatchObject({ name: 'biodone', origin: 'block/bio.ts' });
});

test('without source a function is disassembled, with names', async (context) => {
  needMedia(context, V6_ROOT);
  const root = openVolume(Uint8Array.from(readMedia(V6_ROOT)));
  root.remove('/usr/sys/dmr/bio.c');
  const session = new ShellSession({ kernel: 'native', packs: [root.bytes] }).logIn();
  await monitorOf(session)('send "ls\\r"', 'step bread()');
  const { text, line, lack } = realListing(session, stackOf(session).frames[0]);
  expect([line, lack]).toEqual([2, expect.stringContaining('No disk has the C source of bread')]);
  expect(text).toMatch(/JSR R5,csv\n.*JSR PC,@#getblk\n/s);
});

test('a broken frame chain is shown as far as it is sound', async (context) => {
  const { session, monitor } = await atMiss('real V6', context);
  const { cpu, bus } = session.machine;
  const { word } = session.kernel.native.structures;
  const at = (address: number) => cpu.mmu.locate(cpu.dataSpace | address) >> 1;
  const sound = namesIn(await monitor('show stack'));
  const stack = bus.memory.words.slice(at(cpu.r[6]), at(0o141776) + 1);
  bus.memory.words[at(word(cpu.r[5]) + 2)] = 0o12346;
  const shown = await monitor('show stack');
  expect([namesIn(shown), shown]).toEqual([
    sound.slice(0, 2),
    expect.stringContaining('returns to 012346, which follows no call'),
  ]);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(stack.length - 1), fc.nat(0o177777)), { maxLength: 20 }), (changes) => {
      bus.memory.words.set(stack, at(cpu.r[6]));
      for (const [index, value] of changes) bus.memory.words[at(cpu.r[6]) + index] = value;
      const { frames } = stackOf(session);
      expect([frames[0].name, frames.length <= 65]).toEqual(['bread', true]);
    }),
    { seed: 16, numRuns: rounds(200) },
  );
});

for (const name of ['v4', 'v5', 'v6', 'v7', 'bsd2.9', 'bsd2.11']) {
  test(`${name}: at any instruction the chain reaches its base, or says why not`, {
    tags: name === 'v6' ? [] : ['long'],
  }, (context) => {
    const session = shellOf(context, name, 'on');
    const sleeping = session.kernel.guest.processes().filter(({ pid, waitsFor }) => pid > 0 && waitsFor);
    for (const { pid } of sleeping)
      expect(
        stackOf(session, pid)
          .frames.map((each) => each.name)
          .join(' '),
      ).toMatch(/swtch t?sleep .*(trap|syscall)$/);
    session.type('ls -l /etc >/tmp/o; sync\r').until('\n');
    let whole = 0;
    for (let step = 0; step < 2000; step++) {
      session.runner.advance(Number.POSITIVE_INFINITY, 1 + (step % 61));
      const { base, lack = '' } = stackOf(session);
      expect(base ?? lack, stackLines(stackOf(session)).join('\n')).toMatch(
        /its own program|in assembly language|between a trap|changing from one stack/,
      );
      whole += Number(base !== undefined);
    }
    expect(whole).toBeGreaterThan(1600);
  });
}

test("V7's source is found on the partition that has /usr", { tags: ['long'] }, (context) => {
  const session = shellOf(context, 'v7');
  expect(realListing(session, { name: 'iodone' })).toMatchObject({ name: 'iodone', origin: '/sys/dev/bio.c on rp0' });
});
