// The RL01 and the RL02, which differ only in how many cylinders they have. docs/fidelity.md says which figures are assumed.
import { MILLISECOND } from '../../unibus/clock.ts';
import type { DriveType } from '../disk/drive-type.ts';

export const SECTORS = 40;

const rlDrive = (name: string, cylinders: number): DriveType => ({
  name,
  cylinders,
  heads: 2,
  sectors: SECTORS,
  sectorBytes: 256,
  turn: 25 * MILLISECOND,
  wordTime: 3_900,
  wordsBeforeData: 26,
  wordsAfterData: 2,
  // Meets DEC's three figures: 15 ms to the next cylinder, 55 ms on average, 100 ms from end to end.
  seek: { shortest: 15 * MILLISECOND, longest: 100 * MILLISECOND, distance: cylinders - 1, power: 0.62 },
});

export const RL01: DriveType = rlDrive('rl01', 256);
export const RL02: DriveType = rlDrive('rl02', 512);

/** The RL02 is first, so that a short image has room to grow. */
export const RL_DRIVE_TYPES: readonly DriveType[] = [RL02, RL01];
