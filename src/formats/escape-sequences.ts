// What a guest prints at a terminal, read as ECMA-48 has it, so that it can be shown again: with the modes that it had
// set, and with none of its queries.

export const ESC = '\x1b';
const BEL = '\x07';
/** NUL, which is padding; ENQ, which asks for the answerback; and the bell. */
const NOT_REPEATED = `\0\x05${BEL}`;
const DEL = '\x7f';
/** CAN and SUB. */
const CANCELS = '\x18\x1a';
/** SO and SI. */
const SHIFTS = '\x0e\x0f';
const LONGEST_SEQUENCE = 100;

// Each of these is matched against what follows the ESC.
/** OSC, DCS, SOS, PM and APC begin a string, which runs to BEL or to the next ESC. */
const STRING = /^[\]PX^_]/;
const UNFINISHED = /^(\[[ -?]*|[ -/]+|[\]PX^_])$/;
const MODE_CHANGE = /^\[(\??)([\d;]+)([hl])$/;
/** The modes that make a terminal send nothing by itself: a VT100's, the cursor's, and the second screen. */
const QUIET_MODE = /^(4|20|\?([1-8]|12|25|4[57]|66|104[789]))$/;
/** It moves, erases or changes how text looks. Z asks the terminal what it is. */
const QUIET = /^([ -/]+[0-~]|[0-Y`-~]|\[[\d;:]*[@-MPSTXZ`abd-gmrsu]|\[\?\d*[JK]|\[!p)$/;
/** Of each of these, only the latest counts: the keypad, a VT52's graphics, two character sets, and the margins. */
const SETTINGS = [/^[=>]/, /^[FG]/, /^\(/, /^\)/, /^\[.*r/];

/** Divides output into single characters and whole escape sequences. It leaves out strings, which a VT100 does not have. */
export class SequenceScanner {
  /** The sequence that has been begun. */
  pending = '';

  /** Gives what that character completes, which may be nothing. A control within a sequence acts at once. */
  take(character: string): string {
    const { pending } = this;
    if (character === ESC) this.pending = ESC;
    else if (!pending) return character;
    else if (STRING.test(pending.slice(1)) && !`${BEL}${CANCELS}`.includes(character)) return '';
    else if (STRING.test(pending.slice(1)) || CANCELS.includes(character)) this.pending = '';
    else if (character < ' ') return character;
    else if (character !== DEL) {
      const sequence = pending + character;
      this.pending = UNFINISHED.test(sequence.slice(1)) ? sequence.slice(0, LONGEST_SEQUENCE) : '';
      return this.pending ? '' : sequence;
    }
    return '';
  }
}

/** The modes that a sequence sets or resets, such as `?1`, each with a sequence for it alone. */
export function modeChanges(sequence: string): [mode: string, sequence: string][] {
  const [, prefix, numbers, final] = MODE_CHANGE.exec(sequence.slice(1)) ?? [];
  const modes = numbers?.split(';').map((number) => prefix + Number(number)) ?? [];
  return modes.map((mode) => [mode, `${ESC}[${mode}${final}`]);
}

/** Lets through only what is known to draw no answer from any terminal. The bell is not rung again either. */
export class QueryFilter {
  private readonly scanner = new SequenceScanner();
  private last = '';

  take(text: string): string {
    let kept = '';
    for (const character of text) {
      const part = this.quietPart(this.scanner.take(character));
      this.last = part || this.last;
      kept += part;
    }
    return kept;
  }

  /** Filters text that is `old`. New text passes, after the start of any sequence that was being held back. */
  pass(text: string, old: boolean): string {
    if (old) return this.take(text);
    const { pending } = this.scanner;
    this.scanner.pending = '';
    return pending + text;
  }

  private quietPart(part: string): string {
    if (part.length > 1) {
      if (QUIET.test(part.slice(1))) return part;
      return modeChanges(part).reduce((all, [mode, own]) => (QUIET_MODE.test(mode) ? all + own : all), '');
    }
    // These bytes are the eight-bit forms of ESC and a letter, unless they are within another character of UTF-8.
    const eightBit = part >= '\x80' && part <= '\x9f' && (this.last < '\x80' || this.last === '\xc2');
    return eightBit || NOT_REPEATED.includes(part) ? '' : part;
  }
}

/** Follows output, so that a short text can stand in for it when it is dropped. */
export class TerminalModes {
  private readonly scanner = new SequenceScanner();
  /** The latest sequence for each mode, in the order in which they came. */
  private readonly latest = new Map<unknown, string>();

  /** It sets the same modes, and begins any sequence that the output ended within. */
  get summary(): string {
    return [...this.latest.values(), this.scanner.pending].join('');
  }

  take(text: string): this {
    for (const character of text) {
      const part = this.scanner.take(character);
      if (part.length > 1) this.follow(part);
      else if (part && SHIFTS.includes(part)) this.set(SHIFTS, part);
    }
    return this;
  }

  private follow(sequence: string): void {
    const rest = sequence.slice(1);
    // The way out of a VT100's VT52 mode is not written as a mode is.
    const setting = rest === '<' ? '?2' : SETTINGS.find((pattern) => pattern.test(rest));
    if (rest === 'c') this.latest.clear();
    if (setting && QUIET.test(rest)) this.set(setting, sequence);
    for (const [mode, own] of modeChanges(sequence)) if (QUIET_MODE.test(mode)) this.set(mode, own);
  }

  private set(mode: unknown, sequence: string): void {
    this.latest.delete(mode);
    this.latest.set(mode, sequence);
  }
}
