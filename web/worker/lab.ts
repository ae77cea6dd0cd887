// A worker that runs the points of an experiment, or one side of a comparison.
import { expose } from 'comlink';
import { type JobResult, runJob } from '../../src/lab/run-job.ts';
import { runSide, type SideRun, type Trial } from '../../src/lab/side-by-side.ts';
import type { Job, LabImages } from '../../src/lab/workloads/setup.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';
import type { PackImage } from '../pack-image.ts';
import type { MachineSettings } from '../protocol.ts';
import { mediumOf } from './blob-image.ts';
import { configurationOf } from './configuration.ts';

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
  runSide(trial: Omit<Trial, 'packs'> & { packs: ByUnit<PackImage> }, settings: MachineSettings): SideRun {
    const packs = new Map(Array.from(trial.packs, ([unit, pack]) => [unit, mediumOf(pack)]));
    return runSide({ ...trial, packs }, configurationOf(settings));
  },
};

export type LabService = typeof service;

expose(service);
