// Going to another moment: restore the checkpoint before it, and run from there with nothing shown.
import { InputError } from '../../common/errors.ts';
import type { RunEnd } from '../../cpu/interpreter.ts';
import { SECOND } from '../../unibus/clock.ts';
import type { Monitor } from '../monitor.ts';
import type { Checkpoint, Position } from './checkpoint.ts';

const NEVER = Number.POSITIVE_INFINITY;

/** Runs up to whichever part of `target` comes first, and calls `stopped` at every stop on the way. */
async function replay(monitor: Monitor, target: Position, stopped?: (end: RunEnd) => void): Promise<void> {
  const { timeMachine, machine, diskBreakpoints, watchpoints } = monitor;
  while (timeMachine.present && !monitor.interrupted) {
    const end = timeMachine.advance(
      Math.min(target.time, timeMachine.now + SECOND),
      target.instructions - machine.interpreter.instructions,
      target,
    );
    stopped?.(end);
    diskBreakpoints.hit = watchpoints.hit = undefined;
    if (end === 'steps' || timeMachine.now >= target.time) return;
    await monitor.yieldToHost();
  }
}

/** The same at full speed, past every breakpoint. */
export async function hurry(monitor: Monitor, target: Position): Promise<void> {
  const { interpreter } = monitor.machine;
  interpreter.ignoreBreakpoints = true;
  try {
    await replay(monitor, target);
  } finally {
    interpreter.ignoreBreakpoints = false;
  }
  interpreter.passBreakpoint();
}

function firstCheckpoint({ timeMachine }: Monitor): Checkpoint {
  if (timeMachine.journal.checkpoints.length === 0)
    throw new InputError('the machine has not run yet, so there is nothing to go back to');
  // Leaving the present takes a checkpoint, which may push the oldest out.
  if (!timeMachine.present) timeMachine.checkpoint();
  return timeMachine.journal.checkpoints[0];
}

/** To the first moment between instructions at or after that time, within what is known. */
export async function goToTime(monitor: Monitor, wanted: number): Promise<void> {
  const { timeMachine } = monitor;
  const time = Math.max(firstCheckpoint(monitor).time, Math.min(wanted, timeMachine.present?.time ?? timeMachine.now));
  if (!timeMachine.present && time === timeMachine.now) return;
  const base = timeMachine.journal.before(time);
  await monitor.unseen(() => {
    if (time < timeMachine.now || base.time > timeMachine.now) timeMachine.goTo(base);
    return hurry(monitor, { time, instructions: NEVER });
  });
}

export async function stepBack(monitor: Monitor, steps: number): Promise<void> {
  const { timeMachine, machine } = monitor;
  const instructions = machine.interpreter.instructions - steps;
  const first = firstCheckpoint(monitor);
  const base = timeMachine.journal.checkpoints.findLast((each) => each.instructions < instructions) ?? first;
  await monitor.unseen(() => {
    timeMachine.goTo(base);
    return hurry(monitor, { time: NEVER, instructions: Math.max(instructions, first.instructions) });
  });
}

/**
 * To the latest stop before now: at a breakpoint, or at whatever else the disk's breakpoints are set to stop for.
 * Gives its reason. If there is none, it gives undefined and the machine is where it was.
 */
export async function runBack(monitor: Monitor): Promise<string | undefined> {
  const { timeMachine, machine, diskBreakpoints, watchpoints } = monitor;
  const { now } = timeMachine;
  const first = firstCheckpoint(monitor);
  let found: { time: number; reason: string } | undefined;
  await monitor.unseen(async () => {
    for (let until = now; !found && until > first.time && !monitor.interrupted; ) {
      const base = timeMachine.journal.before(until - 1);
      timeMachine.goTo(base);
      machine.interpreter.forgetBreakpoint();
      await replay(monitor, { time: until, instructions: NEVER }, (end) => {
        const reason = diskBreakpoints.hit ?? watchpoints.hit ?? (end === 'breakpoint' ? 'Breakpoint' : undefined);
        if (reason && timeMachine.now < now) found = { time: timeMachine.now, reason };
      });
      until = base.time;
    }
  });
  await goToTime(monitor, found?.time ?? now);
  return found?.reason;
}
