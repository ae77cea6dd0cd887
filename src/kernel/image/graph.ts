// Writes a graph of objects down as plain data, and builds it again.
//
// The objects that a root has just after it is constructed are its skeleton. They may hold closures, so they are not
// built again: another root is constructed, and its skeleton, which has the same order, is filled in.
import { InputError } from '../../common/errors.ts';
import { bytesOf, CHUNK_BYTES, type Chunks, chunksOf } from '../../machine/chunks.ts';
import type { Plain } from '../../machine/state.ts';

export interface GraphRules {
  /** Whatever may be made after the skeleton, under names that are part of the snapshot format. */
  readonly classes: Readonly<Record<string, { readonly prototype: object }>>;
  /** Belongs to someone else: it is pointed at, and never looked into. */
  isOutside(object: object): boolean;
  /** Fields that are made afresh. */
  readonly skipped: readonly string[];
  /** For a proxy: what stands behind it, and how to make another. */
  behind(object: object): object | undefined;
  proxyFor(object: object): object;
}

/** An object's kind and its contents. In those, a list is a reference: to an object, by its place, or to nothing. */
type Node = readonly [kind: string, contents: Plain];

export interface GraphImage {
  readonly nodes: readonly Node[];
  /** Long runs of bytes. */
  readonly blobs: readonly Chunks[];
}

/** Thrown if the graph holds something that cannot be written down. */
export class NotPlain extends Error {}

const ARRAYS = { Uint8Array, Uint16Array, BigUint64Array } as const;
const COLLECTIONS = { Array, Map, Set } as const;
const OUTSIDE = 'outside';
const SKELETON = 'skeleton';
const BLOB = 'blob';

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const itemsOf = (collection: Iterable<unknown>): unknown[] =>
  collection instanceof Map ? [...collection].flat() : Array.from(collection);

export class Graph {
  private readonly skeleton: readonly object[];
  private readonly kinds: ReadonlyMap<object, string>;

  constructor(
    root: object,
    private readonly rules: GraphRules,
  ) {
    const found = new Set([root]);
    for (const object of found) {
      if (rules.isOutside(object) || ArrayBuffer.isView(object)) continue;
      const values = isCollection(object) ? itemsOf(object) : this.fieldsOf(object).map(([, value]) => value);
      for (const value of values) if (isObject(value)) found.add(value);
    }
    this.skeleton = [...found];
    const classes = { ...rules.classes, ...ARRAYS, ...COLLECTIONS, Object };
    this.kinds = new Map(Object.entries(classes).map(([name, { prototype }]) => [prototype, name]));
  }

  write(before: GraphImage | undefined): GraphImage {
    const { rules, skeleton } = this;
    const places = new Map(skeleton.map((object, place) => [object, place]));
    const blobs: Chunks[] = [];
    const plain = (value: unknown): Plain => {
      if (value === undefined) return [];
      if (typeof value === 'function') throw new NotPlain();
      if (!isObject(value)) return typeof value === 'bigint' ? String(value) : (value as Plain);
      const behind = rules.behind(value);
      const object = behind ?? value;
      if (!places.has(object)) places.set(object, places.size);
      return behind ? [places.get(object) ?? 0, 'proxy'] : [places.get(object) ?? 0];
    };
    const nodeOf = (object: object, inSkeleton: boolean): Node => {
      if (inSkeleton && rules.isOutside(object)) return [OUTSIDE, null];
      if (object instanceof Uint8Array && object.length > 0 && object.length % CHUNK_BYTES === 0) {
        return [BLOB, blobs.push(chunksOf(object, before?.blobs[blobs.length])) - 1];
      }
      const kind = inSkeleton ? SKELETON : this.kinds.get(Object.getPrototypeOf(object));
      if (!kind) throw new NotPlain();
      if (isCollection(object)) return [kind, itemsOf(object).map(plain)];
      const fields = this.fieldsOf(object).filter(([, value]) => !inSkeleton || typeof value !== 'function');
      return [kind, Object.fromEntries(fields.map(([name, value]) => [name, plain(value)]))];
    };
    const nodes: Node[] = [];
    // The map grows as it is walked.
    for (const [object, place] of places) nodes.push(nodeOf(object, place < skeleton.length));
    return { nodes, blobs };
  }

  /** Makes the image's objects. The function that it gives fills them in, and may be called again to undo changes. */
  build({ nodes, blobs }: GraphImage): () => void {
    const { rules, skeleton } = this;
    if (nodes.filter(([kind]) => kind === OUTSIDE || kind === SKELETON).length !== skeleton.length) throw otherKernel();
    const objects = nodes.map(([kind, contents], place): object => {
      if (place < skeleton.length) return skeleton[place];
      if (kind === BLOB) return bytesOf(blobs[Number(contents)]);
      if (Object.hasOwn(ARRAYS, kind)) return new ARRAYS[kind as 'Uint8Array']((contents as Plain[]).length);
      if (Object.hasOwn(COLLECTIONS, kind)) return new COLLECTIONS[kind as 'Array']();
      if (kind !== 'Object' && !Object.hasOwn(rules.classes, kind)) throw otherKernel();
      return kind === 'Object' ? {} : Object.create(rules.classes[kind].prototype);
    });
    const valueFor = (plain: Plain): unknown => {
      if (!Array.isArray(plain)) return plain;
      return plain.length > 1 ? rules.proxyFor(objects[plain[0]]) : objects[plain[0]];
    };
    return () => {
      for (const [place, [kind, contents]] of nodes.entries()) {
        const object = objects[place];
        if (kind === OUTSIDE || kind === BLOB) continue;
        if (isCollection(object)) fill(object, (contents as Plain[]).map(valueFor));
        else {
          const fields = Object.entries(contents ?? {});
          if (kind === SKELETON)
            this.checkFields(
              object,
              fields.map(([name]) => name),
            );
          for (const [name, plain] of fields)
            if (name !== '__proto__') (object as Record<string, unknown>)[name] = valueFor(plain);
        }
      }
    };
  }

  private fieldsOf(object: object): [string, unknown][] {
    return Object.entries(object).filter(([name]) => !this.rules.skipped.includes(name));
  }

  private checkFields(object: object, names: readonly string[]): void {
    const lacking = this.fieldsOf(object).some(
      ([name, value]) => value !== undefined && typeof value !== 'function' && !names.includes(name),
    );
    if (lacking || names.some((name) => !Object.hasOwn(object, name))) throw otherKernel();
  }
}

const otherKernel = (): InputError => new InputError("its hosted kernel is not built as this release's is");

function isCollection(object: object): object is Iterable<unknown> {
  return Array.isArray(object) || object instanceof Map || object instanceof Set || ArrayBuffer.isView(object);
}

function fill(collection: Iterable<unknown>, items: readonly unknown[]): void {
  if (collection instanceof Map || collection instanceof Set) collection.clear();
  if (Array.isArray(collection)) collection.length = 0;
  for (const [index, item] of items.entries()) {
    if (collection instanceof Set) collection.add(item);
    else if (!(collection instanceof Map)) (collection as unknown[])[index] = item;
    else if (index % 2 === 1) collection.set(items[index - 1], item);
  }
}
