// The RP04, RP05 and RP06. docs/fidelity.md says which figures are assumed.
import { MICROSECOND, SECOND } from '../../unibus/clock.ts';
import type { DriveType } from '../disk/drive-type.ts';

export const HEADS = 19;
export const SECTORS = 22;
/** Cylinder and format, track and sector, and two keys. */
export const HEADER_WORDS = 4;
export const DATA_WORDS = 256;

/** DEC's seek times are limits, which its diagnostics enforce, so the drives take a little less. */
const WITHIN_LIMIT = 0.985;

/** `shortest` and `longest` are DEC's, in microseconds. `power` makes the curve meet its average too. */
const rpDrive = (name: string, cylinders: number, shortest: number, longest: number, power: number): DriveType => ({
  name,
  cylinders,
  heads: HEADS,
  sectors: SECTORS,
  sectorBytes: 2 * DATA_WORDS,
  turn: Math.round(SECOND / 60),
  wordTime: 2_480,
  // A transfer counts its words from the header on, so the header's time is in the second figure.
  wordsBeforeData: 27,
  wordsAfterData: HEADER_WORDS + 3,
  seek: {
    shortest: Math.round(WITHIN_LIMIT * shortest * MICROSECOND),
    longest: Math.round(WITHIN_LIMIT * longest * MICROSECOND),
    distance: cylinders - 1,
    power,
  },
});

export const RP04: DriveType = rpDrive('rp04', 411, 7_000, 50_000, 0.58);
export const RP05: DriveType = rpDrive('rp05', 411, 7_000, 50_000, 0.58);
export const RP06: DriveType = rpDrive('rp06', 815, 10_000, 55_000, 0.68);

/** The RP06 is first, so that a short image has room to grow. */
export const RP_DRIVE_TYPES: readonly DriveType[] = [RP06, RP04, RP05];

/** What each gives in its drive type register. */
export const TYPE_CODES: Readonly<Record<string, number>> = { rp04: 0o020020, rp05: 0o020021, rp06: 0o020022 };
