// Runs the points of an experiment, in a worker.
import { type JobResult, jobRunner } from '../../src/lab/run-job.ts';
import type { Job, LabImages } from '../../src/lab/workloads/setup.ts';
import type { CompiledModule } from '../../src/modules/module.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';

/** A point's timeline shows no more than its first so many events. */
const MOST_EVENTS = 60_000;

export interface PointService {
  use(media: LabImages): void;
  run(job: Job): JobResult;
  trace(job: Job): TraceEvent[];
}

/** `module` gives the user's code, if this worker is one that may run it. */
export function pointService(module: () => CompiledModule | undefined = () => undefined): PointService {
  let media: LabImages = {};
  return {
    use(given) {
      media = given;
    },
    run: (job) => jobRunner(media, module())(job),
    trace(job) {
      const events: TraceEvent[] = [];
      jobRunner({ ...media, listener: (event) => events.length < MOST_EVENTS && events.push(event) }, module())(job);
      return events;
    },
  };
}
