import { InputError, RunFailure } from '../common/errors.ts';
import { type CompiledModule, loadModule } from '../modules/module.ts';
import { NotPrinted } from '../session/session.ts';
import type { Readings } from './measures.ts';
import { workloadOf } from './workloads/index.ts';
import type { Job, RunContext } from './workloads/setup.ts';

export interface JobResult {
  /** "ok", or why there are no readings. */
  readonly status: string;
  readonly readings: Readings;
  /** What the user's module has logged. */
  readonly log?: readonly string[];
}

/** Boots a machine of its own, and runs one point on it. A run that goes wrong is a result like any other. */
export function runJob(job: Job, context: RunContext): JobResult {
  const { point } = job;
  try {
    return { status: 'ok', readings: workloadOf(point).run(job, context) };
  } catch (error) {
    if (error instanceof NotPrinted)
      return { status: `stopped at the limit of ${point.limit} s of emulated time`, readings: {} };
    if (error instanceof RunFailure || error instanceof InputError)
      return { status: `failed: ${error.message}`, readings: {} };
    throw error;
  }
}

/** For a thread that runs many jobs. Each result has what the module logged during it. */
export function jobRunner(context: RunContext, compiled: CompiledModule | undefined): (job: Job) => JobResult {
  let log: string[] = [];
  const module = compiled && loadModule(compiled, (text) => log.push(text));
  return (job) => {
    log = [];
    return { ...runJob(job, { ...context, module }), log };
  };
}
