import { crc32 } from 'node:zlib';
import { stateOf } from '../../src/machine/state.ts';
import type { Rig } from './rig.ts';

const checksums = new WeakMap();

function checksumOf(medium) {
  const state = medium.save();
  if (!checksums.has(state)) checksums.set(state, crc32(medium.toBytes()));
  return checksums.get(state);
}

/** All of a machine, with its memory and packs as checksums. */
export function wholeState({ machine }: Rig) {
  const { memory } = machine.bus;
  const packs = machine.drives.map(({ medium }) => medium && checksumOf(medium));
  return { ...stateOf(machine), memory: crc32(memory.bytes.subarray(0, memory.size)), packs };
}
