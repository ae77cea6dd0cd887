// The block references in a kernel's trace: what its file system asked of the cache.
//
// A read is a hit or a miss. A write is a delayed write, or a write that is not just an earlier delayed one going out.
// Read-ahead is the kernel's guess and no reference, and raw transfers and swapping pass the cache by.
import type { TraceEvent } from '../../unibus/trace.ts';
import type { ReferenceList } from './references.ts';

export const REFERENCE_EVENTS: RegExp = /"bio\.(hit|miss|delay|queue)"/;

export class TraceReferences {
  private readonly dirty = new Set<string>();
  /** The block of the last reference, if that was a read. A write that follows at once has changed it again. */
  private justRead = '';

  constructor(private readonly list: ReferenceList) {}

  readonly add = (event: TraceEvent): void => {
    if (!('buffer' in event)) return;
    const { type, dev, block } = event;
    const name = `${dev} ${block}`;
    const reads = type === 'bio.hit' || type === 'bio.miss';
    const written = event.type === 'bio.queue' && !event.read && !event.phys;
    if (type === 'bio.delay') this.dirty.add(name);
    const onlyFlushed = written && this.dirty.delete(name) && this.justRead !== name;
    if (!(reads || type === 'bio.delay' || (written && !onlyFlushed))) return;
    this.list.add(dev, block, !reads);
    this.justRead = reads ? name : '';
  };
}
