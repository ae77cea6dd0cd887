// The probes that give a real kernel's `bio.*` events.
import { B_ASYNC, B_DELWRI, B_DONE, B_PHYS, B_READ } from '../../block/buf.ts';
import type { BlockEvents, CacheEvent } from '../../block/events.ts';
import type { Trace } from '../../unibus/trace.ts';
import { FIRST_ARGUMENT } from './arguments.ts';
import type { KernelRoutine } from './kernel-code.ts';
import type { SeenRequest } from './probe-record.ts';
import type { Probe, ProbeContext } from './probe-site.ts';

export class BlockProbes {
  private readonly trace: Trace;

  constructor(private readonly at: ProbeContext) {
    this.trace = at.machine.bus.trace;
  }

  get probes(): Probe[] {
    const { at } = this;
    const { routines } = at.unix.edition;
    const strategies = new Set(at.unix.devices.drivers.flatMap((driver) => driver?.strategy ?? []));
    const own = (): unknown => at.record.owners.set(at.result, at.pid);
    return [
      ...(routines.reuse.returns
        ? at.after(routines.reuse.name, ['getblk', 'geteblk'], () => this.reused(at.result))
        : at.atEntry(routines.reuse.name, () => this.taken(at.argument(0)))),
      ...at.after('getblk', undefined, own),
      ...at.after('geteblk', undefined, own),
      ...at.after('getblk', ['bread', 'breada'], () => this.gotForReading(at.result)),
      ...at.before('brelse', ['bdwrite'], () => this.note('bio.delay', at.argument(0))),
      ...[...strategies].flatMap((strategy) => at.atEntry(strategy, () => this.queued(at.argument(0), strategy))),
      ...at.atEntry(routines.iodone, () => this.done(at.argument(0))),
    ];
  }

  /** A controller has been given a command. Its memory address tells which request it is for. */
  commanded(device: string, { drive, words, address }: { drive: number; words: number; address: number }): void {
    const { structures, devices } = this.at.unix;
    let nearest: { request: SeenRequest; offset: number } | undefined;
    for (const [bp, request] of words > 0 ? this.at.record.requests : []) {
      const buf = structures.buf(bp);
      const offset = (address - buf.address) & 0o177777;
      const within = devices.controllerOf(request.dev) === device && offset < buf.bytes;
      if (within && offset < (nearest?.offset ?? Number.POSITIVE_INFINITY)) nearest = { request, offset };
    }
    if (!nearest) return;
    nearest.request.started = true;
    this.trace.emit('bio.start', { request: nearest.request.number, drive });
  }

  private identity(bp: number): BlockEvents[CacheEvent] {
    const { structures } = this.at.unix;
    const { requests, owners } = this.at.record;
    const { dev, block } = structures.buf(bp);
    return { dev: requests.get(bp)?.dev ?? dev, block, buffer: structures.describe(bp), pid: owners.get(bp) ?? 0 };
  }

  private note(type: CacheEvent, bp: number): void {
    this.trace.emit(type, this.identity(bp));
  }

  /** Whether the buffer holds the block that the function with this frame was asked for. */
  private isWanted(bp: number, frame: number): boolean {
    const { structures, edition } = this.at.unix;
    const { dev, block } = structures.buf(bp);
    const wanted = structures.blockAt(frame + FIRST_ARGUMENT + 2) * edition.block.sectors;
    return dev === this.at.argument(0, frame) && block === wanted;
  }

  /** A buffer is coming off the free list: because it was found, to be written, or to be reused. */
  private taken(bp: number): void {
    const { caller, frame, unix } = this.at;
    if (caller?.name === 'geteblk' || (caller?.name === 'getblk' && !this.isWanted(bp, unix.structures.word(frame))))
      this.reused(bp);
  }

  private reused(bp: number): void {
    const { flags, holdsBlock } = this.at.unix.structures.buf(bp);
    if (holdsBlock && !(flags & B_DELWRI)) this.note('bio.evict', bp);
  }

  /** getblk has returned to bread or breada, which is about to look at B_DONE. */
  private gotForReading(bp: number): void {
    const { unix, record, frame } = this.at;
    const valid = unix.structures.buf(bp).flags & (B_DONE | B_DELWRI);
    if (this.isWanted(bp, frame)) {
      record.counts[valid ? 'hits' : 'misses']++;
      this.note(valid ? 'bio.hit' : 'bio.miss', bp);
    } else if (!valid) {
      record.counts.readAheads++;
      this.note('bio.readahead', bp);
    }
  }

  private queued(bp: number, strategy: KernelRoutine): void {
    const { unix, record, pid } = this.at;
    const { flags, bytes, dev } = unix.structures.buf(bp);
    const request = ++record.lastRequest;
    record.owners.set(bp, pid);
    record.requests.set(bp, { number: request, dev: unix.devices.asBlockDevice(dev, strategy), started: false });
    // V5 has no B_PHYS, and 2.11BSD borrows one of the cache's headers for a raw transfer.
    const kind = {
      read: (flags & B_READ) !== 0,
      bytes,
      async: (flags & B_ASYNC) !== 0,
      phys: (flags & B_PHYS) !== 0 || unix.structures.indexOf(bp) < 0,
    };
    this.trace.emit('bio.queue', { request, ...this.identity(bp), ...kind });
  }

  private done(bp: number): void {
    const { unix, record } = this.at;
    const request = record.requests.get(bp)?.number;
    // It may have been queued before the probes went in.
    if (request === undefined) return;
    const { error, resid } = unix.structures.buf(bp);
    const identity = this.identity(bp);
    record.requests.delete(bp);
    this.trace.emit('bio.done', { request, ...identity, error, resid });
  }
}
