// V6's minor numbers for a controller with `drives` drives. Those below `drives` are single drives. From there on the
// device is striped: its blocks go in turn to the first drive, the first two, the first three, and so on.
import { minor } from './buf.ts';

/** How many drives the device spans. */
export const stripeWidth = (dev: number, drives: number): number => Math.max(1, minor(dev) - (drives - 1));

/** The drive that holds a block of the device, and the block's number on that drive. */
export function stripedBlock(dev: number, blkno: number, drives: number): { unit: number; block: number } {
  const width = stripeWidth(dev, drives);
  return { unit: minor(dev) < drives ? minor(dev) : blkno % width, block: Math.floor(blkno / width) };
}
