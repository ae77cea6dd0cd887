// What `examine` and `deposit` can reach: registers by name, and memory and the I/O page by address.
import { InputError, quote } from '../common/errors.ts';
import { octal } from '../common/words.ts';
import { UNIBUS_WINDOW } from '../cpu/mmu-registers.ts';
import { KERNEL, PC, SUPERVISOR, USER } from '../cpu/status.ts';
import { type Disassembly, disassemble } from '../isa/disassemble.ts';
import { REGISTER_NAMES } from '../isa/instructions.ts';
import type { Machine } from '../machine/machine.ts';
import { IO_PAGE } from '../unibus/io-page.ts';
import { merge, WHOLE_WORD } from '../unibus/registers.ts';
import { TIMEOUT, UNIBUS_ADDRESS } from '../unibus/unibus.ts';

export interface Place {
  readonly name: string;
  /** Has no side effect. */
  get(): number;
  /** A device register acts on it as on the processor's write. */
  set(value: number, lanes: number): void;
}

export const LAST_ADDRESS = 0o17777777;
const STACK_POINTERS: Readonly<Record<string, number>> = { KSP: KERNEL, SSP: SUPERVISOR, USP: USER };
/** Where the I/O page begins in addresses of 16, 18 and 22 bits. */
const IO_PAGE_BASES = [0o160000, IO_PAGE, UNIBUS_WINDOW | IO_PAGE];
const WITHIN_IO_PAGE = 0o17777;

function field<Key extends string>(name: string, owner: Record<Key, number>, key: Key): Place {
  return {
    name,
    get: () => owner[key],
    set: (value) => {
      owner[key] = value;
    },
  };
}

export function namedPlace(machine: Machine, word: string): Place {
  const { cpu, bus, panel } = machine;
  const name = word.toUpperCase();
  const index = /^R[0-7]$/.test(name) ? Number(name[1]) : (REGISTER_NAMES as readonly string[]).indexOf(name);
  if (index >= 0) {
    return {
      name,
      get: () => cpu.r[index],
      set: (value) => (index === PC ? machine.jump(value) : cpu.r.set([value], index)),
    };
  }
  if (name === 'PSW') return field(name, cpu, 'psw');
  if (name === 'SR') return field(name, panel, 'switches');
  if (name === 'DR') return field(name, panel, 'display');
  if (name === 'FPS') return field(name, cpu.fp11, 'status');
  // The jumpers that a program reads in SYSID, and cannot write.
  if (name === 'SERIAL') return field(name, cpu.latches, name);
  if (Object.hasOwn(STACK_POINTERS, name)) {
    const mode = STACK_POINTERS[name];
    return { name, get: () => cpu.stackPointer(mode), set: (value) => cpu.setStackPointer(mode, value) };
  }
  const register = bus.registerNamed(name);
  if (!register) throw new InputError(`${quote(word)} is not an address or a register of this machine`);
  return { name, get: () => register.peek(), set: (value, lanes) => bus.write(register.address, value, lanes) };
}

/** The word at a physical address. Beyond the end of memory, the I/O page answers at all three of its places. */
function physicalPlace(machine: Machine, name: string, physical: number): Place | undefined {
  const { bus } = machine;
  const { memory } = bus;
  if (physical < memory.size) {
    return {
      name,
      get: () => memory.readWord(physical),
      set: (value, lanes) => memory.writeWord(physical, merge(memory.readWord(physical), value, lanes)),
    };
  }
  const address = (physical | IO_PAGE) & UNIBUS_ADDRESS & ~1;
  if (!IO_PAGE_BASES.includes(physical & ~WITHIN_IO_PAGE) || bus.peek(address) === TIMEOUT) return undefined;
  return { name, get: () => bus.peek(address), set: (value, lanes) => bus.write(address, value, lanes) };
}

/** A virtual address is one of the present mode's instruction space. */
export function findAddress(machine: Machine, address: number, virtual: boolean): Place | undefined {
  const { cpu } = machine;
  const physical = virtual ? cpu.mmu.locate(cpu.codeSpace | (address & WHOLE_WORD)) : address;
  return physical === undefined ? undefined : physicalPlace(machine, octal(address, 1), physical);
}

export function addressedPlace(machine: Machine, address: number, virtual: boolean): Place {
  const place = findAddress(machine, address, virtual);
  if (!place) throw new InputError(`nothing answers at address ${octal(address, 1)}`);
  return place;
}

/** Undefined if no word can be read there. */
export function instructionAt(machine: Machine, address: number, virtual: boolean): Disassembly | undefined {
  if (address & 1 || !findAddress(machine, address, virtual)) return undefined;
  return disassemble(address, (at) => findAddress(machine, at, virtual)?.get() ?? 0);
}

/** A register's name, or the first and last of a range of addresses. */
export type PlaceName = string | [first: number, last: number];

export interface PlaceList {
  readonly places: PlaceName[];
  readonly virtual: boolean;
  readonly bytes: boolean;
}

/** A place, and for a byte which half of it. */
export interface Target {
  readonly place: Place;
  readonly address?: number;
  readonly shift: number;
}

/** Each byte of the largest address space. */
const MOST_TARGETS = LAST_ADDRESS + 1;

/** Throws an InputError if nothing answers at one of them. */
export function targetsOf(machine: Machine, { places, virtual, bytes }: PlaceList): Target[] {
  const count = places.reduce((sum, name) => sum + (typeof name === 'string' ? 1 : name[1] - name[0] + 1), 0);
  if (count > MOST_TARGETS) throw new InputError(`one command takes ${MOST_TARGETS} places at most`);
  const targets: Target[] = [];
  for (const name of places) {
    if (typeof name === 'string') targets.push({ place: namedPlace(machine, name), shift: 0 });
    else {
      for (let address = name[0]; address <= name[1]; address += bytes ? 1 : 2)
        targets.push({ place: addressedPlace(machine, address, virtual), address, shift: 8 * (address & 1) });
    }
  }
  return targets;
}
