// The `examine`, `deposit` and `evaluate` commands.

import { InputError, quote } from '../common/errors.ts';
import { octal, wordAt } from '../common/words.ts';
import { DATA_SPACE, MODE_SPACE_SHIFT } from '../cpu/mmu.ts';
import { KERNEL, SUPERVISOR, USER } from '../cpu/status.ts';
import { mediumKindOf } from '../devices/registry.ts';
import { disassemble } from '../isa/disassemble.ts';
import type { Machine } from '../machine/machine.ts';
import type { Deposit } from '../session/deposit.ts';
import { writeOutput } from '../session/host.ts';
import { checkInput } from '../session/inputs.ts';
import { findAddress, LAST_ADDRESS } from '../session/places.ts';
import { LOW_BYTE, WHOLE_WORD } from '../unibus/registers.ts';
import { type CommandContext, passOver } from './command.ts';
import { type CommandLine, octalNumber, unitNamed } from './command-line.ts';
import { valueTest } from './conditions.ts';
import { assembledWords, beginsInstruction } from './instruction.ts';
import {
  findRegister,
  findRegisters,
  isDeviceWord,
  isProcessor,
  isSimulatorRegister,
  type Register,
} from './registers.ts';
import { setMonitorKey } from './set-console.ts';
import { failure } from './status.ts';
import { formatValue, packCharacters, parseNumber, radixIn } from './value-formats.ts';

const SWITCHES = 'bwmvksuptacrodh';
const NUMBERED_SWITCHES: Readonly<Record<string, string>> = { 2: '2', 8: 'o', 10: 'd', 16: 'h' };
const MODES: Readonly<Record<string, number>> = { k: KERNEL, s: SUPERVISOR, u: USER };
const PREVIOUS_MODE_SHIFT = 12;
/** Each byte of the largest address space. */
const MOST_PLACES = LAST_ADDRESS + 1;

interface Range {
  readonly first: number;
  readonly last: number;
}

/** What a command is to work on. */
interface Selection {
  readonly switches: string;
  readonly device: string | undefined;
  /** Only the places whose values pass it. */
  readonly test: ((value: number) => boolean) | undefined;
  readonly output: string | undefined;
  readonly items: readonly (Register | Range)[];
  /** SIMH's registers that are not here. */
  readonly lacking: readonly string[];
}

/** `1000`, `1000-1010`, `1000:1010` or `1000/12` (a length in bytes). Undefined for a name. */
export function addressRange(word: string, largest: number): Range | undefined {
  if (!/^\d/.test(word)) return undefined;
  const [, from, separator, to] = /^([^-:/]*)([-:/]?)(.*)$/.exec(word) ?? [];
  const first = octalNumber(from, largest);
  if (!separator) return { first, last: first };
  const last = separator === '/' ? first + octalNumber(to, largest + 1 - first) - 1 : octalNumber(to, largest);
  if (last < first) throw new InputError(`the range ${quote(word)} ends before it begins`);
  return { first, last };
}

const NO_MODIFIERS = { switches: '', device: undefined, test: undefined, output: undefined };

/** The switches, the device, the test and the output file come in any order. */
function readModifiers(line: CommandLine): Pick<Selection, 'switches' | 'device' | 'test' | 'output'> {
  let [switches, more] = ['', true];
  let [device, output]: (string | undefined)[] = [];
  let test: Selection['test'];
  while (more) {
    const letters = line.switches(SWITCHES) + (NUMBERED_SWITCHES[line.match(/\s*-(2|8|10|16)\s/y)?.[1] ?? ''] ?? '');
    const named = isDeviceWord(line.peekWord()) ? line.word() : undefined;
    const file = line.match(/\s*@/y) ? line.argument() : undefined;
    const given = valueTest(line);
    [switches, device, output, test] = [switches + letters, named ?? device, file ?? output, given ?? test];
    more = Boolean(letters || named || file || given);
  }
  return { switches, device, test, output };
}

function readSelection({ session: { machine }, modes }: CommandContext, line: CommandLine): Selection {
  const { switches, device, test, output } = /^\d/.test(line.peekWord()) ? NO_MODIFIERS : readModifiers(line);
  const largest = !isProcessor(device) ? 2 ** 31 : switches.includes('v') ? WHOLE_WORD : LAST_ADDRESS;
  const lacking: string[] = [];
  const items = line.list('the place').flatMap((word): (Register | Range)[] => {
    const text = word.replace(/^[.$](?=$|[-:/])/, (mark) =>
      octal(mark === '.' ? modes.last.address : modes.last.value),
    );
    const all = { first: 0, last: Math.min(machine.bus.memory.size - 1, largest) };
    const range = word === 'all' && isProcessor(device) ? all : addressRange(text, largest);
    if (range && range.first & 1 && isProcessor(device) && !/[ab]/.test(switches))
      throw new InputError(`${word} is an odd address; use -b for bytes`);
    if (range) return [range];
    const found = findRegisters(machine, word, device) ?? findRegister(machine, word, device);
    if (!found && !isSimulatorRegister(word, device))
      throw failure('NXREG', `${quote(word)} is not an address or a register of this machine`);
    if (!found) lacking.push(isProcessor(device) ? word : `${device} ${word}`);
    return [found ?? []].flat();
  });
  const count = items.reduce((sum, item) => sum + ('first' in item ? item.last - item.first + 1 : 1), 0);
  if (count > MOST_PLACES) throw new InputError(`one command takes ${MOST_PLACES} places at most`);
  return { switches, device, test, output, items, lacking };
}

/** With `-v` an address is virtual: in the present mode or the one that a switch names, and with `-t` in data space. */
function physicalOf({ cpu }: Machine, address: number, switches: string): number | undefined {
  if (!switches.includes('v')) return address;
  const named = switches.includes('p')
    ? (cpu.psw >> PREVIOUS_MODE_SHIFT) & USER
    : MODES[/[ksu]/.exec(switches)?.[0] ?? ''];
  const space = ((named ?? cpu.mode) << MODE_SPACE_SHIFT) | (switches.includes('t') ? DATA_SPACE : 0);
  return cpu.mmu.locate(space | (address & WHOLE_WORD));
}

/** Undefined where nothing answers. A disk's addresses count its words. */
function wordReader(machine: Machine, { device, switches }: Selection): (address: number) => number | undefined {
  if (device === undefined || isProcessor(device))
    return (address) => {
      const physical = physicalOf(machine, address & ~1, switches);
      return physical === undefined ? undefined : findAddress(machine, physical, false)?.get();
    };
  const unit = unitNamed(device);
  if (mediumKindOf(unit) !== 'disk') throw new InputError(`${unit} is no disk, so it has no addresses`);
  const medium = machine.mediumIn(unit);
  const bytes = new Uint8Array(2);
  return (address) => {
    if (2 * address >= medium.length) return undefined;
    medium.read(2 * address, bytes);
    return wordAt(bytes, 0);
  };
}

const nothingAt = (address: number): InputError => failure('NXM', `nothing answers at address ${octal(address, 1)}`);

/** The addresses of a range that pass the test, each with its byte or word. */
function* contentsOf(machine: Machine, selection: Selection, { first, last }: Range): Generator<[number, number]> {
  const { switches, device, test } = selection;
  const read = wordReader(machine, selection);
  const bytes = isProcessor(device) && /[ab]/.test(switches);
  for (let address = first; address <= last; address += bytes || !isProcessor(device) ? 1 : 2) {
    const word = read(address);
    if (word === undefined) throw nothingAt(address);
    const value = bytes ? (word >> (8 * (address & 1))) & LOW_BYTE : word;
    if (test?.(value) ?? true) yield [address, value];
  }
}

function describeRange({ session: { machine }, modes }: CommandContext, selection: Selection, range: Range): string[] {
  const { switches, device } = selection;
  const read = wordReader(machine, selection);
  const lines: string[] = [];
  let next = 0;
  for (const [address, value] of contentsOf(machine, selection, range)) {
    if (address < next) continue;
    const isCode = switches.includes('m') && isProcessor(device) && address % 2 === 0;
    const instruction = isCode ? disassemble(address, (at) => read(at) ?? 0) : undefined;
    const bits = switches.includes('b') ? 8 : 16;
    lines.push(
      `${octal(address, 1)}:\t${instruction?.text ?? formatValue(value, bits, switches, radixIn(switches) ?? modes.radix)}`,
    );
    next = address + 2 * (instruction?.words ?? 0);
    modes.last = { address, value };
  }
  return lines;
}

export function examine(monitor: CommandContext, line: CommandLine): void {
  const { session, modes } = monitor;
  const selection = readSelection(monitor, line);
  const { switches, test, output, items, lacking } = selection;
  line.end();
  const lines = items.flatMap((item) => {
    if ('first' in item) return describeRange(monitor, selection, item);
    const value = item.get();
    modes.last.value = value;
    const text = formatValue(value, switches.includes('b') ? 8 : item.bits, switches, radixIn(switches) ?? 8);
    return (test?.(value) ?? true) ? [`${item.name}:\t${text}`] : [];
  });
  for (const name of lacking) passOver(monitor, `the register ${name}`);
  if (output === undefined) for (const text of lines) session.console.say(text);
  else appendText(monitor, output, lines);
}

function appendText({ session, files }: CommandContext, path: string, lines: readonly string[]): void {
  writeOutput(session.host, { path, force: false }, 'text', () => {
    const earlier = files.system?.factsOf(path)?.size ? files.readText(path) : '';
    return new TextEncoder().encode(earlier + lines.map((text) => `${text}\n`).join(''));
  });
}

/** What is to be stored: an instruction's source, characters, or a number. */
type Operand = { readonly source: string } | { readonly characters: string } | { readonly word: string };

function readOperand(line: CommandLine, { switches, items: [first] }: Selection): Operand {
  const inMemory = first !== undefined && 'first' in first;
  const characters = line.match(
    switches.includes('c') ? /\s*"?(..?)/y : switches.includes('a') ? /\s*'?(.)/y : /\s*(?:'(.)|"(..?))/y,
  );
  if (characters) return { characters: characters[1] ?? characters[2] };
  // In hexadecimal, a word such as add is a number.
  const isInstruction = inMemory && !radixIn(switches) && beginsInstruction(line.peekWord());
  return (inMemory && switches.includes('m')) || isInstruction
    ? { source: line.rest() }
    : { word: line.required('the value') };
}

function depositsIn(
  { session: { machine }, modes }: CommandContext,
  selection: Selection,
  range: Range,
  operand: Operand,
): Deposit[] {
  const { switches, device, test } = selection;
  if (!isProcessor(device))
    throw new InputError('deposit does not write on a disk; pdp11-lab disk put copies a file onto one');
  const bytes = 'characters' in operand ? operand.characters.length === 1 : switches.includes('b');
  const bits = bytes ? 8 : 16;
  const value =
    'word' in operand
      ? parseNumber(operand.word, bits, radixIn(switches) ?? modes.radix)
      : 'characters' in operand
        ? packCharacters(operand.characters)
        : 0;
  const at = (first: number, last: number, instruction?: number[]): Deposit => ({
    type: 'deposit',
    places: [[first, last]],
    virtual: false,
    bytes,
    value,
    instruction,
  });
  modes.last.address = range.last;
  if (!test && !switches.includes('v') && !('source' in operand)) return [at(range.first, range.last)];
  const physical = (address: number): number => {
    const found = physicalOf(machine, address, switches);
    if (found === undefined) throw nothingAt(address);
    return found;
  };
  const deposits: Deposit[] = [];
  let next = 0;
  for (const [address] of contentsOf(machine, { ...selection, switches: switches + (bytes ? 'b' : '') }, range)) {
    const words = 'source' in operand && address >= next ? assembledWords(operand.source, address) : undefined;
    if (address >= next) deposits.push(at(physical(address), physical(address), words));
    next = Math.max(next, address + 2 * (words?.length ?? 0));
  }
  return deposits;
}

export function deposit(monitor: CommandContext, line: CommandLine): void {
  const { session } = monitor;
  const selection = readSelection(monitor, line);
  const { switches, test, items, lacking } = selection;
  const operand = readOperand(line, selection);
  line.end();
  const word = 'word' in operand ? operand.word : '';
  const inputs = items.flatMap((item): (() => Deposit)[] => {
    if ('first' in item) return depositsIn(monitor, selection, item, operand).map((each) => () => each);
    const value =
      'characters' in operand
        ? packCharacters(operand.characters)
        : parseNumber(word, item.bits, radixIn(switches) ?? 8);
    const { deposit: store } = item;
    if (!store) passOver(monitor, `a deposit in ${item.name}`);
    // A field of the PSW is merged with what the deposits before it have left.
    return store && (test?.(item.get()) ?? true) ? [() => store(value)] : [];
  });
  if (inputs.length > 1) for (const input of inputs) checkInput(session, input());
  for (const input of inputs) session.media.input(input());
  for (const name of lacking) {
    if (name === 'wru') setMonitorKey(monitor, word);
    else if (name === 'clk tps' && /^[56]0$/.test(word))
      session.media.input({ type: 'set', setting: 'option', device: 'clk', name: 'frequency', value: word });
    else passOver(monitor, `the register ${name}`);
  }
}

/** Shows the words of an instruction, as if it stood at address 0. */
export function evaluate({ session }: CommandContext, line: CommandLine): void {
  if (line.ended) line.required('the instruction');
  for (const [index, word] of assembledWords(line.rest(), 0).entries())
    session.console.say(`${octal(2 * index, 1)}:\t${octal(word)}`);
}
