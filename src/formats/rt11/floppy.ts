// Images of 8-inch floppies, which have their sectors in the order of the disk. RT-11 leaves track 0 alone, takes every
// second sector, and begins each track six sectors further round than the last.
import type { ByteSource } from '../../common/bytes.ts';
import { isRt11 } from './volume.ts';

const [TRACKS, SECTORS, SKEW] = [77, 26, 6];
/** Of an RX01 and of an RX02. */
const SECTOR_SIZES = [128, 256];
const USED_SECTORS = (TRACKS - 1) * SECTORS;

/** Where RT-11's sector of that number is in the image, in sectors. */
function placeOf(sector: number): number {
  const [track, index] = [Math.floor(sector / SECTORS), sector % SECTORS];
  const interleaved = 2 * index + (index < SECTORS / 2 ? 0 : 1);
  return (track + 1) * SECTORS + ((interleaved + SKEW * track) % SECTORS);
}

/** A copy of the RT-11 volume on such an image, with its blocks in order. Undefined if it is no such image. */
export function volumeOnFloppy(image: ByteSource): Uint8Array | undefined {
  if (isRt11(image)) return undefined;
  return SECTOR_SIZES.map((size) => {
    const volume = new Uint8Array(USED_SECTORS * size);
    for (let sector = 0; sector < USED_SECTORS; sector++)
      volume.set(image.subarray(placeOf(sector) * size, (placeOf(sector) + 1) * size), sector * size);
    return volume;
  }).find(isRt11);
}

/** Puts back what `volumeOnFloppy` gave. */
export function writeFloppy(image: Uint8Array, volume: Uint8Array): void {
  const size = volume.length / USED_SECTORS;
  for (let sector = 0; sector < USED_SECTORS; sector++)
    image.set(volume.subarray(sector * size, (sector + 1) * size), placeOf(sector) * size);
}
