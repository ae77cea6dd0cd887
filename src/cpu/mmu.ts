// Memory management (KT11), and with it every memory access that the processor makes.
//
// A virtual address here has 19 bits: the mode (2), whether it is data space (1) and the program's
// own 16.

import { NUMBER, type State } from '../common/state.ts';
import type { Memory } from '../unibus/memory.ts';
import { HIGH_BYTE, LOW_BYTE, merge, WHOLE_WORD } from '../unibus/registers.ts';
import { IO_PAGE, TIMEOUT, UNIBUS_ADDRESS, type Unibus } from '../unibus/unibus.ts';
import {
  ALLOW,
  DATA_SPACE_ENABLE,
  isManagementRegister,
  MMR0_ADDRESS,
  Mmr0,
  Mmr3,
  ON_READ,
  ON_WRITE,
  Pdr,
  UNIBUS_WINDOW,
  UNUSED_SHORT_KEY,
} from './mmu-registers.ts';
import { MODELS, type Model } from './models.ts';
import { type Abort, BUS_TIMEOUT, MANAGEMENT_ABORT, NO_MEMORY, ODD_ADDRESS } from './status.ts';
import {
  MMU_BLOCK_BYTES,
  MMU_BLOCK_MASK,
  MMU_BLOCK_SHIFT,
  MMU_BLOCKS_PER_PAGE,
  PAGE_SHIFT,
  PAGES,
  PSW_BLOCK,
  Tlb,
} from './tlb.ts';

export const MODE_SPACE_SHIFT = 17;
export const DATA_SPACE = 0o200000;
/** Marks a destination operand's address in maintenance mode, which relocates those and no others. */
const DESTINATION = 1 << 19;

/** In a page's number: mode, data space, page. */
const DATA_PAGE = 0o10;
const WHOLE_PAGE = 0o77400;
const PSW_ADDRESS = UNIBUS_WINDOW | 0o777776;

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
  /** Accesses to the I/O page, other than to the PSW. */
  deviceAccesses = 0;
  /** What to add to the address of a destination operand. */
  destination = 0;
  /** MMR0's page field is worked out from this when it can be seen. */
  private lastRead = 0;
  /** Hears of accesses, and says whether it wants to hear of more in the same 64 bytes. Call `forgetAll` after a change. */
  watcher: ((virtual: number, physical: number, writing: boolean) => boolean) | undefined = undefined;
  private trapVector: number | undefined = undefined;
  private frozenChanges = 0;
  private frozenAddress = 0;

  /** Hears that the instructions in a page may no longer be the same ones. */
  onRemap: ((page: number) => void) | undefined = undefined;
  /** Hears that all of them may not be. */
  onRemapAll: (() => void) | undefined = undefined;

  readonly reads: Tlb;
  readonly writes: Tlb;
  private readonly memory: Memory;
  private readonly words: Uint16Array;
  private readonly bytes: Uint8Array;
  private readonly code: Uint8Array;
  private readonly readable: Int32Array;
  private readonly writable: Int32Array;

  constructor(
    private readonly bus: Unibus,
    private readonly listener: MmuListener,
  ) {
    const { memory } = bus;
    this.memory = memory;
    this.words = memory.words;
    this.bytes = memory.bytes;
    this.code = memory.code;
    this.reads = new Tlb(memory.arena);
    this.writes = new Tlb(memory.arena);
    this.readable = this.reads.entries;
    this.writable = this.writes.entries;
    memory.onDeferred = ({ start, end }) => {
      for (let page = 0; page < PAGES; page++) {
        this.reads.forgetPhysical(page, start, end);
        this.writes.forgetPhysical(page, start, end);
      }
    };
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
    const block = this.readable[virtual >> MMU_BLOCK_SHIFT];
    if (block < 0 || virtual & 1) return this.readSlowly(virtual, true, false);
    this.lastRead = virtual;
    return this.words[(block | (virtual & MMU_BLOCK_MASK)) >> 1];
  }

  readByte(virtual: number): number {
    const block = this.readable[virtual >> MMU_BLOCK_SHIFT];
    if (block < 0) return this.readSlowly(virtual, false, false);
    this.lastRead = virtual;
    return this.bytes[block | (virtual & MMU_BLOCK_MASK)];
  }

  /** The read of a read-modify-write, which faults if the write would. */
  readWordToModify(virtual: number): number {
    const block = this.writable[virtual >> MMU_BLOCK_SHIFT];
    if (block < 0 || virtual & 1) return this.readSlowly(virtual, true, true);
    return this.words[(block | (virtual & MMU_BLOCK_MASK)) >> 1];
  }

  readByteToModify(virtual: number): number {
    const block = this.writable[virtual >> MMU_BLOCK_SHIFT];
    return block < 0 ? this.readSlowly(virtual, false, true) : this.bytes[block | (virtual & MMU_BLOCK_MASK)];
  }

  writeWord(virtual: number, word: number): void {
    const physical = this.writable[virtual >> MMU_BLOCK_SHIFT] | (virtual & MMU_BLOCK_MASK);
    if (physical < 0 || virtual & 1 || this.code[physical >> 1]) this.writeSlowly(virtual, word, true);
    else this.words[physical >> 1] = word;
  }

  writeByte(virtual: number, byte: number): void {
    const physical = this.writable[virtual >> MMU_BLOCK_SHIFT] | (virtual & MMU_BLOCK_MASK);
    if (physical < 0 || this.code[physical >> 1]) this.writeSlowly(virtual, byte, false);
    else this.bytes[physical] = byte;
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
    const toggled = (this.mmr0 ^ value) & (Mmr0.enable | Mmr0.maintenance);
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
    const oldPar = this.par[page];
    const oldPdr = this.pdr[page] & ~(Pdr.accessed | Pdr.written);
    this.par[page] = par & this.model.parBits;
    this.pdr[page] = pdr & this.model.pdrBits & ~(Pdr.accessed | Pdr.written);
    this.writes.invalidate(page);
    this.writes.invalidate(page | DATA_PAGE);
    // A kernel often loads what was there already.
    if (this.par[page] === oldPar && this.pdr[page] === oldPdr) return;
    this.reads.invalidate(page);
    this.reads.invalidate(page | DATA_PAGE);
    this.onRemap?.(page);
  }

  forgetAll(): void {
    for (let page = 0; page < PAGES; page++) {
      this.reads.invalidate(page);
      this.writes.invalidate(page);
    }
    this.onRemapAll?.();
  }

  /** Where in memory a read would land, if it would have no other effect; else negative. Has no side effect. */
  locateInMemory(virtual: number): number {
    if (this.relocating && this.faultBitsFor(virtual, false) !== ALLOW) return -1;
    const physical = this.physical(virtual);
    return physical < this.memory.size && !this.memory.isDeferred(physical & ~MMU_BLOCK_MASK, MMU_BLOCK_BYTES)
      ? physical
      : -1;
  }

  /** The physical address that a read would reach, or undefined if it would abort. Has no side effect. */
  locate(virtual: number): number | undefined {
    if (this.relocating && this.faultBitsFor(virtual, false) & Mmr0.aborts) return undefined;
    return this.physical(virtual);
  }

  /** The Unibus address of a device register that an access would reach with no fault or trap; else negative. */
  deviceAt(virtual: number, writing: boolean): number {
    if (this.relocating && this.faultBitsFor(virtual, writing) !== ALLOW) return -1;
    const address = this.physical(virtual) - UNIBUS_WINDOW;
    return address >= IO_PAGE ? address : -1;
  }

  /** The bus error that a write would meet. Has no side effect. */
  busErrorAt(virtual: number, wholeWord: boolean): Abort | undefined {
    if (wholeWord && virtual & 1) return ODD_ADDRESS;
    const physical = this.writable[virtual >> MMU_BLOCK_SHIFT] < 0 ? this.locate(virtual) : undefined;
    if (physical === undefined || physical < this.memory.size) return undefined;
    if (physical < UNIBUS_WINDOW) return NO_MEMORY;
    return this.bus.peek(physical & UNIBUS_ADDRESS) === TIMEOUT ? BUS_TIMEOUT : undefined;
  }

  declareState(state: State): void {
    state.version(1);
    state.array('par', NUMBER, this.par);
    state.array('pdr', NUMBER, this.pdr);
    this.mmr0 = state.field('mmr0', NUMBER, this.mmr0);
    this.mmr3 = state.field('mmr3', NUMBER, this.mmr3);
    this.registerChanges = state.field('registerChanges', NUMBER, this.registerChanges);
    this.instructionAddress = state.field('instructionAddress', NUMBER, this.instructionAddress);
    this.destination = state.field('destination', NUMBER, this.destination);
    this.frozenChanges = state.field('frozenChanges', NUMBER, this.frozenChanges);
    this.frozenAddress = state.field('frozenAddress', NUMBER, this.frozenAddress);
  }

  private get frozen(): boolean {
    return (this.mmr0 & Mmr0.aborts) !== 0;
  }

  private readSlowly(virtual: number, wholeWord: boolean, toModify: boolean): number {
    const physical = this.translate(virtual, wholeWord, toModify);
    if (toModify) this.watcher?.(virtual, physical, false);
    const word = physical < UNIBUS_WINDOW ? this.memory.readWord(physical) : this.bus.read(physical & UNIBUS_ADDRESS);
    if (word === TIMEOUT) throw BUS_TIMEOUT;
    if (!toModify) this.lastRead = virtual;
    return wholeWord ? word : (word >> (8 * (virtual & 1))) & LOW_BYTE;
  }

  private writeSlowly(virtual: number, value: number, wholeWord: boolean): void {
    const physical = this.translate(virtual, wholeWord, true);
    const lanes = wholeWord ? WHOLE_WORD : virtual & 1 ? HIGH_BYTE : LOW_BYTE;
    const word = (value << (8 * (virtual & 1))) & lanes;
    if (physical < UNIBUS_WINDOW) {
      this.memory.writeWord(physical, merge(this.memory.readWord(physical), word, lanes));
      return;
    }
    const { level } = this.bus.interrupts;
    if (!this.bus.write(physical & UNIBUS_ADDRESS, word, lanes)) throw BUS_TIMEOUT;
    if (this.bus.interrupts.level > level) this.listener.requestRaised();
  }

  /** The physical address of an access, with all that the hardware records about it. Throws its Abort. */
  private translate(virtual: number, wholeWord: boolean, writing: boolean): number {
    if (wholeWord && virtual & 1) throw ODD_ADDRESS;
    const relocated = this.relocates(virtual);
    const physical = this.physical(virtual);
    const ownRegister = isManagementRegister(physical);
    const cacheable = !relocated || this.checkAccess(virtual, writing, ownRegister);
    const watched = this.watcher?.(virtual, physical, writing);
    if (physical >= UNIBUS_WINDOW) {
      if (relocated && (physical & ~1) === (UNIBUS_WINDOW | MMR0_ADDRESS))
        this.notePage(this.model.fullRestart ? this.lastRead : virtual, 0);
      if (physical !== PSW_ADDRESS) this.deviceAccesses++;
      // Devices catch up first, so that a register is seen as it is at this very moment.
      const { clock } = this.bus;
      if (clock.nextEvent <= clock.now) clock.fireDue();
    } else if (physical >= this.memory.size) throw NO_MEMORY;
    if (cacheable && !watched && virtual < DESTINATION)
      this.loadTlb(virtual, physical, writing ? this.writes : this.reads);
    return physical;
  }

  /** Makes a short cut for the whole of the page that a plain access has reached, as far as it is in memory. */
  private loadTlb(virtual: number, physical: number, table: Tlb): void {
    const { memory } = this;
    const page = virtual >> PAGE_SHIFT;
    const block = (virtual >> MMU_BLOCK_SHIFT) & (MMU_BLOCKS_PER_PAGE - 1);
    const start = physical & ~MMU_BLOCK_MASK;
    const base = start - (block << MMU_BLOCK_SHIFT);
    if (table.entries[virtual >> MMU_BLOCK_SHIFT] >= 0 || memory.isDeferred(start, MMU_BLOCK_BYTES)) return;
    if (physical === PSW_ADDRESS) table.load(page, PSW_BLOCK - (block << MMU_BLOCK_SHIFT), block, block + 1);
    else if (physical >= UNIBUS_WINDOW) return;
    else if (this.watcher) table.load(page, base, block, block + 1);
    else {
      const pdr = this.relocating ? this.pdr[this.pageOf(virtual)] : WHOLE_PAGE;
      const limit = (pdr >> 8) & (MMU_BLOCKS_PER_PAGE - 1);
      const first = Math.max(pdr & Pdr.downward ? limit : 0, -base >> MMU_BLOCK_SHIFT);
      const end = Math.min(
        pdr & Pdr.downward ? MMU_BLOCKS_PER_PAGE : limit + 1,
        (memory.size - base) >> MMU_BLOCK_SHIFT,
      );
      table.load(page, base, first, end);
      for (const dma of memory.deferred) table.forgetPhysical(page, dma.start, dma.end);
    }
  }

  /** Holds an access to its page's descriptor. True if a second access like it would change nothing. */
  private checkAccess(virtual: number, writing: boolean, ownRegister: boolean): boolean {
    const page = this.pageOf(virtual);
    const faultBits = this.faultBitsFor(virtual, writing);
    if (faultBits & Mmr0.aborts) {
      this.notePage(virtual, faultBits & Mmr0.aborts);
      throw MANAGEMENT_ABORT;
    }
    if (ownRegister) return false;
    if (writing) this.pdr[page] |= Pdr.written;
    if (faultBits === ALLOW) return true;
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
  private faultBitsFor(virtual: number, writing: boolean): number {
    const page = this.pageOf(virtual);
    if (!this.model.fullRestart && !this.model.modes.includes(page >> 4)) return Mmr0.nonResident;
    const pdr = this.pdr[page];
    const key = pdr & Pdr.access;
    const block = (virtual >> MMU_BLOCK_SHIFT) & (MMU_BLOCKS_PER_PAGE - 1);
    const limit = (pdr >> 8) & (MMU_BLOCKS_PER_PAGE - 1);
    const outside = pdr & Pdr.downward ? block < limit : block > limit;
    const unused = key === UNUSED_SHORT_KEY && (this.model.pdrBits & 1) === 0;
    return (outside ? Mmr0.pageLength : 0) | (unused ? Mmr0.nonResident : (writing ? ON_WRITE : ON_READ)[key]);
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
    const sum = (this.par[this.pageOf(virtual)] << MMU_BLOCK_SHIFT) + (virtual & 0o17777);
    if (this.mmr3 & Mmr3.wide) return sum & (UNIBUS_WINDOW | UNIBUS_ADDRESS);
    const address = sum & UNIBUS_ADDRESS;
    return address >= IO_PAGE ? address | UNIBUS_WINDOW : address;
  }
}
