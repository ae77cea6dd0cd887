// What a medium holds at one moment: the image that it began with, and the chunks that have been written since.
import { BLOCK_BYTES, type ByteSource, startsWith } from '../common/bytes.ts';
import { CHUNK_BYTES, Chunk, sameContents, ZEROS } from './chunks.ts';

/** What never changes about a medium. All of its states share one of these, and by that they are known to be its own. */
export interface MediumBase {
  /** What messages call it. */
  readonly name: string;
  /** How many bytes it holds; for a tape or paper, the most that it can. */
  readonly size: number;
  /** No drive will write to it. */
  readonly readOnly: boolean;
  /** Its first contents, which are read when they are wanted. What it lacks is zeros, and what lies past `size` is ignored. */
  readonly image: ByteSource;
}

/** By index. */
export type ChunkMap = ReadonlyMap<number, Chunk>;

export interface MediumState {
  readonly base: MediumBase;
  readonly changes: ChunkMap;
  /** For a tape or paper: where what has been written on it ends. Nothing that lies beyond is read. */
  readonly end?: number;
}

export const lengthOf = ({ base, end }: MediumState): number => end ?? base.size;

/** Fills `into`, which must be zeros, with the bytes from `offset` on. */
export function readState(state: MediumState, offset: number, into: Uint8Array): Uint8Array {
  const { base, changes } = state;
  const end = Math.min(offset + into.length, lengthOf(state));
  if (offset >= end) return into;
  into.set(base.image.subarray(offset, end));
  for (let index = Math.floor(offset / CHUNK_BYTES); index * CHUNK_BYTES < end; index++) {
    const start = index * CHUNK_BYTES;
    const changed = changes.get(index)?.bytes.subarray(Math.max(0, offset - start), end - start);
    if (changed) into.set(changed, Math.max(0, start - offset));
  }
  return into;
}

/** A new copy of the bytes from `start` up to `end`, or to the medium's end if that comes first. */
export const copyOfRange = (state: MediumState, start: number, end: number): Uint8Array =>
  readState(state, start, new Uint8Array(Math.max(0, Math.min(end, lengthOf(state)) - start)));

/** All of it, as one new array. */
export const wholeImage = (state: MediumState): Uint8Array => readState(state, 0, new Uint8Array(lengthOf(state)));

/** A new copy of one chunk. */
export const copyOfChunk = (state: MediumState, index: number): Chunk =>
  new Chunk(readState(state, index * CHUNK_BYTES, new Uint8Array(CHUNK_BYTES)));

export const chunkOf = (state: MediumState, index: number): Chunk =>
  ((index + 1) * CHUNK_BYTES <= lengthOf(state) ? state.changes.get(index) : undefined) ?? copyOfChunk(state, index);

/** Every chunk that is not all zeros. */
export function usedChunks(state: MediumState): ChunkMap {
  const { base, changes } = state;
  const inImage = Math.ceil(Math.min(base.image.length, lengthOf(state)) / CHUNK_BYTES);
  const indexes = new Set([...Array(inImage).keys(), ...[...changes.keys()].sort((a, b) => a - b)]);
  const used = new Map<number, Chunk>();
  for (const index of indexes) {
    const chunk = chunkOf(state, index);
    if (!sameContents(chunk, ZEROS)) used.set(index, chunk);
  }
  return used;
}

/** The chunks of `after` that are not as `before` has them. Both are states of one medium. */
export function changedChunks(before: MediumState, after: MediumState): ChunkMap {
  const [had, has] = [lengthOf(before), lengthOf(after)];
  const firstNew = has > had ? Math.floor(had / CHUNK_BYTES) : Number.POSITIVE_INFINITY;
  const indexes = new Set([...before.changes.keys(), ...after.changes.keys()]);
  for (let index = firstNew; index * CHUNK_BYTES < has; index++) indexes.add(index);
  const changed = new Map<number, Chunk>();
  for (const index of [...indexes].sort((a, b) => a - b)) {
    const isNew = index >= firstNew;
    if (index * CHUNK_BYTES >= has || (!isNew && before.changes.get(index) === after.changes.get(index))) continue;
    const chunk = chunkOf(after, index);
    if (isNew || !sameContents(chunk, chunkOf(before, index))) changed.set(index, chunk);
  }
  return changed;
}

/** The blocks of `bytes`, which belong at `offset`, that are not as the state has them. */
export function* changedBlocks(
  state: MediumState,
  offset: number,
  bytes: Uint8Array,
): Generator<[offset: number, bytes: Uint8Array]> {
  const old = readState(state, offset, new Uint8Array(bytes.length));
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
    const block = bytes.subarray(at, at + BLOCK_BYTES);
    if (!startsWith(old.subarray(at), block)) yield [offset + at, block];
  }
}

/** An image that has these chunks, and zeros between them. */
export function imageOfChunks(chunks: ChunkMap, length: number): ByteSource {
  const state = { base: { name: '', size: length, readOnly: true, image: new Uint8Array() }, changes: chunks };
  return {
    length,
    subarray: (start, end) => copyOfRange(state, start, end),
  };
}
