// Snapshots and recordings as files.
import { readFileSync, rmSync } from 'node:fs';
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Pack } from '../../src/devices/pack.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { scratch } from '../support/command.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { Rig } from '../support/rig.ts';
import { everything, hosted, native, opened, traceSum } from './support.ts';

/** The envelope as docs/time.md describes it, with none of the product's code. */
function unpack(file: Uint8Array) {
  const bytes = Buffer.from(file);
  const at = bytes.indexOf('\n') + 1;
  const [checksum, packed, json, data] = [0, 4, 8, 12].map((offset) => bytes.readUint32LE(at + offset));
  const body = inflateRawSync(bytes.subarray(at + 16));
  expect([checksum, packed, json + data]).toEqual([crc32(bytes.subarray(at + 4)), bytes.length - at - 16, body.length]);
  return {
    line: bytes.toString('latin1', 0, at),
    contents: JSON.parse(body.toString('utf8', 0, json)),
    data: body.subarray(json),
  };
}

function changed(file: Uint8Array, change: (contents) => void) {
  const { line, contents, data } = unpack(file);
  change(contents);
  const json = Buffer.from(JSON.stringify(contents));
  const packed = deflateRawSync(Buffer.concat([json, data]));
  const rest = Buffer.concat([Buffer.from(Uint32Array.of(packed.length, json.length, data.length).buffer), packed]);
  return Buffer.concat([Buffer.from(line), Buffer.from(Uint32Array.of(crc32(rest)).buffer), rest]);
}

const fileOn = (rig: Rig, path: string) => {
  const volume = openVolume(rig.machine.packToBoot(0).bytes);
  return Buffer.from(volume.contents(volume.lookup(path))).toString();
};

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
    rig.monitor.host.openPack = () => new Pack(starterPack());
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

  test('that drifts stops and says when, and still gives its packs', async () => {
    const { rig } = await recorded();
    rig.files.set(
      'r',
      changed(rig.files.get('r'), ({ inputs }) =>
        Object.assign(inputs.find(({ input }) => input.line === 'kernel raflg=0').input, { line: 'kernel raflg=1' }),
      ),
    );
    await expect(opened(rig, 'replay r')).rejects.toThrow(/drifted from the run by \d+\.\d{6} s/);
    const restored = await opened(rig, 'restore r');
    expect([restored.printed, fileOn(restored, '/f')]).toEqual([
      expect.stringContaining('cannot be resumed exactly'),
      'done\n',
    ]);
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
    ['newer release', (file: Buffer) => file.fill('2', 19, 20)],
    ['data is missing', (file: Buffer) => changed(file, ({ packs }) => packs[0].chunks.fill(99_999))],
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

test.each([
  ['a register is missing', ({ base }) => Reflect.deleteProperty(base.machine.parts.rk11, 'rkda')],
  ['the kernel has another shape', ({ base }) => base.kernel.image.nodes.shift()],
  ['an input is unknown', ({ inputs }) => inputs.push({ input: { type: 'sneeze' } })],
])('where %s, the user is told and still gets the packs', async (_, change) => {
  const rig = await hosted();
  await rig.type('echo kept >f; sync; sleep 2\r');
  await rig.do('save s');
  rig.files.set('s', changed(rig.files.get('s'), change));
  const restored = await opened(rig, 'restore s', 'set kernel hosted', 'expect "# "', 'boot rk0');
  expect(restored.printed).toMatch(/^s: it cannot be resumed exactly: .*packs are in the drives/);
  expect(await restored.type('cat f\r')).toContain('\nkept\n');
});

// These files were written by the first release, and must never be written again.
describe('version 1', () => {
  const FOLDER = new URL('version-1/', import.meta.url);

  test('is what is written', async () => {
    const [unix, bare] = [await hosted(), native()];
    await unix.do('record hosted.recording');
    await unix.type('echo version one >f; sync; sleep 1\r');
    await unix.do('norecord', 'send "sum big\\r"', 'step 200000', 'save hosted.snapshot');
    await bare.do('step 20000', 'save native.snapshot');
    for (const [name, file] of [...unix.files, ...bare.files]) {
      const { line, contents, data } = unpack(file);
      expect([line, contents.packs[0].chunks.length, data.length % 4096]).toEqual([
        `pdp11-lab ${name.split('.')[1]} 1\n`,
        609,
        0,
      ]);
    }
  });

  const old = async (name: string) => {
    const rig = new Rig();
    rig.files.set('old', readFileSync(new URL(name, FOLDER)));
    return Object.assign(rig, { exact: !(await rig.do('restore old')).includes('cannot be resumed exactly') });
  };

  test.each(['hosted.snapshot', 'hosted.recording'])(
    '%s gives its packs, and resumes or says why not',
    async (name) => {
      const rig = await old(name);
      expect(fileOn(rig, '/f')).toBe('version one\n');
      expect(rig.monitor.kernel.unix !== undefined).toBe(rig.exact);
    },
  );

  test('native.snapshot resumes, since nothing in it has to be replayed', async () => {
    const rig = await old('native.snapshot');
    expect([rig.exact, rig.machine.interpreter.instructions, fileOn(rig, '/small').length]).toEqual([
      true,
      20_000,
      512,
    ]);
    expect(await rig.do('go until "..."')).toBe('...');
  });
});
