// The CRC-32 of an unpacked image, without going through its pieces of zeros.
import { crc32 } from 'node:zlib';
import { PIECE_BYTES, type Spool } from '../formats/archives/spool.ts';

/**
 * Gives the function that takes a CRC past one piece of zeros. A CRC is linear, so the result is that for a CRC of 0, with
 * a fixed set of bits flipped for each bit that is set in the CRC so far.
 */
function stepOverZeros(): (crc: number) => number {
  const zeros = new Uint8Array(PIECE_BYTES);
  const ofZero = crc32(zeros, 0);
  const flips = Array.from({ length: 32 }, (_, bit) => crc32(zeros, 2 ** bit) ^ ofZero);
  return (crc) => flips.reduce((result, flipped, bit) => ((crc >>> bit) & 1 ? result ^ flipped : result), ofZero) >>> 0;
}

export function checksumOf(image: Spool): string {
  const overZeros = stepOverZeros();
  let crc = 0;
  for (const piece of image.pieces) crc = piece ? crc32(piece.subarray(0, piece.length), crc) : overZeros(crc);
  return crc.toString(16).padStart(8, '0');
}
