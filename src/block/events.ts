// What the block layer tells the trace, and what it counts.

interface OfBlock {
  dev: number;
  block: number;
  /** Which of the cache's buffers, or which other header. */
  buffer: string;
  /** The process that last took it. */
  pid: number;
}

export interface BlockEvents {
  /** A read needed no transfer of its own. It may have waited for a read-ahead to finish. */
  'bio.hit': OfBlock;
  'bio.miss': OfBlock;
  'bio.readahead': OfBlock;
  /** The buffer is being taken for another block. */
  'bio.evict': OfBlock;
  /** bdwrite left the block dirty in the cache. */
  'bio.delay': OfBlock;
  /** A transfer went to its driver's strategy routine. */
  'bio.queue': OfBlock & { request: number; read: boolean; bytes: number; async: boolean; phys: boolean };
  'bio.done': OfBlock & { request: number; error: number; resid: number };
}

export type CacheEvent = Exclude<keyof BlockEvents, 'bio.queue' | 'bio.done'>;

export type BlockCounts = Record<CacheEvent | 'reads' | 'writes' | 'errors', number>;
