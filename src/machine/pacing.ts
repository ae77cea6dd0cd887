// Runs a machine beside the wall clock. It only decides when to sleep: what the machine does is the same at any pace.
import type { RunEnd } from '../cpu/interpreter.ts';
import { MILLISECOND } from '../unibus/clock.ts';
import type { Machine } from './machine.ts';
import { SpinDetector } from './spinning.ts';

/**
 * A number is emulated time over wall time: 1 is 1975 speed, and less is slow motion. `fast` is flat out while there
 * is work, and 1 when idle. `flat` never sleeps.
 */
export type Pace = number | 'fast' | 'flat';

export const SLOWEST_PACE = 0.001;

export interface WallClock {
  /** In milliseconds, from any origin. */
  now(): number;
  /** Also lets the host attend to its other work, which is all that a sleep of 0 does. It may end early. */
  sleep(milliseconds: number): Promise<void>;
  /** For a host that shows no motion: a machine that has long been idle may run this many milliseconds ahead, and wake less often. */
  readonly idleLead?: number;
}

export interface PacedRun {
  readonly steps: number;
  /** Keys may yet be typed, so a WAIT with no event to come is no dead end. */
  readonly keyboard: boolean;
  /** Runs the machine, as its own `run` does. */
  advance(deadline: number, steps: number): RunEnd;
  pace(): Pace;
  /** Asked between turns. True ends the run as `requested`. */
  interrupted(): boolean;
  /** Called after each turn. `busy` keeps a machine that looks idle going flat out; `stalled` ends the run. */
  afterTurn(): 'busy' | 'stalled' | undefined;
}

export const TURN_MS = 20;
const TURN = TURN_MS * MILLISECOND;
/** Time lost beyond this, as when the host is suspended, is not made up. */
const LONGEST_LAG_MS = 250;
/** A program that asks for a key this often in one turn is doing nothing else. */
const IDLE_POLLS = 500;
/** A guest that has polled for so many turns on end is run only for a tenth of the time, to keep the host cool. */
const POLLING_TURNS = 25;
/** So many idle turns on end are a long time. */
const LONG_IDLE_TURNS = 25;

export async function runPaced(machine: Machine, wall: WallClock, run: PacedRun): Promise<RunEnd> {
  const { interpreter, console } = machine;
  const { clock } = machine.bus;
  const lastStep = interpreter.instructions + run.steps;
  let due = wall.now();
  let sleptAt = due;
  let pollingTurns = 0;
  let idleTurns = 0;
  let maySpin = false;
  const detector = new SpinDetector(machine);
  while (!run.interrupted()) {
    const pace = run.pace();
    const rate = typeof pace === 'number' ? pace : 1;
    const began = clock.now;
    const deadline = began + TURN * rate;
    const { waited } = interpreter;
    const { emptyPolls } = console;
    // Asking every device takes time, and only this pace depends on the answer.
    const traffic = pace === 'fast' && !machine.busy ? machine.traffic : undefined;
    // A count of steps could run out during a look.
    const looks = maySpin && run.steps === Number.POSITIVE_INFINITY;
    const early = looks ? detector.look(wall.now(), () => run.advance(deadline, 1)) : undefined;
    const end = early ?? run.advance(deadline, lastStep - interpreter.instructions);
    if (end === 'stalled' && run.keyboard) clock.skipTo(deadline);
    else if (end !== 'deadline') return end;
    const verdict = run.afterTurn();
    if (verdict === 'stalled') return verdict;

    const quiet = traffic !== undefined && traffic === machine.traffic && verdict !== 'busy';
    const polling = quiet && console.emptyPolls - emptyPolls > IDLE_POLLS;
    maySpin = quiet && !polling && interpreter.waited === waited;
    if (!maySpin) detector.forget();
    const idle = polling || detector.spinning || (quiet && interpreter.waited - waited > TURN / 2);
    // With no clock running, the guest cannot tell that it is being slowed.
    pollingTurns = idle && console.emptyPolls > emptyPolls && clock.pendingCount === 0 ? pollingTurns + 1 : 0;
    const worth = ((clock.now - began) / MILLISECOND / rate) * (pollingTurns > POLLING_TURNS ? 10 : 1);
    const keepsTime = typeof pace === 'number' || end === 'stalled' || idle;
    const now = wall.now();
    due = keepsTime ? Math.max(due, now - LONGEST_LAG_MS) + worth : now;
    idleTurns = idle ? idleTurns + 1 : 0;
    const lead = idleTurns > LONG_IDLE_TURNS ? (wall.idleLead ?? 0) : 0;
    if (due <= now + lead && now - sleptAt <= TURN_MS) continue;
    // A key cuts the sleep short. In slow motion there may be a long way still to go after that.
    do await wall.sleep(Math.min(Math.max(0, due - wall.now()), 10 * TURN_MS));
    while (rate < 1 && due - wall.now() > TURN_MS && run.pace() === pace && !run.interrupted());
    sleptAt = wall.now();
    due = Math.min(due, sleptAt + TURN_MS);
  }
  return 'requested';
}
