// A worker that runs the points of an experiment.
import { expose } from 'comlink';
import { type JobResult, runJob } from '../../src/lab/run-job.ts';
import type { Job, LabImages } from '../../src/lab/workloads/setup.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';

/** A point's timeline shows no more than its first so many events. */
const MOST_EVENTS = 60_000;

let media: LabImages = {};

const service = {
  use(given: LabImages): void {
    media = given;
  },
  run: (job: Job): JobResult => runJob(job, media),
  trace(job: Job): TraceEvent[] {
    const events: TraceEvent[] = [];
    runJob(job, { ...media, listener: (event) => events.length < MOST_EVENTS && events.push(event) });
    return events;
  },
};

export type LabService = typeof service;

expose(service);
