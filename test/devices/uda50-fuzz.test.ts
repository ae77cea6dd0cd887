// Seeded fuzzing of the UDA50's rings and packets.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { RA80 } from '../../src/devices/uda/drives.ts';
import { stateOf } from '../../src/machine/state.ts';
import { BUFFER, MscpHost, Op, RINGS, UDAIP, UDASA } from '../support/mscp-host.ts';
import { mediumOf, ofType } from '../support/rig.ts';
import { opened } from '../time/support.ts';

const word = fc.nat(0o177777);
const mostly = (usual, odd) => fc.oneof({ arbitrary: usual, weight: 6 }, { arbitrary: odd, weight: 1 });
const blank = () => mediumOf(undefined, { size: capacity(RA80) });

const packet = fc.tuple(
  mostly(fc.constantFrom(...Object.values(Op), Op.online, Op.read, Op.read, Op.write, Op.write), fc.nat(255)),
  fc.record({
    unit: mostly(fc.nat(1), word),
    modifiers: mostly(fc.constant(0), word),
    bytes: mostly(fc.constantFrom(0, 2, 4, 512, 1000, 40_000), fc.nat(0o1777777)),
    buffer: mostly(fc.constant(BUFFER), fc.constantFrom(0, RINGS, 0o757000, UDAIP - 2, UDAIP, UDASA, 0o777776)),
    block: mostly(fc.nat(240_000), fc.nat(2 ** 31)),
    envelope: mostly(fc.constant(0), mostly(fc.constant(0), word)),
  }),
);
const sends = packet.map((fields) => (host) => host.send(...fields));
const waits = fc.nat(300).map((tenths) => (host) => host.wait(tenths / 10));
const mischief = fc.oneof(
  fc.tuple(fc.nat(70), word).map(
    ([index, value]) =>
      (host) =>
        host.poke(RINGS - 4 + 2 * index, value),
  ),
  fc.tuple(fc.constantFrom(UDAIP, UDASA, UDASA), word).map((write) => (host) => host.bus.write(...write)),
  fc.constant((host) => host.start()),
  fc.constant((host) => host.machine.attach('rq1', blank())),
  fc
    .constantFrom('detach rq1', 'set rq0 locked', 'fault rq0 seek', 'fault rq0 unsafe', 'fault rq0 late 0', 'reset')
    .map((line) => (host) => host.do(line)),
);

function running() {
  const host = new MscpHost({ drives: 0 });
  for (const unit of ['rq0', 'rq1']) host.machine.attach(unit, blank());
  return host.online();
}

test('whatever is in the rings, every command ends once, and the controller works after a reset', async () => {
  const actions = fc.array(fc.oneof(sends, sends, sends, waits, waits, mischief), { minLength: 30, maxLength: 60 });
  const property = fc.asyncProperty(actions, async (list) => {
    const host = running();
    for (const action of list) await action(host);
    host.wait(60_000);
    expect([host.uda.outstanding, ofType(host.events, 'rq.done').length]).toEqual([0, host.uda.traffic]);
    host.machine.attach('rq2', blank());
    expect(host.start().ask(Op.online, { unit: 2 }).status).toBe(0);
    expect([host.read(5, { unit: 2 }).status, host.uda.busy]).toEqual([0, false]);
    expect(host.bus.clock.pendingTimers.filter(({ name }) => name.startsWith('rq'))).toEqual([]);
  });
  await fc.assert(property, { seed: 15, numRuns: 40 });
});

test('a snapshot at any moment goes on alike', async () => {
  const actions = fc.array(fc.oneof(sends, sends, waits), { minLength: 12, maxLength: 24 });
  const property = fc.asyncProperty(actions, async (list) => {
    const host = running();
    host.send(Op.write, { bytes: 100_000 });
    for (const action of list) action(host);
    await host.do('save s');
    const rigs = [host, await opened(host, 'restore s')];
    const [original, copy] = rigs.map((rig) => {
      const events = rig.record();
      rig.wait(3000);
      return [stateOf(rig.machine), events, Buffer.from(rig.bus.memory.bytes.subarray(0, 0o760000)).toString('hex')];
    });
    expect(copy).toEqual(original);
  });
  await fc.assert(property, { seed: 15, numRuns: 5 });
});

test('in whatever order transfers are done, each read sees the writes that were sent before it', () => {
  const transfer = fc.record({ write: fc.boolean(), unit: fc.nat(1), block: fc.nat(12), sectors: fc.nat(5) });
  const property = fc.property(fc.array(transfer, { minLength: 10, maxLength: 16 }), (transfers) => {
    const host = running();
    const disks = [new Array(20).fill(0), new Array(20).fill(0)];
    const expected = transfers.flatMap(({ write, unit, block, sectors }, index) => {
      const buffer = BUFFER + 4096 * index;
      // These blocks lie on both sides of a cylinder's edge.
      host.send(write ? Op.write : Op.read, { unit, block: 428 + block, bytes: 512 * sectors, buffer });
      return Array.from({ length: sectors }, (_, sector) => {
        host.poke(buffer + 512 * sector, index + 1);
        if (write) disks[unit][block + sector] = index + 1;
        return [buffer + 512 * sector, disks[unit][block + sector]];
      });
    });
    expect(host.receiveAll().map(({ status }) => status)).toEqual(transfers.map(() => 0));
    expect(expected.map(([address]) => [address, host.word(address)])).toEqual(expected);
  });
  fc.assert(property, { seed: 15, numRuns: 25 });
});
