// For a longer search, set MACRO_RUNS and MACRO_SEED.
import { expect, test } from 'vitest';
import { needMedia, readMedia } from '../support/media.ts';
import { generate } from './generator.ts';
import { compare } from './macro-11.ts';

const RT11 = 'rt11-v5.04.rk05';
const CASES = 1000;
const FIRST_SEED = Number(process.env.MACRO_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.MACRO_RUNS ?? 1) }, (_, index) => FIRST_SEED + index);
/** MACRO-11 gives a wrong number for these and says nothing. */
const DIFFERENT_ON_PURPOSE = /division by zero|overflows in MACRO-11/;

test.for(SEEDS)('makes the words that MACRO-11 makes, and refuses what it flags (seed %i)', (seed, context) => {
  needMedia(context, RT11);
  const results = compare(readMedia(RT11), generate(seed, CASES));
  const count = (wanted: string) => results.filter(({ verdict }) => verdict === wanted).length;
  const disagreements = results.filter(
    ({ verdict, refusal, notices }) =>
      verdict !== 'same' && verdict !== 'both refuse' && !DIFFERENT_ON_PURPOSE.test(refusal + notices),
  );
  expect(disagreements).toEqual([]);
  expect(count('same')).toBeGreaterThan(0.9 * CASES);
  expect(count('both refuse')).toBeGreaterThan(0.03 * CASES);
});
