// A kernel's buffer cache and disk queue as plain data, for `show buffers`, `show queue` and the page.
import { B_BUSY, B_READ, type Buf, flagNames, NODEV } from '../block/buf.ts';
import { describeWait } from '../block/deadlock.ts';
import type { Core } from '../kernel/core/core.ts';

export interface BufferView {
  readonly name: string;
  /** Absent from a buffer that holds no block. */
  readonly holds?: { readonly dev: number; readonly block: number };
  readonly flags: readonly string[];
  /** The process that has it busy, where that is known. */
  readonly owner?: number;
}

export interface RequestView {
  readonly buffer: string;
  readonly drive: number;
  readonly block: number;
  readonly cylinder: number;
  readonly read: boolean;
  readonly bytes: number;
  /** The controller or the arm is working on it. */
  readonly active: boolean;
}

export interface SleeperView {
  readonly pid: number;
  readonly name: string;
  readonly on: string;
}

export interface CacheView {
  readonly kernel: 'hosted' | 'native';
  readonly buffers: readonly BufferView[];
  /** Indexes into `buffers`, the next to be reused first. */
  readonly freeList: readonly number[];
  readonly discipline: string;
  readonly queue: readonly RequestView[];
  readonly sleepers: readonly SleeperView[];
  /** Of reads since the boot. */
  readonly counts?: { readonly hits: number; readonly misses: number; readonly readAheads: number };
}

function bufferView(bp: Buf): BufferView {
  return {
    name: bp.name,
    holds: bp.b_dev === NODEV ? undefined : { dev: bp.b_dev, block: bp.b_blkno },
    flags: flagNames(bp.b_flags),
    owner: bp.b_flags & B_BUSY ? bp.b_proc?.pid : undefined,
  };
}

export function hostedQueue({ rk }: Core): RequestView[] {
  return rk.queues.flatMap(({ active, waiting }, drive) =>
    [...(active ? [active] : []), ...waiting].map((request) => ({
      buffer: request.bp.name,
      drive,
      block: request.bp.b_blkno,
      cylinder: request.cylinder,
      read: (request.bp.b_flags & B_READ) !== 0,
      bytes: request.bp.b_bcount,
      active: request === active,
    })),
  );
}

export function hostedCacheView(core: Core): CacheView {
  const { buffers, freeList, counts } = core.bio;
  const indexes = new Map(buffers.map((bp, index) => [bp, index]));
  return {
    kernel: 'hosted',
    buffers: buffers.map(bufferView),
    freeList: freeList.map((bp) => indexes.get(bp) ?? 0),
    discipline: core.rk.queues[0].discipline.name,
    queue: hostedQueue(core),
    sleepers: core.scheduler.threads
      .filter(({ state }) => state === 'sleeping')
      .map((proc) => ({ pid: proc.pid, name: proc.name, on: describeWait(proc) })),
    counts: { hits: counts['bio.hit'], misses: counts['bio.miss'], readAheads: counts['bio.readahead'] },
  };
}
