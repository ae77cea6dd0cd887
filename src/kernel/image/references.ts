// How the kernel's objects name each other in stored state. Each process, file, inode, mount and shared text is stored
// once, in the table of its kind, and whatever points to it stores its place there.
import type { Buf } from '../../block/buf.ts';
import { below, type Codec, type Plain, State, WrongState, wrongState } from '../../common/state.ts';
import type { Proc } from '../core/proc.ts';
import type { Inode } from '../fs/inode.ts';
import type { Mount } from '../fs/mount.ts';
import type { OpenFile } from '../fs/open-file.ts';
import type { PipeEnd } from '../fs/pipe.ts';
import type { Process } from '../proc/process.ts';
import type { SharedText } from '../proc/shared-text.ts';

export interface References {
  readonly proc: Codec<Proc>;
  readonly process: Codec<Process>;
  readonly file: Codec<OpenFile>;
  readonly pipeEnd: Codec<PipeEnd>;
  readonly inode: Codec<Inode>;
  readonly mount: Codec<Mount>;
  readonly text: Codec<SharedText>;
  readonly buffer: Codec<Buf>;
  /** A buffer as its driver has it, from strategy until biodone. */
  readonly queuedBuffer: Codec<Buf>;
  /** What a process sleeps on. */
  readonly channel: Codec<object>;
}

/** An object is entered, or made from its entry, when it is first named. */
export class Table<Item> implements Codec<Item> {
  private readonly items: Item[] = [];

  constructor(
    readonly name: string,
    /** Empty, to be filled by `write`; or as it was stored. */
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
