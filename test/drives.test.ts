// Which drive an image goes in, and what a large image costs, from the command line.
import { closeSync, openSync, writeSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Dma } from '../src/unibus/dma.ts';
import { scratch } from './support/command.ts';
import { RL01_BYTES, RL02_BYTES, rlSystem } from './support/packs.ts';
import { Rig } from './support/rig.ts';

const boot = (files, ...names) => scratch(files).run(['boot', ...names], '');

describe('boot puts an RL image on the RL11 by itself', () => {
  test.each([
    ['a whole RL02', rlSystem(RL02_BYTES), 'RL02 0'],
    ['a whole RL01', rlSystem(RL01_BYTES), 'RL01 0'],
    ['one that is padded with zeros', rlSystem(10_854_400), 'RL02 0'],
    ["one with SIMH's footer", Buffer.concat([rlSystem(RL01_BYTES), Buffer.from('simh'.padEnd(512))]), 'RL01 0'],
    ['a short one', rlSystem(4_000_256), 'RL02 0'],
    ['one that is shorter than an RK05', rlSystem(1024), 'RL02 0'],
    ['an archive', gzipSync(rlSystem(RL02_BYTES)), 'RL02 0'],
  ])('%s', async (_, image, printed) => {
    expect(await boot({ image }, 'image')).toMatchObject({ status: 0, stdout: expect.stringContaining(printed) });
  });

  test('or where it is told, and boots the first that is named', async () => {
    const { stdout } = await boot({ a: rlSystem(1024), b: rlSystem(RL01_BYTES), c: '' }, 'RL2=a', 'b', 'c');
    expect(stdout).toContain('RL02 2');
  });
});

test.each([
  [['boot', 'odd'], /odd: 3000320 bytes is not the size of a disk.*say where it goes: rl0=FILE for RL01 .* rq0=FILE/],
  [['boot', 'rk06'], /rk06: by its size this is an RK06 pack; this machine has no such drive/],
  [['boot', 'huge'], /huge: 700000000 bytes is too large; the largest disk is an RA82 of 622932480 bytes/],
  [['boot', 'rl0=dirty'], /dirty: 10486272 bytes is too large; rl0 takes .* It would fit an RP04 \(rp0\), an RP02/],
  [
    ['boot', 'rk0=rl02'],
    /rl02: by its size this is an RL02 pack; rk0 takes an RK05 of 2494464 bytes. It would fit an RL02/,
  ],
  [['boot', 'rl4=rl02'], /"rl4" is not a drive; a drive is rk0 to rk7, rl0 to rl3, rp0/],
  [['boot', 'hk0=rl02'], /this machine has no RK06 and RK07 disks \(hk0\); a drive is rk0 to rk7, /],
  [['boot', 'tm0=rl02'], /rl02: not a tape image: it seems to be an RL02 pack/],
  [['boot', 'rp0=rl02', 'rr0=odd'], /the RP11 \(rr\) and the RH11\/RH70 \(rp\) would both be at 776710/],
  [['boot', 'rl0='], /rl0=: the file name is missing/],
  [['boot', 'rl0=rl02', 'rl0=odd'], /rl0 is named twice/],
  [['boot', '--discard', ...Array(5).fill('rl02')], /one pack too many: the RL11 has only 4 drives/],
  [['boot', 'rq0=rl02', '--kernel', 'hosted'], /cannot start from rq0: it has no driver for the UDA50/],
  [['do', 'small.ini'], /rl02: by its size this is an RL02 pack; rl0 takes an RL01 of 5242880 bytes/],
  [['do', 'loaded.ini'], /rl0 holds a pack of another size than an RL01; detach it first/],
  [['do', 'type.ini'], /set rl0 takes .*rl02, rl01, autosize or noautosize, not "rl03"/],
])('%j is refused with what is allowed', async (args, message) => {
  const sizes = { odd: 3_000_320, rk06: 13_888_512, rl02: RL02_BYTES, dirty: RL02_BYTES + 512, huge: 7e8 };
  const folder = scratch({
    'small.ini': 'set rl0 rl01\nattach rl0 rl02',
    'loaded.ini': 'attach rl0 rl02\nset rl0 rl01',
    'type.ini': 'set rl0 rl03',
  });
  for (const [name, size] of Object.entries(sizes)) {
    const file = openSync(folder.path(name), 'w');
    writeSync(file, Buffer.of(1), 0, 1, size - 1);
    closeSync(file);
  }
  const { status, stderr } = await folder.run(args);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

/** Writes the word at 2000 over a sector of track 0, and reads a sector to there. */
const transfer = (name: 'write' | 'read', sector: number) =>
  `d rlba 2000\nd rlda ${sector}\nd rlmp 177777\nd rlcs ${name === 'write' ? 12 : 14}\nd 1000 777\nd pc 1000\nstep 40000\n`;
const marked = () => Buffer.alloc(RL02_BYTES).fill(0o21, 0, 2048);

test('a file is read only as it is wanted, and the past still has what was written over or taken away', async () => {
  const folder = scratch({ pack: marked(), other: '' });
  const { stdout } = await folder.script(
    `attach rl0 pack\nstep\nd 2000 123\n${transfer('write', 1)}attach rl0 other\nattach rl1 pack\nd 2000 456\n` +
      `d rlba 2000\nd rlda 5\nd rlmp 177777\nd rlcs 412\nstep 40000\ntravel 0\nexport rl0 then\ntravel now\n`,
  );
  expect(stdout).toContain('In the present');
  expect([
    folder.read('then').equals(marked()),
    folder.read('pack').readUint16LE(256),
    folder.read('pack').readUint16LE(1280),
  ]).toEqual([true, 0o123, 0o456]);
});

test('a large file that is being read keeps a writer off, and one that is being written is copied for a reader', async () => {
  const folder = scratch({ pack: rlSystem(RL02_BYTES), 'w.ini': 'attach rl0 pack' });
  const reader = folder.start(['boot', '--discard', 'pack']);
  await reader.sees('pdp11> ');
  expect((await folder.run(['do', 'w.ini'])).stderr).toMatch(/pack: process \d+ has it in use, and is reading it/);
  await reader.type('quit\n', '');
  await reader.ended;
  const writer = folder.start(['boot', 'pack']);
  await writer.sees('pdp11> ');
  expect(await folder.run(['boot', '--discard', 'pack'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('RL02 0'),
  });
});

test('DMA with 22 bits goes past the Unibus map, and with 18 through it', () => {
  const { session, bus } = new Rig('11/70');
  session.configure({ memory: '2m' });
  session.deposit(0o17770202, 0o10);
  bus.map.enabled = true;
  const [narrow, wide] = [18, 22].map((width) => new Dma(bus, { catchUp() {}, stopDeferring() {} }, width));
  const answers = [narrow.write(0o100, 1), wide.write(0o100, 2), wide.write(0o7777776, 3), wide.write(0o10000000, 4)];
  expect(answers).toEqual([true, true, true, false]);
  expect([wide.read(0o2000100), narrow.read(0o100), wide.read(0o100), wide.read(0o10000000)]).toEqual([1, 1, 2, -1]);
  expect([narrow.defer(0o100, 8), wide.defer(0o2000110, 8), wide.defer(0o100, 8)]).toEqual([true, false, true]);
});
