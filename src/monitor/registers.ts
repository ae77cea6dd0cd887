// Registers by the names that SIMH gives them, which include parts of the PSW, and ranges such as `r0-r5`.
import { InputError } from '../common/errors.ts';
import { CONSOLE } from '../devices/dl11.ts';
import { deviceTypeNamed } from '../devices/registry.ts';
import { REGISTER_NAMES } from '../isa/instructions.ts';
import type { Machine } from '../machine/machine.ts';
import { type Deposit, depositIn } from '../session/deposit.ts';
import { namedPlace, type Place } from '../session/places.ts';
import { missingDevice } from './simh-extras.ts';

export interface Register {
  readonly name: string;
  readonly bits: number;
  get(): number;
  /** The input that stores a value. A register that can only be looked at lacks it. */
  readonly deposit?: (value: number) => Deposit;
}

/** The lowest bit and the width of each. */
const PSW_FIELDS: Readonly<Record<string, readonly [number, number]>> = {
  cm: [14, 2],
  pm: [12, 2],
  rs: [11, 1],
  ipl: [5, 3],
  t: [4, 1],
  n: [3, 1],
  z: [2, 1],
  v: [1, 1],
  c: [0, 1],
};

const CONSOLE_NAMES: Readonly<Record<string, string>> = {
  'tti csr': 'rcsr',
  'tti buf': 'rbuf',
  'tto csr': 'xcsr',
  'tto buf': 'xbuf',
  'clk csr': 'lks',
};

const numbered = (count: number, ...names: string[]): string[] =>
  Array.from({ length: count }, (_, number) => names.map((name) => name.replace('#', String(number)))).flat();

/** The order that a range follows. */
const PROCESSOR_REGISTERS: readonly string[] = [
  ...['pc', ...numbered(6, 'r#'), 'sp', ...numbered(6, 'r0#'), ...numbered(6, 'r1#'), 'ksp', 'ssp', 'usp', 'psw'],
  ...[...Object.keys(PSW_FIELDS), 'pirq', 'stklim', ...numbered(6, 'fac#h', 'fac#l'), 'fps', 'fea', 'fec'],
  ...numbered(4, 'mmr#'),
  ...['ki', 'kd', 'si', 'sd', 'ui', 'ud'].flatMap((space) => numbered(8, `${space}par#`, `${space}pdr#`)),
];

const PROCESSOR_NAMES: ReadonlySet<string> = new Set([...PROCESSOR_REGISTERS, 'r6', 'r7', 'sr', 'dr']);

/** As in SIMH, such a name means the register even if there is a variable that has it. */
export const isProcessorRegister = (name: string): boolean => PROCESSOR_NAMES.has(name.toLowerCase());

/** What SIMH's processor has besides. They steer the simulator, or belong to other models. */
const SIMULATOR_REGISTERS =
  /^(stop_\w+|wru|brk|del|pchar|autocon|pcqp?|ireq|traps|wait|model|options|fpd|r[01][0-5]|jcsr|jpcr|jasr|udcr|uddr|ucsr|ulast|ubmap|mbrk|memerr|ccr|maint|hitmiss|cpuerr|sysid)\b/;

/** A device, a unit, or one of SIMH's names for the processor and the console, as may stand before a register. */
export const isDeviceWord = (word: string): boolean =>
  /^(cpu|system|tt[io])$/.test(word) ||
  deviceTypeNamed(word.replace(/\d+$/, '')) !== undefined ||
  (missingDevice(word) !== undefined && !Object.hasOwn(PSW_FIELDS, word));

export const isProcessor = (device: string | undefined): boolean =>
  device === undefined || /^(cpu|system)$/.test(device);

/** Whether a name that is no register here may well be one in SIMH. */
export const isSimulatorRegister = (name: string, device: string | undefined): boolean =>
  !isProcessor(device) || SIMULATOR_REGISTERS.test(name);

function placeNamed(machine: Machine, name: string): Place | undefined {
  try {
    return namedPlace(machine, name);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function wholeRegister(machine: Machine, name: string, ownName = name): Register | undefined {
  const place = placeNamed(machine, ownName);
  const stored = ownName === 'sysid' ? 'serial' : ownName;
  return place && { name: name.toUpperCase(), bits: 16, get: place.get, deposit: (value) => depositIn(stored, value) };
}

function processorRegister(machine: Machine, name: string): Register | undefined {
  const { cpu } = machine;
  const { fp11 } = cpu;
  const shown = name.toUpperCase();
  if (Object.hasOwn(PSW_FIELDS, name)) {
    const [shift, bits] = PSW_FIELDS[name];
    const mask = (2 ** bits - 1) << shift;
    const deposit = (value: number): Deposit => depositIn('psw', (cpu.psw & ~mask) | (value << shift));
    return { name: shown, bits, get: () => (cpu.psw & mask) >> shift, deposit };
  }
  const [, set, number] = /^r([01])([0-5])$/.exec(name) ?? [];
  if (set)
    return Number(set) === processorRegister(machine, 'rs')?.get()
      ? wholeRegister(machine, name, `r${number}`)
      : undefined;
  const [, accumulator, half] = /^fac([0-5])([hl])$/.exec(name) ?? [];
  const half32 = (): number =>
    Number(BigInt.asUintN(32, fp11.accumulators[Number(accumulator)] >> (half === 'h' ? 32n : 0n)));
  if (half) return { name: shown, bits: 32, get: half32 };
  if (name === 'fea') return { name: shown, bits: 16, get: () => fp11.errorAddress };
  if (name === 'fec') return { name: shown, bits: 4, get: () => fp11.errorCode };
  return name === 'serial' ? undefined : wholeRegister(machine, name);
}

/** The names of a device's registers, in lower case. */
function registersOf(device: string): string[] {
  const type = /^tt[io]$/.test(device) ? CONSOLE : deviceTypeNamed(device.replace(/\d+$/, ''));
  return type?.registers.map(({ name }) => name.toLowerCase()) ?? [];
}

/** Both words are in lower case. SIMH leaves a device's name off some of its registers, as in `rp cs1`. */
export function findRegister(machine: Machine, name: string, device?: string): Register | undefined {
  if (device === undefined || isProcessor(device)) return processorRegister(machine, name);
  const ownName = CONSOLE_NAMES[`${device} ${name}`] ?? registersOf(device).find((each) => each.slice(2) === name);
  return wholeRegister(machine, name, ownName);
}

/** Those of `state`, or of a range such as `r0-r5`. Undefined if the word is neither. */
export function findRegisters(machine: Machine, word: string, device: string | undefined): Register[] | undefined {
  const names = device === undefined || isProcessor(device) ? PROCESSOR_REGISTERS : registersOf(device);
  const found = (list: readonly string[]): Register[] =>
    list.flatMap((name) => findRegister(machine, name.toLowerCase(), device) ?? []);
  if (word === 'state') return found(isProcessor(device) ? [...REGISTER_NAMES, 'psw'] : names);
  const ends = word.split(/[-:]/);
  if (ends.length !== 2) return undefined;
  // The order of their numbers is allowed too, as in r0-r7 or r0-pc.
  const orders = [names, numbered(8, 'r#'), REGISTER_NAMES.map((name) => name.toLowerCase())];
  const order = orders.find((each) => each.includes(ends[0]) && each.indexOf(ends[1]) >= each.indexOf(ends[0]));
  return order && found(order.slice(order.indexOf(ends[0]), order.indexOf(ends[1]) + 1));
}
