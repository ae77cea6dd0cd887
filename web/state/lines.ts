// The terminals on the machine's lines. This is fetched only for a machine that has some.
import { type Signal, signal } from '@preact/signals';
import { bytesOfText } from '../../src/common/text.ts';
import type { LineReport } from '../protocol.ts';
import { consoleScreen, Screen, shown } from './terminal.ts';

const screens = new Map<string, Screen>();

/** The terminals that have been sent something since their tab was last open. The console's name is empty. */
export const unseen: Signal<ReadonlySet<string>> = signal(new Set());
/** The lines whose terminals have been sent anything at all. */
export const used: Signal<ReadonlySet<string>> = signal(new Set());

function mark(set: Signal<ReadonlySet<string>>, name: string, member: boolean): void {
  const names = new Set(set.peek());
  if (names.has(name) === member) return;
  if (!names.delete(name)) names.add(name);
  set.value = names;
}

shown.subscribe(({ line = '' }) => mark(unseen, line, false));

/** A terminal is made only once its line is opened or prints. */
export function screenOf(line: string): Screen {
  const screen = screens.get(line) ?? new Screen(line);
  screens.set(line, screen);
  return screen;
}

/** Drops the terminals of lines that are no longer fitted. */
export function keepLines(fitted: readonly string[]): void {
  for (const [line, screen] of screens) {
    if (fitted.includes(line)) continue;
    if (shown.peek() === screen) shown.value = consoleScreen;
    screens.delete(line);
    for (const set of [unseen, used]) mark(set, line, false);
    screen.terminal.dispose();
  }
}

/** `consolePrinted` says that the same report has output for the console. */
export async function showLines(reports: readonly LineReport[], consolePrinted: boolean): Promise<void> {
  if (consolePrinted && shown.peek() !== consoleScreen) mark(unseen, '', true);
  const printing = reports.map(({ line, text, afresh }) => {
    if (!text && !screens.has(line)) return undefined;
    const screen = screenOf(line);
    mark(used, line, text !== '');
    if (!afresh || !text) mark(unseen, line, text !== '' && shown.peek() !== screen);
    return screen.print(bytesOfText(text), afresh);
  });
  await Promise.all(printing);
}
