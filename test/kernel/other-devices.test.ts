// The RL, RP, RF and tape as a user of the hosted kernel meets them.
import { describe, expect, test } from 'vitest';
import { bytesOfText } from '../../src/common/text.ts';
import { isCommand, unitOf } from '../../src/devices/disk/events.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { diskFormat } from '../../src/formats/partitions.ts';
import { checkFileSystem } from '../../src/formats/unix-fs/check.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { allNumbers, diskNumbers } from '../../src/kernel/drivers/device-numbers.ts';
import { makeDeviceFiles, starterPack } from '../../src/kernel/starter-pack.ts';
import { ShellSession } from '../../src/lab/shell-session.ts';
import { mediumFor } from '../../src/session/media-control.ts';
import { needMedia, readMedia } from '../support/media.ts';
import { Rig } from '../support/rig.ts';
import { monitorOf, namesIn } from '../support/systems.ts';
import { program, starterWith, traceOf } from '../support/unix.ts';
import { everything, runFor } from '../time/support.ts';

const ROOTS = [
  ['rl1', 'rl01'],
  ['rr0', 'rp03'],
  ['rp2', 'rp04'],
  ['rf0', '2p'],
];
const blank = (type: string) => new Uint8Array(diskFormat(type).blocks * 512);
const BLANK_TAPE = new Uint8Array();

function attach(session: ShellSession, unit: string, image: Uint8Array) {
  session.media.attach(unit, (drive) => mediumFor(drive, `${unit}.image`, image));
}

/** The first of the media is the root. */
function booted(media: Record<string, Uint8Array>, options = {}) {
  const session = new ShellSession({ kernel: 'hosted', packs: [], ...options });
  for (const [unit, image] of Object.entries(media)) attach(session, unit, image);
  session.boot(Object.keys(media)[0]);
  return session.logIn();
}

/** The starter pack, with device files for these units. */
function starterFor(...units: string[]) {
  const volume = starterWith();
  for (const unit of units) makeDeviceFiles(volume, allNumbers(unit));
  return volume.bytes;
}

const volumeAt = (pack: Uint8Array, start = 0) => openVolume(pack.subarray(start * 512));
const textOf = (volume, path: string) => Buffer.from(volume.contents(volume.lookup(path))).toString();
const unitsUsed = (events) => [...new Set(events.filter(isCommand).map(unitOf))].sort();
const SUM = booted({ rk0: starterPack() }).command('sum /big');

describe.each(ROOTS)('with the root on %s, an %s', (unit, type) => {
  const pack = starterPack(type);

  test('programs run and swap, and what they write is on the pack', () => {
    const session = booted({ [unit]: pack }, { memory: '64k' });
    const { events, output } = traceOf(session, 'cat big | cat | cat | cat | cat | cat | cat | cat >copy; sum copy');
    expect(output.split(/\s+/).slice(0, 2)).toEqual(SUM.split(/\s+/).slice(0, 2));
    expect(unitsUsed(events)).toEqual([unit]);
    expect(events.some(({ buffer }) => buffer === 'swap buf')).toBe(true);
    const volume = volumeAt(session.image(unit));
    expect(textOf(volume, 'copy')).toBe(textOf(volume, 'big'));
    expect(checkFileSystem(volume).problems).toEqual([]);
  });

  test('it can be locked, taken out and put back, and take a file from the host', async () => {
    const session = booted({ [unit]: pack });
    const monitor = monitorOf(session);
    session.command('echo one >a');
    await monitor(`set ${unit} locked`);
    expect(session.command('echo two >b')).toMatch(/cannot|read-only/i);
    await monitor(`set ${unit} writeenabled`);
    session.media.input({ type: 'put', unit, path: '/c', file: 'three\n' });
    const medium = session.machine.mediumIn(unit);
    await monitor(`detach ${unit}`);
    attach(session, unit, medium.toBytes());
    expect(session.command('cat a c')).toBe('one\nthree\n');
    attach(session, unit, pack);
    expect(session.kernel.unix).toBe(undefined);
  });

  test('it cannot be mounted again under another name', () => {
    const volume = volumeAt(pack.slice());
    makeDeviceFiles(volume, allNumbers(unit));
    const session = booted({ [unit]: volume.bytes });
    expect(session.command(`mount /dev/${unit} /mnt`)).toContain('busy');
    expect(session.kernel.unix.fs.mounts.length).toBe(1);
  });

  test('a snapshot taken in the middle of a copy goes on exactly as the machine does', () => {
    const session = booted({ [unit]: pack }, { settings: { queue: 'sptf', overlap: 1 } });
    session.type('cp big copy & sum big; sleep 9; echo over\r');
    session.run(1_500_000);
    const copy = ShellSession.restore(session.save());
    for (const each of [session, copy]) each.run(40_000_000);
    expect(copy.kernel.guest.cache()).toEqual(session.kernel.guest.cache());
    expect(copy.machine.diskCommands).toBe(session.machine.diskCommands);
    expect(textOf(volumeAt(copy.image(unit)), 'copy').length).toBe(400 * 512);
  });
});

test('a later partition is mounted, shown, rescued from a stopped kernel, and replaced', async () => {
  const { start } = diskNumbers('rr1', 'rp03', 3);
  const fresh = (text: string) => {
    const volume = mkfs({ disk: 'rp03', partition: 3 });
    volume.writeFile('name', bytesOfText(text));
    return volume.pack;
  };
  const session = booted({ rk0: starterFor('rr1'), rr1: fresh('first\n') });
  const monitor = monitorOf(session);
  expect(session.command('mount /dev/rr1d /mnt; cat /mnt/name')).toBe('first\n');
  attach(session, 'rr1', fresh('second\n'));
  expect(session.command('cat /mnt/name; echo kept >/mnt/f')).toBe('second\n');
  expect(session.kernel.guest.cache().buffers.map(({ holds }) => holds?.device)).toContain('rr1d');

  session.type('cp big /mnt/big\r');
  await monitor('break rr write', 'go', 'go', 'go');
  const [request] = session.kernel.guest.queue().filter(({ unit }) => unit === 'rr1');
  expect(request).toMatchObject({ read: false, active: true, cylinder: Math.floor(request.block / 200) });
  expect(request.block).toBeGreaterThan(start);
  session.kernel.core.processor.panic('for the test');
  const volume = volumeAt(session.image('rr1'), start);
  expect([textOf(volume, 'f'), checkFileSystem(volume).problems]).toEqual(['kept\n', []]);
});

describe('the swap setting', () => {
  const PIPELINE = 'cat medium | cat | cat | cat | cat | cat | cat | cat | wc';
  const options = (swap: string) => ({ memory: '64k', settings: { swap } });

  test.each([
    ['rf0', blank('1p')],
    ['rk1', mkfs().pack],
    ['rl0', blank('rl01')],
    ['rp0', mkfs({ disk: 'rp04' }).pack],
  ])('sends all swapping to %s, and harms no file system there', (unit, pack) => {
    const session = booted({ rk0: starterPack(), [unit]: pack }, options(unit));
    const { events, output } = traceOf(session, PIPELINE);
    const swaps = events.filter(({ type, buffer }) => type === 'bio.queue' && buffer === 'swap buf');
    expect(output).toMatch(/320 .* 20480/);
    expect([swaps.length > 0, unitsUsed(events)]).toEqual([true, ['rk0', unit].sort()]);
    expect(swaps.every(({ dev }) => dev !== 0)).toBe(true);
    const used = pack.some(Boolean) ? volumeAt(pack).superBlock.fsize * 512 : 2048;
    expect(Buffer.compare(session.machine.mediumIn(unit).subarray(0, used), pack.subarray(0, used))).toBe(0);
    session.boot('rk0');
    expect(session.logIn().command(PIPELINE)).toBe(output);
  });

  test('goes on in memory when its pack is replaced by one that is full of files', () => {
    const session = booted({ rk0: starterPack(), rl0: blank('rl01') }, options('rl0'));
    const files = starterPack('rl01');
    session.command('sleep 3 | cat | cat | cat | cat | cat | cat &');
    attach(session, 'rl0', files);
    expect(session.command(`sleep 4; ${PIPELINE}`)).toMatch(/320 .* 20480/);
    expect(Buffer.compare(session.image('rl0'), files)).toBe(0);
  });

  test.each([
    ['rf0', {}, 'cannot swap to rf0: it is empty'],
    ['rf0', { rf0: mkfs({ disk: '1p' }).pack }, 'the file system on rf0.image leaves only 0 blocks after it'],
    ['rl0', { rl0: blank('rl01').fill(0o240, 0, 1) }, 'would write over rl0.image, which seems to be a DEC system'],
    ['rq0', { rq0: new Uint8Array(512) }, 'it has no driver for the UDA50'],
  ])('refuses %s (%#)', (swap, media, message) => {
    expect(() => booted({ rk0: starterPack(), ...media }, options(swap))).toThrow(message);
  });

  test('refuses a drive that is locked, and leaves the running kernel alone', async () => {
    const session = booted({ rk0: starterPack(), rf0: blank('1p') });
    await monitorOf(session)('set rf0 locked', 'set kernel swap=rf0');
    expect(() => session.boot('rk0')).toThrow('cannot swap to rf0: it is write-locked');
    expect(session.command('echo still here')).toBe('still here\n');
  });
});

describe('a tape', () => {
  const withTape = () => booted({ rk0: starterFor('tm0', 'tm1'), tm0: BLANK_TAPE });

  /** The length of each record, with 0 for a tape mark. */
  function recordsOn(session: ShellSession) {
    const image = Buffer.from(session.image('tm0'));
    const lengths: number[] = [];
    for (let at = 0; at < image.length; at += lengths.at(-1) ? lengths.at(-1) + 8 : 4)
      lengths.push(image.readUint32LE(at));
    return lengths;
  }

  test('has a record for each raw write, and a mark after each file', () => {
    const session = withTape();
    session.command('dd if=medium of=/dev/rnmt0 bs=16b; dd if=small of=/dev/rmt0');
    expect(recordsOn(session)).toEqual([8192, 8192, 4096, 0, 512, 0, 0]);
    session.command('dd if=/dev/rnmt0 of=a bs=20b; dd if=/dev/rmt0 of=b');
    expect(session.command('cmp a medium; cmp b small')).toBe('');
    expect(session.command('dd if=/dev/rmt0 of=c bs=1b')).toContain('err on dev 12/0');
  });

  test('as a block device takes a file of any length, in whole blocks', () => {
    const session = withTape();
    session.command('cat medium /etc/motd >/dev/mt0');
    expect(recordsOn(session)).toEqual([...Array(41).fill(512), 0, 0]);
    expect(session.command('cat /dev/mt0 >a; wc a')).toContain(`${41 * 512}`);
    session.command('cat small >/dev/mt0');
    expect(session.command('cmp /dev/mt0 small')).toBe('');
  });

  test('is faster with longer records, but no faster than its gaps allow', () => {
    const rates = [1, 20].map((blocks) => {
      const writer = program(
        `mov #12., r2 | 1$: mov #1, r0 | 104404 | 0 | ${blocks * 512}. | sob r2, 1$ | 104401 | .blkb 30000`,
      );
      const volume = starterWith({ '/bin/writer': writer });
      makeDeviceFiles(volume, allNumbers('tm0'));
      const { events } = traceOf(booted({ rk0: volume.bytes, tm0: BLANK_TAPE }), 'writer >/dev/rmt0');
      const starts = events.filter((event) => event.type === 'tm.command' && event.function === 'write');
      const rate = (11 * blocks * 512) / ((starts[11].t - starts[0].t) / 1e6);
      expect(rate).toBeLessThan((blocks * 512) / ((blocks * 512) / 36000 + 0.6 / 45));
      return rate;
    });
    expect(rates[1]).toBeGreaterThan(1.5 * rates[0]);
  });

  test('cannot be opened twice, when it is not there, or for writing when it is locked', async () => {
    const session = withTape();
    expect(session.command('cat /dev/mt1')).toMatch(/mt1/);
    expect(session.command('sleep 2 </dev/mt0 & sleep 1; cat /dev/rmt0; sleep 2')).toMatch(/rmt0/);
    await monitorOf(session)('set tm0 locked');
    expect(session.command('cat small >/dev/mt0')).toMatch(/mt0/);
    expect(recordsOn(session)).toEqual([]);
  });

  test('refuses to write past its end marker, and keeps what it has', async () => {
    const session = withTape();
    await monitorOf(session)('set tm0 capacity=1');
    session.command('dd if=/dev/rrk0 of=/dev/rmt0 bs=40b count=100');
    expect(recordsOn(session)).toEqual([...Array(49).fill(20480), 0, 0]);
  });

  test('that is put in the place of an open one is left as it is', () => {
    const session = withTape();
    session.command('sleep 3 >/dev/mt0 & sleep 1');
    attach(session, 'tm0', BLANK_TAPE);
    session.command('sleep 4');
    expect(recordsOn(session)).toEqual([]);
    session.command('cat small >/dev/mt0');
    expect(recordsOn(session)).toEqual([512, 0, 0]);
  });

  test('is in snapshots, queues and call chains', async () => {
    const session = withTape();
    const monitor = monitorOf(session);
    session.type('cat medium >/dev/mt0\r');
    await monitor('break tm.command', 'go');
    expect(namesIn(await monitor('show stack'))).toContain('TmDriver.start');
    await monitor('nobreak all');
    session.run(600_000);
    expect(await monitor('show queue')).toContain('tm0');
    const copy = ShellSession.restore(session.save());
    for (const each of [session, copy]) each.run(10_000_000);
    expect(recordsOn(copy)).toEqual([...Array(40).fill(512), 0, 0]);
    expect(Buffer.compare(copy.image('tm0'), session.image('tm0'))).toBe(0);
  });
});

test('V6 on an RL02 compiles, and its tp writes the tape that it writes under its own kernel', (context) => {
  needMedia(context, 'unix-v6.rl02');
  const [hosted, native] = ['hosted', 'native'].map((kernel) => {
    const session = new ShellSession({ kernel, model: '11/40', packs: [] });
    attach(session, 'rl0', readMedia('unix-v6.rl02'));
    attach(session, 'tm0', BLANK_TAPE);
    session.boot('rl0');
    if (kernel === 'native') {
      session.until('!');
      session.type('rlunix40\r');
    }
    session.logIn();
    const lines = [
      'chdir /usr/sys/conf',
      'cc sysfix.c; sum a.out',
      'chdir /bin; tp mr cc ed ls',
      'chdir /tmp; tp mx; cat cc ed ls >all; sum all',
    ];
    const began = session.now;
    const printed = lines.map((line) => session.command(line));
    return { printed, took: session.now - began, tape: session.image('tm0') };
  });
  expect(hosted.printed).toEqual(native.printed);
  expect(hosted.printed.join('')).toContain('3 entries');
  // The one difference is a second tape mark.
  expect(hosted.tape.length).toBe(native.tape.length + 4);
  expect(Math.abs(hosted.took / native.took - 1)).toBeLessThan(0.1);
});

test.for([
  ['rr0', 'rp03'],
  ['rp0', 'rp04'],
])('V6 with its root on %s reads and writes the blocks that its own kernel does', ([unit, type], context) => {
  needMedia(context, 'unix-v6-root.rk05');
  const [hosted, native] = ['hosted', 'native'].map((kernel) => {
    // V6's rp and hp drivers sort their queues as an elevator does.
    const session = new ShellSession({ kernel, model: '11/40', packs: [], settings: { queue: 'look' } });
    const pack = blank(type);
    pack.set(readMedia('unix-v6-root.rk05').subarray(512), 512);
    volumeAt(pack).remove('/etc/update');
    attach(session, unit, pack);
    session.boot(unit);
    session.logIn().command('sync');
    const began = session.now;
    const { events, output } = traceOf(session, 'cat /lib/lib*.a >/tmp/all; sum /tmp/all');
    const blocks = events.filter(isCommand).flatMap(({ block, words }) => (words > 0 && block < 4000 ? block : []));
    return { output, blocks: blocks.sort((a, b) => a - b), took: session.now - began };
  });
  expect(hosted.output).toBe(native.output);
  expect(hosted.blocks).toEqual(native.blocks);
  expect(Math.abs(hosted.took / native.took - 1)).toBeLessThan(0.02);
});

test('going back in time takes records off a tape, and the same run puts them on again', async () => {
  const rig = new Rig();
  const { machine } = rig;
  machine.attach('rl0', mediumFor(machine.unit('rl0'), 'root', starterPack('rl01')));
  machine.attach('tm0', mediumFor(machine.unit('tm0'), 'tape', BLANK_TAPE));
  await rig.do('set kernel hosted', 'expect "# "', 'boot rl0');
  rig.session.type('dd if=big of=/dev/rmt0 bs=4b\r');
  runFor(rig, 3000);
  const [seconds, then, length] = [rig.bus.clock.now / 1e9, everything(rig), machine.mediumIn('tm0').length];
  await rig.do(`travel ${(seconds - 1.5).toFixed(3)}`);
  expect(machine.mediumIn('tm0').length).toBeLessThan(length);
  await rig.do('travel now');
  expect(everything(rig)).toEqual(then);
});
