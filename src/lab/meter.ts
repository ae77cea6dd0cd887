// Takes the common measures from the trace, for one stretch of a run.
import { BLOCK_BYTES } from '../common/bytes.ts';
import { type DiskDoneEvent, isCommand, isDone, unitOf } from '../devices/disk/events.ts';
import type { TraceEvent } from '../unibus/trace.ts';
import type { Readings } from './measures.ts';

/** Which traffic is the workload's. The default for each is all. */
export interface Scope {
  /** Drives, by names such as rk1. */
  readonly units?: readonly string[];
  /** The kernel's device numbers. They tell the workload's requests from the system's on a drive that both use. */
  readonly devices?: readonly number[];
}

/** What a workload's calls moved, and how many blocks they touched. The last block may be touched only in part. */
export interface Moved {
  readonly bytes: number;
  readonly blocks: number;
}

/** The functions of any disk or tape that move data between the medium and memory. */
const READS = /^read(-no-seek|-no-header)?$/;
const WRITES = /^write(-no-seek|-long-gap)?$/;

/** A share or a mean of nothing is no figure at all. */
export const ratio = (total: number, count: number): number | undefined => (count === 0 ? undefined : total / count);

/**
 * Counts the requests that are made from `beganAt` until `close`, each to its end, so go on feeding it until the drives
 * are idle. The elapsed time runs to `programEnded` or to the end of the last write, whichever is later. Times are in
 * microseconds.
 */
export class Meter {
  private reads = 0;
  private writes = 0;
  private seek = 0;
  private rotation = 0;
  private transfer = 0;
  private hits = 0;
  private misses = 0;
  private readAheads = 0;
  private usedAhead = 0;
  private readonly waits = { count: 0, total: 0, worst: 0 };
  /** The blocks that were read ahead, and have not yet been asked for. */
  private readonly ahead = new Set<string>();
  /** The requests that count, and are not yet done. */
  private readonly queuedAt = new Map<number, number>();
  /** The request that the next command is for, if the kernel has said. */
  private starting: number | undefined = undefined;
  /** For each drive whose latest command counts, when its last seek ended. */
  private readonly drives = new Map<string, number>();
  /** A real kernel gives no events if its symbols cannot be had. */
  private seesCache = false;
  private open = true;
  private programEndedAt: number;
  private writtenAt: number;

  constructor(
    private readonly beganAt: number,
    private readonly scope: Scope = {},
  ) {
    this.programEndedAt = this.writtenAt = beganAt;
  }

  readonly add = (event: TraceEvent): void => {
    if (event.type === 'bio.start') this.starting = event.request;
    else if (event.type === 'bio.done') this.requestDone(event.request, event.t);
    else if (isCommand(event)) this.commandGiven(unitOf(event));
    else if (isDone(event)) this.commandDone(event);
    else if ('buffer' in event) this.ofCache(event);
  };

  programEnded(now: number): void {
    this.programEndedAt = now;
  }

  /** Requests that are made from now on do not count. */
  close(): void {
    this.open = false;
  }

  /** Whether a request that counts is still to be done. Undefined if the kernel does not say. */
  get busy(): boolean | undefined {
    return this.seesCache ? this.queuedAt.size > 0 : undefined;
  }

  readings(moved?: Moved): Readings {
    const seconds = (Math.max(this.programEndedAt, this.writtenAt) - this.beganAt) / 1e6;
    const transfers = this.reads + this.writes;
    return {
      seconds,
      programSeconds: (this.programEndedAt - this.beganAt) / 1e6,
      diskReads: this.reads,
      diskWrites: this.writes,
      meanSeek: ratio(this.seek / 1000, transfers),
      meanRotation: ratio(this.rotation / 1000, transfers),
      meanTransfer: ratio(this.transfer / 1000, transfers),
      ...(moved && {
        msPerBlock: (1000 * seconds) / (moved.bytes / BLOCK_BYTES),
        throughput: moved.bytes / 1000 / seconds,
      }),
      ...(this.seesCache && {
        hitRate: ratio(100 * this.hits, this.hits + this.misses),
        readAheads: this.readAheads,
        servedAhead: moved && ratio(100 * this.usedAhead, moved.blocks),
        usedAhead: ratio(100 * this.usedAhead, this.readAheads),
        wasted: this.readAheads - this.usedAhead,
        meanWait: ratio(this.waits.total / 1000, this.waits.count),
        worstWait: this.waits.count > 0 ? this.waits.worst / 1000 : undefined,
      }),
    };
  }

  private commandGiven(unit: string): void {
    const { starting, drives } = this;
    this.starting = undefined;
    // A command for no known request, such as one that only moves the arm, counts while any request may.
    const wanted = starting === undefined ? this.open || this.busy !== false : this.queuedAt.has(starting);
    if (wanted && (this.scope.units?.includes(unit) ?? true)) drives.set(unit, drives.get(unit) ?? 0);
    else drives.delete(unit);
  }

  private commandDone(event: DiskDoneEvent): void {
    const seekEndedAt = this.drives.get(unitOf(event));
    if (seekEndedAt === undefined) return;
    // An RL's transfer may wait for a seek that has its own event, and that time is counted once.
    const settledAt = event.t - event.transfer - event.rotate;
    this.seek += Math.max(0, Math.min(event.seek, settledAt - seekEndedAt));
    this.drives.set(unitOf(event), settledAt);
    if (READS.test(event.function)) this.reads++;
    else if (WRITES.test(event.function)) {
      this.writes++;
      this.writtenAt = event.t;
    } else return;
    this.rotation += event.rotate;
    this.transfer += event.transfer;
  }

  private requestDone(request: number, now: number): void {
    const { queuedAt, waits } = this;
    const since = queuedAt.get(request);
    if (since === undefined) return;
    queuedAt.delete(request);
    waits.count++;
    waits.total += now - since;
    waits.worst = Math.max(waits.worst, now - since);
  }

  private ofCache(event: Extract<TraceEvent, { buffer: string }>): void {
    this.seesCache = true;
    if (!this.open || !(this.scope.devices?.includes(event.dev) ?? true)) return;
    const block = `${event.dev} ${event.block}`;
    if (event.type === 'bio.queue') {
      this.queuedAt.set(event.request, event.t);
      if (!event.read && !event.phys) this.ahead.delete(block);
    } else if (event.type === 'bio.readahead') {
      this.readAheads++;
      this.ahead.add(block);
    } else if (event.type === 'bio.hit') {
      this.hits++;
      if (this.ahead.delete(block)) this.usedAhead++;
    } else {
      // The block has been evicted, overwritten or read again, so any read-ahead of it was in vain.
      if (event.type === 'bio.miss') this.misses++;
      this.ahead.delete(block);
    }
  }
}
