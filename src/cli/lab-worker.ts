// A thread that runs the points of an experiment, one for each message.
import { parentPort, workerData } from 'node:worker_threads';
import { jobRunner } from '../lab/run-job.ts';
import type { Job, LabImages } from '../lab/workloads/setup.ts';
import type { CompiledModule } from '../modules/module.ts';

export interface LabWorkerData {
  readonly media: LabImages;
  readonly module: CompiledModule | undefined;
}

const { media, module } = workerData as LabWorkerData;
const run = jobRunner(media, module);

parentPort?.on('message', (job: Job) => parentPort?.postMessage(run(job)));
