// System calls about the time of day. They follow V6's sys4.c and, for sleep, sys2.c.
import type { Task } from '../../block/host.ts';
import type { Core } from '../core/core.ts';
import { Priority } from '../core/thread.ts';
import type { Parts } from '../parts.ts';
import { type Process, processesOf } from '../proc/process.ts';

/** Returns the seconds since 1970, high word first. */
export function time({ core }: Parts<'core'>): [number, number] {
  return [core.clock.time >>> 16, core.clock.time & 0o177777];
}

/** Sets the time of day. The low word is in R1. */
export function stime({ core }: Parts<'core'>, process: Process, high: number): void {
  process.needSuperuser();
  core.clock.time = ((high << 16) | process.registers[1]) >>> 0;
  wakeDueSleepers(core);
}

/** Sleeps until the time of day has gone up by `seconds`, so the first second may be short. */
export function* sleep({ core }: Parts<'core'>, process: Process, seconds: number): Task {
  const alarm = process.alarm ?? core.clock.time + seconds;
  process.alarm = alarm;
  const level = core.splbio();
  try {
    while (core.clock.time < alarm) yield* core.sleep(core.clock, Priority.sleep, 'the time of day');
    core.splx(level);
  } finally {
    process.alarm = undefined;
  }
}

/** Wakes each process whose `sleep` is over. It is called whenever the time of day changes. */
export function wakeDueSleepers({ clock, scheduler }: Core): void {
  for (const process of processesOf(scheduler)) {
    if (process.channel === clock && (process.alarm ?? 0) <= clock.time) scheduler.setrun(process);
  }
}
