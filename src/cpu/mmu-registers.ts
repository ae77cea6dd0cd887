// The bits of the memory management registers, and what each access key allows.
import { KERNEL, SUPERVISOR, USER } from './status.ts';

/** In 22-bit physical addresses the Unibus is the top 256 KB. */
export const UNIBUS_WINDOW = 0o17000000;

export const Mmr0 = {
  nonResident: 0o100000,
  pageLength: 0o040000,
  readOnly: 0o020000,
  aborts: 0o160000,
  trapped: 0o010000,
  trapEnable: 0o001000,
  maintenance: 0o000400,
  complete: 0o000200,
  page: 0o000176,
  enable: 0o000001,
} as const;

export const Mmr3 = { unibusMap: 0o40, enable22Bit: 0o20 } as const;

export const Pdr = { accessed: 0o200, written: 0o100, downward: 0o10, access: 0o7 } as const;

/** MMR3's data-space enable for each mode. */
export const DATA_SPACE_ENABLE = [0o4, 0o2, 0, 0o1] as const;

/**
 * ON_READ and ON_WRITE give the MMR0 bit that an access sets, by the page's access key. ALLOW sets none; TRAP lets the
 * access complete and traps afterwards; the others abort it.
 */
export const ALLOW = 0;
const TRAP = Mmr0.trapped;
const { nonResident: NON_RESIDENT, readOnly: READ_ONLY } = Mmr0;
export const ON_READ = [NON_RESIDENT, TRAP, ALLOW, NON_RESIDENT, TRAP, ALLOW, ALLOW, NON_RESIDENT] as const;
export const ON_WRITE = [NON_RESIDENT, READ_ONLY, READ_ONLY, NON_RESIDENT, TRAP, TRAP, ALLOW, NON_RESIDENT] as const;
/** Without bit 0 of the key, as on the 11/40, there are no traps and key 4 is unused. */
export const UNUSED_SHORT_KEY = 4;

/**
 * Whether the address is that of a page register, or of MMR0 to MMR3. An access to one sets no accessed or written bit,
 * and requests no trap.
 */
export function isManagementRegister(physical: number): boolean {
  const address = physical - UNIBUS_WINDOW;
  return (
    (address >= 0o772200 && address <= 0o772377) ||
    address >> 1 === 0o772516 >> 1 ||
    (address >= 0o777572 && address <= 0o777677)
  );
}

/** Each mode has 16 descriptors and then 16 address registers, instruction space first. */
export const PAGE_REGISTERS: Readonly<Record<number, { address: number; letter: string }>> = {
  [KERNEL]: { address: 0o772300, letter: 'K' },
  [SUPERVISOR]: { address: 0o772200, letter: 'S' },
  [USER]: { address: 0o777600, letter: 'U' },
};
export const PAR_OFFSET = 0o40;
export const MMR0_ADDRESS = 0o777572;
