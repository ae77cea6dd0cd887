import { B_ERROR, B_READ, BSIZE, type Buf } from './buf.ts';
import { ENXIO } from './errno.ts';

/**
 * The first test of a strategy routine, by the rule of biodone(9F). Gives the bytes to move, and leaves the rest in
 * b_resid. A read at exactly the end of the device is end of file; any other request that begins outside is ENXIO.
 * One that begins inside is cut short at the end. With 0, the driver has only to call biodone.
 */
export function bytesWithin(bp: Buf, blocks: number): number {
  const inside = bp.b_blkno >= 0 && bp.b_blkno < blocks;
  const bytes = inside ? Math.min(bp.b_bcount, (blocks - bp.b_blkno) * BSIZE) : 0;
  bp.b_resid = bp.b_bcount - bytes;
  if (!inside && !(bp.b_blkno === blocks && bp.b_flags & B_READ)) fail(bp, ENXIO);
  return bytes;
}

/** Marks the transfer as failed. The driver still calls biodone. */
export function fail(bp: Buf, error: number): void {
  bp.b_flags |= B_ERROR;
  bp.b_error = error;
}
