// Snapshots and recordings as files.

/** @module-tag long */
import { rmSync, statSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { crc32 } from '../../src/common/crc32.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { Medium } from '../../src/media/medium.ts';
import { keepsFilesOf } from '../../src/session/history/saved.ts';
import { scratch } from '../support/command.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { filesOn } from '../support/packs.ts';
import { mediumOf } from '../support/rig.ts';
import { changed, everything, hosted, native, opened, traceSum } from './support.ts';

test.for(['native', 'hosted'])(
  'V6 on the %s kernel, saved in a compile and restored in a new process, ends as the run did',
  async (kernel, context) => {
    needMedia(context, V6_ROOT);
    const folder = scratch({ pack: readMedia(V6_ROOT) });
    const boot =
      kernel === 'native' ? 'expect "@"\nboot rk0\nsend "rkunix\\r"\ngo until "login: "' : 'expect "login: "\nboot rk0';
    const rest = 'echo saved\ngo until "# "\nshow cpu\nshow time\nshow buffers\n';
    const whole =
      await folder.script(`set kernel ${kernel}\nattach rk0 pack\nsend delay=20000\n${boot}\nsend "root\\r"\ngo until "# "
    send "chdir /usr/sys/ken; cc -c -O sys*.c; sum sys*.o\\r"\ngo until "sys2.c:"\nstep 1234567\nsave s\n${rest}`);
    rmSync(folder.path('pack'));
    const resumed = await folder.script(`restore s\n${rest}`);
    expect([whole.status, resumed]).toEqual([
      0,
      { status: 0, stderr: '', stdout: whole.stdout.slice(whole.stdout.indexOf('saved')) },
    ]);
    expect(folder.read('s').length).toBeLessThan(2e6);
  },
);

test("restoring leaves the user's pack alone, and restore goes on with the keyboard", async () => {
  const folder = scratch({ pack: starterPack() });
  await folder.script(
    'set kernel hosted\nattach rk0 pack\nexpect "# "\nboot rk0\nsend "echo unsynced >f\\r"\ngo until "# "\nsave s',
  );
  const before = folder.read('pack');
  await folder.script('attach rk0 pack\nrestore s\nsend "rm big; sync\\r"\ngo until "# "');
  expect(folder.read('pack').equals(before)).toBe(true);
  expect((await folder.run(['restore', 's'], 'cat f\n')).stdout).toMatch(/cat f\s+unsynced/);
});

describe('a recording', () => {
  async function recorded() {
    const rig = await hosted();
    rig.monitor.files.openPack = () => mediumOf(starterPack());
    await rig.do('send "cp medium a\\r"', 'step 50', 'record r');
    const trace = traceSum(rig);
    const shownBefore = rig.printed.length;
    await rig.do('go until "# "', 'attach rk1 other', 'set kernel raflg=0', 'deposit sr 5', 'fault rk1 checksum 9 1');
    await rig.type('sum /dev/rk1 & sleep 50; echo done >f; sync\r');
    await rig.do('norecord');
    return { rig, trace, shown: rig.printed.slice(shownBefore) };
  }

  test.each(['interpret', 'translate'])(
    'replays to the same output, trace and state with engine=%s',
    async (engine) => {
      const { rig, trace, shown } = await recorded();
      const player = await opened(rig, `set cpu engine=${engine}`);
      const replayed = traceSum(player);
      expect(await player.do('replay r')).toMatch(/\nEnd of the recording, at \d+\.\d+ s\n$/);
      expect([player.printed.slice(0, shown.length), replayed, everything(player)]).toEqual([
        shown,
        trace,
        everything(rig),
      ]);
      expect(rig.files.get('r')?.length).toBeLessThan(150_000);
    },
  );

  test('that drifts stops and says when, and its end can still be restored', async () => {
    const { rig } = await recorded();
    rig.files.set(
      'r',
      changed(rig.files.get('r'), ({ run }) =>
        Object.assign(run.inputs.find(({ input }) => input.name === 'raflg').input, { value: '1' }),
      ),
    );
    await expect(opened(rig, 'replay r')).rejects.toThrow(/drifted from the run by \d+\.\d{6} s/);
    const restored = await opened(rig, 'restore r');
    expect(await restored.do('export rk0 out').then(() => [restored.printed, filesOn(rig.files.get('out')).f])).toEqual(
      [expect.stringContaining('cannot be resumed exactly'), 'done\n'],
    );
  });

  test('is made by boot --record, and played by replay', async () => {
    const folder = scratch();
    const first = await folder.run(['boot', '--record', 'r', '--trace', 'first'], 'sum medium\n');
    const second = await folder.run(['replay', 'r', '--trace', 'second']);
    expect([second.status, second.stdout.startsWith(first.stdout)]).toEqual([0, true]);
    expect(folder.read('first').toString().startsWith(folder.read('second').toString())).toBe(true);
    expect(folder.read('second').length).toBeGreaterThan(10_000);
  });
});

describe('a bad file is refused by name and cause, and the machine is untouched', () => {
  test.each([
    ['cut short', (file: Buffer) => file.subarray(0, file.length - 9)],
    ['cut short', (file: Buffer) => file.subarray(0, 25)],
    ['checksum is wrong', (file: Buffer) => file.fill(~file[500], 500, 501)],
    ['not a snapshot', () => Buffer.from(starterPack())],
    ['newer release', (file: Buffer) => file.fill('9', 19, 20)],
    ['data is missing', (file: Buffer) => changed(file, ({ packs }) => packs[0][1].pack.chunks[0].fill(99_999, 1))],
  ])('%s', async (cause, spoil) => {
    const rig = native();
    await rig.do('step 9000', 'save s', 'step 9000');
    rig.files.set('bad', spoil(Buffer.from(rig.files.get('s'))));
    const before = everything(rig);
    await expect(rig.do('restore bad')).rejects.toThrow(new RegExp(`^bad: .*${cause}`));
    expect(everything(rig)).toEqual(before);
  });
});

test('a failed save leaves the earlier file as it was', async () => {
  const folder = scratch({ s: 'earlier', pack: starterPack(), 'run.ini': 'attach -r rk0 pack\nsave s' });
  const limited = folder.start(
    ['do', 'run.ini'],
    ['sh', '-c', 'ulimit -f 4; exec "$0" "$@"', process.execPath, `${process.cwd()}/dist/node/cli.js`],
  );
  expect([(await limited.ended)[0], folder.read('s').toString(), folder.names()]).toEqual([
    2,
    'earlier',
    ['pack', 'run.ini', 's'],
  ]);
});

describe('reading takes memory in proportion to the file', () => {
  test('one that describes millions of things in a few kilobytes is refused', async () => {
    const rig = native();
    await rig.do('step 9', 'save s');
    rig.files.set(
      's',
      changed(rig.files.get('s'), ({ run }) => Object.assign(run, { inputs: new Array(3e6).fill({}) })),
    );
    await expect(rig.do('restore s')).rejects.toThrow('far more than a file of its size');
  });

  test('a snapshot of ours that would pack so well is not packed, and opens', async () => {
    const rig = native();
    await rig.do('step 9');
    rig.machine.console.type(new Uint8Array(14e6));
    await rig.do('step 1', 'save s');
    expect((await opened(rig, 'restore s')).machine.console.keysWaiting).toBe(14e6);
  });

  test('a pack that a recording has attached and detached again is not held whole', async () => {
    const rig = native();
    rig.monitor.files.openPack = () => mediumOf();
    await rig.do('record r', ...new Array(30).fill('attach rk1 blank'), 'norecord');
    const { journal } = (await opened(rig, 'replay r')).session.history;
    const attached = journal.inputsBetween(0, journal.inputCount).map(({ input }) => input.pack);
    expect(attached).toHaveLength(30);
    expect(new Set(attached.flatMap(({ chunks }) => chunks)).size).toBe(1);
    expect(attached.flatMap(Object.values).some((each) => each instanceof Medium)).toBe(false);
  });
});

describe('large disks', () => {
  const RP06_BYTES = 174_423_040;

  test('a full RP06 that packs very well is saved and restored', async () => {
    const image = Buffer.alloc(RP06_BYTES, 0o345);
    for (let block = 0; block < RP06_BYTES / 512; block += 1000) image.writeUint32LE(block, 512 * block);
    const folder = scratch({ disk: image });
    const { status, stderr } = await folder.script('attach rp0 disk\nsave s\nrestore s\nexport rp0 copy');
    expect([status, stderr, folder.read('copy').equals(image)]).toEqual([0, '', true]);
    expect(statSync(folder.path('s')).size).toBeLessThan(2e6);
  });

  test('only a snapshot may be longer than 64 MB, and none is longer than 1025 MB', async () => {
    const folder = scratch({ other: 'x', long: 'pdp11-lab snapshot 4\n', longer: 'pdp11-lab snapshot 4\n' });
    const refusals = [];
    for (const [name, megabytes] of Object.entries({ other: 65, long: 65, longer: 1026 })) {
      truncateSync(folder.path(name), megabytes * 2 ** 20);
      refusals.push((await folder.script(`restore ${name}`)).stderr);
    }
    expect(refusals).toEqual(
      ['larger than 64 MB', 'checksum is wrong', 'larger than 1025 MB'].map((text) => expect.stringContaining(text)),
    );
  });

  test('a small file that claims to hold a full disk is refused', async () => {
    const rig = native();
    await rig.do('step 9', 'save s');
    const file = Buffer.from(rig.files.get('s'));
    const numbers = file.indexOf('\n') + 1;
    file.writeUint32LE(500e6, numbers + 12);
    file.writeUint32LE(crc32(file.subarray(numbers + 4)), numbers);
    rig.files.set('s', file);
    await expect(rig.do('restore s')).rejects.toThrow('far more than a file of its size');
  });

  test('a change beyond the first file system counts as work that could be lost', () => {
    const disk = mediumOf(starterPack(), { size: RP06_BYTES });
    const saved = () => ({ state: disk.save(), unwritten: undefined, dirtyBlocks: 0 });
    const before = saved();
    disk.write(100e6, Uint8Array.of(1));
    expect([keepsFilesOf(before, saved()), keepsFilesOf(saved(), saved())]).toEqual([false, true]);
  });
});
