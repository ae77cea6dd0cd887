// The commands for saving, replaying and going back.
import { blaming, InputError, quote } from '../common/errors.ts';
import { moduleListing } from '../modules/user-module.ts';
import { inSeconds } from '../session/history/history.ts';
import { openSaved } from '../session/history/open-saved.ts';
import { readSaved } from '../session/history/read-saved.ts';
import { goToTime, runBack, stepBack } from '../session/history/travel.ts';
import { writeOutput } from '../session/host.ts';
import { SECOND } from '../unibus/clock.ts';
import type { CommandContext } from './command.ts';
import { type CommandLine, controllersNamed, DISK_WORDS, decimalNumber, expand } from './command-line.ts';
import { kernelStep } from './kernel-points.ts';
import { reportStop } from './report-stop.ts';

export function save({ session }: CommandContext, line: CommandLine): void {
  const target = line.outputPath();
  writeOutput(session.host, target, 'a snapshot', () => blaming(target.path, () => session.save()));
  session.host.mediaCopied?.(session.machine.media);
}

/** Opens a snapshot or a recording. False if only its packs could be had. */
export async function openFile({ session, files }: CommandContext, path: string, toPlay: boolean): Promise<boolean> {
  // It may be this very recording, which must be written before it is read.
  if (session.recorder.name === path) session.recorder.finish();
  const file = files.readBytes(path);
  const saved = blaming(path, () => readSaved(file));
  if (toPlay && saved.kind !== 'recording')
    throw new InputError(`${path}: a snapshot, which restore opens, and not a recording`);
  const opened = await session.runner.perform(openSaved(session, saved, toPlay));
  if (opened.how === 'exactly') return true;
  if (opened.module) for (const line of moduleListing(opened.module)) session.console.say(line);
  session.host.notice(`${path}: ${opened.remark}`);
  if (opened.module)
    session.host.notice('the code is shown above; to run it, give a file with that very code to --module');
  return opened.how !== 'packs only';
}

export async function restore(monitor: CommandContext, line: CommandLine): Promise<void> {
  await openFile(monitor, line.path(), false);
}

export async function replay(monitor: CommandContext, line: CommandLine): Promise<void> {
  if (await openFile(monitor, line.path(), true)) await monitor.runs.run();
}

export function record({ session }: CommandContext, line: CommandLine): void {
  const { path, force } = line.outputPath();
  session.recorder.record(path, force);
}

export function endRecording({ session: { recorder } }: CommandContext, line: CommandLine): void {
  line.end();
  if (!recorder.active) throw new InputError('nothing is being recorded');
  recorder.finish();
}

/** Does `move`, and says where that has left the machine, with any reason that it gives. */
async function reportingMove({ session }: CommandContext, move: () => Promise<unknown>): Promise<void> {
  const { history, console } = session;
  const wasInPast = history.inPast;
  const reason = await move();
  const place = `${history.inPast ? 'Back' : 'In the present,'} at ${inSeconds(session.breakpoints.kernel.moment?.time ?? history.now)}`;
  reportStop(session, reason ? `${place}: ${reason}` : place);
  if (!wasInPast && history.inPast) {
    console.say(
      'This is the past. Typing or changing anything starts a new future, and packs\' files then follow it; "travel now" returns.',
    );
  }
}

export function back(monitor: CommandContext, line: CommandLine): Promise<void> {
  const { session } = monitor;
  const word = line.word();
  const step = kernelStep(session, word, line);
  line.end();
  const run = (): Promise<string | undefined> => session.runner.perform(runBack(session));
  if (step)
    return reportingMove(
      monitor,
      async () => (await session.breakpoints.kernel.alsoAt(step, run)) ?? `no ${word} was met before this`,
    );
  const to = expand(word, [...DISK_WORDS, 'breakpoint']);
  const steps = to || word === '' ? 1 : decimalNumber(word, 1);
  return reportingMove(monitor, async () => {
    if (!to) return session.runner.perform(stepBack(session, steps));
    const devices = controllersNamed(to);
    const reason = await session.breakpoints.disk.atEveryEvent(devices, run);
    return reason ?? `no ${devices.length > 0 ? 'disk event' : 'breakpoint'} was met before this`;
  });
}

export async function travel(monitor: CommandContext, line: CommandLine): Promise<void> {
  const { session } = monitor;
  const word = line.required('the time');
  line.end();
  if (word === 'here') {
    session.history.startNewFuture();
    return;
  }
  if (word !== 'now' && !/^\d+(\.\d*)?$/.test(word))
    throw new InputError(`travel takes seconds since power-on, now or here, not ${quote(word)}`);
  const time = word === 'now' ? Number.POSITIVE_INFINITY : Math.round(Number(word) * SECOND);
  return reportingMove(monitor, () => session.runner.perform(goToTime(session, time)));
}
