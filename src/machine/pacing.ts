// Runs a machine beside the wall clock. It only decides when to sleep: what the machine does is the same at any pace.
import type { RunEnd } from '../cpu/interpreter.ts';
import { MILLISECOND } from '../unibus/clock.ts';
import type { Machine } from './machine.ts';

/** `real` is 1975 speed. `fast` is flat out while there is work, and real when idle. `flat` never sleeps. */
export type Pace = 'real' | 'fast' | 'flat';

export interface WallClock {
  /** In milliseconds, from any origin. */
  now(): number;
  /** Also lets the host attend to its other work, which is all that a sleep of 0 does. */
  sleep(milliseconds: number): Promise<void>;
}

export interface PacedRun {
  readonly steps: number;
  /** Keys may yet be typed, so a WAIT with no event to come is no dead end. */
  readonly keyboard: boolean;
  pace(): Pace;
  /** Asked between turns. True ends the run as `requested`. */
  interrupted(): boolean;
  /** Asked after each turn. True says that nothing more will happen, though the clock goes on interrupting. */
  stalled(): boolean;
}

const TURN_MS = 20;
const TURN = TURN_MS * MILLISECOND;
/** Time lost beyond this, as when the host is suspended, is not made up. */
const LONGEST_LAG_MS = 250;
/** A program that asks for a key this often in one turn is doing nothing else. */
const IDLE_POLLS = 500;

export async function runPaced(machine: Machine, wall: WallClock, run: PacedRun): Promise<RunEnd> {
  const { interpreter, console, rk11 } = machine;
  const { clock } = machine.bus;
  const lastStep = interpreter.instructions + run.steps;
  let due = wall.now();
  let sleptAt = due;
  while (!run.interrupted()) {
    const deadline = clock.now + TURN;
    const { waited } = interpreter;
    const { emptyPolls } = console;
    const traffic = console.traffic + rk11.commands;
    const end = machine.run(deadline, lastStep - interpreter.instructions);
    if (end === 'stalled' && run.keyboard) clock.skipTo(deadline);
    else if (end !== 'deadline') return end;
    else if (run.stalled()) return 'stalled';

    const quiet = traffic === console.traffic + rk11.commands && rk11.ready;
    const unoccupied = interpreter.waited - waited > TURN / 2 || console.emptyPolls - emptyPolls > IDLE_POLLS;
    const pace = run.pace();
    const keepsTime = pace === 'real' || end === 'stalled' || (pace === 'fast' && quiet && unoccupied);
    const now = wall.now();
    due = keepsTime ? Math.max(due, now - LONGEST_LAG_MS) + TURN_MS : now;
    if (due > now || now - sleptAt > TURN_MS) {
      await wall.sleep(Math.max(0, due - now));
      sleptAt = wall.now();
    }
  }
  return 'requested';
}
