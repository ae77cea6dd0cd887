// Shell commands, on the starter pack or on a pack of the user's.
import { InputError, quote, RunFailure } from '../../common/errors.ts';
import { openVolume } from '../../formats/identify.ts';
import { makeDeviceFiles, starterPack } from '../../kernel/starter-pack.ts';
import { describeProcess } from '../../machine/guest-kernel.ts';
import { driveFor, usualLayout } from '../disks.ts';
import type { Readings } from '../measures.ts';
import { Meter } from '../meter.ts';
import type { Point } from '../parameters.ts';
import { type Loaded, type ShellSession, waitsForKey } from '../shell-session.ts';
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

/** On any disk the starter pack's file system has the size that it has on an RK05, and that disk's usual interleave. */
function rootOf(point: Point, context: RunContext): Loaded {
  const { disk } = point;
  const drive = driveFor(disk, 0);
  if (disk === 'rk05') return { ...drive, image: context.image ?? rootFor(point, context).bytes };
  if (context.image && context.image.length > drive.size)
    throw new InputError(`the image has ${context.image.length} bytes, and an ${disk} holds ${drive.size}`);
  if (context.image) return { ...drive, image: context.image };
  const root = openVolume(starterPack('rk05', usualLayout(disk)));
  makeDeviceFiles(root, [drive]);
  return { ...drive, image: root.bytes };
}

/** The time includes that of typing each command, at 50 keys a second, and runs until the last background job ends. */
export function shell({ point, commands = [] }: Job, context: RunContext): Readings {
  const session = boot(point, context, [rootOf(point, context)]);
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
