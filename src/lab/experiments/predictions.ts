// The settings under which the predictions from the RK05's geometry hold.
import type { Reference } from '../experiment.ts';

type When = NonNullable<Reference['when']>;

/** A prediction leaves out the processor and the cache, so it is the same whatever these are. */
export const ANY_SYSTEM: When = {
  model: 'any',
  memory: 'any',
  nextSector: 'any',
  nbuf: 'any',
  raflg: 'any',
  profile: 'any',
  overlap: 'any',
  blocks: 'any',
};

/** One process goes through a fresh file in order, and the disk sets the pace. */
export const IN_ORDER: When = { ...ANY_SYSTEM, operation: 'any', size: 'any', work: { most: 4 } };

/** Single blocks are read from all over one pack, first come, first served, with no pause between. */
export const AT_RANDOM: When = { ...ANY_SYSTEM, via: ['block', 'raw'], pattern: 'random', processes: 'any' };
