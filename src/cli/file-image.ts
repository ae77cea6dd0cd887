// A host file as a medium's image: its bytes as they were when it was opened, read only where they are wanted.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type { ByteSource } from '../common/bytes.ts';
import { CHUNK_BYTES, type Chunk } from '../media/chunks.ts';
import { copyOfChunk, copyOfRange, type MediumState, usedChunks } from '../media/contents.ts';
import { onFile } from './files.ts';

/** A file that has been cut short meanwhile reads as zeros. */
function fileSource(path: string, descriptor: number): ByteSource {
  const { size } = fstatSync(descriptor);
  const subarray = (start: number, end: number): Uint8Array => {
    const bytes = new Uint8Array(Math.max(0, Math.min(end, size) - start));
    for (let done = 0, count = 1; done < bytes.length && count > 0; done += count)
      count = onFile(path, () => readSync(descriptor, bytes, done, bytes.length - done, start + done));
    return bytes;
  };
  return { length: size, subarray };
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

export class FileImage implements ByteSource {
  readonly length: number;
  /** The file, with the first contents of each chunk that it no longer has laid over it. */
  private contents: MediumState & { readonly changes: Map<number, Chunk> };

  constructor(path: string, descriptor: number) {
    const image = fileSource(path, descriptor);
    this.length = image.length;
    this.contents = { base: { name: path, size: image.length, readOnly: true, image }, changes: new Map() };
  }

  subarray(start: number, end: number): Uint8Array {
    return copyOfRange(this.contents, start, end);
  }

  /** To be called before those bytes of the file are written, since going back in time needs what they were. */
  keep(start: number, end: number): void {
    const { contents } = this;
    for (let index = Math.floor(start / CHUNK_BYTES); index * CHUNK_BYTES < Math.min(end, this.length); index++)
      if (!contents.changes.has(index)) contents.changes.set(index, copyOfChunk(contents, index));
  }

  /** Copies all of it that is not zeros into memory, and never reads the file again. */
  keepAll(): void {
    const { base } = this.contents;
    this.contents = { base: { ...base, image: new Uint8Array() }, changes: new Map(usedChunks(this.contents)) };
  }
}
