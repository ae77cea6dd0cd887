// When to read ahead. The cache cannot know what comes next in a file, so the reader decides, one file at a time.
import { NUMBER, type State } from '../common/state.ts';
import type { BlockLayer } from './bio.ts';
import type { Buf } from './buf.ts';
import type { Task } from './host.ts';

/** Where the reading of one file or device has got to: an inode's i_lastr. All who read the file share it. */
export class ReadAhead {
  private lastr: number;

  constructor(private readonly bio: BlockLayer) {
    this.lastr = bio.profile.firstLastRead;
  }

  /**
   * Reads block `lblkno` of the file, which is `blkno` on the device. If it follows the one before, `rablkno` is read
   * ahead. So a jump stops read-ahead, and two blocks in a row start it again. The defaults suit a whole device.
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
