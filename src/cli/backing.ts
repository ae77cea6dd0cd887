// The file behind a medium that can be written. It takes each change at once, or else keeps it to try again.
import { ftruncateSync } from 'node:fs';
import { BLOCK_BYTES } from '../common/bytes.ts';
import { RunFailure } from '../common/errors.ts';
import { type FileImage, writeAt } from './file-image.ts';
import { systemCause } from './files.ts';

/** With no bytes, the file is to end at the offset. */
interface Change {
  readonly offset: number;
  readonly bytes?: Uint8Array;
}

export class Backing {
  /** The changes that the file has refused so far, in order, by offset and length. */
  private readonly refused = new Map<string, Change>();

  constructor(
    private readonly path: string,
    private readonly descriptor: number,
    private readonly image: FileImage,
  ) {}

  get unwritten(): number {
    return this.refused.size;
  }

  /** `write`, `resize` and `flush` return what went wrong, if anything did. */
  write(offset: number, bytes: Uint8Array): RunFailure | undefined {
    this.image.keep(offset, offset + bytes.length);
    return this.make({ offset, bytes });
  }

  resize(length: number): RunFailure | undefined {
    this.image.keep(length, this.image.length);
    return this.make({ offset: length });
  }

  flush(): RunFailure | undefined {
    for (const [key, change] of this.refused) {
      const failure = this.attempt(change);
      if (failure) return failure;
      this.refused.delete(key);
    }
    return undefined;
  }

  private make(change: Change): RunFailure | undefined {
    // Changes reach the file in order, so one that follows a refused one waits behind it.
    const failure = this.flush() ?? this.attempt(change);
    if (!failure) return undefined;
    const { offset, bytes } = change;
    const key = `${offset} ${bytes?.length}`;
    this.refused.delete(key);
    this.refused.set(key, { offset, bytes: bytes?.slice() });
    return failure;
  }

  private attempt({ offset, bytes }: Change): RunFailure | undefined {
    try {
      if (bytes) writeAt(this.descriptor, bytes, offset);
      else ftruncateSync(this.descriptor, offset);
      return undefined;
    } catch (error) {
      const advice = 'the machine is paused: make room and continue, or save the pack elsewhere with export';
      return new RunFailure(
        `${this.path}: block ${Math.floor(offset / BLOCK_BYTES)} could not be written: ${systemCause(error) ?? error}; ${advice}`,
      );
    }
  }
}
