import { InputError, RunFailure } from '../common/errors.ts';
import { NotPrinted } from '../session/session.ts';
import type { Readings } from './measures.ts';
import { access } from './workloads/access.ts';
import { assembly } from './workloads/assembly.ts';
import { fault } from './workloads/fault.ts';
import { powerCut } from './workloads/power-cut.ts';
import type { Job, RunContext } from './workloads/setup.ts';
import { shell } from './workloads/shell.ts';

export interface JobResult {
  /** "ok", or why there are no readings. */
  readonly status: string;
  readonly readings: Readings;
}

/** Boots a machine of its own, and runs one point on it. A run that goes wrong is a result like any other. */
export function runJob(job: Job, context: RunContext): JobResult {
  const { point } = job;
  const workload = { access, 'power-cut': powerCut, fault, assembly }[point.type];
  try {
    return { status: 'ok', readings: workload ? workload(point, context) : shell(job, context) };
  } catch (error) {
    if (error instanceof NotPrinted)
      return { status: `stopped at the limit of ${point.limit} s of emulated time`, readings: {} };
    if (error instanceof RunFailure || error instanceof InputError)
      return { status: `failed: ${error.message}`, readings: {} };
    throw error;
  }
}
