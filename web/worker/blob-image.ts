// Between the page's packs and the machine's media. A worker reads from a pack's Blob only what is wanted, so a pack is in
// memory only as far as it has been used.
import { BLOCK_BYTES, type ByteSource, MEGABYTE } from '../../src/common/bytes.ts';
import { LONGEST } from '../../src/devices/images.ts';
import { CHUNK_BYTES } from '../../src/media/chunks.ts';
import { changedBlocks, copyOfRange, lengthOf, type MediumState } from '../../src/media/contents.ts';
import { Medium } from '../../src/media/medium.ts';
import { blocksIn, type Original, type PackImage, type PackShape } from '../pack-image.ts';

/** Only workers have it, so the DOM's types do not. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** Each read is a round trip to the browser, so it fetches this much. */
const EXTENT_BYTES = 256 * 1024;
const EXTENTS_KEPT = 64;
/** How much of an image is in memory at once while it is being copied. */
const PIECE_BYTES = 2 * MEGABYTE;
const WORDS_IN_BLOCK = BLOCK_BYTES / Int32Array.BYTES_PER_ELEMENT;

const read = (blob: Blob): Uint8Array => new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));

/** For a file that is gone through once. */
export const sourceOf = (file: Blob): ByteSource => ({
  length: file.size,
  subarray: (start, end) => read(file.slice(start, end)),
});

/** The place of the first number that is at least `wanted`. */
function placeOf(ascending: Uint32Array, wanted: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

class BlobImage implements ByteSource {
  readonly length: number;
  /** The oldest first. */
  private readonly extents = new Map<number, Uint8Array>();

  constructor(readonly original: Original) {
    const { image, blocks } = original;
    this.length = blocks ? ((blocks.at(-1) ?? -1) + 1) * BLOCK_BYTES : image.size;
  }

  subarray(start: number, end: number): Uint8Array {
    const { blocks } = this.original;
    const bytes = new Uint8Array(Math.max(0, Math.min(end, this.length) - start));
    if (!blocks) return this.copy(start, bytes);
    for (let place = placeOf(blocks, Math.floor(start / BLOCK_BYTES)); blocks[place] * BLOCK_BYTES < end; place++) {
      const at = blocks[place] * BLOCK_BYTES - start;
      this.copy(place * BLOCK_BYTES + Math.max(0, -at), bytes.subarray(Math.max(0, at), at + BLOCK_BYTES));
    }
    return bytes;
  }

  /** `offset` is in the Blob. */
  private copy(offset: number, into: Uint8Array): Uint8Array {
    for (let done = 0; done < into.length; ) {
      const within = (offset + done) % EXTENT_BYTES;
      const part = this.extentAt(offset + done - within).subarray(within, within + into.length - done);
      into.set(part, done);
      done += part.length;
    }
    return into;
  }

  private extentAt(offset: number): Uint8Array {
    const { extents } = this;
    const extent = extents.get(offset) ?? read(this.original.image.slice(offset, offset + EXTENT_BYTES));
    extents.set(offset, extent);
    if (extents.size > EXTENTS_KEPT) extents.delete([...extents.keys()][0]);
    return extent;
  }
}

export function mediumOf({ name, size, end, original, written }: PackImage): Medium {
  const medium = new Medium({ base: { name, size, readOnly: false, image: new BlobImage(original) }, end });
  for (const [block, bytes] of written) medium.write(block * BLOCK_BYTES, bytes);
  if (end !== undefined) medium.truncate(end);
  return medium;
}

function* piecesOf(state: MediumState, length: number): Generator<[offset: number, bytes: Uint8Array]> {
  for (let offset = 0; offset < length; offset += PIECE_BYTES)
    yield [offset, copyOfRange(state, offset, Math.min(length, offset + PIECE_BYTES))];
}

function hasData(words: Int32Array, block: number): boolean {
  for (let at = block * WORDS_IN_BLOCK; at < (block + 1) * WORDS_IN_BLOCK; at++) if (words[at] !== 0) return true;
  return false;
}

/** The first `length` bytes of a disk, without the blocks that are zeros. */
function withoutZeros(disk: MediumState, length: number): Original {
  const numbers: number[] = [];
  const parts: Blob[] = [];
  for (const [offset, bytes] of piecesOf(disk, length)) {
    const words = new Int32Array(bytes.buffer);
    let kept = 0;
    for (let block = 0; block * BLOCK_BYTES < bytes.length; block++) {
      if (!hasData(words, block)) continue;
      numbers.push(offset / BLOCK_BYTES + block);
      bytes.copyWithin(kept++ * BLOCK_BYTES, block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES);
    }
    if (kept > 0) parts.push(new Blob([bytes.subarray(0, kept * BLOCK_BYTES) as BlobPart]));
  }
  return { image: new Blob(parts), blocks: Uint32Array.from(numbers) };
}

/** What is on a medium now, as the original of a new pack. */
export function originalOf(state: MediumState): Original {
  const { base, changes, end } = state;
  if (end !== undefined)
    return { image: new Blob(Array.from(piecesOf(state, end), ([, bytes]) => new Blob([bytes as BlobPart]))) };
  const used = [...changes.keys()].reduce(
    (length, index) => Math.max(length, (index + 1) * CHUNK_BYTES),
    blocksIn(base.image.length) * BLOCK_BYTES,
  );
  return withoutZeros(state, Math.min(used, base.size));
}

export function shapeOfMedium({ base: { size }, end }: MediumState): PackShape {
  return { kind: end === undefined ? 'disk' : size === LONGEST.tape ? 'tape' : 'paper', size, end };
}

/** Of the disks whose images are not the page's. */
const originals = new WeakMap<ByteSource, Original>();

/** A state of a medium, in the form in which the page keeps packs. */
export function packImageOf(state: MediumState): PackImage {
  const { name, image } = state.base;
  const shape = shapeOfMedium(state);
  if (!(image instanceof BlobImage) && shape.kind !== 'disk')
    return { name, ...shape, original: originalOf(state), written: new Map() };
  const pristine = { base: state.base, changes: new Map() };
  const original = image instanceof BlobImage ? image.original : (originals.get(image) ?? originalOf(pristine));
  originals.set(image, original);
  const blocks = [...state.changes]
    .flatMap(([index, { bytes }]) => [...changedBlocks(pristine, index * CHUNK_BYTES, bytes)])
    .filter(([offset]) => offset < lengthOf(state));
  const written = new Map(blocks.map(([offset, bytes]) => [offset / BLOCK_BYTES, bytes.slice()]));
  return { name, ...shape, original, written };
}

/** A disk of `size` bytes that begins with the image. */
export const packOfImage = (name: string, image: ByteSource, size: number = image.length): PackImage =>
  packImageOf({ base: { name, size, readOnly: false, image }, changes: new Map() });
