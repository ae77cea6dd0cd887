// The assembler's tokenizer.
import { InputError, quote } from '../common/errors.ts';

const SYMBOL = /[A-Za-z_.$][\w.$]*/y;

/** A cursor over one line of assembly source. White space between tokens is skipped. */
export class Scanner {
  position = 0;

  constructor(private readonly line: string) {}

  /** The next character, or '' at the end of the statement. */
  peek(): string {
    while (this.position < this.line.length && this.line[this.position] <= ' ') this.position++;
    const next = this.line.charAt(this.position);
    return next === ';' ? '' : next;
  }

  accept(text: string): boolean {
    if (this.peek() === '' || !this.line.startsWith(text, this.position)) return false;
    this.position += text.length;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(quote(text));
  }

  expectEnd(): void {
    if (this.peek() !== '') throw this.unexpected('the end of the line');
  }

  /** Consumes what a sticky pattern matches here. */
  match(pattern: RegExp): string | undefined {
    this.peek();
    pattern.lastIndex = this.position;
    const text = pattern.exec(this.line)?.[0];
    this.position += text?.length ?? 0;
    return text;
  }

  symbol(): string | undefined {
    return this.match(SYMBOL);
  }

  /** Consumes the next character, even a space or a semicolon. */
  character(): string {
    if (this.position >= this.line.length) throw new InputError('the line ends where a character should be');
    return this.line[this.position++];
  }

  /** Consumes a string between a pair of any delimiter, as in /text/, "text" or even ;text;. */
  delimited(): string {
    this.peek();
    const delimiter = this.line.charAt(this.position);
    if (delimiter === '') throw this.unexpected('a string');
    const end = this.line.indexOf(delimiter, this.position + 1);
    if (end < 0) throw new InputError(`the string has no closing ${delimiter}`);
    const text = this.line.slice(this.position + 1, end);
    this.position = end + 1;
    return text;
  }

  /** Consumes the rest of the line, with its comment. */
  rest(): string {
    const text = this.line.slice(this.position);
    this.position = this.line.length;
    return text;
  }

  unexpected(wanted: string): InputError {
    const found = this.peek() === '' ? 'the end of the line' : quote(this.line.slice(this.position).trim());
    return new InputError(`expected ${wanted}, found ${found}`);
  }
}
