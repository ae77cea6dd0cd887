// What a strategy routine does with a request that lies outside its device.
import { B_ERROR, B_READ, BSIZE, type Buf } from './buf.ts';
import { ENXIO } from './errno.ts';

/**
 * Checks a request against a device of `blocks` blocks of `bsize` bytes, by the rule of Solaris's biodone(9F). Returns the bytes to
 * move, and puts the rest in b_resid. A read at exactly the end of the device is end of file; any other request that
 * begins outside is ENXIO. One that begins inside is cut short at the end. If this returns 0, the driver just calls
 * biodone.
 */
export function bytesWithin(bp: Buf, blocks: number, bsize: number = BSIZE): number {
  const inside = bp.b_blkno >= 0 && bp.b_blkno < blocks;
  const bytes = inside ? Math.min(bp.b_bcount, (blocks - bp.b_blkno) * bsize) : 0;
  bp.b_resid = bp.b_bcount - bytes;
  if (!inside && !(bp.b_blkno === blocks && bp.b_flags & B_READ)) fail(bp, ENXIO);
  return bytes;
}

/** Marks the transfer as failed. The driver still calls biodone. */
export function fail(bp: Buf, error: number): void {
  bp.b_flags |= B_ERROR;
  bp.b_error = error;
}
