// A bread that, on a miss, also starts to read the block that mkfs would have laid after it.
import { B_ASYNC, B_DONE, B_READ } from 'pdp11-lab/block';

const APART = 3;

function attach({ bsize, getblk, brelse, incore, strategy, biowait }) {
  function startRead(bp, flags) {
    bp.b_flags |= B_READ | flags;
    bp.b_bcount = bsize;
    strategy(bp);
  }
  function* bread(dev, blkno) {
    const bp = yield* getblk(dev, blkno);
    if (bp.b_flags & B_DONE) return bp;
    startRead(bp, 0);
    if (!incore(dev, blkno + APART)) {
      const guess = yield* getblk(dev, blkno + APART);
      // getblk may have slept, and another process may have read the block meanwhile.
      if (guess.b_flags & B_DONE) brelse(guess);
      else startRead(guess, B_ASYNC);
    }
    yield* biowait(bp);
    return bp;
  }
  return { bread };
}

export default { blockLayers: [{ name: 'guessing', attach }] };
