// What a medium holds at one moment: the image that it began with, and the chunks that have been written since.
import { BLOCK_BYTES, type ByteSource, startsWith } from '../common/bytes.ts';
import { CHUNK_BYTES, Chunk, chunksOf, sameContents, ZEROS } from './chunks.ts';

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

/** An image that can say where its zeros are more quickly than they could be read. */
export interface SparseImage extends ByteSource {
  /** Every chunk that is not all zeros, and perhaps some that are. */
  usedChunks(): ChunkMap;
}

const isSparse = (image: ByteSource): image is SparseImage => 'usedChunks' in image;

/** An image is searched in pieces of this size, since each read of it may be slow. */
const PIECE_BYTES = 64 * CHUNK_BYTES;

function usedInImage(image: ByteSource, length: number): ChunkMap {
  if (isSparse(image)) return image.usedChunks();
  const used = new Map<number, Chunk>();
  const piece = new Uint8Array(PIECE_BYTES);
  for (let start = 0; start < Math.min(image.length, length); start += PIECE_BYTES) {
    piece.fill(0).set(image.subarray(start, start + PIECE_BYTES));
    for (const [index, chunk] of chunksOf(piece).entries())
      if (chunk !== ZEROS) used.set(start / CHUNK_BYTES + index, chunk);
  }
  return used;
}

/** Every chunk that is not all zeros, in order. */
export function usedChunks(state: MediumState): ChunkMap {
  const length = lengthOf(state);
  const inImage = usedInImage(state.base.image, length);
  const used = new Map<number, Chunk>();
  for (const index of [...new Set([...inImage.keys(), ...state.changes.keys()])].sort((a, b) => a - b)) {
    const whole = (index + 1) * CHUNK_BYTES <= length ? (state.changes.get(index) ?? inImage.get(index)) : undefined;
    const chunk = whole ?? copyOfChunk(state, index);
    if (!sameContents(chunk, ZEROS)) used.set(index, chunk);
  }
  return used;
}

/** Whether `state` begins with all the bytes of `start`. They may be of different media. */
export function beginsWith(state: MediumState, start: MediumState): boolean {
  const length = lengthOf(start);
  if (lengthOf(state) < length) return false;
  const cut = { ...state, end: length };
  if (state.base === start.base) return changedChunks(start, cut).size === 0;
  const [have, wanted] = [cut, start].map(usedChunks);
  return (
    have.size === wanted.size && [...wanted].every(([index, chunk]) => sameContents(chunk, have.get(index) ?? ZEROS))
  );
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
export function imageOfChunks(chunks: ChunkMap, length: number): SparseImage {
  const state = { base: { name: '', size: length, readOnly: true, image: new Uint8Array() }, changes: chunks };
  return {
    length,
    subarray: (start, end) => copyOfRange(state, start, end),
    usedChunks: () => chunks,
  };
}
