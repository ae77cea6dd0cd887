import type { Plan } from './plan.ts';
import { type Result, resultOf } from './result.ts';
import type { JobResult } from './run-job.ts';
import type { Job } from './workloads/setup.ts';

/** Something that runs one job at a time, such as a worker thread. */
export type Runner = (job: Job) => JobResult | Promise<JobResult>;

/** Each runner takes the next job when it is free. A job has a machine to itself, so who runs it makes no difference. */
export async function sweep(
  plan: Plan,
  runners: readonly Runner[],
  progress?: (done: number, total: number) => void,
): Promise<Result> {
  const { jobs } = plan;
  const outcomes: JobResult[] = [];
  let [next, done] = [0, 0];
  await Promise.all(
    runners.map(async (run) => {
      while (next < jobs.length) {
        const index = next++;
        outcomes[index] = await run(jobs[index]);
        progress?.(++done, jobs.length);
      }
    }),
  );
  return resultOf(plan, outcomes);
}
