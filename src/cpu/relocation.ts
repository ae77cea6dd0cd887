// The KT11's rules: where a virtual address leads, and whether the access is allowed. Nothing here changes any state.

import { IO_PAGE } from '../unibus/io-page.ts';
import { UNIBUS_ADDRESS } from '../unibus/unibus.ts';
import {
  DATA_SPACE_ENABLE,
  Mmr0,
  Mmr3,
  ON_READ,
  ON_WRITE,
  Pdr,
  UNIBUS_WINDOW,
  UNUSED_SHORT_KEY,
} from './mmu-registers.ts';
import type { Model } from './models.ts';
import { MMU_BLOCK_SHIFT, MMU_BLOCKS_PER_PAGE, PAGE_SHIFT, PAGES } from './tlb.ts';

/** Marks a destination operand's address in maintenance mode, which relocates those and no others. */
export const DESTINATION = 1 << 19;

/** The data-space bit of a page number, whose fields are mode (2 bits), data space (1) and page (3). */
export const DATA_PAGE = 0o10;

export interface RelocationRegisters {
  readonly model: Model;
  readonly par: Uint16Array;
  readonly pdr: Uint16Array;
  readonly mmr3: number;
  /** MMR0's enable bit. */
  readonly relocating: boolean;
}

export function relocates(mmu: RelocationRegisters, virtual: number): boolean {
  return mmu.relocating || virtual >= DESTINATION;
}

/** The MMR0 bits that an access would set. */
export function faultBitsFor(mmu: RelocationRegisters, virtual: number, writing: boolean): number {
  const page = pageOf(mmu, virtual);
  if (!mmu.model.fullRestart && !mmu.model.modes.includes(page >> 4)) return Mmr0.nonResident;
  const pdr = mmu.pdr[page];
  const key = pdr & Pdr.access;
  const block = (virtual >> MMU_BLOCK_SHIFT) & (MMU_BLOCKS_PER_PAGE - 1);
  const limit = (pdr >> 8) & (MMU_BLOCKS_PER_PAGE - 1);
  const outside = pdr & Pdr.downward ? block < limit : block > limit;
  const unused = key === UNUSED_SHORT_KEY && (mmu.model.pdrBits & 1) === 0;
  return (outside ? Mmr0.pageLength : 0) | (unused ? Mmr0.nonResident : (writing ? ON_WRITE : ON_READ)[key]);
}

/** The index of the PAR and PDR to use. While data space is off, instruction space stands in for it. */
export function pageOf(mmu: RelocationRegisters, virtual: number): number {
  const page = (virtual >> PAGE_SHIFT) & (PAGES - 1);
  return mmu.mmr3 & DATA_SPACE_ENABLE[page >> 4] ? page : page & ~DATA_PAGE;
}

/** The 22-bit physical address. With 16- or 18-bit addressing, the top 8 KB are moved up to the I/O page. */
export function physicalAddress(mmu: RelocationRegisters, virtual: number): number {
  if (!relocates(mmu, virtual)) {
    const address = virtual & 0o177777;
    return address >= 0o160000 ? address | UNIBUS_WINDOW | IO_PAGE : address;
  }
  const sum = (mmu.par[pageOf(mmu, virtual)] << MMU_BLOCK_SHIFT) + (virtual & 0o17777);
  if (mmu.mmr3 & Mmr3.enable22Bit) return sum & (UNIBUS_WINDOW | UNIBUS_ADDRESS);
  const address = sum & UNIBUS_ADDRESS;
  return address >= IO_PAGE ? address | UNIBUS_WINDOW : address;
}
