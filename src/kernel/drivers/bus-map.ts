// The 11/70's Unibus map. A Unibus controller has 18 address bits, so on a machine with more memory than that, its DMA
// goes through 31 map registers, each for a page of 8 KB.
//
// V6 lends the whole map to one raw transfer at a time, and the others sleep. Here each controller has pages of its
// own, so all may transfer at once. A disk's driver makes a longer transfer in pieces.
import { MAP_PAGE_BYTES, MAP_REGISTERS } from '../../unibus/unibus-map.ts';
import type { Processor } from '../core/processor.ts';

export interface MapPages {
  readonly first: number;
  readonly count: number;
}

/** The RK11 has room for the largest process, the TM11 for the longest record, and the RL11 for a track. */
export const MAP_PAGES = {
  rk: { first: 0, count: 16 },
  tm: { first: 16, count: 8 },
  /** For the RP11 or the RH11. A machine has only one of them. */
  rp: { first: 24, count: 3 },
  rf: { first: 27, count: 2 },
  rl: { first: 29, count: 2 },
} as const;

/** How many of these bytes one transfer can reach. */
export function reachable(processor: Processor, { count }: MapPages, bytes: number): number {
  return processor.wide ? Math.min(bytes, count * MAP_PAGE_BYTES) : bytes;
}

/** Returns the Unibus address for DMA to a physical address, and sets the map up if the machine needs it. */
export function busAddress(processor: Processor, { first }: MapPages, physical: number, bytes: number): number {
  if (!processor.wide) return physical;
  for (let page = 0; page * MAP_PAGE_BYTES < bytes; page++) {
    const base = physical + page * MAP_PAGE_BYTES;
    const register = MAP_REGISTERS + 4 * (first + page);
    processor.write(register, base);
    processor.write(register + 2, base >> 16);
  }
  return first * MAP_PAGE_BYTES;
}
