// The free-list interleave that the installation guides of 2.9BSD and 2.10BSD, and 2BSD's newfs, give for each disk.
import type { Point } from './parameters.ts';

export const BSD_BLOCK_BYTES = 1024;

type ByModel = Readonly<Record<string, number | undefined>>;

const RL: ByModel = { '11/40': 6, '11/45': 5, '11/70': 3 };
const RP04_TO_6: ByModel = { '11/40': 8, '11/45': 7, '11/70': 5 };

/** For the RK05 these are newfs's. The 2.9BSD guide has 2 for the 11/40 and the 11/45. */
export const BSD_INTERLEAVE: Readonly<Record<string, ByModel>> = {
  rk05: { '11/40': 3, '11/45': 3, '11/70': 2 },
  rl01: RL,
  rl02: RL,
  rp03: { '11/40': 3, '11/45': 3 },
  rp04: RP04_TO_6,
  rp06: RP04_TO_6,
};

/** Undefined if BSD gives none for that disk, processor and size of block. */
export const bsdInterleave = ({ disk, model, bsize }: Point): number | undefined =>
  bsize === BSD_BLOCK_BYTES ? BSD_INTERLEAVE[disk]?.[model] : undefined;
