// A thread that runs the points of an experiment, one for each message.
import { parentPort, workerData } from 'node:worker_threads';
import { runJob } from '../lab/run-job.ts';
import type { Job, LabImages } from '../lab/workloads/setup.ts';

parentPort?.on('message', (job: Job) => parentPort?.postMessage(runJob(job, workerData as LabImages)));
