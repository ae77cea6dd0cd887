import { FitAddon } from '@xterm/addon-fit';
import { Terminal } from '@xterm/xterm';

export const terminal: Terminal = new Terminal({
  fontFamily: 'ui-monospace, "Cascadia Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace',
  fontSize: 15,
  cursorBlink: true,
  scrollback: 5000,
  theme: { background: '#1d1a1f', foreground: '#ece7df', cursor: '#f0b45a', selectionBackground: '#8c2f5599' },
});

/** Shows the console in `element`, at whatever size that has. */
export function mountTerminal(element: HTMLElement): void {
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(element);
  new ResizeObserver(() => fit.fit()).observe(element);
}
