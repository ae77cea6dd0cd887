// Counting and tracing, added to the block layer from outside. Neither changes what the layer does, or when.
import { BareBlockLayer } from './bio.ts';
import { B_ASYNC, B_PHYS, B_READ, type Buf, errorOf } from './buf.ts';
import type { BlockCounts, BlockEvents, CacheEvent } from './events.ts';

export class TracedBlockLayer extends BareBlockLayer {
  readonly counts: BlockCounts = {
    'bio.hit': 0,
    'bio.miss': 0,
    'bio.readahead': 0,
    'bio.evict': 0,
    'bio.delay': 0,
    reads: 0,
    writes: 0,
    errors: 0,
  };
  /** The bufs whose transfers have been queued and are not yet done. */
  protected readonly inProgress: Set<Buf> = new Set();

  protected override note(event: keyof BlockEvents, bp: Buf): void {
    if (event === 'bio.queue') this.noteQueued(bp);
    else if (event === 'bio.done') this.noteDone(bp);
    else {
      const { trace } = this.host;
      this.counts[event]++;
      if (trace.active) trace.emit(event, identity(bp));
    }
  }

  private noteQueued(bp: Buf): void {
    const { counts, host } = this;
    const has = (flag: number): boolean => (bp.b_flags & flag) !== 0;
    this.inProgress.add(bp);
    counts[has(B_READ) ? 'reads' : 'writes']++;
    bp.b_request = counts.reads + counts.writes;
    if (!host.trace.active) return;
    const kind = { read: has(B_READ), bytes: bp.b_bcount, async: has(B_ASYNC), phys: has(B_PHYS) };
    host.trace.emit('bio.queue', { request: bp.b_request, ...identity(bp), ...kind });
  }

  private noteDone(bp: Buf): void {
    const { trace } = this.host;
    // An owner's b_iodone routine may call biodone again, but the transfer is reported only once.
    if (!this.inProgress.delete(bp)) return;
    const error = errorOf(bp);
    if (error) this.counts.errors++;
    if (trace.active) trace.emit('bio.done', { request: bp.b_request, ...identity(bp), error, resid: bp.b_resid });
  }
}

function identity(bp: Buf): BlockEvents[CacheEvent] {
  return { dev: bp.b_dev, block: bp.b_blkno, buffer: bp.name, pid: bp.b_proc?.pid ?? 0 };
}
