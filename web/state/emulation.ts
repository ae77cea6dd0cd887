// What a VT100 and a VT52 have that xterm.js has not: the VT52's language, and the application keypad.
import type { Signal } from '@preact/signals';
import { ESC } from '../../src/formats/escape-sequences.ts';
import { Vt52Translator } from '../../src/session/console/vt52.ts';

/** What is needed of a Screen. */
interface Screen {
  readonly choice: string;
  readonly keypad: Signal<boolean>;
  type(keys: string): void;
}

/** What each key sends after ESC O, in application mode. */
const KEYPAD: Readonly<Record<string, string>> = {
  ...Object.fromEntries([...'pqrstuvwxy'].map((letter, digit) => [digit, letter])),
  ...{ PF1: 'P', PF2: 'Q', PF3: 'R', PF4: 'S', '-': 'm', ',': 'l', '.': 'n', Enter: 'M' },
  ...{ '↑': 'A', '↓': 'B', '→': 'C', '←': 'D' },
};

/** By KeyboardEvent.code. A PC's numeric keypad is taken by position. */
const NUMERIC_KEYPAD: Readonly<Record<string, string | undefined>> = {
  NumLock: 'PF1',
  NumpadDivide: 'PF2',
  NumpadMultiply: 'PF3',
  NumpadSubtract: 'PF4',
  NumpadAdd: ',',
  NumpadComma: ',',
  NumpadDecimal: '.',
  NumpadEnter: 'Enter',
};
const WITH_ALT: Readonly<Record<string, string | undefined>> = { Minus: '-', Comma: ',', Period: '.', Enter: 'Enter' };

const ON_MAC = navigator.userAgent.includes('Mac');

/** xterm.js itself sends PF1 to PF4 for F1 to F4. */
function keypadKeyOf({ code, key, altKey, ctrlKey, metaKey, shiftKey }: KeyboardEvent): string | undefined {
  if (ctrlKey || metaKey) return undefined;
  if (!altKey) return code === 'NumpadAdd' && shiftKey ? '-' : (/^Numpad(\d)$/.exec(code)?.[1] ?? NUMERIC_KEYPAD[code]);
  const name = /^Digit(\d)$/.exec(code)?.[1] ?? WITH_ALT[code];
  // On some of a Mac's keyboards, Option is the only way to type such characters as # and [.
  return ON_MAC && key !== name && /^[!-~]$/.test(key) ? undefined : name;
}

/** Presses one of the keypad's keys, by the name that is on it. */
export const pressKeypad = (screen: Screen, name: string): void => screen.type(`${ESC}O${KEYPAD[name]}`);

export class Emulation {
  private translator: Vt52Translator;

  constructor(private readonly screen: Screen) {
    this.translator = this.newTranslator();
  }

  /** Switches the terminal off and on, as the type that is now chosen. Gives what xterm.js must be sent. */
  reset(): string {
    this.translator = this.newTranslator();
    return this.translator.start;
  }

  output(bytes: Uint8Array): Uint8Array {
    const shown = this.translator.output(bytes);
    this.screen.keypad.value = this.translator.applicationKeypad;
    return shown;
  }

  keys(text: string): string {
    return text.startsWith(ESC) ? new TextDecoder().decode(this.translator.keys(new TextEncoder().encode(text))) : text;
  }

  /** True if the key stands for one of the application keypad's, which has then been sent. */
  take(event: KeyboardEvent): boolean {
    const name = this.translator.applicationKeypad ? keypadKeyOf(event) : undefined;
    if (name === undefined) return false;
    event.preventDefault();
    if (event.type === 'keydown') pressKeypad(this.screen, name);
    return true;
  }

  private newTranslator(): Vt52Translator {
    const { screen } = this;
    return new Vt52Translator(screen.choice.startsWith('vt52') ? 'vt52' : 'vt100', (keys) => screen.type(keys));
  }
}
