// One loop starts every read, the wanted one too.
import { B_ASYNC, B_DONE, B_READ, type Buf, type OwnBlockLayer } from 'pdp11-lab/block';

const mine: OwnBlockLayer = {
  name: 'mine',
  attach: (tools) => ({
    *breada(dev: number, blkno: number, ...ahead: number[]) {
      let wanted: Buf | undefined;
      for (const [index, block] of [blkno, ...ahead.filter(Boolean)].entries()) {
        if (tools.find(dev, block)) continue;
        const bp = yield* tools.getblk(dev, block);
        if (bp.b_flags & B_DONE) {
          tools.brelse(bp);
          continue;
        }
        if (index === 0) wanted = bp;
        bp.b_flags |= index === 0 ? B_READ : B_READ | B_ASYNC;
        bp.b_bcount = tools.bsize;
        tools.strategy(bp);
      }
      if (wanted) yield* tools.biowait(wanted);
      return wanted ?? (yield* tools.bread(dev, blkno));
    },
  }),
};

export default { blockLayers: [mine] };
