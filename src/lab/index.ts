// `pdp11-lab/lab`. Whatever is listed here has to be kept working.

import { checkNames } from '../block/checks.ts';
import type { Discipline } from '../block/disciplines.ts';
import type { ModuleEntries } from '../modules/entries.ts';
import { moduleOf } from '../modules/module.ts';
import { checkExperiment, type Experiment } from './experiment.ts';
import { experimentNamed } from './experiments/index.ts';
import { type Overrides, plan } from './plan.ts';
import { readReferences } from './replay/reader.ts';
import type { Result } from './result.ts';
import { runJob } from './run-job.ts';
import { sweep } from './sweep.ts';
import type { LabImages } from './workloads/setup.ts';

export type { Arm, Discipline, DiskRequest } from '../block/disciplines.ts';
export { InputError } from '../common/errors.ts';
export type { DriverTools, ModuleEntries, OwnDriver } from '../modules/entries.ts';
export { type Experiment, parseExperiment, type Row } from './experiment.ts';
export { EXPERIMENTS } from './experiments/index.ts';
export { asCsv, asTable } from './formats.ts';
export type { Result } from './result.ts';

export interface RunOptions extends Omit<LabImages, 'references'> {
  /** For a replay: the text or the bytes of a trace, or of CSV. */
  readonly references?: string | Uint8Array;
  /** Policies, drivers and routines of your own, as a module's default export has them. */
  readonly module?: ModuleEntries;
  /** Values in place of the experiment's, as `--set` gives them. */
  readonly set?: Overrides;
  /** Disciplines of your own. The parameter `queue` then takes their names. */
  readonly queues?: readonly Discipline[];
  /** Called after each point. To cancel the run, throw. */
  readonly progress?: (done: number, total: number) => void;
}

const OPTIONS = ['set', 'module', 'queues', 'progress', 'image', 'references', 'v6Root', 'v6Sources'];

/** Runs a built-in experiment by its name, or one of your own, in this thread. */
export async function runExperiment(experiment: string | Experiment, options: RunOptions = {}): Promise<Result> {
  const chosen = typeof experiment === 'string' ? experimentNamed(experiment) : checkExperiment(experiment);
  checkNames('an option of runExperiment', options, OPTIONS);
  const { set, queues = [], references, module: entries, progress } = options;
  const own = queues.length > 0 ? { ...entries, queues: [...queues, ...(entries?.queues ?? [])] } : entries;
  const context = {
    ...options,
    references: references === undefined ? undefined : readReferences(references),
    module: own && moduleOf(own),
  };
  return sweep(plan(chosen, set, context, context.module), [(job) => runJob(job, context)], progress);
}
