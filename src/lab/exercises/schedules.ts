// The interleavings of a scenario. Wherever more than one thing could happen next, a run asks its schedule which.
import type { Random } from '../random.ts';

export interface Schedule {
  /** Returns a number below `options`. Option 0 is the ordinary course: no interrupt now, or the first process. */
  choose(options: number): number;
}

/** At the `point`th choice of a run, an option other than 0. */
interface Deviation {
  readonly point: number;
  readonly option: number;
}

/** A run that makes more choices than this is in a loop, and is left to the ordinary course. */
const MOST_POINTS = 2000;

/** Takes the ordinary course, but for its deviations. */
export class PlannedSchedule implements Schedule {
  /** How many options there were at each choice. */
  private readonly offered: number[] = [];

  constructor(private readonly deviations: readonly Deviation[] = []) {}

  choose(options: number): number {
    if (options < 2 || this.offered.length >= MOST_POINTS) return 0;
    const now = this.offered.push(options) - 1;
    return (this.deviations.find(({ point }) => point === now)?.option ?? 0) % options;
  }

  /** Once it has been run: each schedule that has its deviations, and one more after them. */
  *successors(): Generator<PlannedSchedule> {
    const { deviations, offered } = this;
    for (let point = (deviations.at(-1)?.point ?? -1) + 1; point < offered.length; point++) {
      for (let option = 1; option < offered[point]; option++)
        yield new PlannedSchedule([...deviations, { point, option }]);
    }
  }
}

/**
 * Up to `most` schedules that follow from one that has been run, those with the fewest deviations first. The caller
 * runs each before it asks for the next.
 */
export function* schedulesAfter(ordinary: PlannedSchedule, most: number): Generator<Schedule> {
  const tried = [ordinary];
  for (const parent of tried) {
    for (const schedule of parent.successors()) {
      if (tried.push(schedule) > most + 1) return;
      yield schedule;
    }
  }
}

/** Deviates at about one choice in 2, 4, 8 or 16. */
export function randomSchedule(random: Random): Schedule {
  const odds = 2 << random.below(4);
  return { choose: (options) => (options > 1 && random.below(odds) === 0 ? 1 + random.below(options - 1) : 0) };
}
