// The checker of the exercise `elevator`. It watches the arm, so any order that keeps the task's three rules passes.
// The schedule decides, for each request, whether it comes before or after the disk has finished the one that it is on.
import { B_READ, Buf } from '../../block/buf.ts';
import { DiskQueue } from '../../block/disk-queue.ts';
import { BLOCKS_IN_CYLINDER, RK05 } from '../../devices/rk/rk05.ts';
import type { Random } from '../random.ts';
import type { Checker, Scenario, Trial } from './trial.ts';

/** A request: its cylinder, and its drive if that is not 0. */
type Arrival = number | readonly [cylinder: number, drive: number];

const LAST_CYLINDER = RK05.cylinders - 1;
const way = (direction: number): string => (direction > 0 ? 'up' : 'down');

class WatchedDrive {
  private readonly queue: DiskQueue;
  /** It is serving a request, or only moving its arm. */
  busy = false;
  /** The requests that were waiting for this cylinder when the arm was sent there. */
  private owed: Buf[] = [];

  constructor(
    private readonly trial: Trial,
    private readonly name: string,
  ) {
    this.queue = new DiskQueue(trial.entry('queue'), RK05.cylinders);
  }

  add(cylinder: number): void {
    const bp = Object.assign(new Buf(), { b_flags: B_READ, b_dev: 0, b_blkno: cylinder * BLOCKS_IN_CYLINDER });
    this.trial.actor = this.name;
    this.trial.note(`gets a request for cylinder ${cylinder}`);
    this.queue.add(bp, cylinder);
    if (!this.busy) this.start();
  }

  finish(): void {
    this.trial.actor = this.name;
    if (this.queue.active) this.queue.finish();
    this.start();
  }

  private start(): void {
    const { queue, trial } = this;
    const { cylinder: from, direction } = queue.arm;
    const waiting = [...queue.waiting];
    this.busy = waiting.length > 0;
    if (!this.busy) return;
    const cylinders = waiting.map(({ cylinder }) => cylinder);
    trial.note(`is at ${from}, going ${way(direction)}, with ${cylinders.join(', ')} waiting`);
    const to = queue.start() as number;
    const move = queue.active ? `serves cylinder ${to}` : `moves the arm to cylinder ${to}`;
    const fail = (story: string): never => trial.fail(move, story);
    const ahead = cylinders.find((cylinder) => (cylinder - from) * direction > 0);
    const passed = cylinders.find((cylinder) => (cylinder - from) * (to - cylinder) > 0);
    if ((to - from) * direction < 0 && ahead !== undefined) {
      fail(
        `The arm was going ${way(direction)} at cylinder ${from}, and turned back to ${to} while ${ahead} lay ahead. An elevator turns only when nothing lies ahead, so that a far request cannot be put off for ever.`,
      );
    }
    if (passed !== undefined) {
      fail(
        `The arm went from cylinder ${from} to ${to}, straight past the request for ${passed}. An elevator stops at each request on its way, which costs almost no travel.`,
      );
    }
    if (to !== from && waiting.some(({ bp }) => this.owed.includes(bp))) {
      fail(
        `The arm left cylinder ${from} for ${to}, although another request had been waiting there since before it came. An elevator serves all of those before it moves on.`,
      );
    }
    if (to !== from) this.owed = waiting.flatMap(({ bp, cylinder }) => (cylinder === to ? bp : []));
    trial.note(move);
  }
}

function run(trial: Trial, arrivals: readonly Arrival[]): void {
  const requests = arrivals.map((each) => (typeof each === 'number' ? ([each, 0] as const) : each));
  const names = requests.some(([, drive]) => drive > 0) ? ['drive 0', 'drive 1'] : ['drive'];
  const drives = names.map((name) => new WatchedDrive(trial, name));
  for (;;) {
    const events = drives.flatMap((drive) => (drive.busy ? () => drive.finish() : []));
    const [next] = requests;
    if (next) {
      events.unshift(() => {
        requests.shift();
        drives[next[1]].add(next[0]);
      });
    }
    if (events.length === 0) return;
    events[trial.schedule.choose(events.length)]();
  }
}

function scenario(name: string, arrivals: readonly Arrival[], setup?: string): Scenario {
  return {
    name,
    setup: setup ?? `The arm is at cylinder 0, and requests come for cylinders ${arrivals.join(', ')}.`,
    run: (trial) => run(trial, arrivals),
  };
}

function randomScenario(random: Random): Scenario {
  // A few cylinders are used over and over, so that requests often meet.
  const cylinders = [0, LAST_CYLINDER, ...Array.from({ length: 8 }, () => random.below(RK05.cylinders))];
  const arrivals = Array.from({ length: 4 + random.below(8) }, () => cylinders[random.below(cylinders.length)]);
  return scenario('random work', arrivals);
}

export const elevatorChecker = (): Checker => ({
  scenarios: [
    scenario('one request', [50], 'The arm is at cylinder 0, and a request comes for cylinder 50.'),
    scenario('on the way up', [10, 90, 30, 60]),
    scenario('a near request behind', [50, 45, 90]),
    scenario('on the way down', [90, 20, 60, 40]),
    scenario('a request behind on the way down', [100, 70, 40, 80]),
    scenario('down as well as up', [100, 70, 40, 80, 10, 75]),
    scenario('the same cylinder', [10, 50, 90, 50, 50]),
    scenario('where the arm is', [0, 0, 30, 30, 20]),
    scenario('the edges', [LAST_CYLINDER, 0, 100, LAST_CYLINDER, 0, 9]),
    scenario(
      'two drives',
      [100, [50, 1], 60, [90, 1], 30, [20, 1], 80, [70, 1]],
      'Two drives, each with its own arm, get requests in turn.',
    ),
  ],
  interleavings: 400,
  randomScenario,
  randomRuns: 500,
});
