// The exercises, and their starting files. It imports no checker, so that listing them costs little.
import breada from '../../../exercises/breada.js?raw';
import elevator from '../../../exercises/elevator.js?raw';
import getblk from '../../../exercises/getblk.js?raw';
import lostWakeup from '../../../exercises/lost-wakeup.js?raw';
import physio from '../../../exercises/physio.js?raw';
import rk11 from '../../../exercises/rk11.js?raw';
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
    name: 'elevator',
    title: 'Write an elevator',
    summary: "Order a disk's requests so that the arm sweeps to and fro.",
    start: elevator,
    setting: 'queue',
  },
  {
    name: 'lost-wakeup',
    title: 'Find a lost wakeup',
    summary: 'Mend the race that sometimes leaves a process asleep for ever.',
    start: lostWakeup,
    setting: 'bio',
  },
  {
    name: 'breada',
    title: 'Write breada',
    summary: 'Read a block, and start on the next without waiting for it.',
    start: breada,
    setting: 'bio',
  },
  {
    name: 'getblk',
    title: 'Write getblk and brelse',
    summary: "Hand out the cache's buffers to several processes, and take them back.",
    start: getblk,
    setting: 'bio',
  },
  {
    name: 'physio',
    title: 'Write physio',
    summary: "Move data straight between a disk and a process's memory.",
    start: physio,
    setting: 'bio',
  },
  {
    name: 'rk11',
    title: "Write the RK11's strategy and interrupt routines",
    summary: 'Drive the RK11 disk controller through its registers and its interrupt.',
    start: rk11,
    setting: 'driver',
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
