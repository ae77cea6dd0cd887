// Plausible wrong solutions. Each is a right one with a few edits.
import { edited } from '../support.ts';
import { breada } from './breada.ts';
import { elevator } from './elevator.ts';
import { getblk } from './getblk.ts';
import { lostWakeup } from './lost-wakeup.ts';
import { physio } from './physio.ts';
import { rk11 } from './rk11.ts';

export const MISTAKES = Object.entries({ elevator, 'lost-wakeup': lostWakeup, breada, getblk, physio, rk11 }).flatMap(
  ([exercise, mistakes]) =>
    Object.entries(mistakes).map(([name, mistake]) => ({
      ...mistake,
      exercise,
      name,
      title: `${exercise}: ${name}`,
      source: edited(exercise, ...mistake.edits),
    })),
);
