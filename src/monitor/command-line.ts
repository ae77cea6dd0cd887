// Reads the words of one monitor command.

import { MEGABYTE } from '../common/bytes.ts';
import { alternatives, InputError, quote } from '../common/errors.ts';
import { withAsciiPunctuation } from '../common/typography.ts';
import { CONTROLLER_TYPES, deviceTypeNamed, deviceTypeOf, UNIT_RANGES, UNITS, unitsOf } from '../devices/registry.ts';
import { missingDevice } from './simh-extras.ts';
import { failingAs, failure } from './status.ts';

const ESCAPES: Readonly<Record<string, string>> = {
  r: '\r',
  n: '\n',
  t: '\t',
  f: '\f',
  v: '\v',
  b: '\b',
  e: '\x1b',
  '"': '"',
  "'": "'",
  '\\': '\\',
  '?': '?',
};

/** As long as a paste may be. */
export const LONGEST_STRING: number = 16 * MEGABYTE;

export function unescaped(text: string): string {
  return text.replace(/\\([0-3][0-7]{0,2}|[4-7][0-7]?|x[\da-fA-F]{1,2}|.)/g, (whole, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCharCode(Number.parseInt(code, 8));
    if (/^x./.test(code)) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    if (!Object.hasOwn(ESCAPES, code)) throw new InputError(`${whole} is not an escape; write \\\\ for a backslash`);
    return ESCAPES[code];
  });
}

export class CommandLine {
  private at = 0;
  /** The same as `written`, character for character, but with ASCII's spaces, hyphens and quotes. */
  private readonly text: string;

  /** `unexpanded` gives the line from some place on, as it was before its variables were replaced. `home` stands for a name's `~`. */
  constructor(
    readonly written: string,
    private readonly home = '~',
    private readonly unexpanded: (from: number) => string = (from) => written.slice(from),
  ) {
    this.text = withAsciiPunctuation(written);
  }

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
    if (word === '') throw failure('2FARG', `${what} is missing`);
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
    const pattern = /\s*-([a-z]+)\b/iy;
    let letters = '';
    for (let found = this.match(pattern); found; found = this.match(pattern)) letters += found[1].toLowerCase();
    const unknown = [...letters].find((letter) => !allowed.includes(letter));
    if (unknown) throw failure('INVSW', `-${unknown} is not a switch of this command`);
    return letters;
  }

  /** A quoted string with its escapes decoded. */
  string(): string {
    return unescaped(this.quoted());
  }

  /** A quoted string with its backslashes left in. */
  quoted(): string {
    if (!this.atString) throw new InputError('a string in quotes is missing');
    const { text, at } = this;
    const end = this.closingQuote(at);
    if (end < 0) throw new InputError('the string has no closing quote');
    if (end - at > LONGEST_STRING) throw new InputError(`a string may be ${LONGEST_STRING / MEGABYTE} MB long at most`);
    this.at = end + 1;
    return text.slice(at + 1, end);
  }

  /** A file name, in quotes or else up to the comment. It ends the command. */
  path(): string {
    const path = this.atString ? this.argument() : this.fromHome(this.asWritten(/[^;]*/y).trim());
    if (path === '') throw failure('2FARG', 'the file name is missing');
    this.end();
    return path;
  }

  /** A word in its own case, or what stands in quotes, where a backslash is no escape. */
  argument(): string {
    const quoted = this.atString && this.asWritten(/"[^"]*"|'[^']*'/y);
    return this.fromHome(quoted ? quoted.slice(1, -1) : this.asWritten(/[^\s;]*/y));
  }

  /** The remaining arguments. */
  arguments(): string[] {
    const all: string[] = [];
    while (!this.ended) all.push(this.argument());
    return all;
  }

  /** The next `NAME` or `NAME=VALUE`. The value keeps its case, and needs quotes if it has a space or a comma. */
  option(what: string): { name: string; value: string | undefined } {
    const name = this.match(/[\s,]*([^\s,;=]*)/y)?.[1].toLowerCase();
    if (!name) throw failure('2FARG', `${what} is missing`);
    const value = this.match(/=/y) ? this.asWritten(/(\d+=)?("[^"]*"|'[^']*'|[^\s,;]*)/y) : undefined;
    this.match(/\s*,/y);
    return { name, value: value && this.fromHome(value.replace(/^(\d+=)?["'“‘](.*)["'”’]$/, '$1$2')) };
  }

  /** Everything up to the comment. */
  rest(): string {
    return this.match(/[^;]*/y)?.[0].trim() ?? '';
  }

  /** Everything, as it was written. A semicolon begins no comment. */
  verbatim(): string {
    return this.asWritten(/.*/sy).trim();
  }

  /** The rest of the line, before its variables were replaced. */
  asTemplate(): string {
    this.match(/\s*/y);
    const rest = this.unexpanded(this.at);
    this.at = this.text.length;
    return rest;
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

  /** Commands parted by semicolons, to the end of the line. Their variables are replaced only when they run. */
  commands(): string[] {
    return new CommandLine(this.asTemplate()).splitAtSemicolons();
  }

  end(): void {
    if (!this.ended) throw failure('2MARG', `${quote(this.rest())} is more than the command takes`);
  }

  /** Takes what a sticky pattern matches here. */
  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private fromHome(name: string): string {
    return name.startsWith('~/') ? this.home + name.slice(1) : name;
  }

  private asWritten(pattern: RegExp): string {
    const { at } = this;
    this.match(pattern);
    return this.written.slice(at, this.at);
  }

  private splitAtSemicolons(): string[] {
    const { text, written } = this;
    const commands: string[] = [];
    let quotes = '"\'';
    for (let at = 0, start = 0; at <= text.length; at++) {
      const isApostrophe = text[at] === "'" && /\w/.test(text[at - 1] ?? '');
      if (quotes.includes(text[at]) && !isApostrophe) {
        const end = this.closingQuote(at);
        if (end < 0) quotes = quotes.replace(text[at], '');
        else at = end;
      } else if (text[at] === ';' || at === text.length) {
        commands.push(written.slice(start, at).trim());
        start = at + 1;
      }
    }
    return commands.filter((command) => command !== '');
  }

  /** Where the string that opens at `start` closes, or -1. Between straight quotes, a curly one is part of the text. */
  private closingQuote(start: number): number {
    const within = (text: string): number => {
      for (let at = start + 1; at < text.length; at += text[at] === '\\' ? 2 : 1)
        if (text[at] === text[start]) return at;
      return -1;
    };
    const { text, written } = this;
    const end = written[start] === text[start] ? within(written) : -1;
    return end < 0 && text !== written ? within(text) : end;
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
  if (UNITS.includes(word)) return word;
  const type = deviceTypeNamed(word.replace(/(?<!\d)0$/, ''));
  const [unit = word] = type ? unitsOf(type) : [];
  const lack = missingDevice(word);
  if (lack) throw failure('NXDEV', `${lack}; a drive is ${UNIT_RANGES}`);
  failingAs('NXDEV', () => deviceTypeOf(unit));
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
