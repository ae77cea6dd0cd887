import { B_ASYNC, B_DONE, B_READ } from 'pdp11-lab/block';

function attach({ incore, getblk, strategy, biowait, brelse, bread, bsize }) {
  function start(bp, flags) {
    bp.b_flags |= flags;
    bp.b_bcount = bsize;
    strategy(bp);
  }

  function* prefetch(dev, block) {
    if (block === 0) return;
    if (incore(dev, block)) return;
    const next = yield* getblk(dev, block);
    if (next.b_flags & B_DONE) brelse(next);
    else start(next, B_READ | B_ASYNC);
  }

  function* breada(dev, blkno, ...ahead) {
    const bp = incore(dev, blkno) ? null : yield* getblk(dev, blkno);
    if (bp && !(bp.b_flags & B_DONE)) start(bp, B_READ);
    for (const block of ahead) yield* prefetch(dev, block);
    if (!bp) return yield* bread(dev, blkno);
    yield* biowait(bp);
    return bp;
  }

  return { breada };
}

export default { blockLayers: [{ name: 'mine', attach }] };
