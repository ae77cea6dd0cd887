// The exercises, and their starting files. It imports no checker, so that listing them costs little.
import getblk from '../../../exercises/getblk.js?raw';
import { alternatives, InputError, quote } from '../../common/errors.ts';

export interface Exercise {
  readonly name: string;
  readonly title: string;
  readonly summary: string;
  /** The text of the starting file. */
  readonly start: string;
  /** The kernel's setting that runs a solution, with the value `mine`. */
  readonly setting: 'bio' | 'driver' | 'queue';
}

/** The name of the entry in every exercise's module. */
export const ENTRY_NAME = 'mine';

/** The easiest first. */
export const EXERCISES: readonly Exercise[] = [
  {
    name: 'getblk',
    title: 'Write getblk and brelse',
    summary: 'Hand out the buffers of the cache and take them back, with several processes and a disk at work.',
    start: getblk,
    setting: 'bio',
  },
];

/** Throws an InputError that lists the names if there is no such exercise. */
export function exerciseNamed(name: string): Exercise {
  const exercise = EXERCISES.find((each) => each.name === name);
  if (exercise) return exercise;
  throw new InputError(
    `there is no exercise ${quote(name)}; choose ${alternatives(EXERCISES.map((each) => each.name))}`,
  );
}
