// Packs that live in host files. Each sector goes to the file before the guest hears that it is written.
import { closeSync, openSync, statSync } from 'node:fs';
import { MEGABYTE } from '../common/bytes.ts';
import { blaming, InputError, type RunFailure } from '../common/errors.ts';
import { mediumKindOf } from '../devices/registry.ts';
import { StreamUnit } from '../devices/stream-unit.ts';
import type { Unit } from '../devices/unit.ts';
import type { Medium } from '../media/medium.ts';
import type { AttachOptions } from '../monitor/host.ts';
import { mediumFor, sizeIn } from '../session/media-control.ts';
import { Backing } from './backing.ts';
import { FileImage } from './file-image.ts';
import { fileIdentity, mayWrite, onFile } from './files.ts';
import { findImage } from './image-files.ts';
import { parseImageName } from './image-name.ts';
import { prepareFile, withoutFile } from './new-media.ts';
import { checkNotAnOutput, protect } from './output-file.ts';
import { type Claim, claimFile } from './pack-lock.ts';
import { removeTemporaryNames } from './temporary-files.ts';

export interface PackFileListener {
  notice(text: string): void;
  /** A block could not be written. The machine must stop before the guest goes on. */
  failed(failure: RunFailure): void;
}

/** A file up to this size that is only to be read is copied at once, which leaves it free for another process to write. */
const COPIED_AT_ONCE = 4 * MEGABYTE;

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
  open(given: string, drive: Unit, options: AttachOptions, others: readonly Medium[]): Medium {
    const { listener } = this;
    const isOutput = drive instanceof StreamUnit && drive.direction !== 'reads';
    const { file } = isOutput ? { file: given } : parseImageName(given);
    checkNotAnOutput(file);
    const readOnly = options.readOnly || (drive instanceof StreamUnit && drive.direction === 'reads');
    const toChange = !readOnly && !this.discard;
    const lack = drive instanceof StreamUnit && withoutFile(file, drive);
    if (lack) listener.notice(lack);
    if (lack || (!readOnly && prepareFile(file, drive, options, this.discard) === 'blank'))
      return mediumFor(drive, given, new Uint8Array());
    const { path, unpacked } = findImage(
      given,
      toChange,
      listener.notice,
      (image) => sizeIn(drive, image),
      mediumKindOf(drive.name),
    );
    // What this drive reads must not become another's working copy.
    if (unpacked) removeTemporaryNames();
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
    if (file !== path) releases.push(claimFile(fileIdentity(file) ?? '', 'read'), protect(file, 'in a drive'));

    const descriptor = onFile(path, () => openSync(path, writing ? 'r+' : 'r'));
    const image = new FileImage(path, descriptor);
    const backing = writing ? new Backing(path, descriptor, image) : undefined;
    if (claim === 'read' && !unpacked) image.keepAll();
    const medium = mediumFor(drive, given, unpacked ?? image, readOnly || (toChange && !writing));
    const report = (failure: RunFailure | undefined): void => failure && listener.failed(failure);
    medium.listener = {
      written: (offset, bytes) => report(backing?.write(offset, bytes)),
      resized: (length) => report(backing?.resize(length)),
      unloaded: () => {
        if (backing?.flush()) listener.notice(`${path}: ${backing.unwritten} blocks were never written to it`);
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
