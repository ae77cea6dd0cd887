import { FitAddon } from '@xterm/addon-fit';
import { Terminal } from '@xterm/xterm';

const onPhone = matchMedia('(pointer: coarse)').matches;

export const terminal: Terminal = new Terminal({
  fontFamily: 'ui-monospace, "Cascadia Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace',
  scrollback: 5000,
  // It stops on-screen keyboards from typing, so on a phone it is the user's choice.
  screenReaderMode: !onPhone,
  theme: { background: '#1d1a1f', foreground: '#ece7df', cursor: '#f0b45a', selectionBackground: '#8c2f55cc' },
});

const COLUMNS = 80;
/** A character's width over the font's size. */
const ASPECT = 0.602;
const SCROLLBAR = 16;

// These are left to the browser: Shift-Tab to leave the console, and copy and paste.
terminal.attachCustomKeyEventHandler(({ key, ctrlKey, shiftKey }) => {
  const letter = ctrlKey ? key.toLowerCase() : '';
  return !((key === 'Tab' && shiftKey) || letter === 'v' || (letter === 'c' && terminal.hasSelection()));
});

/** Shows the console in `element`, in type that gives it 80 columns if that can be read. */
export function mountTerminal(element: HTMLElement): void {
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(element);
  const resize = (): void => {
    terminal.options.fontSize = Math.max(
      11,
      Math.min(16, Math.floor((2 * (element.clientWidth - SCROLLBAR)) / COLUMNS / ASPECT) / 2),
    );
    fit.fit();
  };
  resize();
  new ResizeObserver(resize).observe(element);
}

/** How many pieces of text that have been printed before are being taken in. */
let repeating = 0;
let keyPressed = false;

terminal.onKey(() => {
  keyPressed = true;
});

/** Hears keys, pastes, and the terminal's answers to the guest's queries; but no answer to a query that is only repeated. */
export function onTyped(listener: (text: string) => unknown): void {
  terminal.onData((text) => {
    const isOldAnswer = repeating > 0 && !keyPressed && text.startsWith('\x1b');
    keyPressed = false;
    if (!isOldAnswer) listener(text);
  });
}

/** With `again`, the guest has printed this before. */
export function print(bytes: Uint8Array, again: boolean): Promise<void> {
  repeating += Number(again);
  const taken = new Promise<void>((done) =>
    terminal.write(bytes, () => {
      repeating -= Number(again);
      done();
    }),
  );
  // A hidden tab draws slowly, and the machine should not wait for that.
  return document.hidden ? Promise.resolve() : taken;
}

/** The full reset goes in with the text, so that it comes after whatever is still waiting to be drawn. */
const RESET = [...'\x1bc'].map((character) => character.charCodeAt(0));

/** Clears the console, and shows what it had at another moment or on another machine. */
export const showAgain = (screen: Uint8Array): Promise<void> => print(Uint8Array.from([...RESET, ...screen]), true);
