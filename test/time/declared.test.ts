// Stored state is declared: a file holds what the parts say that they keep, and that is all that they have.
import { rmSync } from 'node:fs';
import fc from 'fast-check';
import { build } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { Buf } from '../../src/block/buf.ts';
import { HashChains } from '../../src/block/lists.ts';
import { Loan } from '../../src/block/rules.ts';
import { DEVICE_TYPES } from '../../src/devices/registry.ts';
import { diskFormat } from '../../src/formats/partitions.ts';
import { allNumbers } from '../../src/kernel/drivers/device-numbers.ts';
import { makeDeviceFiles } from '../../src/kernel/starter-pack.ts';
import { mediumFor } from '../../src/session/media-control.ts';
import { assembly } from '../../tools/assembly-plugin.ts';
import { decoders } from '../../tools/decoders-plugin.ts';
import { RandomUse } from '../devices/random-use.ts';
import { scratch } from '../support/command.ts';
import { mediumOf, Rig } from '../support/rig.ts';
import { rounds } from '../support/rounds.ts';
import { starterWith } from '../support/unix.ts';
import { busy, native, opened, runFor } from './support.ts';

/** Every field that a snapshot leaves out, by class, and why it may. Any other must be the same after a restore. */
const NOT_STORED = {
  // Its generator is run again as far as it had got, which makes its frames again.
  KernelThread: ['task', 'innermost'],
  Process: ['task', 'innermost'],
  // The order within a hash chain, and which process a number stands for, cannot be seen.
  Buf: ['b_forw', 'b_back', 'b_proc'],
  // A driver's header for raw transfers is made when it is first wanted.
  RawIo: ['headers'],
  // These are worked out again as the processor needs them, or matter only within one instruction.
  Mmu: ['reads', 'writes', 'readable', 'writable', 'code', 'lastRead', 'deviceAccesses', 'memory', 'words', 'bytes'],
  Cpu: ['target', 'flagsLoaded', 'device'],
  Interpreter: ['translator', 'dispatch', 'brokeAt'],
  // The same time can be held as any end of a slice, less what remains of it.
  Clock: ['remaining', 'sliceEnd'],
  // Memory and packs are stored as chunks, and other tests compare them. The rest is the host's.
  Unibus: ['memory', 'trace'],
  Core: ['memory', 'trace'],
  Scheduler: ['trace'],
  Drive: ['medium'],
  Tu10: ['medium'],
  StreamUnit: ['medium'],
  // Its type is a row of the registry.
  Slot: ['type'],
  Dl11: ['emptyPolls'],
};

/** The way to each field that differs between two graphs of objects, other than through those `leftOut`. */
function differences(original, restored, leftOut = []) {
  const found: string[] = [];
  const seen = new Set(leftOut);
  const pending = [[original, restored, '']];
  const own = (value) => Loan.of(value)?.buf ?? value;
  for (const [first, second, path] of pending) {
    if (typeof first !== 'object' || !first || typeof second !== 'object' || !second) {
      if (typeof first === 'function' ? typeof second !== 'function' : !Object.is(first, second)) found.push(path);
      continue;
    }
    const [a, b] = [own(first), own(second)];
    if (seen.has(a) || a instanceof HashChains) continue;
    seen.add(a);
    // The header of a raw transfer or a swap is filled in anew for each.
    if (a instanceof Buf && !a.inCache) pending.push([a.name, b.name, `${path}.name`]);
    else if (ArrayBuffer.isView(a))
      pending.push([
        String(
          Buffer.from(a.buffer, a.byteOffset, a.byteLength).equals(Buffer.from(b.buffer, b.byteOffset, b.byteLength)),
        ),
        'true',
        path,
      ]);
    else if (a instanceof Set || a instanceof Map) {
      const inOrder = (items) => [...items].sort((x, y) => (x instanceof Buf ? x.name.localeCompare(y.name) : 0));
      pending.push([inOrder(a), inOrder(b), path]);
    } else {
      const skipped = NOT_STORED[a.constructor.name] ?? [];
      for (const name of new Set([...Object.keys(a), ...Object.keys(b)]))
        if (!skipped.includes(name)) pending.push([a[name], b[name], `${path}.${name}`]);
    }
  }
  return found;
}

async function undeclared(rig: Rig) {
  await rig.do('save s');
  const copy = await opened(rig, 'restore s');
  const [a, b] = [rig, copy].map(({ machine, session }) => ({ machine, unix: session.kernel.unix }));
  return differences(a, b);
}

test.each([
  ['as V6', []],
  ['swapping, with other rules', ['set cpu 96k', 'set kernel profile=dragonfly queue=scan overlap=1']],
  ['on an 11/70', ['set cpu 11/70 1m', 'set kernel profile=v7 nbuf=30']],
])('the hosted kernel, %s, has nothing that it does not declare', async (_, settings) => {
  const rig = await busy(...settings);
  const work = fc.constantFrom(
    'send "cp /big a & sum /big | cat\\r"',
    'send "cat /medium >b; rm b; sleep 1\\r"',
    'send "dd if=/dev/rrk0 of=/dev/null count=3\\r"',
    'send "half a li"',
    'set rk0 locked',
    'set rk0 writeenabled',
    'fault rk2 checksum 5',
    'detach rk1',
  );
  expect(await undeclared(rig)).toEqual([]);
  for (const [command, milliseconds] of fc.sample(fc.tuple(work, fc.integer({ min: 1, max: 4000 })), {
    seed: 13,
    numRuns: 16,
  })) {
    await rig.do(command);
    runFor(rig, milliseconds);
    expect(await undeclared(rig), command).toEqual([]);
  }
});

test.each([
  ['rl0', 'rl01'],
  ['rp0', 'rp04'],
  ['rr0', 'rp02'],
  ['rf0', '1p'],
])('nor have its drivers for %s and the tape, with writes in their queues', async (unit, type) => {
  const rig = new Rig();
  const volume = starterWith();
  for (const each of [unit, 'tm0']) makeDeviceFiles(volume, allNumbers(each));
  rig.machine.attach('rk0', mediumOf(volume.bytes));
  rig.machine.attach(unit, mediumOf(undefined, { size: diskFormat(type).blocks * 512 }));
  rig.machine.attach('tm0', mediumFor(rig.machine.unit('tm0'), 'tape', new Uint8Array()));
  await rig.do(
    'set kernel hosted',
    'set kernel queue=scan overlap=1',
    'expect "# "',
    'boot rk0',
    `fault ${unit} late 3 4`,
  );
  await rig.do(`send delay=0,"cat medium >/dev/${unit} & cat medium >/dev/mt0\\r"`);
  let queued = 0;
  for (let round = 0; round < 8; round++) {
    runFor(rig, 431);
    queued += rig.session.kernel.guest.queue().filter((request) => request.unit !== 'rk0').length;
    expect(await undeclared(rig)).toEqual([]);
  }
  expect(queued).toBeGreaterThan(0);
});

test('nor has the machine, in the middle of a transfer', async () => {
  const rig = native();
  await rig.do('fault rk0 checksum 4000 3', 'send "keys"');
  for (let round = 0; round < 10; round++) expect(await rig.do('step 4321').then(() => undeclared(rig))).toEqual([]);
});

test.each(DEVICE_TYPES.map((type) => [type.name, type]))('nor has %s, in random use', async (name, type) => {
  const rig = await new RandomUse(type, 1).prepare();
  const { clock } = rig.bus;
  for (let round = 0; round < rounds(3); round++) {
    for (let count = 0; count < 40; count++) await rig.act(rig.choose());
    // A controller is caught in mid-transfer, and any other device with something to do.
    const isBusy = () => (type.functions ? rig.device.command?.activity === 'transfer' : clock.pendingCount > 0);
    for (let count = 0; count < 5000 && !isBusy(); count++) await rig.act(rig.choose());
    expect(isBusy(), `${name} is busy`).toBe(true);
    await rig.do('save s');
    const { machine } = await opened(rig, 'restore s');
    expect(differences(rig.device, machine.slot(name).device, [rig.bus])).toEqual([]);
  }
});

test('state that is not declared is noticed, wherever it is', async () => {
  const rig = await busy();
  const { unix } = rig.session.kernel;
  unix.core.writePolicy = 'bwrite';
  Object.assign(unix.init, { forks: 3 });
  Object.assign(rig.machine.slot('rk').device, { retries: 1 });
  expect((await undeclared(rig)).sort()).toEqual([
    `.machine.slots.${DEVICE_TYPES.findIndex(({ name }) => name === 'rk')}.device.retries`,
    '.unix.core.writePolicy',
    '.unix.init.forks',
  ]);
});

test('a build with private fields renamed, and others added, writes the same files and reads them', async () => {
  const outDir = `node_modules/.cache/renamed-${process.pid}`;
  const names = [
    'lastPid',
    'ticksIntoSecond',
    'currentPriority',
    'isOpen',
    'usersInCore',
    'sweepsInARow',
    'lastr',
    'otherSet',
  ];
  const renamed = new Set();
  const transform = (code: string, id: string) =>
    id.includes('/src/') && !id.includes('/version-1/')
      ? code
          .replace(new RegExp(`(?<!')\\b(${names.join('|')})\\b`, 'g'), (name) => renamed.add(name) && `${name}Renamed`)
          .replace(/export class (Unix|Inode|Rk11)\b[^{]*\{/, '$& unused = { count: 1 };')
      : undefined;
  await build({
    configFile: false,
    logLevel: 'error',
    plugins: [assembly(), decoders(), { name: 'rename', enforce: 'pre', transform }],
    build: {
      ssr: 'src/cli/main.ts',
      outDir,
      rolldownOptions: { output: { entryFileNames: 'cli.mjs', chunkFileNames: '[name]-[hash].mjs' } },
    },
  });
  onTestFinished(() => rmSync(outDir, { recursive: true }));
  const script = (name: string) =>
    `set kernel hosted\nattach rk0 pack\nexpect "# "\nboot rk0\nsend "echo kept >f\\r"\ngo until "# "\nrecord ${name}.r\nsend "sum medium\\r"\ngo until "# "\nsave ${name}.s\n`;
  const folder = scratch({
    pack: starterWith().bytes,
    'b.ini': `${script('b')}restore a.s\nsend "cat f\\r"\ngo until "# "`,
  });
  await folder.script(script('a'), '--discard');
  const other = folder.start(['do', '--discard', 'b.ini'], [process.execPath, `${process.cwd()}/${outDir}/cli.mjs`]);
  expect(await other.sees(/cat f\s+kept/)).not.toContain('pdp11-lab: a.s');
  await other.ended;
  expect([...renamed].sort()).toEqual(names.sort());
  for (const kind of 'rs') expect(folder.read(`b.${kind}`).equals(folder.read(`a.${kind}`))).toBe(true);
});
