// Reads the words of one monitor command.

import { MEGABYTE } from '../common/bytes.ts';
import { alternatives, InputError, quote } from '../common/errors.ts';
import { CONTROLLER_TYPES, deviceTypeNamed, deviceTypeOf, UNIT_RANGES, unitsOf } from '../devices/registry.ts';
import { missingDevice } from './simh-extras.ts';

const ESCAPES: Readonly<Record<string, string>> = {
  r: '\r',
  n: '\n',
  t: '\t',
  f: '\f',
  b: '\b',
  e: '\x1b',
  '"': '"',
  "'": "'",
  '\\': '\\',
};

/** As long as a paste may be. */
const LONGEST_STRING = 16 * MEGABYTE;

export class CommandLine {
  private at = 0;

  constructor(private readonly text: string) {}

  /** Whether nothing but a comment is left. */
  get ended(): boolean {
    this.match(/\s*/y);
    return this.at === this.text.length || this.text[this.at] === ';';
  }

  get atString(): boolean {
    return !this.ended && (this.text[this.at] === '"' || this.text[this.at] === "'");
  }

  /** The next word, in lower case; '' at the end. A comma parts words as a space does. */
  word(): string {
    this.match(/[\s,]*/y);
    const word = this.match(/[^\s,;]*/y)?.[0] ?? '';
    this.match(/\s*,/y);
    return word.toLowerCase();
  }

  peekWord(): string {
    const { at } = this;
    const word = this.word();
    this.at = at;
    return word;
  }

  required(what: string): string {
    const word = this.word();
    if (word === '') throw new InputError(`${what} is missing`);
    return word;
  }

  /** The remaining words. */
  words(): string[] {
    const words: string[] = [];
    for (let word = this.word(); word !== ''; word = this.word()) words.push(word);
    return words;
  }

  /** Words joined by commas, as in `r0,r1,pc`. */
  list(what: string): string[] {
    const items = [this.required(what)];
    while (this.text[this.at - 1] === ',') items.push(this.required(what));
    return items;
  }

  /** The letters of any `-x` switches, each of which must be in `allowed`. */
  switches(allowed: string): string {
    let letters = '';
    for (let found = this.match(/\s*-([a-z]+)\b/iy); found; found = this.match(/\s*-([a-z]+)\b/iy)) {
      letters += found[1].toLowerCase();
    }
    const unknown = [...letters].find((letter) => !allowed.includes(letter));
    if (unknown) throw new InputError(`-${unknown} is not a switch of this command`);
    return letters;
  }

  /** A quoted string with its escapes decoded. */
  string(): string {
    if (!this.atString) throw new InputError('a string in quotes is missing');
    const { text, at } = this;
    const end = this.closingQuote(at);
    if (end < 0) throw new InputError('the string has no closing quote');
    if (end - at > LONGEST_STRING) throw new InputError(`a string may be ${LONGEST_STRING / MEGABYTE} MB long at most`);
    this.at = end + 1;
    return text.slice(at + 1, end).replace(/\\([0-3][0-7]{0,2}|.)/g, (whole, code: string) => {
      if (/^[0-3]/.test(code)) return String.fromCharCode(Number.parseInt(code, 8));
      if (!Object.hasOwn(ESCAPES, code)) throw new InputError(`${whole} is not an escape; write \\\\ for a backslash`);
      return ESCAPES[code];
    });
  }

  /** A file name, in quotes or else up to the comment. It ends the command. */
  path(): string {
    const quoted = this.match(/\s*(?:"([^"]*)"|'([^']*)')/y);
    const path = quoted ? (quoted[1] ?? quoted[2]) : this.rest();
    if (path === '') throw new InputError('the file name is missing');
    this.end();
    return path;
  }

  /** If `NAME=FILE` comes next, the file's name, in its own case. It needs quotes if it has a space or a comma. */
  pathOption(name: string): string | undefined {
    if (!this.peekWord().startsWith(`${name}=`)) return undefined;
    const found = this.match(/[^=]*=(?:"([^"]*)"|'([^']*)'|([^\s,;]*))\s*,?/y);
    const path = found?.[1] ?? found?.[2] ?? found?.[3];
    if (!path) throw new InputError('the file name is missing');
    return path;
  }

  /** Everything up to the comment, as it was written. */
  rest(): string {
    return this.match(/[^;]*/y)?.[0].trim() ?? '';
  }

  /** Whether `-f` or `--force` comes next, with more after it. */
  forceSwitch(): boolean {
    return this.match(/\s*(-f|--force)\s+(?=[^\s;])/iy) !== null;
  }

  /** The name of a file to write. It is `force`d by a switch before it, or if that has been `given` already. */
  outputPath(given = false): { path: string; force: boolean } {
    const force = this.forceSwitch() || given;
    return { path: this.path(), force };
  }

  /** Commands parted by semicolons, to the end of the line. */
  commands(): string[] {
    const { text } = this;
    const commands: string[] = [];
    if (this.ended) return commands;
    for (let at = this.at, quoting = true; at <= text.length; at++) {
      if (text[at] === '"' && quoting) {
        const end = this.closingQuote(at);
        if (end < 0) quoting = false;
        else at = end;
      } else if (text[at] === ';' || at === text.length) {
        if (at > this.at) commands.push(text.slice(this.at, at));
        this.at = Math.min(at + 1, text.length);
      }
    }
    return commands;
  }

  end(): void {
    if (!this.ended) throw new InputError(`${quote(this.rest())} is more than the command takes`);
  }

  /** Where the string that opens at `start` closes; -1 if it never does. */
  private closingQuote(start: number): number {
    const { text } = this;
    for (let at = start + 1; at < text.length; at += text[at] === '\\' ? 2 : 1) if (text[at] === text[start]) return at;
    return -1;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }
}

export function octalNumber(text: string, largest: number): number {
  if (!/^[0-7]+$/.test(text)) throw new InputError(`${quote(text)} is not an octal number`);
  const value = Number.parseInt(text, 8);
  if (value > largest) throw new InputError(`${quote(text)} is too large; the most is ${largest.toString(8)}`);
  return value;
}

export function decimalNumber(text: string, least: number, largest: number = Number.MAX_SAFE_INTEGER): number {
  if (!/^\d+$/.test(text)) throw new InputError(`${quote(text)} is not a whole number`);
  const value = Number(text);
  if (value < least) throw new InputError(`${quote(text)} is too small; the least is ${least}`);
  if (value > largest) throw new InputError(`${quote(text)} is too large; the most is ${largest}`);
  return value;
}

/** The first of `names` that `word` abbreviates. */
export function expand<Name extends string>(word: string, names: readonly Name[]): Name | undefined {
  return word === '' ? undefined : (names.find((name) => name === word) ?? names.find((name) => name.startsWith(word)));
}

/** One of `choices`, perhaps abbreviated. */
export function choose<Choice extends string>(what: string, word: string, choices: readonly Choice[]): Choice {
  const choice = expand(word, choices);
  if (!choice) throw new InputError(`${what} takes ${alternatives(choices)}, not ${quote(word)}`);
  return choice;
}

/** The name of a drive. A controller's name alone means its drive 0. */
export function unitNamed(word: string): string {
  const type = deviceTypeNamed(word.replace(/(?<!\d)0$/, ''));
  const [unit = word] = type ? unitsOf(type) : [];
  const lack = missingDevice(word)?.lack;
  if (lack) throw new InputError(`${lack}; a drive is ${UNIT_RANGES}`);
  deviceTypeOf(unit);
  return unit;
}

/** The words that name disk and tape controllers: each one's own, and `disk` for all of them. */
export const DISK_WORDS: readonly string[] = [...CONTROLLER_TYPES.map(({ name }) => name), 'disk'];

export const controllersNamed = (word: string): string[] =>
  CONTROLLER_TYPES.map(({ name }) => name).filter((name) => word === name || word === 'disk');

/** A string as a script would write it. */
export function asLiteral(text: string): string {
  const body = text.replace(/[^ -~]|["\\]/g, (character) => {
    const name = Object.keys(ESCAPES).find((key) => ESCAPES[key] === character);
    return `\\${name ?? character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  });
  return `"${body}"`;
}
