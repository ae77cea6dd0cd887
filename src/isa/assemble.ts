// An assembler for DEC's notation (docs/assembler.md). It makes passes over the source until no symbol's value changes,
// then one more to produce the code and report what is still undefined.
import { blaming, InputError, quote } from '../common/errors.ts';
import type { LoadImage } from '../common/program.ts';
import { octal } from '../common/words.ts';
import { acceptRegister, encode, instructionNamed } from './encode.ts';
import { asciiCode, expression, LOCAL_LABEL } from './expression.ts';
import { CONDITION_WORDS } from './instructions.ts';
import { Scanner } from './scanner.ts';
import { type IncludeReader, type SourceFile, type SourceLine, sourceLines } from './source-lines.ts';

export type ProgramSection = 'text' | 'data' | 'bss';

export interface AssembledSymbol {
  readonly name: string;
  readonly value: number;
  readonly section: ProgramSection | 'absolute';
}

export interface Program extends LoadImage {
  /** Where each section ends. Text begins at 0, and each of the others where the one before it ends. */
  readonly ends: Readonly<Record<ProgramSection, number>>;
  readonly symbols: readonly AssembledSymbol[];
}

export interface AssembleOptions {
  /** The source's name in error messages. */
  readonly name?: string;
  /** Where the first statement goes. */
  readonly origin?: number;
  readonly include?: IncludeReader;
}

const ADDRESS_SPACE = 0o200000;
const MOST_PASSES = 12;
const MOST_SYMBOLS = 500_000;
/** More than the address space, since a program may set its origin back. */
const MOST_BYTES = 16 * ADDRESS_SPACE;
const RADIX_50 = ' ABCDEFGHIJKLMNOPQRSTUVWXYZ$.?0123456789';
/** Directives that affect only a listing or a linker, and so are ignored. */
const WITHOUT_EFFECT = ['.TITLE', '.SBTTL', '.IDENT', '.PAGE', '.LIST', '.NLIST', '.ASECT', '.GLOBL'];

/** Throws an InputError that names the file and line of the first fault. */
export function assemble(text: string, options: AssembleOptions = {}): Program {
  const source: SourceFile = { name: options.name ?? 'source', text };
  const lines = sourceLines(source, options.include);
  const origin = options.origin ?? 0;
  let previous: Pass | undefined;
  for (let count = 0; count < MOST_PASSES; count++) {
    const pass = new Pass(origin, previous, false).run(lines);
    if (previous && pass.agreesWith(previous)) return new Pass(origin, pass, true).run(lines).program();
    previous = pass;
  }
  throw new InputError(`${source.name}: addresses do not settle; a size or an origin depends on a label after it`);
}

/** One pass over the source. A symbol that is not defined yet takes its value from the previous pass. */
class Pass {
  private readonly symbols = new Map<string, AssembledSymbol>();
  private readonly segments: { address: number; bytes: number[] }[] = [];
  private readonly counters: Record<ProgramSection, number>;
  private readonly ends: Record<ProgramSection, number>;
  private section: ProgramSection = 'text';
  /** The last ordinary label. A local label's scope runs from one ordinary label to the next. */
  private localScope = '';
  private start: number | undefined;
  private ended = false;
  private bytesMade = 0;
  private scanner = new Scanner('');

  constructor(
    origin: number,
    private readonly previous: Pass | undefined,
    private readonly final: boolean,
  ) {
    this.counters = { text: origin, data: previous?.ends.text ?? 0, bss: previous?.ends.data ?? 0 };
    this.ends = { ...this.counters };
  }

  run(lines: readonly SourceLine[]): this {
    for (const { text, place } of lines) {
      if (this.ended) break;
      this.scanner = new Scanner(text);
      blaming(place, () => this.statement());
    }
    return this;
  }

  agreesWith(other: Pass): boolean {
    return (
      this.ends.text === other.ends.text &&
      this.ends.data === other.ends.data &&
      [...this.symbols].every(([key, { value }]) => Object.is(value, other.symbols.get(key)?.value))
    );
  }

  program(): Program {
    return {
      segments: this.segments.map(({ address, bytes }) => ({ address, bytes: Uint8Array.from(bytes) })),
      start: this.start,
      ends: this.ends,
      symbols: [...this.symbols.values()].filter(({ name }) => !isLocal(name)),
    };
  }

  private get here(): number {
    return this.counters[this.section];
  }

  private set here(address: number) {
    if (address > ADDRESS_SPACE) throw new InputError('the program runs past address 177777');
    this.counters[this.section] = address;
    this.ends[this.section] = Math.max(this.ends[this.section], address + (address & 1));
  }

  private statement(): void {
    const { scanner } = this;
    for (;;) {
      const beginning = scanner.position;
      const name = scanner.match(LOCAL_LABEL) ?? scanner.symbol();
      if (name !== undefined && scanner.match(/::?/y)) {
        this.label(name);
        continue;
      }
      if (name !== undefined && scanner.match(/==?/y)) this.assign(name);
      else if (name === undefined || !this.operation(name)) {
        scanner.position = beginning;
        if (scanner.peek() !== '') this.list(() => this.emitWords([this.value()]));
      }
      scanner.expectEnd();
      return;
    }
  }

  /** Assembles an instruction or a directive. False if `name` begins a plain expression, which makes a word. */
  private operation(name: string): boolean {
    const instruction = instructionNamed(name);
    if (instruction) {
      // Labels may move until the final pass, so only then can a branch be found out of reach.
      const operand = (): number => this.value() + (this.final ? 0 : Number.NaN);
      this.emitWords(encode(instruction, this.scanner, this.here, operand));
      return true;
    }
    if (this.directive(name.toUpperCase())) return true;
    const key = this.key(name);
    const known = name === '.' || key in CONDITION_WORDS || this.symbols.has(key) || this.previous?.symbols.has(key);
    if (known) return false;
    if (this.final || !/^$|[-+*/&!|,]/.test(this.scanner.peek())) {
      throw new InputError(`${quote(name)} is not an instruction, a directive or a symbol`);
    }
    return false;
  }

  private directive(name: string): boolean {
    const { scanner } = this;
    const count = (): number => (scanner.peek() === '' ? 1 : this.value() || 0);
    switch (name) {
      case '.WORD':
        this.list(() => this.emitWords([scanner.peek() === '' ? 0 : this.value()]));
        break;
      case '.BYTE':
        this.list(() => this.emitByte(scanner.peek() === '' ? 0 : this.value()));
        break;
      case '.ASCII':
        this.string();
        break;
      case '.ASCIZ':
        this.string();
        this.emitByte(0);
        break;
      case '.RAD50':
        this.emitWords(radix50(scanner.delimited()));
        break;
      case '.BLKB':
        this.here += count();
        break;
      case '.BLKW':
        this.here += 2 * count();
        break;
      case '.EVEN':
        this.here += this.here & 1;
        break;
      case '.TEXT':
        this.section = 'text';
        break;
      case '.DATA':
        this.section = 'data';
        break;
      case '.BSS':
        this.section = 'bss';
        break;
      case '.END':
        if (scanner.peek() !== '') this.start = this.value();
        this.ended = true;
        break;
      default:
        if (!WITHOUT_EFFECT.includes(name)) return false;
        scanner.skipRest();
    }
    return true;
  }

  private list(item: () => void): void {
    do item();
    while (this.scanner.accept(','));
  }

  private string(): void {
    do {
      if (this.scanner.accept('<')) {
        this.emitByte(this.value());
        this.scanner.expect('>');
      } else {
        for (const character of this.scanner.delimited()) this.emitByte(asciiCode(character));
      }
    } while (this.scanner.peek() !== '');
  }

  private label(name: string): void {
    if (this.symbols.has(this.key(name))) throw new InputError(`${quote(name)} is already defined`);
    this.define({ name, value: this.here & 0o177777, section: this.section });
    if (!isLocal(name)) this.localScope = this.key(name);
  }

  private assign(name: string): void {
    // Old sources begin with R0=%0 and so on. Those names are built in, so such a line is ignored.
    const named = acceptRegister(new Scanner(name));
    if (named !== undefined && acceptRegister(this.scanner) === named) return;
    const value = this.value();
    if (name === '.') {
      if (!Number.isNaN(value)) this.here = value;
      return;
    }
    const section = this.symbols.get(this.key(name))?.section ?? 'absolute';
    if (section !== 'absolute') throw new InputError(`${quote(name)} is already a label`);
    this.define({ name, value, section });
  }

  private define(symbol: AssembledSymbol): void {
    if (symbol.name === '.' || acceptRegister(new Scanner(symbol.name)) !== undefined) {
      throw new InputError(`${quote(symbol.name)} is a reserved name`);
    }
    this.symbols.set(this.key(symbol.name), symbol);
    if (this.symbols.size > MOST_SYMBOLS) throw new InputError(`a program may have ${MOST_SYMBOLS} symbols`);
  }

  private key(name: string): string {
    return isLocal(name) ? `${this.localScope} ${name}` : name.toUpperCase();
  }

  private value(): number {
    return expression(this.scanner, (name) => {
      if (name === '.') return this.here & 0o177777;
      const key = this.key(name);
      const symbol = this.symbols.get(key) ?? this.previous?.symbols.get(key);
      const value = symbol?.value ?? CONDITION_WORDS[key] ?? instructionNamed(name)?.opcode ?? Number.NaN;
      if (this.final && Number.isNaN(value)) throw new InputError(`${quote(name)} is not defined`);
      return value;
    });
  }

  private emitWords(words: readonly number[]): void {
    if (this.final && this.here & 1) throw new InputError(`a word at the odd address ${octal(this.here)}; add .EVEN`);
    for (const word of words) {
      this.emitByte(word & 0o377);
      this.emitByte((word >> 8) & 0o377);
    }
  }

  private emitByte(value: number): void {
    if (this.section === 'bss') throw new InputError('.BSS holds only space, made with .BLKB or .BLKW');
    if (++this.bytesMade > MOST_BYTES) throw new InputError(`a program may make ${MOST_BYTES} bytes in all`);
    const address = this.here;
    this.here = address + 1;
    if (!this.final) return;
    if (value > 0o377 && value < 0o177400) throw new InputError(`${octal(value)} does not fit in a byte`);
    const last = this.segments.at(-1);
    if (last && last.address + last.bytes.length === address) last.bytes.push(value);
    else this.segments.push({ address, bytes: [value] });
  }
}

function isLocal(name: string): boolean {
  return /^\d/.test(name);
}

function radix50(text: string): number[] {
  if (text.length > 2 * ADDRESS_SPACE) throw new InputError('the program runs past address 177777');
  return (text.toUpperCase().match(/.{1,3}/g) ?? []).map((triple) =>
    [...triple.padEnd(3)].reduce((word, character) => {
      const digit = RADIX_50.indexOf(character);
      if (digit < 0) throw new InputError(`${quote(character)} is not a Radix-50 character`);
      return word * RADIX_50.length + digit;
    }, 0),
  );
}
