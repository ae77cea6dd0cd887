// The figures that tell one kind of disk drive from another. Each controller's folder has a row for each of its drives.
import { BLOCK_BYTES } from '../../common/bytes.ts';

/** Times are in nanoseconds. */
export interface DriveType {
  /** As SIMH and the monitor write it, in lower case. */
  readonly name: string;
  /** For messages, if that is not its name in capitals. */
  readonly title?: string;
  readonly cylinders: number;
  readonly heads: number;
  /** On one track. */
  readonly sectors: number;
  readonly sectorBytes: number;
  /** The exact size in blocks, for a pack that may end part of the way through its last cylinder. */
  readonly blocks?: number;
  /** One revolution of the platter. */
  readonly turn: number;
  readonly wordTime: number;
  /** What passes under the head before and after a sector's data, such as its header and its checksum, in words. */
  readonly wordsBeforeData: number;
  readonly wordsAfterData: number;
  /** The arm takes `shortest` to the next cylinder and `longest` for `distance` cylinders. `power` shapes the curve between. */
  readonly seek: {
    readonly shortest: number;
    readonly longest: number;
    readonly distance: number;
    readonly power: number;
  };
}

export const titleOf = ({ name, title }: DriveType): string => title ?? name.toUpperCase();

export const cylinderBytes = ({ heads, sectors, sectorBytes }: DriveType): number => heads * sectors * sectorBytes;

/** The size of a whole pack in bytes. */
export const capacity = (type: DriveType): number =>
  type.blocks === undefined ? type.cylinders * cylinderBytes(type) : type.blocks * BLOCK_BYTES;

/** Whatever a drive's sectors hold, the monitor and the trace count in blocks of 512 bytes, as Unix does. */
export const blocksOn = (type: DriveType): number => capacity(type) / BLOCK_BYTES;

export const mostBlocks = (types: readonly DriveType[]): number => Math.max(...types.map(blocksOn));

export function placeOfBlock(type: DriveType, block: number): { cylinder: number; sector: number } {
  const offset = block * BLOCK_BYTES;
  return { cylinder: Math.floor(offset / cylinderBytes(type)), sector: (offset / type.sectorBytes) % type.sectors };
}

export function seekTime({ seek: { shortest, longest, distance, power } }: DriveType, cylinders: number): number {
  return cylinders === 0
    ? 0
    : Math.round(shortest + (longest - shortest) * ((cylinders - 1) / (distance - 1)) ** power);
}
