// Packs that live in host files. Each sector goes to the file before the guest hears that it is written.
import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { BLOCK_BYTES, MEGABYTE } from '../common/bytes.ts';
import { blaming, InputError, RunFailure } from '../common/errors.ts';
import type { Drive } from '../devices/disk/drive.ts';
import { driveTypeFor } from '../devices/images.ts';
import type { Medium } from '../media/medium.ts';
import { mediumFor } from '../session/media-control.ts';
import { FileImage } from './file-image.ts';
import { fileIdentity, mayWrite, onFile, systemCause } from './files.ts';
import { findImage } from './image-files.ts';
import { checkNotAnOutput, protect } from './output-file.ts';
import { type Claim, claimFile } from './pack-lock.ts';

export interface PackFileListener {
  notice(text: string): void;
  /** A block could not be written. The machine must stop before the guest goes on. */
  failed(failure: RunFailure): void;
}

/** A file up to this size that is only to be read is copied at once, which leaves it free for another process to write. */
const COPIED_AT_ONCE = 4 * MEGABYTE;

/** A file that is open for writing, and the writes that it has refused so far. */
class Backing {
  /** In order, by offset and length. */
  readonly unwritten: Map<string, { offset: number; bytes: Uint8Array }> = new Map();

  constructor(
    private readonly path: string,
    private readonly descriptor: number,
    private readonly image: FileImage,
  ) {}

  write(offset: number, bytes: Uint8Array): RunFailure | undefined {
    this.image.keep(offset, offset + bytes.length);
    // Writes reach the file in order, so one that follows a refused one waits behind it.
    const failure = this.flush() ?? this.tryWrite(offset, bytes);
    if (!failure) return undefined;
    const key = `${offset} ${bytes.length}`;
    this.unwritten.delete(key);
    this.unwritten.set(key, { offset, bytes: bytes.slice() });
    return failure;
  }

  /** Gives what went wrong, if anything did. */
  flush(): RunFailure | undefined {
    for (const [key, { offset, bytes }] of this.unwritten) {
      const failure = this.tryWrite(offset, bytes);
      if (failure) return failure;
      this.unwritten.delete(key);
    }
    return undefined;
  }

  private tryWrite(offset: number, bytes: Uint8Array): RunFailure | undefined {
    try {
      for (let done = 0; done < bytes.length; )
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, offset + done);
      return undefined;
    } catch (error) {
      const advice = 'the machine is paused: make room and continue, or save the pack elsewhere with export';
      return new RunFailure(
        `${this.path}: block ${Math.floor(offset / BLOCK_BYTES)} could not be written: ${systemCause(error) ?? error}; ${advice}`,
      );
    }
  }
}

/** The claim on a file that is not to be written: one that lets it be read as it is wanted, if that can be had. */
function claimToRead(path: string): { claim: Claim; release: () => void } {
  const identity = fileIdentity(path) ?? '';
  try {
    if (statSync(path).size > COPIED_AT_ONCE) return { claim: 'share', release: claimFile(identity, 'share') };
  } catch (error) {
    // Another process is writing it, so it must be copied after all.
    if (!(error instanceof InputError)) throw error;
  }
  return { claim: 'read', release: claimFile(identity, 'read') };
}

export class PackFiles {
  /** Whether the guest's writes have ever been meant for a file. */
  everWritable = false;
  private readonly attached = new Map<Medium, { identity: string | undefined; backing: Backing | undefined }>();

  constructor(
    /** Keep writes in memory. */
    private readonly discard: boolean,
    private readonly listener: PackFileListener,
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
  open(given: string, readOnly: boolean, drive: Drive, others: readonly Medium[]): Medium {
    const { listener } = this;
    checkNotAnOutput(given);
    const toChange = !readOnly && !this.discard;
    const { path, unpacked } = findImage(given, toChange, listener.notice, (image) =>
      driveTypeFor(image, drive.name, drive.possibleTypes),
    );
    const identity = fileIdentity(path);
    const writing = toChange && mayWrite(path);
    for (const [medium, other] of this.attached) {
      if (others.includes(medium) && other.identity === identity && (writing || other.backing))
        throw new InputError(`${given}: is in another drive already`);
    }
    if (toChange && !writing) listener.notice(`${path}: no permission to write, so its drive is write-locked`);
    checkNotAnOutput(path);
    const { claim, release } = blaming(path, () =>
      writing ? { claim: 'write', release: claimFile(identity ?? '', 'write') } : claimToRead(path),
    );
    // An archive is in use as well as its working copy.
    const releases = [release, protect(path, 'in a drive')];
    if (given !== path) releases.push(claimFile(fileIdentity(given) ?? '', 'read'), protect(given, 'in a drive'));

    const descriptor = onFile(path, () => openSync(path, writing ? 'r+' : 'r'));
    const image = new FileImage(path, descriptor);
    const backing = writing ? new Backing(path, descriptor, image) : undefined;
    if (claim === 'read' && !unpacked) image.keepAll();
    const medium = mediumFor(drive, given, unpacked ?? image, readOnly || (toChange && !writing));
    medium.listener = {
      written: (offset, bytes) => {
        const failure = backing?.write(offset, bytes);
        if (failure) listener.failed(failure);
      },
      unloaded: () => {
        if (backing?.flush()) listener.notice(`${path}: ${backing.unwritten.size} blocks were never written to it`);
        // The machine's past still has this pack, and the file is about to be anybody's.
        if (claim !== 'read') image.keepAll();
        this.attached.delete(medium);
        closeSync(descriptor);
        for (const each of releases) each();
      },
    };
    this.everWritable ||= writing;
    this.attached.set(medium, { identity, backing });
    return medium;
  }
}
