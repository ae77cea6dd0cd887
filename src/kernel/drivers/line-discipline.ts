// What happens to characters on their way to and from a terminal: erase and kill, case, tabs and delays. Follows V6's
// tty.c. It knows no device and no process.
import { COUNT, type State } from '../../common/state.ts';

/** The bits of the mode word of stty and gtty. */
export const TtyFlag = {
  expandTabs: 0o2,
  upperCaseOnly: 0o4,
  echo: 0o10,
  returnIsNewline: 0o20,
  raw: 0o40,
  newlineDelay: 0o1400,
  tabDelay: 0o6000,
  returnDelay: 0o30000,
  formDelay: 0o40000,
} as const;

export interface TtyModes {
  speeds: number;
  erase: number;
  kill: number;
  flags: number;
}

export const Key = {
  endOfFile: 0o4,
  backspace: 0o10,
  tab: 0o11,
  newline: 0o12,
  verticalTab: 0o13,
  formFeed: 0o14,
  return: 0o15,
  quit: 0o34,
  interrupt: 0o177,
} as const;

const code = (character: string): number => character.charCodeAt(0);
const BACKSLASH = code('\\');
const SPACE = code(' ');
const CASE_BIT = 0o40;
const TAB_STOP = 8;

export const initialModes = (): TtyModes => ({
  speeds: 0,
  erase: code('#'),
  kill: code('@'),
  flags: TtyFlag.expandTabs | TtyFlag.upperCaseOnly | TtyFlag.echo | TtyFlag.returnIsNewline,
});

/** An upper-case terminal lacks the first character of each pair, and uses a backslash and the second for it. */
const ESCAPES = ['{(', '})', '|!', '~^', "`'"].map((pair) => [...pair].map(code));
/** After a backslash these stand for themselves, whatever the erase and kill characters are. */
const QUOTABLE = [code('#'), code('@'), Key.endOfFile];

const isLower = (key: number): boolean => key >= code('a') && key <= code('z');

/** Converts a key from the terminal to the character that is queued and echoed. */
export function received(key: number, { flags }: TtyModes): number {
  const seven = key & 0o177;
  if (seven === Key.return && flags & TtyFlag.returnIsNewline) return Key.newline;
  return flags & TtyFlag.upperCaseOnly && isLower(seven | CASE_BIT) ? seven | CASE_BIT : seven;
}

/** Applies erase, kill and backslashes to a typed line. As in V6's canon, this is done when the line is read. */
export function edited(keys: readonly number[], modes: TtyModes): number[] {
  if (modes.flags & TtyFlag.raw) return [...keys];
  let line: number[] = [];
  for (const key of keys) {
    if (line.at(-1) === BACKSLASH) {
      const meaning = quoted(key, modes);
      // After two backslashes, one goes and the key stands for itself.
      if (meaning === undefined) line.push(key);
      else line[line.length - 1] = line.at(-2) === BACKSLASH ? key : meaning;
    } else if (key === modes.erase) line.pop();
    else if (key === modes.kill) line = [];
    else if (key !== Key.endOfFile) line.push(key);
  }
  return line;
}

function quoted(key: number, { flags }: TtyModes): number | undefined {
  if (QUOTABLE.includes(key)) return key;
  if (!(flags & TtyFlag.upperCaseOnly)) return undefined;
  return isLower(key) ? key ^ CASE_BIT : ESCAPES.find(([, typed]) => typed === key)?.[0];
}

/** Turns a program's output into what the terminal is sent. A negative number is a pause of that many ticks. */
export class OutputFormatter {
  private column = 0;

  format(character: number, { flags }: TtyModes): number[] {
    const seven = character & 0o177;
    if (seven === Key.endOfFile && !(flags & TtyFlag.raw)) return [];
    return this.expand(seven, flags).flatMap((each) => {
      const pause = this.pauseAfter(each, flags);
      this.move(each);
      return pause > 0 ? [each, -pause] : each;
    });
  }

  declareState(state: State): void {
    state.version(1);
    this.column = state.field('column', COUNT, this.column);
  }

  private expand(character: number, flags: number): number[] {
    if (character === Key.tab && flags & TtyFlag.expandTabs) return new Array(this.toTabStop).fill(SPACE);
    if (character === Key.newline && flags & TtyFlag.returnIsNewline) return [Key.return, Key.newline];
    if (!(flags & TtyFlag.upperCaseOnly)) return [character];
    const escaped = ESCAPES.find(([lacking]) => lacking === character);
    return escaped ? [BACKSLASH, escaped[1]] : [isLower(character) ? character ^ CASE_BIT : character];
  }

  private get toTabStop(): number {
    return TAB_STOP - (this.column % TAB_STOP);
  }

  private move(character: number): void {
    if (character === Key.newline || character === Key.return) this.column = 0;
    else if (character === Key.tab) this.column += this.toTabStop;
    else if (character === Key.backspace) this.column = Math.max(0, this.column - 1);
    else if (character >= SPACE && character !== Key.interrupt) this.column++;
  }

  /**
   * The ticks to pause after a character. Each delay field of the mode chooses a kind of terminal, with V6's figures.
   */
  private pauseAfter(character: number, flags: number): number {
    const choice = (field: number, ticks: readonly number[]): number => ticks[(flags & field) / (field & -field)] ?? 0;
    const { column, toTabStop } = this;
    if (character === Key.newline)
      return choice(TtyFlag.newlineDelay, [0, column && Math.max((column >> 4) + 3, 6), 6]);
    if (character === Key.return) return choice(TtyFlag.returnDelay, [0, 5, 10]);
    if (character === Key.tab) return choice(TtyFlag.tabDelay, [0, toTabStop >= 4 ? toTabStop + 1 : 0]);
    return character === Key.verticalTab || character === Key.formFeed ? choice(TtyFlag.formDelay, [0, 127]) : 0;
  }
}
