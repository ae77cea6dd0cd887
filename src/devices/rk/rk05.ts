import { MILLISECOND } from '../../unibus/clock.ts';
import type { DriveType } from '../disk/drive-type.ts';

export const RK05: DriveType = {
  name: 'rk05',
  cylinders: 203,
  heads: 2,
  sectors: 12,
  sectorBytes: 512,
  turn: 40 * MILLISECOND,
  wordTime: 11_100,
  wordsBeforeData: 14,
  wordsAfterData: 2,
  // Meets DEC's three figures: 10 ms to the next cylinder, 50 ms on average, 85 ms for 200.
  seek: { shortest: 10 * MILLISECOND, longest: 85 * MILLISECOND, distance: 200, power: 0.5 },
};

/** An RK05's sector is one block. */
export const BLOCKS_IN_CYLINDER: number = RK05.heads * RK05.sectors;
