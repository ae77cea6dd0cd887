// Memory management (KT11), and with it every memory access that the processor makes.
//
// A virtual address here has 19 bits: the mode (2), whether it is data space (1) and the program's
// own 16. Two tables remember, for each 64-byte block of that space, where a plain read or a plain
// write lands in memory. An access that needs more (a fault, a status bit, the I/O page) is never
// remembered, and takes the slow way each time.
import { HIGH_BYTE, LOW_BYTE, WHOLE_WORD } from '../unibus/registers.ts';
import { IO_PAGE, TIMEOUT, UNIBUS_ADDRESS, type Unibus } from '../unibus/unibus.ts';
import { MODELS, type Model } from './models.ts';
import { type Abort, BUS_TIMEOUT, MANAGEMENT_ABORT, NO_MEMORY, ODD_ADDRESS } from './status.ts';

export const MODE_SPACE_SHIFT = 17;
export const DATA_SPACE = 0o200000;
/** Marks a destination operand's address in maintenance mode, which relocates those and no others. */
const DESTINATION = 1 << 19;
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

export const Mmr3 = { unibusMap: 0o40, wide: 0o20 } as const;

export const Pdr = { accessed: 0o200, written: 0o100, downward: 0o10, access: 0o7 } as const;

/** MMR3's data-space enable for each mode. */
const DATA_SPACE_ENABLE = [0o4, 0o2, 0, 0o1] as const;

const PAGES = 64;
const PAGE_SHIFT = 13;
/** In a page's number: mode, data space, page. */
const DATA_PAGE = 0o10;
const BLOCK_SHIFT = 6;
const BLOCKS_IN_PAGE = 128;
const WITHIN_BLOCK = 0o77;
const UNKNOWN = -1;

/** What each access key does: abort with this MMR0 bit, allow, or allow and trap afterwards. */
const ALLOW = 0;
const TRAP = Mmr0.trapped;
const { nonResident: ABSENT, readOnly: REFUSE } = Mmr0;
const ON_READ = [ABSENT, TRAP, ALLOW, ABSENT, TRAP, ALLOW, ALLOW, ABSENT] as const;
const ON_WRITE = [ABSENT, REFUSE, REFUSE, ABSENT, TRAP, TRAP, ALLOW, ABSENT] as const;
/** Without bit 0 of the key, as on the 11/40, there are no traps and key 4 is unused. */
const UNUSED_SHORT_KEY = 4;

/** The supervisor's and kernel's page registers, MMR3, and MMR0 to the user's page registers. */
const OWN_REGISTERS = [
  [0o772200, 0o772377],
  [0o772516, 0o772517],
  [0o777572, 0o777677],
] as const;

/** An access to one of those sets no accessed or written bit, and asks for no trap. */
function isManagementRegister(physical: number): boolean {
  const address = physical - UNIBUS_WINDOW;
  return address > 0 && OWN_REGISTERS.some(([first, last]) => address >= first && address <= last);
}

export interface MmuListener {
  /** An access has completed that asks for a trap at the end of the instruction. */
  managementTrap(): void;
  relocationChanged(): void;
  /** The processor's own write has made a device ask for an interrupt. */
  requestRaised(): void;
}

export class Mmu {
  model: Model = MODELS['11/45'];
  readonly par: Uint16Array = new Uint16Array(PAGES);
  readonly pdr: Uint16Array = new Uint16Array(PAGES);
  mmr0 = 0;
  mmr3 = 0;
  /** MMR1 and MMR2 as they run. The processor keeps them up whether or not they are frozen. */
  registerChanges = 0;
  instructionAddress = 0;
  /** What to add to the address of a destination operand. */
  destination = 0;
  /** MMR0's page field is worked out from this when it can be seen. */
  private lastRead = 0;
  /** Hears of accesses, and says whether it wants to hear of more in the same 64 bytes. Call `forgetAll` after a change. */
  watcher: ((virtual: number, physical: number, writing: boolean) => boolean) | undefined = undefined;
  private trapVector: number | undefined = undefined;
  private frozenChanges = 0;
  private frozenAddress = 0;

  private readonly words: Uint16Array;
  private readonly bytes: Uint8Array;
  private readonly readable = new Int32Array((2 * DESTINATION) >> BLOCK_SHIFT).fill(UNKNOWN);
  private readonly writable = new Int32Array((2 * DESTINATION) >> BLOCK_SHIFT).fill(UNKNOWN);
  /** Which pages have entries in those tables, so that forgetting the others is free. */
  private readonly remembered = new Uint8Array(PAGES);

  constructor(
    private readonly bus: Unibus,
    private readonly listener: MmuListener,
  ) {
    this.words = bus.memory.words;
    this.bytes = bus.memory.bytes;
  }

  /** Begins an instruction, and reads its first word. */
  fetch(virtual: number): number {
    this.registerChanges = 0;
    if (this.model.fullRestart) this.instructionAddress = virtual & 0o177777;
    const word = this.readWord(virtual);
    this.instructionAddress = virtual & 0o177777;
    return word;
  }

  /** Until `endTrap`, an abort has no instruction to restart, and MMR0 to MMR2 say so. */
  beginTrap(vector: number): void {
    if (!this.model.fullRestart) return;
    this.registerChanges = 0;
    this.trapVector = vector;
  }

  endTrap(): void {
    this.trapVector = undefined;
  }

  readWord(virtual: number): number {
    const block = this.readable[virtual >> BLOCK_SHIFT];
    if (block < 0 || virtual & 1) return this.readSlowly(virtual, true, false);
    this.lastRead = virtual;
    return this.words[(block | (virtual & WITHIN_BLOCK)) >> 1];
  }

  readByte(virtual: number): number {
    const block = this.readable[virtual >> BLOCK_SHIFT];
    if (block < 0) return this.readSlowly(virtual, false, false);
    this.lastRead = virtual;
    return this.bytes[block | (virtual & WITHIN_BLOCK)];
  }

  /** The read of a read-modify-write, which faults if the write would. */
  readWordToModify(virtual: number): number {
    const block = this.writable[virtual >> BLOCK_SHIFT];
    if (block < 0 || virtual & 1) return this.readSlowly(virtual, true, true);
    return this.words[(block | (virtual & WITHIN_BLOCK)) >> 1];
  }

  readByteToModify(virtual: number): number {
    const block = this.writable[virtual >> BLOCK_SHIFT];
    return block < 0 ? this.readSlowly(virtual, false, true) : this.bytes[block | (virtual & WITHIN_BLOCK)];
  }

  writeWord(virtual: number, word: number): void {
    const block = this.writable[virtual >> BLOCK_SHIFT];
    if (block < 0 || virtual & 1) this.writeSlowly(virtual, word, true);
    else this.words[(block | (virtual & WITHIN_BLOCK)) >> 1] = word;
  }

  writeByte(virtual: number, byte: number): void {
    const block = this.writable[virtual >> BLOCK_SHIFT];
    if (block < 0) this.writeSlowly(virtual, byte, false);
    else this.bytes[block | (virtual & WITHIN_BLOCK)] = byte;
  }

  /** Notes an autoincrement or autodecrement for MMR1, which has room for two. */
  noteChange(register: number, amount: number): void {
    const entry = ((amount << 3) | register) & 0o377;
    this.registerChanges |= this.registerChanges === 0 ? entry : entry << 8;
  }

  get relocating(): boolean {
    return (this.mmr0 & Mmr0.enable) !== 0;
  }

  get mmr1(): number {
    return this.frozen ? this.frozenChanges : this.registerChanges;
  }

  get mmr2(): number {
    return this.frozen ? this.frozenAddress : this.instructionAddress;
  }

  setMmr0(value: number): void {
    if (!this.frozen) {
      this.frozenChanges = this.registerChanges;
      this.frozenAddress = this.trapVector ?? this.instructionAddress;
    }
    const toggled = (this.mmr0 ^ value) & Mmr0.enable;
    this.mmr0 = value & this.model.mmr0Bits;
    this.destination = (value & (Mmr0.maintenance | Mmr0.enable)) === Mmr0.maintenance ? DESTINATION : 0;
    if (toggled) {
      this.forgetAll();
      this.listener.relocationChanged();
    }
  }

  setMmr3(value: number): void {
    this.mmr3 = value & this.model.mmr3Bits;
    this.bus.map.enabled = (this.mmr3 & Mmr3.unibusMap) !== 0;
    this.forgetAll();
  }

  /** Loading either register of a page clears its accessed and written bits. */
  setPage(page: number, par: number, pdr: number): void {
    this.par[page] = par & this.model.parBits;
    this.pdr[page] = pdr & this.model.pdrBits & ~(Pdr.accessed | Pdr.written);
    this.forget(page);
    this.forget(page | DATA_PAGE);
  }

  forgetAll(): void {
    for (let page = 0; page < PAGES; page++) this.forget(page);
  }

  /** The physical address that a read would reach, or undefined if it would abort. Has no side effect. */
  locate(virtual: number): number | undefined {
    if (this.relocating && this.verdict(virtual, false) & Mmr0.aborts) return undefined;
    return this.physical(virtual);
  }

  /** The bus error that a write would meet. Has no side effect. */
  busErrorAt(virtual: number, wholeWord: boolean): Abort | undefined {
    if (wholeWord && virtual & 1) return ODD_ADDRESS;
    const physical = this.writable[virtual >> BLOCK_SHIFT] < 0 ? this.locate(virtual) : undefined;
    if (physical === undefined || physical < this.bus.memory.size) return undefined;
    if (physical < UNIBUS_WINDOW) return NO_MEMORY;
    return this.bus.peek(physical & UNIBUS_ADDRESS) === TIMEOUT ? BUS_TIMEOUT : undefined;
  }

  private get frozen(): boolean {
    return (this.mmr0 & Mmr0.aborts) !== 0;
  }

  private forget(page: number): void {
    if (!this.remembered[page]) return;
    this.remembered[page] = 0;
    this.readable.fill(UNKNOWN, page * BLOCKS_IN_PAGE, (page + 1) * BLOCKS_IN_PAGE);
    this.writable.fill(UNKNOWN, page * BLOCKS_IN_PAGE, (page + 1) * BLOCKS_IN_PAGE);
  }

  private readSlowly(virtual: number, wholeWord: boolean, toModify: boolean): number {
    const physical = this.translate(virtual, wholeWord, toModify);
    if (toModify) this.watcher?.(virtual, physical, false);
    const word = physical < UNIBUS_WINDOW ? this.words[physical >> 1] : this.bus.read(physical & UNIBUS_ADDRESS);
    if (word === TIMEOUT) throw BUS_TIMEOUT;
    if (!toModify) this.lastRead = virtual;
    return wholeWord ? word : (word >> (8 * (virtual & 1))) & LOW_BYTE;
  }

  private writeSlowly(virtual: number, value: number, wholeWord: boolean): void {
    const physical = this.translate(virtual, wholeWord, true);
    if (physical >= UNIBUS_WINDOW) {
      const byteLane = virtual & 1 ? HIGH_BYTE : LOW_BYTE;
      const word = wholeWord ? value & WHOLE_WORD : (value << (8 * (virtual & 1))) & byteLane;
      const { level } = this.bus.interrupts;
      if (!this.bus.write(physical & UNIBUS_ADDRESS, word, wholeWord ? WHOLE_WORD : byteLane)) throw BUS_TIMEOUT;
      if (this.bus.interrupts.level > level) this.listener.requestRaised();
    } else if (wholeWord) this.words[physical >> 1] = value;
    else this.bytes[physical] = value;
  }

  /** The physical address of an access, with all that the hardware records about it. Throws its Abort. */
  private translate(virtual: number, wholeWord: boolean, writing: boolean): number {
    if (wholeWord && virtual & 1) throw ODD_ADDRESS;
    const relocated = this.relocates(virtual);
    const physical = this.physical(virtual);
    const plain = !relocated || this.check(virtual, writing, isManagementRegister(physical));
    const watched = this.watcher?.(virtual, physical, writing);
    if (physical >= UNIBUS_WINDOW) {
      if (relocated) this.notePage(this.model.fullRestart ? this.lastRead : virtual, 0);
      // Devices catch up first, so that a register is seen as it is at this very moment.
      const { clock } = this.bus;
      if (clock.nextEvent <= clock.now) clock.fireDue();
    } else if (physical >= this.bus.memory.size) {
      throw NO_MEMORY;
    } else if (plain && !watched && virtual < DESTINATION) {
      (writing ? this.writable : this.readable)[virtual >> BLOCK_SHIFT] = physical & ~WITHIN_BLOCK;
      this.remembered[virtual >> PAGE_SHIFT] = 1;
    }
    return physical;
  }

  /** Holds an access to its page's descriptor. True if a second access like it would change nothing. */
  private check(virtual: number, writing: boolean, ownRegister: boolean): boolean {
    const page = this.pageOf(virtual);
    const verdict = this.verdict(virtual, writing);
    if (verdict & Mmr0.aborts) {
      this.notePage(virtual, verdict & Mmr0.aborts);
      throw MANAGEMENT_ABORT;
    }
    if (ownRegister) return false;
    if (writing) this.pdr[page] |= Pdr.written;
    if (verdict === ALLOW) return true;
    this.pdr[page] |= Pdr.accessed;
    if ((this.mmr0 & (Mmr0.trapEnable | Mmr0.trapped)) === Mmr0.trapEnable) this.listener.managementTrap();
    this.mmr0 |= Mmr0.trapped;
    return false;
  }

  private notePage(virtual: number, aborts: number): void {
    if (this.frozen) return;
    const complete = aborts && this.trapVector !== undefined ? Mmr0.complete : 0;
    this.setMmr0((this.mmr0 & ~(Mmr0.page | Mmr0.complete)) | (this.pageOf(virtual) << 1) | aborts | complete);
  }

  private relocates(virtual: number): boolean {
    return this.relocating || virtual >= DESTINATION;
  }

  /** The MMR0 bits that an access would set. */
  private verdict(virtual: number, writing: boolean): number {
    const page = this.pageOf(virtual);
    if (!this.model.fullRestart && !this.model.modes.includes(page >> 4)) return ABSENT;
    const pdr = this.pdr[page];
    const key = pdr & Pdr.access;
    const block = (virtual >> BLOCK_SHIFT) & (BLOCKS_IN_PAGE - 1);
    const limit = (pdr >> 8) & (BLOCKS_IN_PAGE - 1);
    const outside = pdr & Pdr.downward ? block < limit : block > limit;
    const unused = key === UNUSED_SHORT_KEY && (this.model.pdrBits & 1) === 0;
    return (outside ? Mmr0.pageLength : 0) | (unused ? ABSENT : (writing ? ON_WRITE : ON_READ)[key]);
  }

  private pageOf(virtual: number): number {
    const page = (virtual >> PAGE_SHIFT) & (PAGES - 1);
    return this.mmr3 & DATA_SPACE_ENABLE[page >> 4] ? page : page & ~DATA_PAGE;
  }

  /** In 22 bits. With fewer in use, their top 8 KB are the I/O page. */
  private physical(virtual: number): number {
    if (!this.relocates(virtual)) {
      const address = virtual & 0o177777;
      return address >= 0o160000 ? address | UNIBUS_WINDOW | IO_PAGE : address;
    }
    const sum = (this.par[this.pageOf(virtual)] << BLOCK_SHIFT) + (virtual & 0o17777);
    if (this.mmr3 & Mmr3.wide) return sum & (UNIBUS_WINDOW | UNIBUS_ADDRESS);
    const address = sum & UNIBUS_ADDRESS;
    return address >= IO_PAGE ? address | UNIBUS_WINDOW : address;
  }
}
