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
