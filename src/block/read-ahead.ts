// When to read ahead, by the test in V6's readi. The cache cannot know which block comes next in a file, so the
// decision is made here, for each file by itself.
import { NUMBER, type State } from '../common/state.ts';
import type { BareBlockLayer } from './bio.ts';
import type { Buf } from './buf.ts';
import type { Task } from './host.ts';

/** Remembers the last block read from one file or device, as V6's i_lastr does. All who read the file share it. */
export class ReadAhead {
  private lastr: number;

  constructor(private readonly bio: BareBlockLayer) {
    this.lastr = bio.profile.firstLastRead;
  }

  /**
   * Reads block `lblkno` of the file, which is `blkno` on the device. If the last read was of the block before, the
   * file is being read sequentially, and `rablkno` is read ahead. So a jump stops read-ahead, and two blocks in a row
   * start it again. The defaults suit a whole device.
   */
  *read(dev: number, lblkno: number, blkno: number = lblkno, rablkno: number = blkno + 1): Task<Buf> {
    const { bio } = this;
    const bp = yield* lblkno === this.lastr + 1 ? bio.breada(dev, blkno, rablkno) : bio.bread(dev, blkno);
    this.lastr = bp.b_lblkno = lblkno;
    return bp;
  }

  /** @internal */
  declareState(state: State): void {
    state.version(1);
    this.lastr = state.field('lastr', NUMBER, this.lastr);
  }
}
