// `pdp11-lab/lab`. Whatever is listed here has to be kept working.
import type { Discipline } from '../block/disciplines.ts';
import { checkExperiment, type Experiment } from './experiment.ts';
import { experimentNamed } from './experiments/index.ts';
import { type Overrides, plan } from './plan.ts';
import type { Result } from './result.ts';
import { runJob } from './run-job.ts';
import { sweep } from './sweep.ts';
import type { LabImages } from './workloads/setup.ts';

export type { Arm, Discipline, DiskRequest } from '../block/disciplines.ts';
export { InputError } from '../common/errors.ts';
export { type Experiment, parseExperiment, type Row } from './experiment.ts';
export { EXPERIMENTS } from './experiments/index.ts';
export { asCsv, asTable } from './formats.ts';
export type { Result } from './result.ts';

export interface RunOptions extends LabImages {
  /** Values in place of the experiment's, as `--set` gives them. */
  readonly set?: Overrides;
  /** Disciplines of your own. The parameter `queue` then takes their names. */
  readonly queues?: readonly Discipline[];
  /** Called after each point. To cancel the run, throw. */
  readonly progress?: (done: number, total: number) => void;
}

/** Runs a built-in experiment by its name, or one of your own, in this thread. */
export async function runExperiment(experiment: string | Experiment, options: RunOptions = {}): Promise<Result> {
  const chosen = typeof experiment === 'string' ? experimentNamed(experiment) : checkExperiment(experiment);
  return sweep(plan(chosen, options.set, options, options.queues), [(job) => runJob(job, options)], options.progress);
}
