// How the kernel's objects refer to each other in stored state. Each thread, file, inode, mount and shared text is
// stored once, in the table of its kind, and a pointer to it is stored as its index there.
import { below, type Codec, type Plain, State, WrongState, wrongState } from '../../common/state.ts';

/** The table for one kind. An object is saved, or made from its entry, the first time that something refers to it. */
export class ObjectTable<Item> implements Codec<Item> {
  private readonly items: Item[] = [];

  constructor(
    readonly name: string,
    /** For a save, an empty array that `write` fills. For a load, the stored entries. */
    readonly entries: Plain[],
    private readonly make: (state: State) => Item,
    private readonly declare: (item: Item, state: State) => void,
  ) {}

  write(item: Item): Plain {
    const { items, entries } = this;
    if (items.includes(item)) return items.indexOf(item);
    const index = items.push(item) - 1;
    entries[index] = State.save((state) => this.declare(item, state));
    return index;
  }

  read(plain: Plain | undefined): Item {
    const index = below(this.entries.length).read(plain);
    if (!(index in this.items)) {
      this.items[index] = this.load(index, this.make);
      this.fill(index);
    }
    return this.items[index];
  }

  /** Gives every object that has been made its stored values again. */
  refill(): void {
    this.items.forEach((_, index) => void this.fill(index));
  }

  /** The same table, for a field that may point only to one class of its objects. */
  only<Kind extends Item>(kind: abstract new (...args: never[]) => Kind): Codec<Kind> {
    return {
      write: (item) => this.write(item),
      read: (plain) => {
        const item = this.read(plain);
        return item instanceof kind ? item : wrongState();
      },
    };
  }

  private fill(index: number): void {
    this.load(index, (state) => this.declare(this.items[index], state));
  }

  private load<Result>(index: number, work: (state: State) => Result): Result {
    try {
      return State.load(this.entries[index], work);
    } catch (error) {
      throw error instanceof WrongState ? error.within(`${this.name}[${index}]`) : error;
    }
  }
}
