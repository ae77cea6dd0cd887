// Going to another moment: restore the checkpoint before it, and run from there with nothing shown.
import { InputError } from '../../common/errors.ts';
import type { RunEnd } from '../../cpu/interpreter.ts';
import type { Machine } from '../../machine/machine.ts';
import { SECOND } from '../../unibus/clock.ts';
import type { SessionConsole } from '../console/console.ts';
import type { Breakpoints } from '../debug/breakpoints.ts';
import type { PointPosition } from '../debug/kernel-breakpoints.ts';
import { describePoint } from '../debug/kernel-points.ts';
import type { SessionHost, TimeChange } from '../host.ts';
import type { Job } from '../job.ts';
import type { Checkpoint, Position } from './checkpoint.ts';
import type { History } from './history.ts';

export interface TravelParts {
  readonly machine: Machine;
  readonly history: History;
  readonly console: SessionConsole;
  readonly breakpoints: Breakpoints;
  readonly runner: { readonly interrupted: boolean };
  readonly host: SessionHost;
}

const NEVER = Number.POSITIVE_INFINITY;

/** Does a job that takes the machine to another moment, with the console muted, and then tells the host. */
export function* muted<Result>({ console, host }: TravelParts, how: TimeChange, job: () => Job<Result>): Job<Result> {
  console.discardPending();
  console.typist.cancel();
  if (how === 'replaced') console.sender.cancel();
  console.muted = true;
  try {
    return yield* job();
  } finally {
    console.muted = false;
    host.timeChanged?.(how);
  }
}

/** Runs up to whichever part of `target` comes first. `stopped` hears of each breakpoint on the way. */
function* replay(parts: TravelParts, target: Position, stopped?: (reason: string) => void): Job {
  const { history, machine, breakpoints, runner } = parts;
  while (history.inPast && !runner.interrupted) {
    const end: RunEnd = history.advance(
      Math.min(target.time, history.now + SECOND),
      target.instructions - machine.interpreter.instructions,
      target,
    );
    const reason = breakpoints.takeHit() ?? (end === 'breakpoint' ? 'Breakpoint' : undefined);
    if (reason) stopped?.(reason);
    if (end === 'steps' || history.now >= target.time) return;
    yield;
  }
}

/** The same at full speed, past every breakpoint. */
export function* fastForward(parts: TravelParts, target: Position): Job {
  const { interpreter } = parts.machine;
  interpreter.ignoreBreakpoints = true;
  try {
    yield* replay(parts, target);
  } finally {
    interpreter.ignoreBreakpoints = false;
  }
  interpreter.passBreakpoint();
}

function firstCheckpoint(history: History): Checkpoint {
  if (history.journal.checkpoints.length === 0)
    throw new InputError('the machine has not run yet, so there is nothing to go back to');
  // Leaving the present takes a checkpoint, which may push the oldest out.
  if (!history.inPast) history.checkpoint();
  return history.journal.checkpoints[0];
}

/** To the first moment between instructions at or after that time, within what is known. */
export function* goToTime(parts: TravelParts, wanted: number): Job {
  const { history } = parts;
  const time = Math.max(firstCheckpoint(history).time, Math.min(wanted, history.present?.time ?? history.now));
  if (!history.inPast && time === history.now) return;
  const base = history.journal.before(time);
  yield* muted(parts, 'moved', () => {
    if (time < history.now || base.time > history.now) history.goTo(base);
    return fastForward(parts, { time, instructions: NEVER });
  });
}

export function* stepBack(parts: TravelParts, steps: number): Job {
  const { history, machine } = parts;
  const instructions = machine.interpreter.instructions - steps;
  const first = firstCheckpoint(history);
  const base = history.journal.checkpoints.findLast((each) => each.instructions < instructions) ?? first;
  yield* muted(parts, 'moved', () => {
    history.goTo(base);
    return fastForward(parts, { time: NEVER, instructions: Math.max(instructions, first.instructions) });
  });
}

/** To a point in the kernel's work that a replay has met. */
function* goToPoint(parts: TravelParts, position: PointPosition): Job {
  const { history, machine, breakpoints, runner } = parts;
  const reached = breakpoints.kernel.searchFor(position);
  history.goTo(history.journal.before(Math.floor(position.time) - 1));
  machine.interpreter.ignoreBreakpoints = true;
  try {
    while (history.inPast && !runner.interrupted && !reached()) {
      history.advance(history.now + SECOND, NEVER, { time: NEVER, instructions: NEVER });
      yield;
    }
  } finally {
    machine.interpreter.ignoreBreakpoints = false;
  }
  breakpoints.takeHit();
  breakpoints.kernel.machineStopped();
  machine.interpreter.passBreakpoint();
}

/**
 * To the latest stop before now: at a breakpoint, or at whatever else the breakpoints are set to stop for. Gives its
 * reason. If there is none, it gives undefined and the machine is where it was.
 */
export function* runBack(parts: TravelParts): Job<string | undefined> {
  const { history, machine, runner } = parts;
  const { kernel } = parts.breakpoints;
  const { now } = history;
  const first = firstCheckpoint(history);
  const lastPoint = kernel.searchBack();
  let found: { time: number; reason: string } | undefined;
  let point: PointPosition | undefined;
  try {
    yield* muted(parts, 'moved', function* () {
      for (let until = now; !found && !lastPoint() && until > first.time && !runner.interrupted; ) {
        const base = history.journal.before(until - 1);
        history.goTo(base);
        machine.interpreter.forgetBreakpoint();
        yield* replay(parts, { time: until, instructions: NEVER }, (reason) => {
          if (history.now < now) found = { time: history.now, reason };
        });
        until = base.time;
      }
      point = (lastPoint()?.time ?? -1) >= (found?.time ?? 0) ? lastPoint() : undefined;
      if (point) yield* goToPoint(parts, point);
    });
  } finally {
    kernel.endSearch();
  }
  if (point) return kernel.moment && describePoint(kernel.moment.point);
  yield* goToTime(parts, found?.time ?? now);
  return found?.reason;
}
