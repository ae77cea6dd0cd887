// The two characters that follow a record on nine-track tape. Each has the eight data bits, and parity in bit 8.
import { hasOddParity } from '../../common/words.ts';

const PARITY = 0o400;
const CYCLIC_FEEDBACK = 0o074;
const CYCLIC_INVERSION = 0o727;

function withParity(byte: number, even: boolean): number {
  return hasOddParity(byte) === even ? byte | PARITY : byte;
}

const FRAMES = [false, true].map((even) => Uint16Array.from({ length: 0o400 }, (_, byte) => withParity(byte, even)));

/** The cyclic redundancy character, or the longitudinal one, which makes each track's count of ones even. */
export function checkCharacter(data: Uint8Array, evenParity: boolean, longitudinal: boolean): number {
  const frames = FRAMES[Number(evenParity)];
  let [cyclic, sum] = [0, 0];
  for (let index = 0; index < data.length; index++) {
    const frame = frames[data[index]];
    sum ^= frame;
    cyclic ^= frame;
    cyclic = cyclic & 1 ? ((cyclic >> 1) | PARITY) ^ CYCLIC_FEEDBACK : cyclic >> 1;
  }
  cyclic ^= CYCLIC_INVERSION;
  return longitudinal ? sum ^ cyclic : cyclic;
}
