// A disk pack as a file: its sectors in order, with no headers or checksums. Only its size says what disk it is from.
import { BLOCK_BYTES, type ByteSource } from '../common/bytes.ts';
import { pdpLongAt } from '../common/words.ts';

/** Those of an RK05, the usual disk for the starter pack, `mkfs` and the lab. */
export const PACK_BLOCKS = 4872;
export const PACK_BYTES: number = PACK_BLOCKS * BLOCK_BYTES;

/** SIMH describes a pack in one more block after the last, which begins with this. */
export const SIMH_FOOTER = 'simh';

/** The disks that people commonly have images of, whether or not there is a drive for them here. */
const DISKS_BY_SIZE: Readonly<Record<number, string>> = {
  [PACK_BYTES]: 'RK05',
  5242880: 'RL01',
  10485760: 'RL02',
  13888512: 'RK06',
  27540480: 'RK07',
  20787200: 'RP02',
  41574400: 'RP03',
  67420160: 'RM03',
  87960576: 'RP04',
  121452544: 'RA80',
  174423040: 'RP06',
  204890112: 'RA60',
  256196608: 'RM05',
  456228864: 'RA81',
  516096000: 'RP07',
  622932480: 'RA82',
};

/** Such as "an RL02 pack". Undefined if no common disk has just this size. */
export const diskOfSize = (size: number): string | undefined => DISKS_BY_SIZE[size] && `an ${DISKS_BY_SIZE[size]} pack`;

/** 2.11BSD describes a disk in its second block. Its longs have their high word first. */
export const LABEL_MAGIC = 0x82564557;
const LABEL_SECTORS_AT = 48;

/** The size of the disk that a short image is from, if it has a label that says. */
export function labelledSize(image: ByteSource): number | undefined {
  const label = image.subarray(BLOCK_BYTES, 2 * BLOCK_BYTES);
  return pdpLongAt(label, 0) === LABEL_MAGIC ? pdpLongAt(label, LABEL_SECTORS_AT) * BLOCK_BYTES : undefined;
}

/** A whole pack of `size` bytes, as a new array. What a short image lacks reads as zeros. */
export function packContents(image: ByteSource, size: number = PACK_BYTES): Uint8Array {
  const contents = new Uint8Array(size);
  contents.set(image.subarray(0, size));
  return contents;
}
