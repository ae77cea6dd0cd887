// The page keeps each pack's image as a Blob, which the browser may leave in its own storage. The worker reads from it
// only what the machine wants, so a pack is in memory only as far as it has been used.
import { BLOCK_BYTES, type ByteSource } from '../../src/common/bytes.ts';
import { CHUNK_BYTES } from '../../src/media/chunks.ts';
import { changedBlocks, type MediumState, wholeImage } from '../../src/media/contents.ts';
import { Medium } from '../../src/media/medium.ts';
import type { PackImage } from '../protocol.ts';

/** Only workers have it, so the DOM's types do not. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** Each read is a round trip to the browser, so it fetches this much. */
const EXTENT_BYTES = 256 * 1024;

class BlobImage implements ByteSource {
  readonly length: number;
  private readonly extents = new Map<number, Uint8Array>();

  constructor(readonly blob: Blob) {
    this.length = blob.size;
  }

  subarray(start: number, end: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(0, Math.min(end, this.length) - start));
    for (let done = 0; done < bytes.length; ) {
      const within = (start + done) % EXTENT_BYTES;
      const part = this.extentAt(start + done - within).subarray(within, within + bytes.length - done);
      bytes.set(part, done);
      done += part.length;
    }
    return bytes;
  }

  private extentAt(offset: number): Uint8Array {
    const extent =
      this.extents.get(offset) ??
      new Uint8Array(new FileReaderSync().readAsArrayBuffer(this.blob.slice(offset, offset + EXTENT_BYTES)));
    this.extents.set(offset, extent);
    return extent;
  }
}

export function mediumOf({ name, size, original, written }: PackImage): Medium {
  const medium = new Medium({ base: { name, size, readOnly: false, image: new BlobImage(original) } });
  for (const [block, bytes] of written) medium.write(block * BLOCK_BYTES, bytes);
  return medium;
}

/** A state of a medium, in the form in which the page keeps packs. */
export function packImageOf(state: MediumState): PackImage {
  const { name, size, image } = state.base;
  if (!(image instanceof BlobImage))
    return { name, size, original: new Blob([wholeImage(state) as BlobPart]), written: new Map() };
  const pristine = { base: state.base, changes: new Map() };
  const blocks = [...state.changes].flatMap(([index, { bytes }]) => [
    ...changedBlocks(pristine, index * CHUNK_BYTES, bytes),
  ]);
  const written = new Map(blocks.map(([offset, bytes]) => [offset / BLOCK_BYTES, bytes.slice()]));
  return { name, size, original: image.blob, written };
}
