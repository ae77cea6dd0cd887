// The conditions of `if` and `assert`.
import { InputError, quote } from '../common/errors.ts';
import { textOfBytes } from '../common/text.ts';
import { addressedPlace, LAST_ADDRESS } from '../session/places.ts';
import type { CommandContext } from './command.ts';
import { CommandLine, octalNumber } from './command-line.ts';
import { ARITHMETIC, compare, Expression, RELATIONS } from './expression.ts';
import { findRegister, isDeviceWord } from './registers.ts';
import { failure } from './status.ts';

const SYNONYMS: Readonly<Record<string, string>> = {
  '=': '==',
  '!': '!=',
  equ: '==',
  neq: '!=',
  lss: '<',
  leq: '<=',
  gtr: '>',
  geq: '>=',
};

const relationNamed = (word: string): ((order: number) => boolean) => RELATIONS[SYNONYMS[word.toLowerCase()] ?? word];

const LARGEST_VALUE = 2 ** 32 - 1;

/** A test of a value, such as `>1000` or `&200==0`, in octal. Undefined if none comes next. */
export function valueTest(line: CommandLine): ((value: number) => boolean) | undefined {
  const [, operator, mask, relation, bound] = line.match(/\s*(?:([&|^])\s*(\w+)\s*)?([=!<>]=?)\s*(\w+)/y) ?? [];
  if (!relation) return undefined;
  const [operand, other] = [mask ?? '0', bound].map((text) => BigInt(octalNumber(text, LARGEST_VALUE)));
  return (value) => relationNamed(relation)(compare(ARITHMETIC[operator ?? '|'](BigInt(value), operand), other));
}

/** `-i` ignores case, and `-w` the amount of white space. */
function folding(switches: string): (text: string) => string {
  return (text) => {
    const spaced = switches.includes('w') ? text.replace(/\s+/g, ' ') : text;
    return switches.includes('i') ? spaced.toUpperCase() : spaced;
  };
}

/** Of two strings or variables or, with `-f`, of two files. A file that is missing is like no other. */
function compareTexts(
  { variables, files }: CommandContext,
  line: CommandLine,
  switches: string,
  name?: string,
): boolean {
  const operand = (word: string | undefined): string =>
    word === undefined && line.atString ? line.quoted() : (variables.get(word ?? line.argument()) ?? '');
  const left = operand(name);
  const relation = line.match(/\s*([=!]=|[<>]=?|(?:equ|neq|lss|leq|gtr|geq)\b)/iy)?.[1];
  if (!relation) throw new InputError(`a comparison such as == is missing before ${quote(line.verbatim())}`);
  if (line.ended) throw failure('2FARG', 'what to compare with is missing');
  const contents = (path: string): string =>
    files.system?.factsOf(path) ? `file ${textOfBytes(files.readBytes(path))}` : 'none';
  const [a, b] = [left, operand(undefined)].map((text) => (switches.includes('f') ? contents(text) : text));
  return relationNamed(relation)(compare(folding(switches)(a), folding(switches)(b)));
}

/** Of a register or an address with a number, or of a variable with a string. */
function compareNamed(monitor: CommandContext, line: CommandLine, switches: string): boolean {
  const { machine } = monitor.session;
  const device = isDeviceWord(line.peekWord()) ? line.word() : undefined;
  const word = line.match(/\s*(\w+)/y)?.[1];
  if (word === undefined) throw failure('2FARG', 'the condition is missing');
  const place = /^\d/.test(word)
    ? addressedPlace(machine, octalNumber(word, LAST_ADDRESS), switches.includes('v'))
    : findRegister(machine, word.toLowerCase(), device);
  if (!place && monitor.variables.get(word) !== undefined) return compareTexts(monitor, line, switches, word);
  if (!place) throw failure('NXREG', `${quote(word)} is not a register, an address or a variable`);
  const test = valueTest(line);
  if (!test) throw new InputError(`a test such as ==0 is missing after ${quote(word)}`);
  return test(place.get());
}

const exists = ({ files }: CommandContext, path: string): boolean => files.system?.factsOf(path) !== undefined;

/** Whether the condition that comes next holds, and the line from its end on. */
export function readCondition(monitor: CommandContext, line: CommandLine): { holds: boolean; rest: CommandLine } {
  const switches = line.switches('iwfv');
  const negated = line.match(/\s*not(?=[\s("'])/iy) !== null;
  const rest = line.match(/\s*(?=\()/y) ? new CommandLine(line.asTemplate()) : line;
  let found: boolean;
  if (rest !== line) found = new Expression(rest, monitor, folding(switches)).single() !== 0n;
  else if (line.match(/\s*exist\s/iy)) found = exists(monitor, line.argument());
  else found = (line.atString ? compareTexts : compareNamed)(monitor, line, switches);
  return { holds: found !== negated, rest };
}
