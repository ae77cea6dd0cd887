// The names of the built-in policies, apart from their code, so that a setting can be checked without loading that.

export const REPLACEMENT_NAMES = ['lru', 'fifo', 'clock', 'mru', 'random', '2q', 'arc'] as const;
export const READ_AHEAD_NAMES = ['next', 'depth2', 'depth4', 'depth8', 'ramp', 'always'] as const;
export const QUEUE_NAMES = ['fifo', 'disksort', 'sstf', 'scan', 'look', 'clook', 'sptf'] as const;

export type ReplacementName = (typeof REPLACEMENT_NAMES)[number];
export type ReadAheadName = (typeof READ_AHEAD_NAMES)[number];
export type QueueName = (typeof QUEUE_NAMES)[number];
