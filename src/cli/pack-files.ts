// Packs that live in host files. Each block goes to the file before the guest hears that it is written.
import { closeSync, openSync, writeSync } from 'node:fs';
import { blaming, InputError, RunFailure } from '../common/errors.ts';
import { Pack } from '../devices/pack.ts';
import { BLOCK_BYTES, PACK_BYTES } from '../formats/pack-image.ts';
import { fileIdentity, mayWrite, onFile, readUpTo, systemCause } from './files.ts';
import { openImage } from './image-files.ts';
import { lockPack } from './pack-lock.ts';

export interface PackListener {
  notice(text: string): void;
  /** A block could not be written. The machine must stop before the guest goes on. */
  failed(failure: RunFailure): void;
}

/** A file that is open for writing, and the blocks that it has refused so far. */
class Backing {
  readonly unwritten: Map<number, Uint8Array> = new Map();

  constructor(
    readonly path: string,
    readonly descriptor: number,
  ) {}

  /** Gives what went wrong, if anything did. */
  flush(): RunFailure | undefined {
    for (const [block, bytes] of this.unwritten) {
      try {
        for (let done = 0; done < bytes.length; ) {
          done += writeSync(this.descriptor, bytes, done, bytes.length - done, block * BLOCK_BYTES + done);
        }
      } catch (error) {
        const advice = 'the machine is paused: make room and continue, or save the pack elsewhere with export';
        return new RunFailure(
          `${this.path}: block ${block} could not be written: ${systemCause(error) ?? error}; ${advice}`,
        );
      }
      this.unwritten.delete(block);
    }
    return undefined;
  }
}

export class PackFiles {
  private readonly attached = new Map<Pack, { identity: string | undefined; backing: Backing | undefined }>();

  constructor(
    /** Keep writes in memory. */
    private readonly discard: boolean,
    private readonly listener: PackListener,
  ) {}

  /** Whether the guest's writes reach any file. */
  get anyWritable(): boolean {
    return [...this.attached.values()].some(({ backing }) => backing);
  }

  holds(path: string): boolean {
    const identity = fileIdentity(path);
    return identity !== undefined && [...this.attached.values()].some((each) => each.identity === identity);
  }

  /** Tries again whatever a file has refused. Gives what went wrong, if anything did. */
  flush(): RunFailure | undefined {
    return [...this.attached.values()].map(({ backing }) => backing?.flush()).find((failure) => failure);
  }

  open(given: string, readOnly: boolean, replacing: Pack | undefined): Pack {
    const { listener } = this;
    const toChange = !readOnly && !this.discard;
    const { path, bytes } = openImage(given, toChange, listener.notice);
    const identity = fileIdentity(path);
    const writing = toChange && mayWrite(path);
    for (const [pack, other] of this.attached) {
      if (pack !== replacing && other.identity === identity && (writing || other.backing)) {
        throw new InputError(`${given}: is in another drive already`);
      }
    }
    if (toChange && !writing) listener.notice(`${path}: no permission to write, so its drive is write-locked`);
    const unlock = writing && identity ? blaming(path, () => lockPack(identity)) : undefined;
    const backing = writing
      ? new Backing(
          path,
          onFile(path, () => openSync(path, 'r+')),
        )
      : undefined;
    const written = (block: number, contents: Uint8Array): void => {
      backing?.unwritten.set(block, contents.slice());
      const failure = backing?.flush();
      if (failure) listener.failed(failure);
    };
    const unloaded = (): void => {
      if (backing?.flush()) listener.notice(`${path}: ${backing.unwritten.size} blocks were never written to it`);
      this.attached.delete(pack);
      if (backing) closeSync(backing.descriptor);
      unlock?.();
    };
    // Another writer may have finished between the first look and the lock.
    const image = backing ? onFile(path, () => readUpTo(backing.descriptor, PACK_BYTES)) : bytes;
    const pack: Pack = new Pack(image, {
      name: given,
      readOnly: readOnly || (toChange && !writing),
      written: backing && written,
      unloaded,
    });
    this.attached.set(pack, { identity, backing });
    return pack;
  }
}
