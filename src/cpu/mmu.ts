// Memory management (KT11). Every memory access that the processor makes goes through here.
//
// A virtual address here has 19 bits: the mode (2), whether it is data space (1) and the program's own 16.
//
// Each access first tries the TLB (tlb.ts). On a miss it takes the slow path, `translate`, which does all that the
// hardware does and then loads the TLB if it may.

import { NUMBER, type State } from '../common/state.ts';
import { IO_PAGE } from '../unibus/io-page.ts';
import type { Memory } from '../unibus/memory.ts';
import { HIGH_BYTE, LOW_BYTE, merge, WHOLE_WORD } from '../unibus/registers.ts';
import { TIMEOUT, UNIBUS_ADDRESS, type Unibus } from '../unibus/unibus.ts';
import { ALLOW, isManagementRegister, MMR0_ADDRESS, Mmr0, Mmr3, Pdr, UNIBUS_WINDOW } from './mmu-registers.ts';
import { MODELS, type Model } from './models.ts';
import { DATA_PAGE, DESTINATION, faultBitsFor, pageOf, physicalAddress, relocates } from './relocation.ts';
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
/** A page descriptor of the greatest length. */
const WHOLE_PAGE = 0o77400;
const PSW_ADDRESS = UNIBUS_WINDOW | 0o777776;

export interface MmuListener {
  /** An access has completed that asks for a trap at the end of the instruction. */
  managementTrap(): void;
  /** Relocation or maintenance mode has been turned on or off. */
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
  /** The live values of MMR1 and MMR2. They are updated even while an abort has frozen what a program reads. */
  registerChanges = 0;
  instructionAddress = 0;
  /** A count of accesses to the I/O page, other than to the PSW. */
  deviceAccesses = 0;
  /** ORed into a destination operand's address: DESTINATION in maintenance mode, and otherwise 0. */
  destination = 0;
  /** The virtual address last read. MMR0's page field is computed from it only when a program accesses MMR0. */
  private lastRead = 0;
  /**
   * For watchpoints: called on each access that takes the slow path. Returning true keeps that 64-byte block out of the
   * TLB, so that later accesses are seen too. Call `flushTlb` after changing it.
   */
  watcher: ((virtual: number, physical: number, writing: boolean) => boolean) | undefined = undefined;
  private trapVector: number | undefined = undefined;
  private frozenChanges = 0;
  private frozenAddress = 0;

  /** Called when a page's mapping has changed, so that it may hold different instructions. */
  onRemap: ((page: number) => void) | undefined = undefined;
  /** Called when any page's mapping may have changed. */
  onRemapAll: (() => void) | undefined = undefined;

  readonly reads: Tlb;
  readonly writes: Tlb;
  private readonly memory: Memory;
  private readonly words: Uint16Array;
  private readonly bytes: Uint8Array;
  /** Not 0 for each word that has been translated. A write to one takes the slow path, which tells the translator. */
  private readonly code: Uint8Array;
  /** The entries of `reads` and `writes`, one step nearer for the fast path. */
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
        this.reads.invalidatePhysical(page, start, end);
        this.writes.invalidatePhysical(page, start, end);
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

  /**
   * Marks a trap taken between instructions. If it aborts before `endTrap`, MMR0 to MMR2 show that there is no
   * instruction to restart.
   */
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
      this.flushTlb();
      this.listener.relocationChanged();
    }
  }

  setMmr3(value: number): void {
    this.mmr3 = value & this.model.mmr3Bits;
    this.bus.map.enabled = (this.mmr3 & Mmr3.unibusMap) !== 0;
    this.flushTlb();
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

  /** Empties both TLBs. */
  flushTlb(): void {
    for (let page = 0; page < PAGES; page++) {
      this.reads.invalidate(page);
      this.writes.invalidate(page);
    }
    this.onRemapAll?.();
  }

  /**
   * The physical address of a read that would only fetch from memory: no fault, trap, device or DMA in progress.
   * Negative for any other read. Has no side effect.
   */
  locateInMemory(virtual: number): number {
    if (this.relocating && faultBitsFor(this, virtual, false) !== ALLOW) return -1;
    const physical = physicalAddress(this, virtual);
    return physical < this.memory.size && !this.memory.isDeferred(physical & ~MMU_BLOCK_MASK, MMU_BLOCK_BYTES)
      ? physical
      : -1;
  }

  /** The physical address that a read would reach, or undefined if it would abort. Has no side effect. */
  locate(virtual: number): number | undefined {
    if (this.relocating && faultBitsFor(this, virtual, false) & Mmr0.aborts) return undefined;
    return physicalAddress(this, virtual);
  }

  /** The Unibus address of a device register that an access would reach with no fault or trap; else negative. */
  deviceAt(virtual: number, writing: boolean): number {
    if (this.relocating && faultBitsFor(this, virtual, writing) !== ALLOW) return -1;
    const address = physicalAddress(this, virtual) - UNIBUS_WINDOW;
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

  /** After an abort, MMR0 to MMR2 keep their values until the program clears the abort bits. */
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

  /**
   * The slow path: returns an access's physical address, and sets the status bits that the hardware would. Throws an
   * Abort if the access fails.
   */
  private translate(virtual: number, wholeWord: boolean, writing: boolean): number {
    if (wholeWord && virtual & 1) throw ODD_ADDRESS;
    const relocated = relocates(this, virtual);
    const physical = physicalAddress(this, virtual);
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

  /**
   * Loads the TLB after an access that is safe to repeat unchecked, with as much of its page as is mapped to memory.
   */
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
      const pdr = this.relocating ? this.pdr[pageOf(this, virtual)] : WHOLE_PAGE;
      const limit = (pdr >> 8) & (MMU_BLOCKS_PER_PAGE - 1);
      const first = Math.max(pdr & Pdr.downward ? limit : 0, -base >> MMU_BLOCK_SHIFT);
      const end = Math.min(
        pdr & Pdr.downward ? MMU_BLOCKS_PER_PAGE : limit + 1,
        (memory.size - base) >> MMU_BLOCK_SHIFT,
      );
      table.load(page, base, first, end);
      for (const dma of memory.deferred) table.invalidatePhysical(page, dma.start, dma.end);
    }
  }

  /**
   * Checks an access against its page's descriptor: aborts it, or records it in the PDR and MMR0. Returns true if a
   * second access like it would change nothing, so that it may be cached.
   */
  private checkAccess(virtual: number, writing: boolean, ownRegister: boolean): boolean {
    const page = pageOf(this, virtual);
    const faultBits = faultBitsFor(this, virtual, writing);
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

  /** Records an access's page and abort bits in MMR0, unless MMR0 is frozen. */
  private notePage(virtual: number, aborts: number): void {
    if (this.frozen) return;
    const complete = aborts && this.trapVector !== undefined ? Mmr0.complete : 0;
    this.setMmr0((this.mmr0 & ~(Mmr0.page | Mmr0.complete)) | (pageOf(this, virtual) << 1) | aborts | complete);
  }
}
