// The hosted kernel against the real one, on generated sequences of system calls.
// SEQUENCE_RUNS and SEQUENCE_SEED make a longer search. A sequence that shows a difference is shrunk and printed.
import { beforeEach, describe, expect, test } from 'vitest';
import { needMedia, V6_ROOT } from '../support/media.ts';
import { generate } from './sequences/generate.ts';
import { textOf } from './sequences/program.ts';
import { compareSequence, shrink } from './sequences/run.ts';

const QUICK_RUNS = 3;
const RUNS = Number(process.env.SEQUENCE_RUNS ?? 25);
const SEED = Number(process.env.SEQUENCE_SEED ?? QUICK_RUNS);
const seeds = (first: number, count: number) => Array.from({ length: count }, (_, index) => first + index);

beforeEach((context) => needMedia(context, V6_ROOT));

function holdToRealKernel(seed: number) {
  const steps = generate(seed);
  const { results, difference } = compareSequence(steps);
  expect(difference, difference && shrink(steps).map(textOf).join('\n')).toBeUndefined();
  expect(results.length).toBeGreaterThan(100);
}

test.each(seeds(0, QUICK_RUNS))('sequence %i gives the same results and disks under both kernels', holdToRealKernel);

describe('more sequences', { tags: ['long'] }, () => {
  test.each(seeds(SEED, RUNS))('sequence %i', holdToRealKernel);
});
