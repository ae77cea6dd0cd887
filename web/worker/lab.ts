// A worker that runs the points of an experiment, or one side of a comparison.
import { expose } from 'comlink';
import { runSide, type SideRun, type Trial } from '../../src/lab/side-by-side.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import type { PackImage } from '../pack-image.ts';
import type { MachineSettings } from '../protocol.ts';
import { mediumOf } from './blob-image.ts';
import { configurationOf } from './configuration.ts';
import { pointService } from './lab-service.ts';

const service = {
  ...pointService(),
  runSide(trial: Omit<Trial, 'packs'> & { packs: ByUnit<PackImage> }, settings: MachineSettings): SideRun {
    const packs = new Map(Array.from(trial.packs, ([unit, pack]) => [unit, mediumOf(pack)]));
    return runSide({ ...trial, packs }, configurationOf(settings));
  },
};

export type LabService = typeof service;

expose(service);
