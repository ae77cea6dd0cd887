// Makes an ANSI terminal, such as xterm, serve as a VT52, or as a VT100 that has its VT52 mode. It stands between the
// guest and that terminal, and translates in both directions.
//
// Left out: the VT52's hold-screen mode and its copier and printer, whose sequences are ignored.
import { textOfBytes } from '../../common/text.ts';
import { ESC, modeChanges, SequenceScanner } from '../../formats/escape-sequences.ts';

export const TERMINAL_TYPES = ['vt100', 'vt52'] as const;
export type TerminalType = (typeof TERMINAL_TYPES)[number];

/** Puts the ANSI terminal back in its usual modes, whatever a guest has set. It leaves the text and the cursor alone. */
export const USUAL_MODES: string = ['7', '[r', '[?6l', '8', '>', '[?1l', '[?5l', '[?7h', '[4l', '[m', '(B']
  .map((each) => ESC + each)
  .join('')
  .concat('\x0f');

const ROWS = 24;
const COLUMNS = 80;
/** ESC Y gives the first row and the first column as this character. */
const FIRST_PLACE = 0o40;
const ASCII = 0o177;
const ANSI_MODE = '?2';

/** The answers to ESC Z. The VT100 has the advanced video option, as xterm says when it is asked the ANSI way. */
const Identity = { vt52: `${ESC}/K`, vt100AsVt52: `${ESC}/Z`, vt100: `${ESC}[?1;2c` } as const;

/** What follows the ESC: a VT52's, and the ANSI sequence that does the same. */
const ANSI_OF: Readonly<Record<string, string | undefined>> = {
  A: '[A',
  B: '[B',
  C: '[C',
  D: '[D',
  H: '[H',
  I: 'M',
  J: '[J',
  K: '[K',
  '=': '=',
  '>': '>',
};

/** In graphics mode, what each terminal shows for the characters from ^ to ~. Unicode has only some of the fractions and bars. */
const FIRST_GRAPHIC = 0o136;
const GRAPHICS: Readonly<Record<TerminalType, string>> = {
  vt52: '   █⅟³⁵⁷°±→…÷↓▔⎺⎻──⎼⎽▁₀₁₂₃₄₅₆₇₈₉¶',
  vt100: '^ ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·',
};

/** BEL, BS, HT, LF and CR. A VT100 also takes VT and FF for LF. */
const CONTROLS: Readonly<Record<TerminalType, string>> = { vt52: '\x07\b\t\n\r', vt100: '\x07\b\t\n\r\v\f' };

/** The arrows and PF1 to PF4; F1 to F4 as some terminals send them; and the keypad in application mode. */
const ANSI_KEY = new RegExp(`${ESC}(?:[[O]([A-D])|O([P-S])|\\[1([1-4])~|O([Ml-y]))`, 'g');

const encoder = new TextEncoder();

export class Vt52Translator {
  /** The guest has asked that the keypad send escape sequences, and not digits. */
  applicationKeypad = false;
  /** Always so for a VT52. */
  inVt52Mode: boolean;
  private graphics = false;
  /** The VT52 sequence that has been begun. */
  private pending = '';
  private readonly scanner = new SequenceScanner();

  /** `answer` is given the keys with which the terminal answers a query. */
  constructor(
    readonly type: TerminalType,
    private readonly answer: (keys: string) => void,
  ) {
    this.inVt52Mode = type === 'vt52';
  }

  /** To be sent to the ANSI terminal first. A VT52 does not wrap a long line. */
  get start(): string {
    return this.type === 'vt52' ? `${ESC}[?7l` : '';
  }

  /** What to send to the ANSI terminal for these bytes of the guest's. A sequence may be divided between calls. */
  output(bytes: Iterable<number>): Uint8Array {
    const shown: number[] = [];
    for (const byte of bytes) {
      if (this.inVt52Mode) shown.push(...encoder.encode(this.fromVt52(String.fromCharCode(byte & ASCII))));
      else for (const each of this.fromAnsi(String.fromCharCode(byte))) shown.push(each.charCodeAt(0));
    }
    return Uint8Array.from(shown);
  }

  /** What to send to the guest for keys of the ANSI terminal. Each key's sequence must come whole, since Esc is a key too. */
  keys(bytes: Uint8Array): Uint8Array {
    if (!this.inVt52Mode) return bytes;
    const keys = textOfBytes(bytes).replace(
      ANSI_KEY,
      (_, arrow, pf, number, keypad) => ESC + (arrow ?? pf ?? (number ? 'PQRS'[number - 1] : `?${keypad}`)),
    );
    return Uint8Array.from(keys, (key) => key.charCodeAt(0));
  }

  private fromAnsi(character: string): string {
    const part = this.scanner.take(character);
    if (part.length < 2) return part;
    const rest = part.slice(1);
    if (['=', '>', 'c'].includes(rest)) this.applicationKeypad = rest === '=';
    if (rest === 'Z') return this.identify(Identity.vt100);
    const changes = modeChanges(part);
    if (!changes.some(([mode]) => mode === ANSI_MODE)) return part;
    // The ANSI terminal must not hear of it, or it may start to translate too.
    this.inVt52Mode = part.endsWith('l');
    return changes.map(([mode, own]) => (mode === ANSI_MODE ? '' : own)).join('');
  }

  private fromVt52(character: string): string {
    const code = character.charCodeAt(0);
    if (character === ESC) this.pending = ESC;
    else if (this.type === 'vt100' && '\x18\x1a'.includes(character)) this.pending = '';
    if (character < ' ' || code === ASCII) return CONTROLS[this.type].includes(character) ? character : '';
    if (!this.pending) return this.graphics ? (GRAPHICS[this.type][code - FIRST_GRAPHIC] ?? character) : character;
    const [command, row, column] = this.pending.slice(1) + character;
    this.pending = command === 'Y' && !column ? this.pending + character : '';
    if (command !== 'Y') return this.perform(command);
    return column ? moveTo(row.charCodeAt(0) - FIRST_PLACE + 1, code - FIRST_PLACE + 1) : '';
  }

  private perform(command: string): string {
    const { type } = this;
    if (command === 'Z') return this.identify(type === 'vt52' ? Identity.vt52 : Identity.vt100AsVt52);
    if (command === 'F' || command === 'G') this.graphics = command === 'F';
    if (command === '=' || command === '>') this.applicationKeypad = command === '=';
    if (command === '<' && type === 'vt100') this.inVt52Mode = this.graphics = false;
    const ansi = ANSI_OF[command];
    return ansi ? ESC + ansi : '';
  }

  private identify(identity: string): string {
    this.answer(identity);
    return '';
  }
}

/** Both count from 1. A row below the last leaves the cursor in its row, and a column beyond the last is the last. */
function moveTo(row: number, column: number): string {
  const across = Math.min(column, COLUMNS);
  return row > ROWS ? `${ESC}[${across}G` : `${ESC}[${row};${across}H`;
}
