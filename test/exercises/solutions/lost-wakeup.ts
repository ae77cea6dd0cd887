// Looks once without holding interrupts off, and again with, before it sleeps.
import * as block from 'pdp11-lab/block';

function attach(tools: block.BlockTools): Partial<block.BlockRoutines> {
  const has = (bp: block.Buf, flag: number): boolean => (bp.b_flags & flag) !== 0;
  return {
    *bread(dev, blkno) {
      const bp = yield* tools.getblk(dev, blkno);
      if (!has(bp, block.B_DONE)) {
        tools.strategy(Object.assign(bp, { b_flags: bp.b_flags | block.B_READ, b_bcount: tools.bsize }));
        yield* tools.biowait(bp);
      }
      return bp;
    },
    *biowait(bp) {
      while (!has(bp, block.B_DONE)) {
        const level = tools.splbio();
        if (!has(bp, block.B_DONE)) yield* tools.sleep(bp);
        tools.splx(level);
      }
      return tools.geterror(bp);
    },
    brelse(bp) {
      if (has(bp, block.B_ERROR)) tools.rehash(bp, block.NODEV, 0);
      bp.b_flags &= block.B_DONE | block.B_DELWRI;
      tools.free.addNewest(bp);
      for (const channel of [bp, tools.free]) tools.wakeup(channel);
    },
  };
}

export default { blockLayers: [{ name: 'mine', attach }] };
