// The block layer with a user's own routines (own-routines.ts) standing in for those of bio.ts, where there are any.
import type { BlockOptions } from './bio.ts';
import { B_BUSY, B_DONE, B_ERROR, type Buf } from './buf.ts';
import type { BlockEvents } from './events.ts';
import type { BlockHost, Task } from './host.ts';
import { type BlockRoutines, type OwnBlockLayer, OwnRoutines } from './own-routines.ts';
import { TracedBlockLayer } from './traced.ts';

export interface ReplaceableOptions extends BlockOptions {
  /** Routines of your own, in place of the built-in ones. */
  readonly routines?: OwnBlockLayer;
}

export class ReplaceableBlockLayer extends TracedBlockLayer {
  private readonly own: OwnRoutines | undefined;

  constructor(host: BlockHost, { routines, ...options }: ReplaceableOptions = {}) {
    super(host, options);
    const { free, chains, inProgress } = this;
    const [note, victim, reuse] = [this.note.bind(this), this.victim.bind(this), this.reuse.bind(this)] as const;
    this.own = routines && new OwnRoutines({ bio: this, free, chains, inProgress, note, victim, reuse }, routines);
  }

  /** @internal */
  get ownPhysio(): BlockRoutines['physio'] | undefined {
    return this.own?.routines.physio;
  }

  /** @internal The buffer that holds a block, if any. Looking takes no time and counts as no use. */
  peek(dev: number, blkno: number): Buf | null {
    return this.chains.find(dev, blkno);
  }

  /** @internal Whether a user's routine holds the buffer, with some other block's data still in it. */
  isUnfilled(bp: Buf): boolean {
    return this.own?.audit.isUnfilled(bp) ?? false;
  }

  override getblk(dev: number, blkno = 0): Task<Buf> {
    return this.own?.routines.getblk?.(dev, blkno) ?? super.getblk(dev, blkno);
  }

  override bread(dev: number, blkno: number): Task<Buf> {
    return this.own?.routines.bread?.(dev, blkno) ?? super.bread(dev, blkno);
  }

  override breada(dev: number, blkno: number, rablkno: number, ...further: number[]): Task<Buf> {
    const own = this.settings.raflg ? this.own?.routines.breada : undefined;
    return own?.(dev, blkno, rablkno, ...further) ?? super.breada(dev, blkno, rablkno, ...further);
  }

  override biowait(bp: Buf, message?: string, priority?: number): Task<number> {
    const own = this.own?.routines.biowait;
    return own ? this.reportingError(own(bp), bp) : super.biowait(bp, message, priority);
  }

  override brelse(bp: Buf): void {
    const own = this.own?.routines.brelse;
    this.own?.audit.releasing(bp);
    if (own) own(bp);
    else super.brelse(bp);
  }

  /**
   * @internal For when a user's code has stopped the kernel at some arbitrary point. It marks each buffer that has been
   * given a block and not yet its data, so that the rescue of unwritten blocks leaves it out.
   */
  abandon(): void {
    this.own?.audit.restore();
    for (const bp of this.buffers) {
      if (bp.b_flags & B_BUSY && !(bp.b_flags & B_DONE) && !this.inProgress.has(bp)) bp.b_flags |= B_ERROR;
    }
  }

  protected override note(event: keyof BlockEvents, bp: Buf): void {
    this.own?.noted(event, bp);
    super.note(event, bp);
  }

  private *reportingError(waiting: Task<number>, bp: Buf): Task<number> {
    yield* waiting;
    return this.geterror(bp);
  }
}
