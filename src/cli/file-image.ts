// A host file as a medium's image: its bytes as they were when it was opened, read only where they are wanted.
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import type { ByteSource } from '../common/bytes.ts';
import type { ArchiveFile } from '../formats/archives/reader.ts';
import { CHUNK_BYTES, type Chunk, chunksOf, sharingZeros, ZEROS } from '../media/chunks.ts';
import { copyOfChunk, copyOfRange, type MediumState, type SparseImage } from '../media/contents.ts';
import { onFile } from './files.ts';

const SEARCHED_AT_ONCE = 64 * CHUNK_BYTES;

/** Fills `bytes` from that offset of the file, or as many of them as it has, and says how many that was. */
export function readInto(bytes: Uint8Array, path: string, descriptor: number, offset: number): number {
  let done = 0;
  for (let count = 1; done < bytes.length && count > 0; done += count)
    count = onFile(path, () => readSync(descriptor, bytes, done, bytes.length - done, offset + done));
  return done;
}

export function writeAt(descriptor: number, bytes: Uint8Array, offset: number): void {
  for (let done = 0; done < bytes.length; ) done += writeSync(descriptor, bytes, done, undefined, offset + done);
}

/** A file that has been cut short meanwhile reads as zeros. */
function fileSource(path: string, descriptor: number): ArchiveFile {
  const { size } = fstatSync(descriptor);
  const subarray = (start: number, end: number): Uint8Array => {
    const bytes = new Uint8Array(Math.max(0, Math.min(end, size) - start));
    readInto(bytes, path, descriptor, start);
    return bytes;
  };
  return {
    length: size,
    subarray,
    readInto: (bytes, offset) => bytes.fill(0, readInto(bytes, path, descriptor, offset)),
  };
}

/** Opens the file for as long as `work` takes. */
export function withFile<Result>(path: string, work: (file: ByteSource) => Result): Result {
  const descriptor = onFile(path, () => openSync(path, 'r'));
  try {
    return work(fileSource(path, descriptor));
  } finally {
    closeSync(descriptor);
  }
}

/** The chunks of a file that are not all zeros. Those of an empty disk are passed over quickly, and take no memory. */
function chunksInFile(path: string, descriptor: number, length: number): Map<number, Chunk> {
  const used = new Map<number, Chunk>();
  const [piece, zeros] = [Buffer.alloc(SEARCHED_AT_ONCE), Buffer.alloc(SEARCHED_AT_ONCE)];
  for (let start = 0; start < length; start += piece.length) {
    piece.fill(0, readInto(piece.subarray(0, length - start), path, descriptor, start));
    if (piece.equals(zeros)) continue;
    for (const [index, chunk] of chunksOf(new Uint8Array(piece.buffer, piece.byteOffset, piece.length)).entries())
      if (chunk !== ZEROS) used.set(start / CHUNK_BYTES + index, chunk);
  }
  return used;
}

export class FileImage implements SparseImage {
  readonly length: number;
  /** The file, with the first contents of each chunk that it no longer has laid over it. */
  private contents: MediumState & { readonly changes: Map<number, Chunk> };

  constructor(
    private readonly path: string,
    private readonly descriptor: number,
  ) {
    const image = fileSource(path, descriptor);
    this.length = image.length;
    this.contents = { base: { name: path, size: image.length, readOnly: true, image }, changes: new Map() };
  }

  subarray(start: number, end: number): Uint8Array {
    return copyOfRange(this.contents, start, end);
  }

  usedChunks(): Map<number, Chunk> {
    const { base, changes } = this.contents;
    const used = chunksInFile(this.path, this.descriptor, base.image.length);
    for (const [index, chunk] of changes) {
      if (chunk === ZEROS) used.delete(index);
      else used.set(index, chunk);
    }
    return used;
  }

  /** To be called before those bytes of the file are written, since going back in time needs what they were. */
  keep(start: number, end: number): void {
    const { contents } = this;
    for (let index = Math.floor(start / CHUNK_BYTES); index * CHUNK_BYTES < Math.min(end, this.length); index++)
      if (!contents.changes.has(index)) contents.changes.set(index, sharingZeros(copyOfChunk(contents, index)));
  }

  /** Copies all of it that is not zeros into memory, and never reads the file again. */
  keepAll(): void {
    this.contents = { base: { ...this.contents.base, image: new Uint8Array() }, changes: this.usedChunks() };
  }
}
