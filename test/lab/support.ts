import type { Experiment } from '../../src/lab/experiment.ts';
import { runExperiment } from '../../src/lab/index.ts';
import { needMedia, readMedia, V6_ROOT, V6_SOURCES } from '../support/media.ts';

export const mine = (parts = {}): Experiment => ({ version: 1, name: 'mine', ...parts });

export const rowOf = async (parts, options = {}) => (await runExperiment(mine(parts), options)).rows[0];

/** The options that give an experiment the real V6. Without it, the test is skipped. */
export function withV6(context) {
  needMedia(context, V6_ROOT, V6_SOURCES);
  return { v6Root: readMedia(V6_ROOT), v6Sources: readMedia(V6_SOURCES) };
}
