// The RA drives. Only the RA81's timing is published; docs/fidelity.md says which figures are assumed.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { MILLISECOND, SECOND } from '../../unibus/clock.ts';
import type { DriveType } from '../disk/drive-type.ts';

export interface RaDriveType extends DriveType {
  /** Those that the host may use. */
  readonly blocks: number;
  /** Its number among MSCP's disks. */
  readonly model: number;
  readonly removable: boolean;
  /** The size of the replacement and caching table, which lies after the host's blocks. */
  readonly rctBlocks: number;
}

type Figures = Pick<RaDriveType, 'name' | 'blocks' | 'heads' | 'sectors' | 'wordTime' | 'model' | 'rctBlocks'>;

/** The seeks are in milliseconds. */
function raDrive(figures: Figures, shortest: number, longest: number, power: number): RaDriveType {
  // The host's blocks of an RA80 end part of the way through a cylinder.
  const cylinders = Math.ceil(figures.blocks / (figures.heads * figures.sectors));
  const distance = cylinders - 1;
  return {
    ...figures,
    cylinders,
    removable: false,
    sectorBytes: BLOCK_BYTES,
    turn: Math.round(SECOND / 60),
    wordsBeforeData: 40,
    wordsAfterData: 12,
    seek: { shortest: shortest * MILLISECOND, longest: longest * MILLISECOND, distance, power },
  };
}

export const RA81: RaDriveType = raDrive(
  { name: 'ra81', blocks: 891_072, heads: 14, sectors: 51, wordTime: 910, model: 5, rctBlocks: 2856 },
  6,
  52,
  0.6,
);
export const RA80: RaDriveType = raDrive(
  { name: 'ra80', blocks: 237_212, heads: 14, sectors: 31, wordTime: 1650, model: 1, rctBlocks: 0 },
  6,
  50,
  0.71,
);
export const RA60: RaDriveType = {
  ...raDrive(
    { name: 'ra60', blocks: 400_176, heads: 6, sectors: 42, wordTime: 1010, model: 4, rctBlocks: 1008 },
    7,
    75,
    0.53,
  ),
  removable: true,
};
export const RA82: RaDriveType = raDrive(
  { name: 'ra82', blocks: 1_216_665, heads: 15, sectors: 57, wordTime: 830, model: 11, rctBlocks: 3420 },
  6,
  45,
  0.64,
);

export const RA_DRIVE_TYPES: readonly RaDriveType[] = [RA81, RA80, RA60, RA82];

/** Five letters of five bits and a number of seven: the device's name, DU or DJ, and then the drive's, such as RA81. */
export function mediaId({ name, removable }: RaDriveType): number {
  const letters = `${removable ? 'dj' : 'du'}${name.slice(0, 2)}@`;
  return [...letters].reduce((id, letter) => 32 * id + (letter.charCodeAt(0) & 31), 0) * 128 + Number(name.slice(2));
}
