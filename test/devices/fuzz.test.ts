// Every device under seeded random use; random-use.ts says what that is. TEST_ROUNDS=100 tries a hundred times the seeds.
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { isCommand, isDone } from '../../src/devices/disk/events.ts';
import { DEVICE_TYPES } from '../../src/devices/registry.ts';
import { stateOf } from '../../src/machine/state.ts';
import { CHUNK_BYTES } from '../../src/media/chunks.ts';
import { SECOND } from '../../src/unibus/clock.ts';
import { rounds } from '../support/rounds.ts';
import { RandomUse } from './random-use.ts';

const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 0);
const ACTIONS = 300;
/** How many of them a restored copy also takes. */
const FOLLOWED = 60;

/** Media are compared wherever `original` has written them. */
function outcomeOf({ machine, bus: { memory } }: RandomUse, original: RandomUse) {
  const media = machine.media.map((medium, index) => {
    const starts = [...original.machine.media[index].changes.keys()].map((chunk) => chunk * CHUNK_BYTES);
    return [medium.length, ...starts.map((start) => crc32(medium.subarray(start, start + CHUNK_BYTES)))];
  });
  return { ...stateOf(machine), memory: crc32(memory.bytes.subarray(0, memory.size)), media };
}

/** The translator skips a loop that polls a steady register, so none may change between two events. */
function watchSteadyRegisters(rig: RandomUse) {
  const { clock } = rig.bus;
  rig.beforeQuiet = (until) => {
    if (until <= clock.now) return;
    const steady = rig.device.registers.filter((register) => register.steady);
    const before = steady.map(({ peek }) => peek());
    clock.skipTo(until - 1);
    for (const [index, { name, peek }] of steady.entries())
      if (peek() !== before[index]) rig.faults.push(`${name} changed with no event`);
  };
}

async function followInCopy(rig: RandomUse, copy: RandomUse) {
  await rig.do('save s');
  const { files, size, sent, taken } = rig;
  await Object.assign(copy, { files, size, sent, taken }).do('restore s');
  const traces = [rig, copy].map(({ events }) => events.length);
  for (let count = 0; count < FOLLOWED; count++) {
    const action = rig.choose();
    for (const each of [rig, copy]) await each.act(action);
  }
  expect(copy.events.slice(traces[1])).toEqual(rig.events.slice(traces[0]));
  expect(outcomeOf(copy, rig)).toEqual(outcomeOf(rig, rig));
}

async function fuzz(type, seed: number, copy: RandomUse) {
  const rig = await new RandomUse(type, seed).prepare();
  const { bus, device, events } = rig;
  try {
    watchSteadyRegisters(rig);
    await rig.act(['map', seed]);
    const savedAt = rig.dice.below(ACTIONS);
    for (let count = 0; count < ACTIONS && rig.faults.length === 0; count++) {
      await rig.act(rig.choose());
      if (device.busy && bus.clock.pendingCount === 0) rig.faults.push('it is busy with nothing to wait for');
      if (count === savedAt) await followInCopy(rig, copy);
    }
    expect(rig.faults).toEqual([]);
    bus.init();
    rig.pass(bus.clock.now + 1000 * SECOND, Number.MAX_SAFE_INTEGER);
    expect([device.busy, bus.clock.pendingTimers, bus.memory.deferred]).toEqual([false, [], []]);
    expect(events.filter(isDone).length, 'every command ends once').toBe(events.filter(isCommand).length);
  } catch (error) {
    error.message += `\nseed ${seed}, after:\n${rig.log.slice(-15).join('\n')}`;
    throw error;
  }
  return device.traffic;
}

test.each(DEVICE_TYPES.map((type) => [type.name, type]))('%s', async (_, type) => {
  // One machine takes every snapshot, so anything that a restore leaves behind is found as well.
  const copy = new RandomUse(type, 0);
  let traffic = 0;
  for (let seed = 0; seed < rounds(4); seed++) traffic += await fuzz(type, FIRST_SEED + seed, copy);
  if (type.units) expect(traffic).toBeGreaterThan(10);
});
