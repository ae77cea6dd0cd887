// Fitting devices to the bus, and giving them files.
import { statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { controllerFor, driveTypeFor } from '../src/devices/images.ts';
import { diskTypeOf } from '../src/devices/registry.ts';
import { framed } from '../src/formats/tape-image.ts';
import { needsOldBootstrap, suitedMachine } from '../src/guests/suited.ts';
import { assemble } from '../src/isa/assemble.ts';
import { starterPack } from '../src/kernel/starter-pack.ts';
import { sizeIn } from '../src/session/media-control.ts';
import { Session } from '../src/session/session.ts';
import { scratch } from './support/command.ts';
import { mediumOf, Rig } from './support/rig.ts';
import { opened } from './time/support.ts';

const code = (source: string) => assemble(source.replaceAll(' | ', '\n'), { origin: 0 }).segments[0].bytes;
const padded = (bytes: Uint8Array, length = 512) => Buffer.concat([bytes], length);
const tape = (...records: Uint8Array[]) => Buffer.concat(records.map((record) => framed(record)));
const placeOf = async (rig: Rig, name: string) =>
  new RegExp(`^${name} .* (7\\d{5}) +(\\d{3}) +fitted`, 'm')
    .exec(await rig.do('show devices'))
    ?.slice(1)
    .join(' ');

describe('two devices at one address', () => {
  test.each([
    [
      ['set rp0 rp06'],
      'set rr enabled',
      /RP11 \(rr\) and the RH11\/RH70 \(rp\) would both be at 776710; first set rp disabled/,
    ],
    [['set rr0 rp03'], 'set rp0 rp04', /RH11\/RH70 \(rp\) and the RP11 \(rr\)/],
    [['set rl enabled'], 'set dz address=17774400', /DZ11 \(dz\) and the RL11 \(rl\) would both be at 774400/],
    [[], 'set dz address=177400', /DZ11 \(dz\) and the RK11 \(rk\)/],
    [[], 'set lpt address=777572', /LP11 \(lpt\) and the processor/],
    [['set dli address=760110'], 'set dz lines=16', /DZ11 \(dz\) and the DL11 \(dli\) would both be at 760110/],
  ])('after %j, %s is refused, naming both, and changes nothing', async (before, command, message) => {
    const rig = new Rig();
    await rig.do(...before);
    const devices = await rig.do('show devices', 'show dz');
    await expect(rig.do(command)).rejects.toThrow(message);
    expect(await rig.do('show devices', 'show dz')).toBe(devices);
  });

  test('is no trouble once one is disabled, nor in a snapshot', async () => {
    const rig = new Rig();
    await rig.do('set rp0 rp06', 'set rp disabled', 'set rr enabled', 'save s');
    const copy = await opened(rig, 'restore s');
    expect([await placeOf(copy, 'rr'), await placeOf(copy, 'rp')]).toEqual(['776710 254', undefined]);
  });
});

test("a controller's name stands for its first drive", async () => {
  const rig = new Rig();
  await rig.do('set rq ra80', 'set tm locked', 'set rf 4p', 'set rp disabled');
  const { machine } = rig;
  expect([machine.drive('rq0').type.name, machine.unit('tm0').locked, machine.drive('rf0').type.name]).toEqual([
    'ra80',
    true,
    '4p',
  ]);
  expect([machine.slot('rp').enabled, machine.drive('rp0').present]).toEqual([false, true]);
});

test('floating vectors go to the DC11, the DL11s and the DZ11 in turn, unless one is set', async () => {
  const rig = new Rig();
  await rig.do('set dz enabled');
  expect(await placeOf(rig, 'dz')).toBe('760100 300');
  await rig.do('set dli lines=3', 'set dci lines=2');
  expect([await placeOf(rig, 'dci'), await placeOf(rig, 'dli'), await placeOf(rig, 'dz')]).toEqual([
    '774000 300',
    '776500 320',
    '760100 350',
  ]);
  await rig.do('set dci disabled', 'set dli vector=500');
  expect([await placeOf(rig, 'dli'), await placeOf(rig, 'dz')]).toEqual(['776500 500', '760100 300']);
});

test('a device that has been moved answers and interrupts there alone, in a snapshot too, and not before it was', async () => {
  const rig = new Rig();
  rig.load('nop | nop | mov #100, @#164002 | wait | halt');
  await rig.do('step', 'step', 'set tm address=164000 vector=170', 'save s');
  for (const each of [await opened(rig, 'restore s'), rig]) {
    await each.do('go');
    expect([each.trapped, each.bus.peek(0o772522)]).toEqual([0o170, -1]);
  }
  await rig.do('back 4');
  expect(rig.bus.peek(0o764002)).toBe(-1);
});

describe('a kernel that meets no device', () => {
  /** It touches the address, and its handler of bus errors is as given. */
  const boot = async (address: string, handler: string, ...settings: string[]) => {
    const rig = new Rig();
    await rig.do(...settings);
    const source = `br go | .word 0, trap, 340 | . = 100 | .word tick, 300 | go: mov #1000, sp | mov #100, @#177546
      tst @#${address} | idle: wait | br idle | tick: rti | trap: clr @#177776 | ${handler}`;
    const image = new Uint8Array(512);
    for (const { address: at, bytes } of assemble(source.replaceAll(' | ', '\n'), { origin: 0 }).segments)
      image.set(bytes, at);
    rig.machine.attach('rk0', mediumOf(image));
    rig.session.boot('rk0', 'native');
    await rig.do('step 100000');
    return rig.printed;
  };
  const PANIC = 'mov r0, -(sp) | br idle';

  test.each([
    ['174000', /stopped after a bus error at 774000, which is the DC11 .*set dci enabled\n/],
    ['176520', /at 776520, which is the DL11 .*set dli enabled lines=3\n/],
    ['175620', /at 775620, which is the DL11 .*set dli enabled address=775610 lines=2\n/],
    ['176714', /the RH11\/RH70 .* or the RP11 .*set rp enabled, or set rr enabled\n/],
    ['177342', /at 777342, which is a TC11 DECtape, which this emulator does not have/],
  ])('at %s, and panics, is told what lives there', async (address, line) => {
    const printed = await boot(address, PANIC);
    expect(printed).toMatch(line);
    expect(printed.match(/bus error/g)).toHaveLength(1);
  });

  test('and halts is told too', async () => {
    expect(await boot('172522', 'halt')).toMatch(/has halted after a bus error at 772522, which is the TM11/);
  });

  test('is told nothing if it only looked, or once it has done as it was told', async () => {
    expect(await boot('174000', 'rti')).not.toContain('bus error');
    expect(await boot('175620', PANIC, 'set dli enabled address=775610 lines=2')).not.toContain('bus error');
  });
});

test.each([
  ['11/70', 0],
  ['11/45', 1],
])('on an %s, a handler whose vector sets the T bit runs %d instructions before the trace trap', (model, count) => {
  const rig = new Rig(model);
  rig.run('mov #handler, @#20 | mov #20, @#22 | iot | handler: inc r1 | inc r1');
  expect([rig.trapped, rig.get('R1')]).toEqual([0o14, count]);
});

test('a line other than the console can be typed at, read, and hung up', async () => {
  const rig = new Rig();
  rig.load('1$: tstb @#176500 | bpl 1$ | movb @#176502, r0 | inc r0 | movb r0, @#176506 | br 1$');
  await expect(rig.do('send dli:0 "HAL"')).rejects.toThrow('set dli enabled');
  await rig.do('set dli enabled', 'step', 'send dli:0 "HAL"', 'step 20000');
  expect(await rig.do('show dli:0')).toBe('IBM\n');
  await rig.do('back 19990');
  expect(await rig.do('show dli:0')).toBe('Nothing has been printed.\n');
  await rig.do('set dli disconnect=0');
  expect(await rig.do('show dli:0')).toMatch(/^No terminal is connected/);
  await expect(rig.do('send dli:1 "x"')).rejects.toThrow('lines 0 to 0');
  await expect(rig.do('show rk:0')).rejects.toThrow('not a terminal line such as dci:0, dli:0, dz:0');
});

describe('an image finds its controller', () => {
  const sized = (length: number, start = new Uint8Array()) => ({
    length,
    subarray: (from: number, to: number) => padded(start.subarray(from, to), Math.max(0, Math.min(to, length) - from)),
  });
  const label = Buffer.alloc(1024);
  label.writeUInt32LE(0x45578256, 512);
  label.writeUInt16LE(1_216_665 >> 16, 560);
  label.writeUInt16LE(1_216_665 & 0xffff, 562);

  test.each([
    ['by its size', sized(174_423_040), '', 'rp rp06'],
    ['by its size', sized(41_574_400), '', 'rr rp03'],
    ['by its size', sized(456_228_864), '', 'rq ra81'],
    ['by a size that lacks only the last track', sized(10_478_080, Uint8Array.of(1)), '', 'rl rl02'],
    ["by the RH's registers", sized(4e6, code('.word 177400, 176700, 176710, 176734')), '', 'rp rp06'],
    ["by the RP11's, which are some of those", sized(4e6, code('.word 177400, 176714, 176724')), '', 'rr rp03'],
    ["by the RF11's", sized(524_288, code('.word 177460')), '', 'rf 1p'],
    ["although its size is an RS11's, if it names none", sized(524_288), '', 'rk rk05'],
    ['by its label', sized(2e7, label), '', 'rq ra82'],
    ['by its name, when nothing else tells', sized(2e7), 'my.RP03.gz', 'rr rp03'],
  ])('%s', (_, image, name, expected) => {
    const { name: device } = controllerFor(image, name);
    expect(`${device} ${driveTypeFor(image, '', diskTypeOf(`${device}0`).driveTypes).name}`).toBe(expected);
  });

  test('and a machine that suits it', () => {
    const [plain, mapping] = [padded(code('halt')), padded(code('mov #170200, r0'))];
    const models = [
      ['rk0', plain],
      ['rp0', starterPack()],
      ['rq0', plain],
      ['tm0', tape(plain, plain)],
      ['tm0', tape(mapping, mapping)],
    ].map(([unit, image]) => suitedMachine(unit, image).model);
    expect(models).toEqual(['11/45', '11/45', '11/70', '11/45', '11/70']);
  });

  test('and a tape its bootstrap', async () => {
    const says = (letter: string) => padded(code(`movb #'${letter}, @#177566 | halt`));
    const tapes = [tape(says('A'), says('B')), tape(new Uint8Array(14), says('B')), tape(says('C'), says('C'))];
    expect(tapes.map(needsOldBootstrap)).toEqual([true, false, false]);
    const folder = scratch({ old: tapes[0], labelled: tapes[1] });
    expect((await folder.run(['boot', 'old'])).stdout).toMatch(/^A/);
    expect((await folder.run(['boot', 'labelled'])).stdout).toMatch(/^B/);
  });
});

describe('a new medium', () => {
  const DISK = starterPack();

  test('is made by attach -n or --create, and otherwise the error says so', async () => {
    const folder = scratch();
    expect(await folder.script('attach rp0 a')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/a: no such file.*--create/),
    });
    expect((await folder.script('attach -e tm0 a', '--create')).status).toBe(2);
    expect((await folder.script('attach -n rq0 kept\nattach lpt off', '--discard')).status).toBe(0);
    expect(folder.names()).toEqual(['script.ini']);
    expect((await folder.script('attach -n rq0 a\nattach tm0 b\nattach lpt c\nshow rq', '--create')).stdout).toContain(
      'rq0: a, RA81',
    );
    expect(['a', 'b', 'c'].map((name) => statSync(folder.path(name)).size)).toEqual([0, 0, 0]);
  });

  test.each([
    ['attach -n rk0 disk', /disk: it holds something/],
    ['attach -n tm0 tape', /tape: it holds something/],
    ['attach lpt disk', /disk: it seems to be an RK05 pack, so it is not written over/],
    ['attach -n ptp tape', /tape: it seems to be a tape image/],
    ['attach -n lpt script.ini', /is a script of this run/],
    ['attach lpt script.ini', /is a script of this run/],
  ])('is not made by %s', async (line, message) => {
    const reel = tape(new Uint8Array(512).fill(1));
    const folder = scratch({ disk: DISK, tape: reel });
    expect(await folder.script(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect([
      folder.read('disk').equals(DISK),
      folder.read('tape').equals(reel),
      `${folder.read('script.ini')}`,
    ]).toEqual([true, true, line]);
  });

  test("is not what a printer's file is, unless -n says so", async () => {
    const folder = scratch({ a: 'old\n', b: 'old\n' });
    const print =
      'deposit 1000 br 1000\ndeposit pc 1000\nstep 100\ndeposit lpb 101\nstep 100\ndeposit lpb 12\nstep 200000';
    await folder.script(`attach lpt a\n${print}\nattach -n lpt b\n${print}`);
    expect([`${folder.read('a')}`, `${folder.read('b')}`]).toEqual(['old\nA\n', 'A\n']);
  });
});

test('a program can give a session a tape, boot it either way, and take it back', () => {
  const says = (letter: string) => padded(code(`movb #'${letter}, @#177566 | br .`));
  const reel = tape(says('A'), says('B'));
  const session = new Session({ media: { tm0: reel } });
  session.boot();
  expect(session.until(['A', 'B'])).toBe('B');
  session.boot('tm0', 'native', { oldBootstrap: true });
  expect(session.until(['A', 'B'])).toBe('A');
  expect(reel.equals(Session.restore(session.save()).image('tm0'))).toBe(true);
});

test('a tape past the limit is refused before it is read', () => {
  const huge = { length: 3e8, subarray: () => expect.unreachable() };
  const rig = new Rig();
  expect(() => sizeIn(rig.machine.unit('tm0'), huge)).toThrow('tm0 takes 256 MB at most');
});
