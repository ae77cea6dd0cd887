// An assembler for the notation of DEC's MACRO-11 (docs/assembler.md). It makes passes over the source until no symbol's
// value changes, then one more to produce the code and report what is still undefined.
import { InputError, quote } from '../common/errors.ts';
import type { LoadImage } from '../common/program.ts';
import { Assembly } from './assembly.ts';
import { directiveNamed, skipRemark, words } from './directives.ts';
import { encode } from './encode.ts';
import { expression, isOperator, LOCAL_LABEL } from './expression.ts';
import { CONDITION_WORDS, INSTRUCTIONS } from './instructions.ts';
import { instructionNamed } from './mnemonics.ts';
import { Scanner } from './scanner.ts';
import type { ProgramSection } from './sections.ts';
import { type IncludeReader, onLine, type SourceLine, sourceLines } from './source-lines.ts';
import { type AssembledSymbol, SIGNIFICANT } from './symbols.ts';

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
  /** Is told, with the file and line, where MACRO-11 would silently make other words, or a name misleads. */
  readonly onNotice?: (text: string) => void;
}

const MOST_PASSES = 12;
const MOST_NOTICES = 20;
/** Ours, so they give way to a symbol of the program's where MACRO-11 would see an expression. */
const NOT_IN_MACRO_11 = ['SYS', '.TEXT', '.DATA', '.BSS'];
const EMULATED: ReadonlySet<string> = new Set(INSTRUCTIONS.flatMap(({ name, aliases }) => [name, ...aliases]));

/** Throws an InputError that names the file and line of the first fault. */
export function assemble(text: string, options: AssembleOptions = {}): Program {
  const { name = 'source', origin = 0, include, onNotice } = options;
  const lines = sourceLines({ name, text }, include);
  const told = new Set<string>();

  const pass = (previous: Assembly | undefined, final: boolean): Assembly => {
    let place = name;
    const assembly = new Assembly(origin, previous, final, (message) => {
      if (!final || told.has(message) || told.size === MOST_NOTICES) return;
      told.add(message);
      onNotice?.(`${place}: ${message}`);
    });
    let lastStatement = name;
    for (const line of lines) {
      if (assembly.ended) break;
      place = line.place;
      if (assembly.remarkEnd === undefined) lastStatement = place;
      onLine(line, () => assembleLine(assembly, line));
    }
    if (assembly.remarkEnd !== undefined)
      throw new InputError(`${lastStatement}: the .REM has no closing ${quote(assembly.remarkEnd)}`);
    return assembly;
  };

  let previous: Assembly | undefined;
  for (let count = 0; count < MOST_PASSES; count++) {
    const trial = pass(previous, false);
    if (previous && trial.agreesWith(previous)) {
      const { sections, symbols, start } = pass(trial, true);
      return { segments: sections.segments, start, ends: sections.ends, symbols: symbols.listed };
    }
    previous = trial;
  }
  throw new InputError(`${name}: addresses do not settle; a size or an origin depends on a label after it`);
}

function assembleLine(assembly: Assembly, { text }: SourceLine): void {
  assembly.scanner = new Scanner(assembly.upperCase ? text.replace(/[a-z]+/g, (run) => run.toUpperCase()) : text);
  if (assembly.remarkEnd === undefined) statement(assembly);
  else skipRemark(assembly);
  assembly.scanner.expectEnd();
}

function statement(assembly: Assembly): void {
  const { scanner, symbols, sections } = assembly;
  for (;;) {
    const beginning = scanner.position;
    const local = scanner.match(LOCAL_LABEL);
    const name = local ?? scanner.symbol();
    if (name !== undefined && scanner.match(/::?/y)) {
      symbols.label(name, assembly.here, sections.current);
      if (!local && !assembly.longLocalBlock) symbols.beginLocalBlock();
      continue;
    }
    const assignment = name === undefined ? undefined : scanner.match(/=\s*=?:?/y);
    if (name !== undefined && assignment) assign(assembly, name, assignment.endsWith(':'));
    else if (name === undefined || !operation(assembly, name)) {
      scanner.position = beginning;
      if (scanner.peek() !== '') words(assembly);
    }
    return;
  }
}

function assign(assembly: Assembly, name: string, isConstant: boolean): void {
  const value = expression(assembly.scanner, assembly);
  if (name !== '.') assembly.symbols.assign(name, value, isConstant);
  else if (!Number.isNaN(value.number)) assembly.sections.here = value.number;
}

/** Whether a statement is an expression although it begins with an operation's name. `next` is the character after that. */
function isExpression(name: string, next: string, isSymbol: boolean): boolean {
  const goesOn = next === ',' || isOperator(next);
  if (name in CONDITION_WORDS) return goesOn;
  if (!isSymbol) return false;
  if (NOT_IN_MACRO_11.includes(name)) return goesOn || next === '';
  // A source for an assembler that lacks MTPS may define it, and write MTPS+27,340.
  const instruction = EMULATED.has(name) ? undefined : instructionNamed(name);
  if (!instruction) return false;
  return instruction.operands.length === 0 ? goesOn : next === '' || (goesOn && next !== '-');
}

/** Assembles an instruction or a directive. False if `written` begins a plain expression, which makes a word. */
function operation(assembly: Assembly, written: string): boolean {
  const { scanner, symbols } = assembly;
  const name = written.toUpperCase();
  const next = scanner.peek();
  if (isExpression(name, next, symbols.has(name))) return false;
  // The symbol may be defined later. But .ASCIIZ /text/ is a misspelt directive, and no division.
  const mayBeExpression = next === '' || next === ',' || (isOperator(next) && !(name[0] === '.' && next === '/'));

  const instruction = instructionNamed(name);
  const directive = directiveNamed(name);
  if (instruction) assembly.sections.emitWords(encode(instruction, scanner, assembly));
  else if (directive) directive(assembly);
  else if (name !== '.' && !symbols.has(name) && (assembly.final || !mayBeExpression))
    throw new InputError(`${quote(written)} is not an instruction, a directive or a symbol`);
  else {
    const short = name.slice(0, SIGNIFICANT);
    if (instructionNamed(short) ?? directiveNamed(short))
      assembly.warn(`MACRO-11 reads six characters of a name, so it would take ${quote(written)} for ${short}`);
    return false;
  }
  return true;
}
