import { crc32 } from 'node:zlib';
import { stateOf } from '../../src/machine/state.ts';
import type { Rig } from './rig.ts';

/** All of a machine, with its memory and packs as checksums. */
export function wholeState({ machine }: Rig) {
  const { memory } = machine.bus;
  const packs = machine.rk11.drives.map(({ pack }) => pack && crc32(pack.bytes));
  return { ...stateOf(machine), memory: crc32(memory.bytes.subarray(0, memory.size)), packs };
}
