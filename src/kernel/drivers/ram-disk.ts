// A disk with no arm and no interrupt: the processor copies the data, and strategy itself calls biodone.

import { B_READ, BSIZE, type Buf, minor } from '../../block/buf.ts';
import type { BlockLayer } from '../../block/checked.ts';
import { bytesWithin } from '../../block/end-of-device.ts';
import type { Driver } from '../../block/host.ts';
import type { Processor } from '../core/processor.ts';

/** The first block major number that V6's configurations leave free. */
export const RAM_MAJOR = 8;
export const RAM_BLOCKS = 1000;
const UNITS = 2;
/** A third unit, which holds the swap area while the pack that has it is write-locked or out of its drive. */
export const RAM_STAND_IN: number = UNITS;

export class RamDisk implements Driver {
  /** The contents of each unit, allocated when it is first used. */
  readonly units: (Uint8Array | undefined)[] = [];

  constructor(
    private readonly bio: BlockLayer,
    private readonly processor: Processor,
  ) {}

  strategy(bp: Buf): void {
    const { memory } = this.bio.host;
    const unit = minor(bp.b_dev);
    const bytes = bytesWithin(bp, unit < UNITS ? RAM_BLOCKS : (this.units[unit]?.length ?? -BSIZE) / BSIZE);
    if (bytes > 0) {
      this.units[unit] ??= new Uint8Array(RAM_BLOCKS * BSIZE);
      const stored = this.units[unit].subarray(bp.b_blkno * BSIZE, bp.b_blkno * BSIZE + bytes);
      if (bp.b_flags & B_READ) memory.writeBytes(bp.b_addr, stored);
      else stored.set(memory.bytes.subarray(bp.b_addr, bp.b_addr + bytes));
      this.processor.charge('copyWord', bytes / 2);
    }
    this.bio.biodone(bp);
  }
}
