// No output of the command is written over work.
/** @module-tag long */
import { chmodSync, existsSync, linkSync, lstatSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { HostNames } from '../../src/cli/host-names.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { CLI, scratch } from '../support/command.ts';
import { dataPack, filesOn } from '../support/packs.ts';

const SHORT_PACK = dataPack({ precious: 'work' }).subarray(0, 2_048_000);
const EVENT = 'attach -r rk0 source\ndeposit rkcs 1\n';
const FILES = {
  source: dataPack({ f: 'from the pack' }),
  'p.s': 'halt',
  'mine.json': JSON.stringify({ version: 1, name: 'mine', workload: { blocks: 2 } }),
  'empty.ini': '',
};

/** Each way of writing a file: a command line, and perhaps a script for it. */
const OUTPUTS: Record<string, (name: string) => [string, string?]> = {
  trace: (name) => [`do --trace ${name}`, EVENT],
  'boot --trace': (name) => [`boot --trace ${name}`],
  'boot --record': (name) => [`boot --record ${name}`],
  record: (name) => ['do', `record ${name}`],
  save: (name) => ['do', `save ${name}`],
  export: (name) => ['do', `attach -r rk0 source\nexport rk0 ${name}`],
  report: (name) => [`experiment mine.json --report ${name}`],
  'disk get': (name) => [`disk get source /f ${name}`],
  asm: (name) => [`asm p.s -o ${name}`],
};

function write(folder, output: string, name: string, ...flags: string[]) {
  const [line, script] = OUTPUTS[output](name);
  return script === undefined
    ? folder.run([...line.split(' '), ...flags])
    : folder.script(script, ...line.split(' ').slice(1), ...flags);
}

const refusal = (cause: string) => ({
  status: 2,
  stderr: expect.stringMatching(new RegExp(`^pdp11-lab: .*${cause}.*\n$`)),
});

describe.each(Object.keys(OUTPUTS))('%s', (output) => {
  test('goes over a pack only with --force, and then through a link, and again without it', async () => {
    const folder = scratch({ ...FILES, pack: SHORT_PACK });
    symlinkSync('pack', folder.path('link'));
    expect(await write(folder, output, 'link')).toMatchObject(refusal('link: it seems to be a disk image.*--force'));
    expect(folder.read('pack').equals(SHORT_PACK)).toBe(true);
    expect((await write(folder, output, 'link', '--force')).status).toBe(0);
    expect([folder.read('pack').equals(SHORT_PACK), lstatSync(folder.path('link')).isSymbolicLink()]).toEqual([
      false,
      true,
    ]);
    expect((await write(folder, output, 'pack')).status).toBe(0);
    expect(folder.names().filter((name) => name.endsWith('.part'))).toEqual([]);
  });

  test('never goes over a pack that another process has, under any name', async () => {
    const folder = scratch({ ...FILES, pack: starterPack() });
    linkSync(folder.path('pack'), folder.path('other-name'));
    await folder.start(['boot', 'pack', ...(output.length % 2 ? ['--discard'] : [])]).sees('# ');
    expect(await write(folder, output, 'other-name', '--force')).toMatchObject(
      refusal('other-name: process \\d+ has it in use'),
    );
    expect(filesOn(folder.read('other-name'))).toHaveProperty('small');
  });
});

test.each([
  ['an archive', gzipSync(SHORT_PACK)],
  ['an RK05 pack', dataPack()],
  ['an RL02 pack', Buffer.alloc(10_485_760, 1)],
  [
    'a tape image',
    Buffer.concat([0, 1, 0, 0, 1, 0].map((data) => (data ? Buffer.alloc(512, 1) : Buffer.of(0, 2, 0, 0)))),
  ],
  ['a snapshot', Buffer.from('pdp11-lab snapshot 1\n\0')],
])('%s is known by what is in it', async (what, bytes) => {
  const folder = scratch({ ...FILES, x: bytes });
  expect(await write(folder, 'asm', 'x')).toMatchObject(refusal(`it seems to be ${what}`));
});

test.each([
  ['attach rk0 pack\nexport rk0 pack', 'is in a drive'],
  ['attach -r rk0 pack\nsave -f ./pack', 'is in a drive'],
  ['attach rk0 pack.gz\nsave -f pack.gz', 'is in a drive'],
  ['record -f pack\nattach rk0 pack', 'the recording would be written over it'],
  ['save script.ini', 'is a script of this run'],
  ['record r\nsave r', 'is the recording'],
  ['save locked', 'no permission'],
  ['save nowhere/s', 'no such file'],
])('%j is refused, even with --force', async (script, cause) => {
  const files = { pack: SHORT_PACK, 'pack.gz': gzipSync(SHORT_PACK), locked: Buffer.from('mine') };
  const folder = scratch(files);
  chmodSync(folder.path('locked'), 0o444);
  const { status, stderr } = await folder.script(script, '--force');
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  for (const [name, bytes] of Object.entries({ ...files, 'script.ini': script }))
    expect(folder.read(name).equals(Buffer.from(bytes)), name).toBe(true);
});

test('a trace is called off if its file turns out to be a pack of the run', async () => {
  const folder = scratch({ ...FILES, pack: SHORT_PACK });
  expect(await folder.script(`${EVENT}step 9\nattach rk1 pack`, '--force', '--trace', 'pack')).toMatchObject(
    refusal('the trace would be'),
  );
  expect(folder.read('pack').equals(SHORT_PACK)).toBe(true);
});

test('a boot that is refused leaves an earlier recording as it was', async () => {
  const folder = scratch({ blank: '', r: 'earlier' });
  expect(await folder.run(['boot', '--record', 'r', 'blank'])).toMatchObject(refusal('No boot program'));
  expect(folder.read('r').toString()).toBe('earlier');
});

test('an earlier trace stays whole until the new one is', async () => {
  const folder = scratch({ t: 'earlier' });
  const machine = folder.start(['boot', '--trace', 't']);
  await machine.sees('# ');
  expect(folder.read('t').toString()).toBe('earlier');
  machine.child.kill('SIGTERM');
  await machine.ended;
  expect([folder.read('t').toString().slice(0, 5), folder.names()]).toEqual(['{"t":', ['t']]);
});

test('a name means the folder that was current when it was given, and a link to nothing is followed', async () => {
  const folder = scratch(FILES);
  mkdirSync(folder.path('sub'));
  folder.write('sub/r', 'notes');
  symlinkSync('sub/s', folder.path('link'));
  await folder.script(`${EVENT}record r\nsave link\ncd sub\ndeposit rkcs 1\n`, '--trace', 't');
  expect([folder.read('sub/r').toString(), readdirSync(folder.path('sub'))]).toEqual(['notes', ['r', 's']]);
  expect(['r', 't'].map((name) => folder.read(name).length > 0)).toEqual([true, true]);
});

test('an output may be a stream', async () => {
  const folder = scratch({ ...FILES, 'e.ini': EVENT });
  const shell = folder.start(
    [
      '-c',
      `"$0" "$1" do e.ini --trace /dev/stdout | cat; "$0" "$1" asm p.s -o /dev/null; echo $?`,
      process.execPath,
      CLI,
    ],
    ['sh'],
  );
  await shell.sees(/"rk.command".*\n0\n$/s);
});

describe('disk get', () => {
  test('gives each file a name of its own on any host', async () => {
    const names = ['con', 'aux.c', 'a:b', 'what?', 'end.', 'Makefile', 'makefile', 'MAKEFILE', 'plain.c'];
    const folder = scratch({ pack: dataPack(Object.fromEntries(names.map((name) => [name, name]))) });
    await folder.run(['disk', 'get', 'pack', '/', 'out']);
    const found = readdirSync(folder.path('out'));
    expect(found.map((name) => folder.read(`out/${name}`).toString()).sort()).toEqual(names.sort());
    expect(new Set(found.map((name) => name.toLowerCase())).size).toBe(names.length);
    expect(found).toEqual(
      expect.arrayContaining(['%63on', '%61ux.c', 'a%3ab', 'what%3f', 'end%2e', 'Makefile', 'plain.c']),
    );
  });

  test('even in a damaged directory that has one name twice', () => {
    const names = new HostNames();
    expect(['a', 'a', 'A', 'a'].map((name) => names.next(name))).toEqual(['a', 'a%-2', '%41', 'a%-3']);
  });

  test('writes nothing if one of its files is refused', async () => {
    const volume = openVolume(dataPack({ a: 'a', z: 'z' }));
    const folder = scratch({ pack: volume.bytes, z: SHORT_PACK });
    expect(await folder.run(['disk', 'get', 'pack', '/', '.'])).toMatchObject(
      refusal('z: it seems to be a disk image'),
    );
    expect(existsSync(folder.path('a'))).toBe(false);
  });
});

describe('the lock', () => {
  test('says so if its folder cannot be written', async () => {
    const folder = scratch({ pack: starterPack(), locks: 'a file' }, { PDP11_LAB_LOCKS: 'locks/here' });
    const { status, stderr } = await folder.script('attach rk0 pack');
    expect([status, stderr]).toEqual([0, expect.stringMatching(/^pdp11-lab: locks.here: .*cannot be locked.*\n$/)]);
  });

  test("is free if its holder's number now belongs to another process", async () => {
    const folder = scratch({ pack: starterPack() }, { PDP11_LAB_LOCKS: 'locks' });
    const { dev, ino } = lstatSync(folder.path('pack'), { bigint: true });
    mkdirSync(folder.path('locks'));
    folder.write(`locks/${dev}_${ino}-${process.pid}-1-0`, '');
    expect([await folder.script('attach rk0 pack'), readdirSync(folder.path('locks'))]).toEqual([
      { status: 0, stdout: '', stderr: '' },
      [],
    ]);
  });
});
