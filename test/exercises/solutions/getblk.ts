// Every process sleeps on one channel of the module's own, which every release wakes. A buffer that has failed keeps
// its block, and loses B_DONE.
import { B_BUSY, B_DELWRI, B_DONE, B_ERROR, type BlockTools, type Buf, type Task } from 'pdp11-lab/block';

class Cache {
  private readonly released = {};

  constructor(private readonly tools: BlockTools) {}

  *get(dev: number, blkno: number): Task<Buf> {
    const { tools } = this;
    const level = tools.splbio();
    try {
      while (true) {
        const cached = tools.find(dev, blkno);
        const bp = cached ?? tools.free.oldest;
        if (!bp || bp.b_flags & B_BUSY) {
          yield* tools.sleep(this.released);
          continue;
        }
        bp.b_flags |= B_BUSY;
        tools.free.remove(bp);
        if (cached) return bp;
        if (bp.b_flags & B_DELWRI) tools.bawrite(bp);
        else {
          tools.rehash(bp, dev, blkno);
          bp.b_flags = B_BUSY;
          return bp;
        }
      }
    } finally {
      tools.splx(level);
    }
  }

  release(bp: Buf): void {
    const { tools } = this;
    const level = tools.splbio();
    const failed = bp.b_flags & B_ERROR;
    tools.free[failed ? 'addOldest' : 'addNewest'](bp);
    bp.b_flags &= failed ? 0 : B_DONE | B_DELWRI;
    tools.wakeup(this.released);
    tools.splx(level);
  }
}

export default {
  blockLayers: [
    {
      name: 'mine',
      attach(tools: BlockTools) {
        const cache = new Cache(tools);
        return { getblk: cache.get.bind(cache), brelse: cache.release.bind(cache) };
      },
    },
  ],
};
