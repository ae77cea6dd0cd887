import { alternatives, InputError, quote } from '../../common/errors.ts';
import type { Experiment } from '../experiment.ts';
import { armScheduling, twoDrives } from './arms.ts';
import { assembly1974 } from './assembly.ts';
import { bestInterleave, disks } from './disks.ts';
import { aging, interleave, rawIo } from './layout.ts';
import { blockSize, readAheadDepth, replacement } from './policies.ts';
import { cacheSize, readAhead, twoReaders } from './reading.ts';
import { swapDevice, tapeBlocking } from './swap-and-tape.ts';
import { errors, powerCut, writePolicy } from './writing.ts';

export const EXPERIMENTS: readonly Experiment[] = [
  readAhead,
  twoReaders,
  rawIo,
  interleave,
  aging,
  cacheSize,
  writePolicy,
  armScheduling,
  twoDrives,
  powerCut,
  errors,
  assembly1974,
  replacement,
  readAheadDepth,
  blockSize,
  disks,
  bestInterleave,
  swapDevice,
  tapeBlocking,
];

export function experimentNamed(name: string): Experiment {
  const found = EXPERIMENTS.find((experiment) => experiment.name === name);
  if (!found)
    throw new InputError(
      `there is no experiment ${quote(name)}; there is ${alternatives(EXPERIMENTS.map((each) => each.name))}`,
    );
  return found;
}
