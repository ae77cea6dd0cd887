// The page's end of the line to the worker.

import { type Signal, signal } from '@preact/signals';
import { proxy, type Remote, wrap } from 'comlink';
import { useEffect } from 'preact/hooks';
import type { Risk } from '../../src/session/host.ts';
import { type MachineService, type MachineView, QUESTION, type Report, type Watch } from '../protocol.ts';
import { download } from './download.ts';
import { change, link } from './link.ts';
import { attempt, messageOf, problem, warning } from './notices.ts';
import { current, follow, noteDownloaded, noteWork, pastPacks, store } from './packs.ts';
import { heldPacks } from './storage.ts';
import { consoleScreen, Screen } from './terminal.ts';
import { startWorker } from './workers.ts';

const worker = startWorker('machine');
export const machine: Remote<MachineService> = wrap<MachineService>(worker);

export const view: Signal<MachineView | undefined> = signal(undefined);
/** The monitor's latest lines. */
export const monitorLog: Signal<readonly string[]> = signal([]);
/** Why the machine last stopped by itself. */
export const stopReason: Signal<string> = signal('');
/** A defect of ours has stopped the machine, and the worker may not answer. */
export const failed: Signal<boolean> = signal(false);

/** Fetched when a machine first has lines. */
export let lines: typeof import('./lines.ts') | undefined;

const LINES_KEPT = 300;
/** The monitor's line on where the machine has stopped: at a PC, or at a line of the hosted kernel. */
const STOP_REPORT = /^.*(, PC: .*| at \S+\.ts:\d+)$/gm;

export function logLines(text: string): void {
  const lines = text.split('\n').filter((line) => line !== '');
  if (lines.length > 0) monitorLog.value = [...monitorLog.value, ...lines].slice(-LINES_KEPT);
}

function crashed(cause: string): void {
  failed.value = true;
  warning.value = `The machine has failed (${cause}). Your packs are safe: download them from the Drives tab, or reload the page.`;
  if (view.value) view.value = { ...view.value, running: false };
}

/** The open machine's settings, and so the address, follow what the machine really has. */
function followSettings(now: MachineView): Promise<unknown> | undefined {
  const { terminal } = link.peek();
  const settings = { terminal, model: now.model, memory: now.memory, kernel: now.kernelChoice, ...now.settings };
  const stored = current.peek();
  if (!stored) return undefined;
  change(settings);
  const setup = now.present === undefined ? now.setup : stored.setup;
  const same =
    Object.entries(settings).every(([name, value]) => stored.settings[name] === value) &&
    JSON.stringify(setup) === JSON.stringify(stored.setup);
  return same ? undefined : store({ changes: { settings, setup } });
}

async function take(report: Report): Promise<void> {
  const { screen, output, said, notice, crash, written, drives, files, view: now } = report;
  const before = view.peek();
  view.value = now;
  logLines(said);
  const moved = now.running || now.now !== before?.now;
  stopReason.value = said.match(STOP_REPORT)?.at(-1) ?? (moved ? '' : stopReason.peek());
  if (notice) problem.value = notice;
  if (crash) crashed(crash);
  for (const { name, bytes, kind } of files) {
    download(name, bytes);
    if (kind === 'a snapshot' || kind === 'a recording') noteDownloaded();
  }
  if (report.pastPacks || now.present === undefined) pastPacks.value = report.pastPacks && heldPacks(report.pastPacks);
  // What the guest prints is shown only when what it did before that is stored. The echo of a key does not wait.
  const stored = follow(report).then((ok) => void (ok || machine.pause()));
  const printed = report.lines.reduce((sum, { text }) => sum + text.length, output.length);
  if (printed !== 1 || written.length > 0 || drives || report.abandoned) await stored;
  await followSettings(now);
  if (screen) await consoleScreen.print(screen, true);
  if (output.length > 0) await consoleScreen.print(output);
  if (report.lines.length > 0) lines ??= await import('./lines.ts');
  lines?.keepLines(Object.keys(now.lines));
  await lines?.showLines(report.lines, output.length > 0);
}

let taking: Promise<void> = Promise.resolve();

worker.addEventListener('error', (event) => crashed(event.message || 'it could not be started'));
// One at a time, or a report that has nothing to store would overtake the one before it.
machine.connect(
  proxy((report: Report) => {
    taking = taking.then(() => take(report)).catch((error) => crashed(messageOf(error)));
    return taking;
  }),
);

const GOING_ON: Readonly<Record<Risk, string>> = {
  future: 'Any work that came after it is kept in the Machines tab. Go on?',
  unsynced: 'Go on anyway?',
};

/** Makes a call that the worker may turn down until the user has agreed to a risk. Undefined if the user does not. */
export async function asking<Result>(
  call: (agreed: Risk[]) => Promise<Result>,
  agreed: Risk[] = [],
): Promise<{ result: Result } | undefined> {
  try {
    return { result: await call(agreed) };
  } catch (error) {
    const [kind, risk] = String((error as Error).name).split(' ') as [string, Risk];
    if (kind !== QUESTION) throw error;
    return confirm(`${messageOf(error)}. ${GOING_ON[risk]}`) ? asking(call, [...agreed, risk]) : undefined;
  }
}

const encoder = new TextEncoder();

let typing: Promise<unknown> = Promise.resolve();

/** Keys stay in order while the user is being asked. */
function type(send: (agreed: Risk[]) => Promise<void>): Promise<unknown> {
  noteWork();
  const sent = typing.then(() => asking(send));
  typing = sent.catch(() => undefined);
  return sent;
}

/** Keys that are typed before `opening` is over wait for it. */
export function holdKeys(opening: Promise<void>): Promise<void> {
  typing = Promise.allSettled([typing, opening]);
  return opening;
}

/** At the console, unless a `line` is named. */
export function press(keys: string, line?: string): void {
  type((agreed) => machine.press(encoder.encode(keys), agreed, line));
}

export function paste(text: string, line?: string): Promise<boolean> {
  return attempt(() => type((agreed) => machine.paste(encoder.encode(text), agreed, line)));
}

Screen.onTyped = (text, line) => (text.length > 1 && !text.startsWith('\x1b') ? paste : press)(text, line);

/** Runs a line of the monitor's language. False if it fails, which is said, or if the user thinks better of it. */
export async function command(line: string): Promise<boolean> {
  let done = false;
  await attempt(async () => {
    done = (await asking((agreed) => machine.command(line, agreed))) !== undefined;
  });
  return done;
}

/** Has the worker report these things for as long as the component is shown. Only one panel is open at a time. */
export function useWatch(watch: Watch): void {
  const key = JSON.stringify(watch);
  useEffect(() => {
    machine.watch(JSON.parse(key));
    return () => void machine.watch({});
  }, [key]);
}
