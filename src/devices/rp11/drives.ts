// The RP03, and the RP02, which has half as many cylinders and a slower arm. docs/fidelity.md says which figures are assumed.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import type { DriveType } from '../disk/drive-type.ts';

export const HEADS = 20;
export const SECTORS = 10;
export const TURN: number = 25 * MILLISECOND;

/** The seeks are in milliseconds. */
const rpDrive = (name: string, cylinders: number, shortest: number, longest: number, power: number): DriveType => ({
  name,
  cylinders,
  heads: HEADS,
  sectors: SECTORS,
  sectorBytes: BLOCK_BYTES,
  turn: TURN,
  wordTime: 7_500,
  wordsBeforeData: 40,
  wordsAfterData: 4,
  seek: { shortest: shortest * MILLISECOND, longest: longest * MILLISECOND, distance: cylinders - 1, power },
});

// The powers give average seeks of 29 ms and 50 ms.
export const RP03: DriveType = rpDrive('rp03', 406, 7.5, 55, 0.66);
export const RP02: DriveType = rpDrive('rp02', 203, 20, 80, 0.56);

export const RP11_DRIVE_TYPES: readonly DriveType[] = [RP03, RP02];
