// Declared state. Each part of the machine and of the hosted kernel says in `declareState` what a snapshot keeps of it:
//
//   state.version(1);
//   this.ticks = state.field('ticks', NUMBER, this.ticks);
//
// The one method serves both ways. While saving, `field` notes the value and gives it back. While loading, it gives the
// stored value. The quoted names are the file format and never change; the fields that they fill may be renamed freely.
// To add a name, raise the part's version, and read it only `if (state.version(2) >= 2)`.
import { InputError } from './errors.ts';

export type Plain = null | boolean | number | string | readonly Plain[] | { readonly [key: string]: Plain };
export type Fields = Record<string, Plain>;

/** How one kind of value is stored. `read` throws WrongState for anything that `write` would not have given. */
export interface Codec<Value> {
  write(value: Value): Plain;
  read(plain: Plain | undefined): Value;
}

export interface Stateful {
  declareState(state: State): void;
}

/** Stored state cannot be loaded. `path` leads to the field at fault. */
export class WrongState extends InputError {
  constructor(
    private readonly fault: string = 'is missing or wrong',
    private readonly path: readonly string[] = [],
  ) {
    super(`its ${path.join('.') || 'state'} ${fault}`);
  }

  within(name: string): WrongState {
    return new WrongState(this.fault, [name, ...this.path]);
  }
}

export function wrongState(): never {
  throw new WrongState();
}

export class State {
  private constructor(
    private readonly fields: Fields,
    readonly loading: boolean,
  ) {}

  static save(declare: (state: State) => void): Fields {
    const fields: Fields = {};
    declare(new State(fields, false));
    return fields;
  }

  static load<Result>(plain: Plain | undefined, declare: (state: State) => Result): Result {
    if (typeof plain !== 'object' || plain === null || Array.isArray(plain)) return wrongState();
    return declare(new State(plain as Fields, true));
  }

  /** Gives the version that is being saved or loaded. */
  version(newest: number): number {
    const version = this.field('version', COUNT, newest);
    if (version > newest) throw new WrongState('is from a newer release');
    return version;
  }

  field<Value>(name: string, codec: Codec<Value>, value: Value): Value {
    if (this.loading) return this.read(name, codec);
    this.fields[name] = codec.write(value);
    return value;
  }

  /** While loading only: for what a constructor must be given. */
  read<Value>(name: string, codec: Pick<Codec<Value>, 'read'>): Value {
    try {
      return codec.read(this.fields[name]);
    } catch (error) {
      throw error instanceof WrongState ? error.within(name) : error;
    }
  }

  /** An array that is filled in place, and may change its length. */
  list<Item>(name: string, codec: Codec<Item>, items: Item[]): void {
    const stored = this.field(name, listOf(codec), items);
    if (!this.loading) return;
    items.length = 0;
    for (const item of stored) items.push(item);
  }

  /** An array or typed array that is filled in place, and keeps its length. */
  array<Item>(name: string, codec: Codec<Item>, items: { [index: number]: Item } & ArrayLike<Item>): void {
    const stored = this.field(name, listOf(codec, items.length), Array.from(items));
    if (this.loading) for (const [index, item] of stored.entries()) items[index] = item;
  }

  /** A part within this one, with a version of its own. */
  part(name: string, part: Stateful | Stateful['declareState']): void {
    const declare = typeof part === 'function' ? part : (state: State): void => part.declareState(state);
    if (this.loading) this.read(name, { read: (plain) => State.load(plain, declare) });
    else this.fields[name] = State.save(declare);
  }
}

function simple<Value extends Plain>(accepts: (plain: unknown) => boolean): Codec<Value> {
  return { write: (value) => value, read: (plain) => (accepts(plain) ? (plain as Value) : wrongState()) };
}

export const NUMBER: Codec<number> = simple(Number.isFinite);
export const FLAG: Codec<boolean> = simple((plain) => typeof plain === 'boolean');
export const TEXT: Codec<string> = simple((plain) => typeof plain === 'string');

/** A whole number from 0 up to, and not including, `end`. */
export const below = (end: number): Codec<number> =>
  simple((plain) => Number.isInteger(plain) && (plain as number) >= 0 && (plain as number) < end);
export const COUNT: Codec<number> = below(Number.MAX_SAFE_INTEGER);

export const oneOf = <const Choice extends Plain>(choices: readonly Choice[]): Codec<Choice> =>
  simple((plain) => choices.includes(plain as Choice));

/** A value that is stored as another. */
export function storedAs<Value, Stored>(
  codec: Codec<Stored>,
  toStored: (value: Value) => Stored,
  fromStored: (stored: Stored) => Value,
): Codec<Value> {
  return { write: (value) => codec.write(toStored(value)), read: (plain) => fromStored(codec.read(plain)) };
}

/** In decimal digits. */
export const BIG_NUMBER: Codec<bigint> = storedAs(TEXT, String, (text) =>
  /^\d{1,20}$/.test(text) ? BigInt(text) : wrongState(),
);

/** Undefined is stored as null. */
export function optional<Value>(codec: Codec<Value>): Codec<Value | undefined> {
  return {
    write: (value) => (value === undefined ? null : codec.write(value)),
    read: (plain) => (plain === null ? undefined : codec.read(plain)),
  };
}

/** For a property that earlier versions of a file lack, and that is then undefined. */
export function addedLater<Value>(codec: Codec<Value>): Codec<Value | undefined> {
  const { write, read } = optional(codec);
  return { write, read: (plain) => read(plain ?? null) };
}

/** For a property that earlier versions of a file lack, and that then has this value. */
export function withDefault<Value>(codec: Codec<Value>, value: Value): Codec<Value> {
  return { write: codec.write, read: (plain) => (plain === undefined ? value : codec.read(plain)) };
}

/** Infinity is stored as null. */
export const COUNT_OR_INFINITY: Codec<number> = storedAs(
  optional(COUNT),
  (value) => (Number.isFinite(value) ? value : undefined),
  (stored) => stored ?? Number.POSITIVE_INFINITY,
);

export function listOf<Item>(codec: Codec<Item>, length?: number): Codec<Item[]> {
  return {
    write: (items) => Array.from(items, (item) => codec.write(item)),
    read: (plain) =>
      Array.isArray(plain) && plain.length === (length ?? plain.length)
        ? plain.map((item) => codec.read(item))
        : wrongState(),
  };
}

export function pairOf<First, Second>(first: Codec<First>, second: Codec<Second>): Codec<[First, Second]> {
  return {
    write: ([a, b]) => [first.write(a), second.write(b)],
    read: (plain) => (Array.isArray(plain) ? [first.read(plain[0]), second.read(plain[1])] : wrongState()),
  };
}

/** One of a known set of objects, by its place among them. */
export const among = <Item>(items: readonly Item[]): Codec<Item> =>
  storedAs(
    below(items.length),
    (item) => items.indexOf(item),
    (index) => items[index],
  );

/** A plain object. Each property is given its stored name and its codec. */
export function record<Value extends object>(
  properties: { readonly [Key in keyof Value]-?: readonly [name: string, codec: Codec<Value[Key]>] },
): Codec<Value> {
  const entries = Object.entries(properties) as [keyof Value, readonly [string, Codec<Value[keyof Value]>]][];
  return {
    write: (value) => Object.fromEntries(entries.map(([key, [name, codec]]) => [name, codec.write(value[key])])),
    read: (plain) =>
      State.load(
        plain,
        (state) => Object.fromEntries(entries.map(([key, [name, codec]]) => [key, state.read(name, codec)])) as Value,
      ),
  };
}

/** An object that is made afresh when it is loaded: by `make`, and then filled in by its own declaration. */
export function made<Value extends Stateful>(make: (state: State) => Value): Codec<Value> {
  return {
    write: (value) => State.save((state) => value.declareState(state)),
    read: (plain) =>
      State.load(plain, (state) => {
        const value = make(state);
        value.declareState(state);
        return value;
      }),
  };
}
