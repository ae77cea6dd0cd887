// Packs that live in host files. Each block goes to the file before the guest hears that it is written.

import { closeSync, openSync, writeSync } from 'node:fs';
import { BLOCK_BYTES } from '../common/bytes.ts';
import { blaming, InputError, RunFailure } from '../common/errors.ts';
import { Pack } from '../devices/pack.ts';
import { PACK_BYTES } from '../formats/pack-image.ts';
import { fileIdentity, mayWrite, onFile, readUpTo, systemCause } from './files.ts';
import { openImage } from './image-files.ts';
import { checkNotAnOutput, protect } from './output-file.ts';
import { claimFile } from './pack-lock.ts';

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
  /** Whether the guest's writes have ever been meant for a file. */
  everWritable = false;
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

  /** Tries again whatever a file has refused. Gives what went wrong, if anything did. */
  flush(): RunFailure | undefined {
    return [...this.attached.values()].map(({ backing }) => backing?.flush()).find((failure) => failure);
  }

  /** `others` are the packs that stay in their drives. */
  open(given: string, readOnly: boolean, others: readonly Pack[]): Pack {
    const { listener } = this;
    checkNotAnOutput(given);
    const toChange = !readOnly && !this.discard;
    const { path, bytes } = openImage(given, toChange, listener.notice);
    const identity = fileIdentity(path);
    const writing = toChange && mayWrite(path);
    for (const [pack, other] of this.attached) {
      if (others.includes(pack) && other.identity === identity && (writing || other.backing)) {
        throw new InputError(`${given}: is in another drive already`);
      }
    }
    if (toChange && !writing) listener.notice(`${path}: no permission to write, so its drive is write-locked`);
    checkNotAnOutput(path);
    // An archive is in use as well as its working copy.
    const releases = [...new Set([path, given])].flatMap((name) => [
      blaming(name, () => claimFile(fileIdentity(name) ?? '', writing && name === path ? 'write' : 'read')),
      protect(name, 'in a drive'),
    ]);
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
      for (const release of releases) release();
    };
    // Another writer may have finished between the first look and the lock.
    const image = backing ? onFile(path, () => readUpTo(backing.descriptor, PACK_BYTES)) : bytes;
    const pack: Pack = new Pack(image, {
      name: given,
      readOnly: readOnly || (toChange && !writing),
      written: backing && written,
      unloaded,
    });
    this.everWritable ||= writing;
    this.attached.set(pack, { identity, backing });
    return pack;
  }
}
