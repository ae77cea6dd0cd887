// The symbols of one pass of the assembler. One that is not defined yet has its value from the previous pass.
import { InputError, quote } from '../common/errors.ts';
import { plain, type Use, type Value } from './expression.ts';
import { REGISTER_NAMES } from './instructions.ts';
import { instructionNamed } from './mnemonics.ts';
import type { ProgramSection } from './sections.ts';

export interface AssembledSymbol {
  readonly name: string;
  readonly value: number;
  readonly section: ProgramSection | 'absolute';
}

interface Definition extends Value {
  readonly name: string;
  /** Only a label has a section. */
  readonly section: ProgramSection | 'absolute';
  /** Assigned with `=:`. */
  readonly isConstant: boolean;
}

const MOST_SYMBOLS = 500_000;
/** MACRO-11 reads no more of a name. */
export const SIGNIFICANT = 6;
/** Names that MACRO-11 lacks, so a program's own symbols come before them. */
const NUMBERED_REGISTER = /^R([0-7])$/;
const ACCUMULATOR = /^(?:AC|FR|F)([0-7])$/;

const isLocal = (name: string): boolean => /^\d/.test(name);
const register = (number: number): Value => ({ number, isRegister: true });
const isSame = (one: Value, other: Value | undefined): boolean =>
  Object.is(one.number, other?.number) && one.isRegister === other?.isRegister;

export class Symbols {
  /** Whether R0 to R5, SP and PC are reserved. `.DSABL REG` frees them. */
  registersReserved = true;
  private readonly defined = new Map<string, Definition>();
  /** What MACRO-11 would hold: the latest definition for each first six characters. */
  private readonly shortened = new Map<string, Definition>();
  private localBlock = 0;

  /** In the `final` pass a symbol has to be defined, and `warn` hears where one may not mean what it seems to. */
  constructor(
    private previous: Symbols | undefined,
    private readonly final: boolean,
    private readonly warn: (message: string) => void = () => {},
  ) {
    if (previous) previous.previous = undefined;
  }

  /** The labels and numbers of the program, for a debugger. */
  get listed(): AssembledSymbol[] {
    return [...this.defined.values()]
      .filter(({ name, isRegister }) => !isLocal(name) && !isRegister)
      .map(({ name, number, section }) => ({ name, value: number, section }));
  }

  agreesWith(other: Symbols): boolean {
    return [...this.defined].every(([key, value]) => isSame(value, other.defined.get(key)));
  }

  /** Local labels, such as `1$`, are known only within their block. */
  beginLocalBlock(): void {
    this.localBlock++;
  }

  /** Whether the program defines it. */
  has(name: string): boolean {
    return this.find(this.key(name)) !== undefined;
  }

  lookUp(name: string, { role, radix }: Use): Value {
    const key = this.key(name);
    const namesAccumulator = role !== 'integer' && ACCUMULATOR.test(key);
    const short = key.slice(0, SIGNIFICANT);
    const namesake = this.shortened.get(short) ?? this.previous?.shortened.get(short);
    const found = this.find(key);
    // A label such as F1 leaves the accumulator its name, where nothing else can stand.
    const own = namesAccumulator && role === 'accumulator' && found?.section !== 'absolute' ? undefined : found;
    // In the first pass, the program may yet define a name that is built in or that has a namesake.
    const fallback = this.previous || this.final ? (builtIn(key, namesAccumulator) ?? namesake) : undefined;
    const value = this.reserved(key) ?? own ?? fallback ?? plain(Number.NaN);
    if (!this.final) return value;
    if (Number.isNaN(value.number)) {
      const hint = own
        ? '; its value depends on itself, or on a symbol that is not'
        : radix === 16 && /^[A-F][\dA-F]*$/.test(key)
          ? `; a hexadecimal number begins with a digit, as in 0${key.slice(0, 4)}`
          : '';
      throw new InputError(`${quote(name)} is not defined${hint}`);
    }
    if (namesAccumulator && role === 'floating' && own && !own.isRegister && own.number === Number(key.at(-1)))
      this.warn(`${quote(name)} is a plain number, and so an address; ${name}=%${own.number} names an accumulator`);
    if (!own && value === namesake)
      this.warn(`${quote(name)} is taken for ${quote(namesake.name)}, as MACRO-11 reads six characters of a name`);
    // MACRO-11 itself reports a label that has a namesake.
    if (namesake?.section === 'absolute' && own?.section === 'absolute' && !isSame(own, namesake))
      this.warn(`MACRO-11 reads six characters of a name, so it would take ${quote(name)} for ${quote(namesake.name)}`);
    return value;
  }

  label(name: string, address: number, section: ProgramSection): void {
    if (this.defined.has(this.key(name))) throw new InputError(`${quote(name)} is already defined`);
    this.define({ name, ...plain(address), section, isConstant: false });
  }

  assign(name: string, value: Value, isConstant: boolean): void {
    const key = this.key(name);
    // Sources from before the registers' names were built in begin with R0=%0 and so on.
    const reserved = this.reserved(key);
    if (reserved && (!this.final || isSame(reserved, value))) return;
    const old = this.defined.get(key);
    if (old && old.section !== 'absolute') throw new InputError(`${quote(name)} is already a label`);
    const fixed = isConstant || (old?.isConstant ?? false);
    if (this.final && fixed && old && !isSame(old, value))
      throw new InputError(`${quote(name)} is assigned with =: and so can have only one value`);
    this.define({ name, ...value, section: 'absolute', isConstant: fixed });
  }

  private define(definition: Definition): void {
    const { name } = definition;
    const key = this.key(name);
    const reserved = this.reserved(key);
    if (name === '.' || reserved) {
      const hint = reserved ? ` for %${reserved.number}, unless .DSABL REG frees it` : '';
      throw new InputError(`${quote(name)} is a reserved name${hint}`);
    }
    this.defined.set(key, definition);
    if (key.length >= SIGNIFICANT && !isLocal(name)) this.shortened.set(key.slice(0, SIGNIFICANT), definition);
    if (this.defined.size > MOST_SYMBOLS) throw new InputError(`a program may have ${MOST_SYMBOLS} symbols`);
  }

  private find(key: string): Definition | undefined {
    return this.defined.get(key) ?? this.previous?.defined.get(key);
  }

  private reserved(key: string): Value | undefined {
    const number = this.registersReserved ? REGISTER_NAMES.indexOf(key) : -1;
    return number < 0 ? undefined : register(number);
  }

  private key(name: string): string {
    return isLocal(name) ? `${name.replace(/^0+(?=\d)/, '')} ${this.localBlock}` : name.toUpperCase();
  }
}

function builtIn(key: string, namesAccumulator: boolean): Value | undefined {
  const numbered = NUMBERED_REGISTER.exec(key) ?? (namesAccumulator ? ACCUMULATOR.exec(key) : null);
  if (numbered) return register(Number(numbered[1]));
  const instruction = instructionNamed(key);
  return instruction && plain(instruction.opcode);
}
