import { printable } from '../common/text.ts';
import { octal } from '../common/words.ts';
import { PC } from '../cpu/status.ts';
import { instructionAt } from '../session/places.ts';
import type { Stop } from '../session/runner.ts';
import type { Session } from '../session/session.ts';

/** Says why the machine has stopped, and where. */
export function reportStop({ machine, console, breakpoints, shownKernel }: Session, reason: string): void {
  const pc = machine.cpu.r[PC];
  const { moment } = breakpoints.kernel;
  const [frame] = (moment && shownKernel?.stack().frames) ?? [];
  const within = frame && moment?.point.event ? `, in ${printable(frame.name)}` : '';
  const instruction = `, PC: ${octal(pc)} (${instructionAt(machine, pc, true)?.text ?? 'no instruction'})`;
  // The hosted kernel is no PDP-11 code, so PC says nothing of where it is.
  console.say(reason + within + (frame?.source ? ` at ${frame.place}` : instruction));
}

/** The same for the end of a run, if it is to be `said`. A system that has halted gets advice either way. */
export function reportEnd(session: Session, { end, reason }: Stop, said: boolean): void {
  if (said) reportStop(session, reason);
  if (end === 'halt' || end === 'double-error') session.advice.halted();
}
