// The page's terminals: the console's, and the class of which each line has one too.
import { type Signal, signal } from '@preact/signals';
import { FitAddon } from '@xterm/addon-fit';
import { Terminal } from '@xterm/xterm';
import type { Emulation } from './emulation.ts';
import { link } from './link.ts';

export const TERMINALS = {
  vt100: 'VT100',
  'vt100-24x80': 'VT100, 24 by 80',
  vt52: 'VT52',
  'vt52-24x80': 'VT52, 24 by 80',
} as const;

const ROWS = 24;
const COLUMNS = 80;
/** A character's width over the font's size. */
const ASPECT = 0.602;
const SCROLLBAR = 16;
const FontSize = { largest: 16, leastFitted: 11, least: 5 } as const;
const ESCAPE = 0o33;

/** It stops on-screen keyboards from typing, so on a phone it is the user's choice. */
export const readAloud: Signal<boolean> = signal(!matchMedia('(pointer: coarse)').matches);

export class Screen {
  /** Hears keys, pastes, and answers to the guest's queries. */
  static onTyped: (text: string, line: string | undefined) => unknown;

  readonly terminal: Terminal = new Terminal({
    fontFamily: 'ui-monospace, "Cascadia Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace',
    scrollback: 5000,
    theme: { background: '#1d1a1f', foreground: '#ece7df', cursor: '#f0b45a', selectionBackground: '#8c2f55cc' },
  });
  /** The guest has put the keypad in application mode. */
  readonly keypad: Signal<boolean> = signal(false);
  /** Fetched once it is needed: for a VT52, or at the first escape sequence. */
  emulation: Emulation | undefined = undefined;
  private readonly element = document.createElement('div');
  private readonly fit = new FitAddon();

  /** `line` is a name such as dz:0. The console has none. */
  constructor(readonly line?: string) {
    const { terminal } = this;
    terminal.loadAddon(this.fit);
    terminal.onData((text) => this.type(text));
    // These are left to the page and the browser: F6 and Shift-Tab to leave, and copy and paste.
    terminal.attachCustomKeyEventHandler((event) => {
      const { key, ctrlKey, shiftKey } = event;
      const letter = ctrlKey ? key.toLowerCase() : '';
      const copies = letter === 'c' && terminal.hasSelection();
      return !(key === 'F6' || (key === 'Tab' && shiftKey) || letter === 'v' || copies || this.emulation?.take(event));
    });
  }

  /** A key of TERMINALS. A line is as the console is, until it is given a choice of its own. */
  get choice(): string {
    const [ofConsole, ...others] = link.value.terminal.split(',');
    return others.find((each) => each.startsWith(`${this.line}=`))?.split('=')[1] ?? ofConsole;
  }

  /** Keys as an ANSI terminal sends them. */
  type(text: string): void {
    Screen.onTyped(this.emulation?.keys(text) ?? text, this.line);
  }

  /** Takes the place of any other terminal in `parent`. */
  mount(parent: HTMLElement): void {
    parent.replaceChildren(this.element);
    if (!this.terminal.element) this.terminal.open(this.element);
  }

  /** Fills its place, in type that gives 80 columns if that can be read; or else shows exactly 24 by 80. */
  resize(): void {
    const { terminal, element, fit } = this;
    const { options } = terminal;
    const size = Math.min(FontSize.largest, Math.floor((2 * (element.clientWidth - SCROLLBAR)) / COLUMNS / ASPECT) / 2);
    const exact = this.choice.includes('-');
    element.className = exact ? 'exact' : '';
    options.fontSize = Math.max(exact ? FontSize.least : FontSize.leastFitted, size);
    while (exact && options.fontSize > FontSize.least && (fit.proposeDimensions()?.rows ?? ROWS) < ROWS)
      options.fontSize -= 0.5;
    // Only a change of size makes xterm.js measure its scroll bar again.
    if (exact) for (const columns of [COLUMNS + 1, COLUMNS]) terminal.resize(columns, ROWS);
    else fit.fit();
  }

  /** With `afresh` the terminal is reset first, to show another moment or another machine. */
  async print(bytes: Uint8Array, afresh = false): Promise<void> {
    if (!this.emulation && (bytes.includes(ESCAPE) || this.choice.startsWith('vt52')))
      // If it cannot be fetched, the text is still shown, and the next escape sequence tries again.
      this.emulation = await import('./emulation.ts')
        .then(({ Emulation }) => new Emulation(this))
        .catch(() => undefined);
    // The full reset goes in with the text, so that it comes after whatever is still waiting to be drawn.
    if (afresh) this.terminal.write(`\x1bc${this.emulation?.reset() ?? ''}`);
    const taken = new Promise<void>((done) => this.terminal.write(this.emulation?.output(bytes) ?? bytes, done));
    // A hidden tab draws slowly, and the machine should not wait for that.
    if (!document.hidden) await taken;
  }
}

export const consoleScreen: Screen = new Screen();
/** The one whose tab is open. */
export const shown: Signal<Screen> = signal(consoleScreen);

export const focusTerminal = (): void => shown.peek().terminal.focus();
