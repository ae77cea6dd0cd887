// Belady's optimal replacement (1966): evict the block whose next use is furthest away. No kernel can know that, but a
// replay can, and no policy reads fewer blocks.
import type { Buf } from '../../block/buf.ts';
import type { Replacement } from '../../block/replacement.ts';
import { hashOf } from '../../common/hash.ts';
import type { References } from './references.ts';

const NEVER = 0xffff_ffff;

/**
 * For each reference, the index of the next that needs the same block's data. A block that is next written whole needs
 * none. `sectors` is the number of the file's blocks in one of the cache's.
 */
function nextUses({ blocks, devices, writes }: References, sectors: number): Uint32Array {
  const next = new Uint32Array(blocks.length);
  const blockOf = (index: number): number => Math.floor(blocks[index] / sectors);
  // A hash table of the latest reference seen to each block. A Map of millions of blocks would take far more memory.
  const shift = Math.clz32(Math.ceil(1.5 * blocks.length));
  const table = new Uint32Array(2 ** (32 - shift)).fill(NEVER);
  for (let index = blocks.length - 1; index >= 0; index--) {
    const [block, device] = [blockOf(index), devices[index]];
    let slot = hashOf(device, block) >>> shift;
    while (table[slot] !== NEVER && (blockOf(table[slot]) !== block || devices[table[slot]] !== device))
      slot = (slot + 1) % table.length;
    const later = table[slot];
    next[index] = later === NEVER || (writes[later] && sectors === 1) ? NEVER : later;
    table[slot] = index;
  }
  return next;
}

interface Entry {
  readonly bp: Buf;
  nextUse: number;
  /** Its index in the heap. */
  place: number;
}

export class Optimal implements Replacement {
  readonly name: string = 'opt';
  /** The index of the reference that is being replayed. The replay sets it. */
  position = 0;
  private readonly next: Uint32Array;
  /** A binary heap, with the furthest next use first. */
  private readonly heap: Entry[] = [];
  private readonly entries = new Map<Buf, Entry>();

  constructor(references: References, sectors: number) {
    this.next = nextUses(references, sectors);
  }

  victim(): Buf {
    return this.heap[0].bp;
  }

  found(bp: Buf): void {
    const { heap, entries } = this;
    let entry = entries.get(bp);
    if (!entry) {
      entry = { bp, nextUse: 0, place: heap.length };
      entries.set(bp, entry);
      heap.push(entry);
    }
    entry.nextUse = this.next[this.position];
    this.sift(entry);
  }

  filled(bp: Buf): void {
    this.found(bp);
  }

  /** Moves an entry up or down the heap to where it belongs. */
  private sift(entry: Entry): void {
    const { heap } = this;
    for (;;) {
      const { place, nextUse } = entry;
      const parent = place > 0 ? heap[(place - 1) >> 1] : entry;
      const left = 2 * place + 1 < heap.length ? heap[2 * place + 1] : entry;
      const right = 2 * place + 2 < heap.length ? heap[2 * place + 2] : left;
      const child = right.nextUse > left.nextUse ? right : left;
      const other = parent.nextUse < nextUse ? parent : child.nextUse > nextUse ? child : entry;
      if (other === entry) return;
      entry.place = other.place;
      other.place = place;
      heap[entry.place] = entry;
      heap[place] = other;
    }
  }
}
