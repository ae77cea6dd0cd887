// A moment that a script waits for, in emulated time or in instructions.
import type { Machine } from '../machine/machine.ts';
import { MICROSECOND } from '../unibus/clock.ts';

export interface Moment {
  /** `time` counts nanoseconds. `work` counts instructions, and each microsecond of a WAIT as one more. */
  readonly clock: 'time' | 'work';
  readonly at: number;
}

function reading({ bus, interpreter }: Machine, clock: Moment['clock']): number {
  return clock === 'time' ? bus.clock.now : interpreter.instructions + Math.floor(interpreter.waited / MICROSECOND);
}

/** So many microseconds, or instructions, from now. */
export const momentAfter = (machine: Machine, clock: Moment['clock'], amount: number): Moment => ({
  clock,
  at: reading(machine, clock) + Math.round(clock === 'time' ? amount * MICROSECOND : amount),
});

/** The most that the machine may run before it is asked again whether the moment has come. Both are 0 if it has. */
export function roomBefore(machine: Machine, { clock, at }: Moment): { time: number; steps: number } {
  const left = Math.max(0, at - reading(machine, clock));
  return clock === 'work'
    ? { time: left * MICROSECOND, steps: left }
    : { time: left, steps: left && Number.POSITIVE_INFINITY };
}

export const hasCome = (machine: Machine, moment: Moment): boolean => roomBefore(machine, moment).time === 0;
