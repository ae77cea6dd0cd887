import { InputError } from '../../src/common/errors.ts';
import { takeImage } from '../../src/formats/intake.ts';
import { disksOf, largestFileFor, systemNamed } from '../../src/guests/catalogue.ts';
import type { ShellSession } from '../../src/lab/shell-session.ts';
import { bootToShell } from '../../src/lab/side-by-side.ts';
import { Monitor } from '../../src/monitor/monitor.ts';
import { makeDisks } from '../../src/session/install.ts';
import { runToEnd } from '../../src/session/job.ts';
import { CATALOGUE_MEDIA, needMedia, readMedia } from './media.ts';

const made = new Map<string, Map<string, Uint8Array>>();

/** A system of the catalogue as `get` leaves it. The test is skipped without its images. */
export function trialOn(context, name: string) {
  const system = systemNamed(name);
  const names = system.packs.map((pack) => CATALOGUE_MEDIA[pack.name] ?? pack.name);
  needMedia(context, ...names);
  if (!made.has(name)) {
    const files = names.map((each, index) => {
      const { image } = takeImage(readMedia(each), largestFileFor(system.packs[index]), 'disk or tape');
      return image.subarray(0, image.length);
    });
    made.set(name, new Map(runToEnd(makeDisks(system, files)).map(({ unit, image }) => [unit, image])));
  }
  return { packs: made.get(name), bootUnit: disksOf(system)[0].unit, system: name };
}

/** A monitor for a session that the library has made. It runs commands, and gives what they printed. */
export function monitorOf(session: ShellSession) {
  const noFile = (path: string): never => {
    throw new InputError(`${path}: no such file`);
  };
  const monitor = new Monitor(session, { readBytes: noFile, readText: noFile, openPack: noFile });
  let said = '';
  let limit = 0;
  // A machine that never gets to its stop would otherwise run for ever.
  session.host.wall = {
    now: () => performance.now(),
    sleep: async () => {
      if (session.now > limit) throw new Error(`the machine has not stopped after: ${said}`);
    },
  };
  session.host.print = session.host.notice = (text) => (said += text.endsWith('\n') ? text : `${text}\n`);
  return async (...lines: string[]) => {
    said = '';
    limit = session.now + 300e6;
    for (const line of lines) await monitor.execute(line);
    return said.trim();
  };
}

/** The names of the functions in what `show stack` prints, and `!` for an interrupt. */
export const namesIn = (stack: string) =>
  stack
    .split('\n')
    .flatMap((line) => (line === '- interrupted:' ? '!' : line.startsWith('-') ? [] : line.split(/[( ]/)[0]));

/** That system at its shell, under its own kernel unless another is asked for. */
export const shellOf = (context, name: string, probing = 'auto', options = {}) =>
  bootToShell(trialOn(context, name), { ...systemNamed(name).machine, kernel: 'native', ...options }, probing);
