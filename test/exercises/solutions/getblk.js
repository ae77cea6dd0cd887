import { B_ASYNC, B_BUSY, B_DELWRI, B_ERROR, B_WANTED, NODEV } from 'pdp11-lab/block';

function attach({ find, victim, rehash, free, bawrite, sleep, wakeup, splbio, splx }) {
  function take(bp) {
    free.remove(bp);
    bp.b_flags |= B_BUSY;
    return bp;
  }

  /** One look at the cache. Returns nothing if it has to be looked at again. */
  function* attempt(dev, blkno) {
    const found = find(dev, blkno);
    if (found && !(found.b_flags & B_BUSY)) return take(found);
    if (found) {
      found.b_flags |= B_WANTED;
      yield* sleep(found);
      return null;
    }
    const spare = victim(dev, blkno);
    if (!spare) {
      free.wanted = true;
      yield* sleep(free);
      return null;
    }
    take(spare);
    if (spare.b_flags & B_DELWRI) {
      bawrite(spare);
      return null;
    }
    spare.b_flags = B_BUSY;
    rehash(spare, dev, blkno);
    return spare;
  }

  function* getblk(dev, blkno) {
    const level = splbio();
    let bp = null;
    while (!bp) bp = yield* attempt(dev, blkno);
    splx(level);
    return bp;
  }

  function brelse(bp) {
    if (bp.b_flags & B_ERROR) rehash(bp, NODEV, 0);
    if (bp.b_flags & B_WANTED) wakeup(bp);
    if (free.wanted) wakeup(free);
    free.wanted = false;
    bp.b_flags &= ~(B_BUSY | B_WANTED | B_ASYNC);
    free.addNewest(bp);
  }

  return { getblk, brelse };
}

export default { blockLayers: [{ name: 'mine', attach }] };
