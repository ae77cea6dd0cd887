// The places that `examine` and `deposit` work on: how a command names them, and what they hold.

import { InputError, quote } from '../common/errors.ts';
import { octal, wordAt } from '../common/words.ts';
import { DATA_SPACE, MODE_SPACE_SHIFT } from '../cpu/mmu.ts';
import { KERNEL, SUPERVISOR, USER } from '../cpu/status.ts';
import { mediumKindOf } from '../devices/registry.ts';
import type { Machine } from '../machine/machine.ts';
import { findAddress, LAST_ADDRESS } from '../session/places.ts';
import { LOW_BYTE, WHOLE_WORD } from '../unibus/registers.ts';
import type { CommandContext } from './command.ts';
import { type CommandLine, octalNumber, unitNamed } from './command-line.ts';
import { valueTest } from './conditions.ts';
import {
  findRegister,
  findRegisters,
  isDeviceWord,
  isProcessor,
  isSimulatorRegister,
  type Register,
} from './registers.ts';
import { failure } from './status.ts';

const SWITCHES = 'bwmvksuptacrodh';
const NUMBERED_SWITCHES: Readonly<Record<string, string>> = { 2: '2', 8: 'o', 10: 'd', 16: 'h' };
const MODES: Readonly<Record<string, number>> = { k: KERNEL, s: SUPERVISOR, u: USER };
const PREVIOUS_MODE_SHIFT = 12;
/** Each byte of the largest address space. */
const MOST_PLACES = LAST_ADDRESS + 1;

export interface Range {
  readonly first: number;
  readonly last: number;
}

/** What a command is to work on. */
export interface Selection {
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

export function readSelection({ session: { machine }, modes }: CommandContext, line: CommandLine): Selection {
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
    const several = findRegisters(machine, word, device);
    if (several) return several;
    const one = findRegister(machine, word, device);
    if (one) return [one];
    if (!isSimulatorRegister(word, device))
      throw failure('NXREG', `${quote(word)} is not an address or a register of this machine`);
    lacking.push(isProcessor(device) ? word : `${device} ${word}`);
    return [];
  });
  const count = items.reduce((sum, item) => sum + ('first' in item ? item.last - item.first + 1 : 1), 0);
  if (count > MOST_PLACES) throw new InputError(`one command takes ${MOST_PLACES} places at most`);
  return { switches, device, test, output, items, lacking };
}

/** With `-v` an address is virtual: in the present mode or the one that a switch names, and with `-t` in data space. */
export function physicalOf({ cpu }: Machine, address: number, switches: string): number | undefined {
  if (!switches.includes('v')) return address;
  const named = switches.includes('p')
    ? (cpu.psw >> PREVIOUS_MODE_SHIFT) & USER
    : MODES[/[ksu]/.exec(switches)?.[0] ?? ''];
  const space = ((named ?? cpu.mode) << MODE_SPACE_SHIFT) | (switches.includes('t') ? DATA_SPACE : 0);
  return cpu.mmu.locate(space | (address & WHOLE_WORD));
}

/** Undefined where nothing answers. A disk's addresses count its words. */
export function wordReader(machine: Machine, { device, switches }: Selection): (address: number) => number | undefined {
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

export const nothingAt = (address: number): InputError =>
  failure('NXM', `nothing answers at address ${octal(address, 1)}`);

/** The addresses of a range that pass the test, each with its byte or word. */
export function* contentsOf(
  machine: Machine,
  selection: Selection,
  { first, last }: Range,
): Generator<[number, number]> {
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
