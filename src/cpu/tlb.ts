// Where a plain access to each 64-byte block of virtual space lands in memory. The MMU has one table for reads and
// one for writes. An access that needs more (a fault, a status bit, the I/O page) has no entry, and goes the slow way.
import type { Arena } from '../unibus/arena.ts';

export const PAGES = 64;
export const PAGE_SHIFT = 13;
export const MMU_BLOCK_SHIFT = 6;
export const MMU_BLOCK_BYTES = 0o100;
export const MMU_BLOCKS_PER_PAGE = 128;
export const MMU_BLOCK_MASK = 0o77;
const MISS = -MMU_BLOCK_BYTES;
/** The entry of a block that is the top of the I/O page, where translated code may reach the PSW by itself. */
export const PSW_BLOCK: number = -2 * MMU_BLOCK_BYTES;

export class Tlb {
  /** A physical address, or else negative. The upper half, for maintenance mode's addresses, is never filled. */
  readonly entries: Int32Array;
  /** The blocks of each page that may have entries, and the physical address that its block 0 would have. */
  private readonly first = new Uint8Array(PAGES);
  private readonly end = new Uint8Array(PAGES);
  private readonly base = new Int32Array(PAGES);

  constructor(arena: Arena) {
    this.entries = arena.allocate(Int32Array, 2 * PAGES * MMU_BLOCKS_PER_PAGE).fill(MISS);
  }

  /** Notes that blocks `first` to `end` of a page lie in a row from `base`. A page has only one such row. */
  load(page: number, base: number, first: number, end: number): void {
    const { entries } = this;
    this.invalidate(page);
    this.first[page] = first;
    this.end[page] = end;
    this.base[page] = base;
    for (let block = first; block < end; block++)
      entries[page * MMU_BLOCKS_PER_PAGE + block] = base + (block << MMU_BLOCK_SHIFT);
  }

  invalidate(page: number): void {
    const start = page * MMU_BLOCKS_PER_PAGE;
    for (let block = this.first[page]; block < this.end[page]; block++) this.entries[start + block] = MISS;
    this.end[page] = 0;
  }

  /** Forgets the blocks of a page that reach any of these physical addresses. */
  forgetPhysical(page: number, start: number, end: number): void {
    if (this.end[page] === 0) return;
    const base = this.base[page];
    const last = Math.min(this.end[page] - 1, (end - 1 - base) >> MMU_BLOCK_SHIFT);
    for (let block = Math.max(0, (start - base) >> MMU_BLOCK_SHIFT); block <= last; block++) {
      this.entries[page * MMU_BLOCKS_PER_PAGE + block] = MISS;
    }
  }
}
