// What one pass of the assembler knows as it goes through the source. Statements and directives read and change it.
import type { InstructionScope } from './encode.ts';
import { expression, plain, type Use, type Value } from './expression.ts';
import { Scanner } from './scanner.ts';
import { Sections } from './sections.ts';
import { Symbols } from './symbols.ts';

export class Assembly implements InstructionScope {
  readonly sections: Sections;
  readonly symbols: Symbols;
  /** The line that is being read. */
  scanner: Scanner = new Scanner('');
  radix = 8;
  truncating = false;
  absolute = false;
  /** `.DSABL LC`: lines are read in upper case. */
  upperCase = false;
  /** `.ENABL LSB`: a label does not end the block of local labels. */
  longLocalBlock = false;
  /** Whether there has been an `.ASECT`. */
  inAbsoluteSection = false;
  /** Within a `.REM`, the character that ends it. */
  remarkEnd: string | undefined;
  start: number | undefined;
  ended = false;

  /** Only the `final` pass makes bytes and checks ranges. `warn` hears where MACRO-11 would make other words. */
  constructor(
    origin: number,
    previous?: Assembly,
    readonly final: boolean = true,
    readonly warn: (message: string) => void = () => {},
  ) {
    this.sections = new Sections(origin, previous?.sections, final);
    this.symbols = new Symbols(previous?.symbols, final, warn);
  }

  get here(): number {
    return this.sections.here & 0o177777;
  }

  lookUp(name: string, use: Use): Value {
    return name === '.' ? plain(this.here) : this.symbols.lookUp(name, use);
  }

  /** Reads an expression. */
  number(): number {
    return expression(this.scanner, this).number;
  }

  agreesWith(other: Assembly): boolean {
    return this.sections.agreesWith(other.sections) && this.symbols.agreesWith(other.symbols);
  }
}
