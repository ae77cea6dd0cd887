// When to read ahead, as V6's readi decides it. The cache cannot know which block comes next in a file, so the decision
// is made here, for each file by itself. What is read is up to a policy (policies.ts).
import { COUNT, NUMBER, type State } from '../common/state.ts';
import type { BareBlockLayer } from './bio.ts';
import type { Buf } from './buf.ts';
import type { Task } from './host.ts';

/** Gives the place on the device of a block of the file, or 0 if it is not known. */
export type FileMap = (lblkno: number) => number;

/** Remembers the last block read from one file or device, as V6's i_lastr does. All who read the file share it. */
export class ReadAhead {
  private lastr: number;
  /** How many blocks in a row have each followed the one before. */
  private run = 0;

  constructor(private readonly bio: BareBlockLayer) {
    this.lastr = bio.profile.firstLastRead;
  }

  /**
   * Reads block `lblkno` of the file, which is `blkno` on the device. The file's next block is at `rablkno`, and `map`
   * finds any other. The defaults suit a whole device.
   *
   * V6's policy reads the next block ahead if the last read was of the block before. So a jump stops read-ahead, and
   * two blocks in a row start it again.
   */
  *read(
    dev: number,
    lblkno: number,
    blkno: number = lblkno,
    rablkno: number = blkno + 1,
    map: FileMap = (other) => (blkno === lblkno && rablkno === blkno + 1 ? other : 0),
  ): Task<Buf> {
    const { bio, lastr: last } = this;
    const reader = bio.host.curproc;
    const run = lblkno === last ? this.run : lblkno === last + 1 ? this.run + 1 : 0;
    const ahead = bio.settings.raflg ? bio.readAhead.plan({ block: lblkno, last, run }) : [];
    const rablknos = ahead.map((other) => (other === lblkno + 1 ? rablkno : map(other)));
    reader.u_lblkno = (wanted) => (wanted === blkno ? lblkno : ahead[rablknos.indexOf(wanted)]);
    const bp = yield* ahead.length > 0
      ? bio.breada(dev, blkno, rablknos[0], ...rablknos.slice(1))
      : bio.bread(dev, blkno);
    reader.u_lblkno = undefined;
    this.lastr = bp.b_lblkno = lblkno;
    this.run = run;
    return bp;
  }

  /** @internal */
  declareState(state: State): void {
    if (state.version(2) >= 2) this.run = state.field('run', COUNT, this.run);
    this.lastr = state.field('lastr', NUMBER, this.lastr);
  }
}
