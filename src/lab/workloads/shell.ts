// Shell commands, on the starter pack or on a pack of the user's.
import { quote, RunFailure } from '../../common/errors.ts';
import { describeProcess } from '../../machine/guest-kernel.ts';
import type { Readings } from '../measures.ts';
import { Meter } from '../meter.ts';
import { type ShellSession, waitsForKey } from '../shell-session.ts';
import { boot, finishTransfers, type Job, type RunContext, rootFor } from './setup.ts';
import { Watch } from './watch.ts';

/** A backslash keeps the terminal from taking a character as its erase or kill key, which in V6 are # and @. */
function escaped(line: string, { kernel }: ShellSession): string {
  const tty = kernel.guest?.tty();
  const keys = tty ? String.fromCharCode(tty.erase, tty.kill) : '';
  return line.replace(/\\?./g, (typed) => (keys.includes(typed) ? `\\${typed}` : typed));
}

/** Runs until the jobs that were put in the background have ended. */
function awaitJobs(session: ShellSession, watch: Watch): void {
  const stopListening = session.onTrace((event) => {
    if (event.type === 'proc.exit') session.machine.interpreter.requestStop();
  });
  session.runUntil(() => {
    watch.check();
    const { jobs } = watch;
    const reader = jobs.find(waitsForKey);
    if (reader) throw new RunFailure(`${describeProcess(reader)} waits for the keyboard`);
    return jobs.length === 0;
  });
  stopListening();
}

/** The time includes that of typing each command, at 50 keys a second, and runs until the last background job ends. */
export function shell({ point, commands = [] }: Job, context: RunContext): Readings {
  const session = boot(point, context, [context.image ?? rootFor(point, context).bytes]);
  const meter = new Meter(session.now);
  const watch = new Watch(session);
  session.onTrace(meter.add);
  for (const line of commands) {
    session.command(escaped(line, session));
    if (watch.trouble) throw new RunFailure(`${quote(line)}: ${watch.trouble}`);
  }
  const promptedAt = session.now;
  awaitJobs(session, watch);
  meter.programEnded(Math.max(promptedAt, watch.lastExit));
  finishTransfers(session, meter);
  return meter.readings();
}
