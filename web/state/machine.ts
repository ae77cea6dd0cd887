// The page's end of the line to the worker.
import { type Signal, signal } from '@preact/signals';
import { proxy, type Remote, wrap } from 'comlink';
import { useEffect } from 'preact/hooks';
import type { MachineService, MachineView, Report, Watch } from '../protocol.ts';
import { change } from './link.ts';
import { attempt, problem, warning } from './notices.ts';
import { takeWrites } from './shelf.ts';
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

async function take({ output, said, notice, crash, written, view: now }: Report): Promise<void> {
  const before = view.peek();
  view.value = now;
  logLines(said);
  const moved = now.running || now.now !== before?.now;
  stopReason.value = /^.*, PC: .*$/m.exec(said)?.[0] ?? (moved ? '' : stopReason.peek());
  if (before && JSON.stringify(before.settings) !== JSON.stringify(now.settings)) change(now.settings);
  if (notice) problem.value = notice;
  if (crash) crashed(crash);
  // What the guest prints is shown only when what it wrote before that is stored.
  if (written.length > 0 && !(await takeWrites(written))) machine.pause();
  if (output.length === 0) return;
  // A hidden tab draws slowly, and the machine should not wait for that.
  if (document.hidden) terminal.write(output);
  else await new Promise<void>((done) => terminal.write(output, done));
}

worker.addEventListener('error', (event) => crashed(event.message || 'it could not be started'));
machine.connect(proxy(take));

const encoder = new TextEncoder();

export function press(keys: string): void {
  machine.press(encoder.encode(keys));
}

export function paste(text: string): Promise<boolean> {
  return attempt(() => machine.paste(encoder.encode(text)));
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
