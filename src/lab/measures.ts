// What can be measured, and the meter that takes the common figures from the trace.
import { BLOCK_BYTES } from '../common/bytes.ts';
import type { TraceEvent } from '../unibus/trace.ts';

export interface Measure {
  readonly label: string;
  readonly unit?: string;
  /** The workloads that give it. */
  readonly of: readonly string[];
}

const ACCESS = ['access'];
const ANY = ['access', 'shell'];

export const MEASURES = {
  seconds: { label: 'Elapsed time', unit: 's', of: [...ANY, 'assembly'] },
  msPerBlock: { label: 'Time for a block', unit: 'ms', of: ACCESS },
  throughput: { label: 'Throughput', unit: 'KB/s', of: ACCESS },
  diskReads: { label: 'Disk reads', of: ANY },
  diskWrites: { label: 'Disk writes', of: ANY },
  meanSeek: { label: 'Mean seek', unit: 'ms', of: ANY },
  meanRotation: { label: 'Mean rotational wait', unit: 'ms', of: ANY },
  hitRate: { label: 'Cache hits', unit: '%', of: ANY },
  readAheads: { label: 'Read-aheads', of: ANY },
  servedAhead: { label: 'Blocks that were read ahead', unit: '%', of: ACCESS },
  wasted: { label: 'Read ahead in vain', of: ANY },
  meanWait: { label: 'Mean wait', unit: 'ms', of: ANY },
  worstWait: { label: 'Worst wait', unit: 'ms', of: ANY },
  cuts: { label: 'Cuts tried', of: ['power-cut'] },
  damaged: { label: 'Cuts that leave damage', unit: '%', of: ['power-cut'] },
  meanLost: { label: 'Finished files lost, mean', of: ['power-cut'] },
  worstLost: { label: 'Finished files lost, worst', of: ['power-cut'] },
  outcome: { label: 'The program gets', of: ['fault'] },
  messages: { label: 'Console messages', of: ['fault'] },
  lines: { label: 'Lines', of: ['assembly'] },
  rate: { label: 'Rate', unit: 'lines/s', of: ['assembly'] },
  user: { label: 'Assembler', unit: '%', of: ['assembly'] },
  system: { label: 'System', unit: '%', of: ['assembly'] },
  diskWait: { label: 'Disk wait', unit: '%', of: ['assembly'] },
} as const satisfies Record<string, Measure>;

export type MeasureName = keyof typeof MEASURES;
export type Readings = Partial<Record<MeasureName, number | string>>;

const mean = (total: number, count: number): number => (count === 0 ? 0 : total / count);

/** Listens from when the workload begins. Writes are counted until the disk has settled, and times only until `stop`. */
export class Meter {
  private reads = 0;
  private writes = 0;
  private seek = 0;
  private rotation = 0;
  private hits = 0;
  private misses = 0;
  private readAheads = 0;
  private usedAhead = 0;
  private readonly ahead = new Set<string>();
  private readonly queuedAt = new Map<number, number>();
  private waits = { count: 0, total: 0, worst: 0 };
  /** A real kernel gives no events if its symbols cannot be had. */
  private seesCache = false;
  private endedAt: number | undefined = undefined;

  /** Times are in microseconds. `counts` says which drives' commands are the workload's. */
  constructor(
    private readonly beganAt: number,
    private readonly counts: (drive: number) => boolean,
  ) {}

  readonly add = (event: TraceEvent): void => {
    if (event.type === 'rk.done' && this.counts(event.drive)) {
      if (event.function === 'read') this.reads++;
      if (event.function === 'write') this.writes++;
      this.seek += event.seek;
      this.rotation += event.rotate;
    } else if ('buffer' in event && this.endedAt === undefined) this.ofCache(event);
  };

  stop(now: number): void {
    this.endedAt = now;
  }

  /** `bytes` is what the workload moved, if it is of a kind that knows. */
  readings(bytes?: number): Readings {
    const seconds = ((this.endedAt ?? this.beganAt) - this.beganAt) / 1e6;
    const transfers = this.reads + this.writes;
    return {
      seconds,
      diskReads: this.reads,
      diskWrites: this.writes,
      meanSeek: mean(this.seek, transfers) / 1000,
      meanRotation: mean(this.rotation, transfers) / 1000,
      ...(bytes && { msPerBlock: (1000 * seconds) / (bytes / BLOCK_BYTES), throughput: bytes / 1000 / seconds }),
      ...(this.seesCache && {
        hitRate: 100 * mean(this.hits, this.hits + this.misses),
        readAheads: this.readAheads,
        servedAhead: bytes && (100 * this.usedAhead) / (bytes / BLOCK_BYTES),
        wasted: this.readAheads - this.usedAhead,
        meanWait: mean(this.waits.total, this.waits.count) / 1000,
        worstWait: this.waits.worst / 1000,
      }),
    };
  }

  private ofCache(event: Extract<TraceEvent, { buffer: string }>): void {
    this.seesCache = true;
    const block = `${event.dev} ${event.block}`;
    if (event.type === 'bio.miss') this.misses++;
    else if (event.type === 'bio.evict') this.ahead.delete(block);
    else if (event.type === 'bio.queue') this.queuedAt.set(event.request, event.t);
    else if (event.type === 'bio.hit') {
      this.hits++;
      if (this.ahead.delete(block)) this.usedAhead++;
    } else if (event.type === 'bio.readahead') {
      this.readAheads++;
      this.ahead.add(block);
    } else if (event.type === 'bio.done' && this.queuedAt.has(event.request)) {
      const wait = event.t - (this.queuedAt.get(event.request) ?? 0);
      this.queuedAt.delete(event.request);
      this.waits = {
        count: this.waits.count + 1,
        total: this.waits.total + wait,
        worst: Math.max(this.waits.worst, wait),
      };
    }
  }
}
