import { readFileSync } from 'node:fs';
import type { Experiment } from '../../src/lab/experiment.ts';
import { runExperiment } from '../../src/lab/index.ts';
import { compileModule } from '../../src/modules/compile.ts';
import { startModule } from '../../src/modules/module.ts';
import { needMedia, readMedia, V6_ROOT, V6_SOURCES } from '../support/media.ts';

export const mine = (parts = {}): Experiment => ({ version: 1, name: 'mine', ...parts });

export const rowOf = async (parts, options = {}) => (await runExperiment(mine(parts), options)).rows[0];

/** The options that give an experiment the real V6. Without it, the test is skipped. */
export function withV6(context) {
  needMedia(context, V6_ROOT, V6_SOURCES);
  return { v6Root: readMedia(V6_ROOT), v6Sources: readMedia(V6_SOURCES) };
}

/** The entries of a file in examples/. */
export const exampleEntries = (name: string, edit = (source: string) => source) =>
  startModule(compileModule({ name, source: edit(readFileSync(`examples/${name}.js`, 'utf8')) })).entries;

/** Runs of blocks in order, with a block that is wanted often, and some writes. */
export const SAMPLE_REFERENCES = `block,op\n${Array.from({ length: 300 }, (_, index) => (index % 5 ? `${100 + (index % 40)},r` : `7,${index % 2 ? 'r' : 'w'}`)).join('\n')}`;
