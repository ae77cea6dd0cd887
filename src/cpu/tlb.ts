// A software TLB (translation lookaside buffer): it caches the physical address of each 64-byte block of virtual space,
// the unit in which the MMU relocates. The hardware has none; it is here for speed, and no program can detect it.
//
// The MMU has one TLB for reads and one for writes. An access that does more than reach memory (a fault, a status bit,
// the I/O page) has no entry, and takes the slow path.
import type { Arena } from '../unibus/arena.ts';

/** Four modes, each with eight pages of instruction space and eight of data space. */
export const PAGES = 64;
export const PAGE_SHIFT = 13;
export const MMU_BLOCK_SHIFT = 6;
export const MMU_BLOCK_BYTES = 0o100;
export const MMU_BLOCKS_PER_PAGE = 128;
export const MMU_BLOCK_MASK = 0o77;
/** An empty entry. It stays negative when an offset within the block is ORed in. */
const MISS = -MMU_BLOCK_BYTES;
/** The entry for the block that holds the PSW: a miss, but one that lets translated code access the PSW inline. */
export const PSW_BLOCK: number = -2 * MMU_BLOCK_BYTES;

export class Tlb {
  /**
   * By virtual block: its physical address, or negative for a miss. The upper half, for maintenance mode's addresses,
   * is never filled.
   */
  readonly entries: Int32Array;
  /** By page: the range of blocks that may have entries, and the physical address that its block 0 would have. */
  private readonly first = new Uint8Array(PAGES);
  private readonly end = new Uint8Array(PAGES);
  private readonly base = new Int32Array(PAGES);

  constructor(arena: Arena) {
    this.entries = arena.allocate(Int32Array, 2 * PAGES * MMU_BLOCKS_PER_PAGE).fill(MISS);
  }

  /** Replaces a page's entries: blocks from `first` up to `end` map to consecutive memory, with block 0 at `base`. */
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

  /** Invalidates those blocks of a page that overlap the physical addresses from `start` up to `end`. */
  invalidatePhysical(page: number, start: number, end: number): void {
    if (this.end[page] === 0) return;
    const base = this.base[page];
    const last = Math.min(this.end[page] - 1, (end - 1 - base) >> MMU_BLOCK_SHIFT);
    for (let block = Math.max(0, (start - base) >> MMU_BLOCK_SHIFT); block <= last; block++) {
      this.entries[page * MMU_BLOCKS_PER_PAGE + block] = MISS;
    }
  }
}
