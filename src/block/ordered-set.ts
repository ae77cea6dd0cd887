// A set that keeps its members in order of age. Everything takes constant time, and nothing is allocated once it has
// grown to its size. With a Map, a set of thousands whose members keep changing spends most of its time in rehashing.
import { hashOf } from '../common/hash.ts';

/** Slot 0 holds no member. It closes the list into a ring, and ends each chain. */
const NONE = 0;
const FIRST_SLOTS = 16;

/** A slot's three links lie side by side: to the older and the newer member, and to the next slot of its hash chain. */
const [OLDER, NEWER, CHAIN, LINKS] = [0, 1, 2, 3];

export class OrderedSet<Item> {
  size = 0;
  private items: Item[] = [];
  private links = new Int32Array(LINKS);
  /** The first slot of each hash chain. */
  private chains = new Int32Array(1);
  /** The slots that hold no member, chained together. */
  private unused = NONE;

  /** `keyOf` gives each item a whole number of its own. */
  constructor(private readonly keyOf: (item: Item) => number) {}

  /** The set must not be empty. */
  get oldest(): Item {
    return this.items[this.links[NEWER]];
  }

  has(item: Item): boolean {
    return this.slotOf(item) !== NONE;
  }

  /** Makes the item the newest, whether or not it was a member. */
  add(item: Item): void {
    let slot = this.slotOf(item);
    if (slot === NONE) slot = this.newSlot(item);
    else this.unlink(slot);
    const { links } = this;
    const newest = links[OLDER];
    links[LINKS * slot + OLDER] = newest;
    links[LINKS * slot + NEWER] = NONE;
    links[LINKS * newest + NEWER] = links[OLDER] = slot;
  }

  /** True if it was a member. */
  delete(item: Item): boolean {
    const { items, links, chains } = this;
    const chain = this.chainOf(item);
    let before = NONE;
    let slot = chains[chain];
    for (; slot !== NONE && items[slot] !== item; slot = links[LINKS * slot + CHAIN]) before = slot;
    if (slot === NONE) return false;
    if (before === NONE) chains[chain] = links[LINKS * slot + CHAIN];
    else links[LINKS * before + CHAIN] = links[LINKS * slot + CHAIN];
    this.unlink(slot);
    links[LINKS * slot + CHAIN] = this.unused;
    this.unused = slot;
    this.size--;
    return true;
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (let slot = this.links[NEWER]; slot !== NONE; slot = this.links[LINKS * slot + NEWER]) yield this.items[slot];
  }

  private chainOf(item: Item): number {
    const key = this.keyOf(item);
    return (hashOf(key / 2 ** 32, key) >>> 1) >>> Math.clz32(this.chains.length);
  }

  private slotOf(item: Item): number {
    let slot = this.chains[this.chainOf(item)];
    while (slot !== NONE && this.items[slot] !== item) slot = this.links[LINKS * slot + CHAIN];
    return slot;
  }

  private newSlot(item: Item): number {
    if (this.unused === NONE) this.grow(item);
    const { links, chains, unused: slot } = this;
    const chain = this.chainOf(item);
    this.unused = links[LINKS * slot + CHAIN];
    this.items[slot] = item;
    links[LINKS * slot + CHAIN] = chains[chain];
    chains[chain] = slot;
    this.size++;
    return slot;
  }

  private unlink(slot: number): void {
    const { links } = this;
    const older = links[LINKS * slot + OLDER];
    const newer = links[LINKS * slot + NEWER];
    links[LINKS * older + NEWER] = newer;
    links[LINKS * newer + OLDER] = older;
  }

  /** Doubles the slots, and adds the members again. The empty slots hold `filler`, so that the array has one type. */
  private grow(filler: Item): void {
    const members = [...this];
    const slots = Math.max(FIRST_SLOTS, 2 * this.items.length);
    this.items = Array.from({ length: slots }, () => filler);
    this.links = new Int32Array(LINKS * slots);
    this.chains = new Int32Array(2 * slots);
    for (let slot = 1; slot < slots - 1; slot++) this.links[LINKS * slot + CHAIN] = slot + 1;
    [this.size, this.unused] = [0, 1];
    for (const item of members) this.add(item);
  }
}
