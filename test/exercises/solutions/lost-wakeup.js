import { B_ASYNC, B_BUSY, B_DONE, B_ERROR, B_READ, B_WANTED, NODEV } from 'pdp11-lab/block';

function attach(tools) {
  /** The flags, read while no interrupt can change them. */
  function flagsOf(bp) {
    const level = tools.splbio();
    const flags = bp.b_flags;
    tools.splx(level);
    return flags;
  }

  function* bread(dev, blkno) {
    const bp = yield* tools.getblk(dev, blkno);
    if (flagsOf(bp) & B_DONE) return bp;
    bp.b_flags |= B_READ;
    bp.b_bcount = tools.bsize;
    tools.strategy(bp);
    yield* biowait(bp);
    return bp;
  }

  function* biowait(bp) {
    const level = tools.splbio();
    while (!(flagsOf(bp) & B_DONE)) yield* tools.sleep(bp);
    tools.splx(level);
    return tools.geterror(bp);
  }

  function brelse(bp) {
    const flags = flagsOf(bp);
    if (flags & B_WANTED) tools.wakeup(bp);
    if (flags & B_ERROR) tools.rehash(bp, NODEV, 0);
    const level = tools.splbio();
    bp.b_flags &= ~(B_BUSY | B_WANTED | B_ASYNC);
    tools.free.addNewest(bp);
    tools.splx(level);
    if (tools.free.wanted) {
      tools.free.wanted = false;
      tools.wakeup(tools.free);
    }
  }

  return { bread, biowait, brelse };
}

export default { blockLayers: [{ name: 'mine', attach }] };
