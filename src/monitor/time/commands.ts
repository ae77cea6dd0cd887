// The monitor's commands for saving, replaying and going back.

import { blaming, InputError, quote } from '../../common/errors.ts';
import { SECOND } from '../../unibus/clock.ts';
import { type CommandLine, decimalNumber, expand } from '../command-line.ts';
import { writeOutput } from '../host.ts';
import type { Monitor } from '../monitor.ts';
import { savedNow } from './saved.ts';
import { inSeconds } from './time-machine.ts';
import { goToTime, runBack, stepBack } from './travel.ts';
import { writeSaved } from './write-saved.ts';

export function save(monitor: Monitor, line: CommandLine): void {
  const { host, machine } = monitor;
  const target = line.outputPath();
  writeOutput(host, target, 'a snapshot', () =>
    blaming(target.path, () => writeSaved(savedNow(monitor), { deflate: host.deflate })),
  );
  host.packsCopied?.(machine.packs);
}

/** False if only its packs could be had. */
export async function open(monitor: Monitor, path: string, toPlay: boolean): Promise<boolean> {
  // Most runs open no file, and need not load what reads one.
  const { openSaved, readSaved } = await import('./open-saved.ts');
  // It may be this very recording, which must be written before it is read.
  if (monitor.recorder.name === path) monitor.recorder.finish();
  const file = monitor.host.readBytes(path);
  const saved = blaming(path, () => readSaved(file));
  if (toPlay && saved.kind !== 'recording')
    throw new InputError(`${path}: a snapshot, which restore opens, and not a recording`);
  const opened = await openSaved(monitor, saved, toPlay);
  if (opened.how !== 'exactly') monitor.host.notice(`${path}: ${opened.remark}`);
  return opened.how !== 'packs only';
}

export async function restore(monitor: Monitor, line: CommandLine): Promise<void> {
  await open(monitor, line.path(), false);
}

export async function replay(monitor: Monitor, line: CommandLine): Promise<void> {
  if (await open(monitor, line.path(), true)) await monitor.run({});
}

export function record(monitor: Monitor, line: CommandLine): void {
  const { path, force } = line.outputPath();
  monitor.recorder.record(path, force);
}

export function endRecording(monitor: Monitor, line: CommandLine): void {
  line.end();
  if (!monitor.recorder.active) throw new InputError('nothing is being recorded');
  monitor.recorder.finish();
}

async function moving(monitor: Monitor, move: () => Promise<unknown>): Promise<void> {
  const { timeMachine } = monitor;
  const wasPresent = !timeMachine.present;
  const reason = await move();
  const place = timeMachine.present
    ? `Back at ${inSeconds(timeMachine.now)}`
    : `In the present, at ${inSeconds(timeMachine.now)}`;
  monitor.reportStop(reason ? `${place}: ${reason}` : place);
  if (wasPresent && timeMachine.present) {
    monitor.say(
      'This is the past. Typing or changing anything starts a new future, and packs\' files then follow it; "travel now" returns.',
    );
  }
}

export function back(monitor: Monitor, line: CommandLine): Promise<void> {
  const word = line.word();
  line.end();
  const to = expand(word, ['rk', 'breakpoint']);
  const steps = to || word === '' ? 1 : decimalNumber(word, 1);
  return moving(monitor, async () => {
    if (!to) return stepBack(monitor, steps);
    monitor.diskBreakpoints.stepping = to === 'rk';
    try {
      return (await runBack(monitor)) ?? `no ${to === 'rk' ? 'disk event' : 'breakpoint'} was met before this`;
    } finally {
      monitor.diskBreakpoints.stepping = false;
    }
  });
}

export async function travel(monitor: Monitor, line: CommandLine): Promise<void> {
  const word = line.required('the time');
  line.end();
  if (word === 'here') {
    monitor.timeMachine.startNewFuture();
    return;
  }
  if (word !== 'now' && !/^\d+(\.\d*)?$/.test(word))
    throw new InputError(`travel takes seconds since power-on, now or here, not ${quote(word)}`);
  return moving(monitor, () =>
    goToTime(monitor, word === 'now' ? Number.POSITIVE_INFINITY : Math.round(Number(word) * SECOND)),
  );
}
