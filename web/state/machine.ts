// The page's end of the line to the worker.
import { type Signal, signal } from '@preact/signals';
import { proxy, type Remote, wrap } from 'comlink';
import { useEffect } from 'preact/hooks';
import type { MachineService, MachineView, PackImage, Report, Watch } from '../protocol.ts';
import { download } from './download.ts';
import { change, link, machineSettings } from './link.ts';
import { attempt, problem, warning } from './notices.ts';
import { keepResume, pastPacks, shelve, takeWrites } from './shelf.ts';
import { freshPack, type HeldPack } from './storage.ts';
import { terminal } from './terminal.ts';

const worker = new Worker(new URL('../worker/main.ts', import.meta.url), { type: 'module' });
export const machine: Remote<MachineService> = wrap<MachineService>(worker);

export const view: Signal<MachineView | undefined> = signal(undefined);
/** The monitor's latest lines. */
export const monitorLog: Signal<readonly string[]> = signal([]);
/** Why the machine last stopped by itself. */
export const stopReason: Signal<string> = signal('');

const LINES_KEPT = 300;

export function logLines(text: string): void {
  const lines = text.split('\n').filter((line) => line !== '');
  if (lines.length > 0) monitorLog.value = [...monitorLog.value, ...lines].slice(-LINES_KEPT);
}

function crashed(cause: string): void {
  warning.value = `The machine has failed (${cause}). Your packs are safe: download them from the Drives tab, or reload the page.`;
  if (view.value) view.value = { ...view.value, running: false };
}

const held = (pack: PackImage | undefined): HeldPack | undefined => pack && freshPack(pack.name, pack.image);

async function take(report: Report): Promise<void> {
  const { screen, output, said, notice, crash, written, replaced, files, view: now } = report;
  const before = view.peek();
  view.value = now;
  logLines(said);
  const moved = now.running || now.now !== before?.now;
  stopReason.value = /^.*, PC: .*$/m.exec(said)?.[0] ?? (moved ? '' : stopReason.peek());
  if (before && JSON.stringify(before.settings) !== JSON.stringify(now.settings)) change(now.settings);
  if (screen) change({ model: now.model });
  if (notice) problem.value = notice;
  if (crash) crashed(crash);
  for (const [name, bytes] of files) download(name, bytes);
  if (report.pastPacks || now.present === undefined) pastPacks.value = report.pastPacks?.map(held);
  if (replaced.length > 0) await shelve(new Map(replaced.map(([unit, pack]) => [unit, held(pack)])));
  // What the guest prints is shown only when what it did before that is stored. The echo of a key does not wait.
  const resume = report.resume && { file: report.resume, settings: machineSettings(link.peek()) };
  if (written.length > 0) {
    if (!(await takeWrites(written, resume))) machine.pause();
  } else if (resume && output.length === 1) keepResume(resume);
  else if (resume) await keepResume(resume);
  if (screen) {
    terminal.reset();
    terminal.write(screen);
  }
  if (output.length === 0) return;
  // A hidden tab draws slowly, and the machine should not wait for that.
  if (document.hidden) terminal.write(output);
  else await new Promise<void>((done) => terminal.write(output, done));
}

worker.addEventListener('error', (event) => crashed(event.message || 'it could not be started'));
machine.connect(proxy(take));

const encoder = new TextEncoder();

const NEW_FUTURE =
  'Typing here starts a new future. What happened after this moment is forgotten, and the packs go back to it. Go on?';

let typing: Promise<unknown> = Promise.resolve();

/** In the past, it asks first. Keys stay in order meanwhile. */
function type(send: () => Promise<void>): Promise<void> {
  const sent = typing.then(async () => {
    if (view.peek()?.present !== undefined) {
      if (!confirm(NEW_FUTURE)) return;
      await machine.command('travel here');
      await machine.command('continue');
    }
    await send();
  });
  typing = sent.catch(() => undefined);
  return sent;
}

export function press(keys: string): void {
  type(() => machine.press(encoder.encode(keys)));
}

export function paste(text: string): Promise<boolean> {
  return attempt(() => type(() => machine.paste(encoder.encode(text))));
}

terminal.onData((text) => (text.length > 1 && !text.startsWith('\x1b') ? paste(text) : press(text)));

/** Runs lines of the monitor's language, and says so if one fails. */
export function command(...lines: string[]): Promise<boolean> {
  return attempt(async () => {
    for (const line of lines) await machine.command(line);
  });
}

/** Has the worker report these things for as long as the component is shown. Only one panel is open at a time. */
export function useWatch(watch: Watch): void {
  const key = JSON.stringify(watch);
  useEffect(() => {
    machine.watch(JSON.parse(key));
    return () => void machine.watch({});
  }, [key]);
}
