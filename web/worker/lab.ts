// A worker that runs the points of an experiment.
import { expose } from 'comlink';
import { type JobResult, runJob } from '../../src/lab/run-job.ts';
import type { Job, Media } from '../../src/lab/workloads/bench.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';

/** A point's timeline shows no more than its first so many events. */
const MOST_EVENTS = 60_000;

let media: Media = {};

const service = {
  use(given: Media): void {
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
