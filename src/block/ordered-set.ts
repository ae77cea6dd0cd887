// A set that keeps its members in order of age, and does everything in constant time.

interface Link<Item> {
  readonly item: Item;
  older: Link<Item>;
  newer: Link<Item>;
}

export class OrderedSet<Item> {
  private readonly links = new Map<Item, Link<Item>>();
  /** A link with no item, which closes the list into a ring. */
  private readonly head = {} as Link<Item>;

  constructor(items: Iterable<Item> = []) {
    this.head.older = this.head.newer = this.head;
    for (const item of items) this.add(item);
  }

  get size(): number {
    return this.links.size;
  }

  /** The set must not be empty. */
  get oldest(): Item {
    return this.head.newer.item;
  }

  has(item: Item): boolean {
    return this.links.has(item);
  }

  /** Makes the item the newest, whether or not it was a member. */
  add(item: Item): void {
    const { head } = this;
    let link = this.links.get(item);
    if (link) unlink(link);
    else {
      link = { item, older: head, newer: head };
      this.links.set(item, link);
    }
    link.older = head.older;
    link.newer = head;
    head.older.newer = link;
    head.older = link;
  }

  /** True if it was a member. */
  delete(item: Item): boolean {
    const link = this.links.get(item);
    if (link) unlink(link);
    return link !== undefined && this.links.delete(item);
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (let link = this.head.newer; link !== this.head; link = link.newer) yield link.item;
  }
}

function unlink<Item>({ older, newer }: Link<Item>): void {
  older.newer = newer;
  newer.older = older;
}
