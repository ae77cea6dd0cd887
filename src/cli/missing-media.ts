// Blank disks and tapes that stand for missing files, each of which is made only when the guest first writes to it.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError, RunFailure } from '../common/errors.ts';
import { MEDIUM_NOUNS } from '../devices/images.ts';
import { mediumKindOf } from '../devices/registry.ts';
import type { Unit } from '../devices/unit.ts';
import type { Medium } from '../media/medium.ts';
import type { AttachOptions } from '../monitor/host.ts';
import { mediumFor } from '../session/media-control.ts';
import { OutputFile, protectName } from './output-file.ts';
import type { PackFileListener, PackFiles } from './pack-files.ts';

export class MissingMedia {
  /** `onFile` is the medium that passes the writes on, once there is a file. */
  private readonly blanks = new Map<Medium, { readonly path: string; onFile?: Medium }>();

  constructor(
    private readonly packs: PackFiles,
    private readonly listener: PackFileListener,
  ) {}

  /** Whether the name is that of a disk or a tape that is missing, and may be made. `ARCHIVE:MEMBER` never is. */
  static suits(name: string, drive: Unit, { readOnly, fresh, create = true }: AttachOptions): boolean {
    const inArchive = [...name.matchAll(/:/g)].some(({ index }) => index > 1 && existsSync(name.slice(0, index)));
    return create && !readOnly && !fresh && mediumKindOf(drive.name) !== 'paper' && !existsSync(name) && !inArchive;
  }

  /** The same media as `PackFiles` knows them. */
  onFiles(media: readonly Medium[]): Medium[] {
    return media.map((medium) => this.blanks.get(medium)?.onFile ?? medium);
  }

  /** `others` are the media that stay in their drives. With `discard` no file is ever made. */
  open(name: string, drive: Unit, others: readonly Medium[], discard = false): Medium {
    const path = resolve(name);
    if (others.some((other) => this.blanks.get(other)?.path === path))
      throw new InputError(`${name}: is in another drive already`);
    if (!discard && this.blanks.get(drive.medium as Medium)?.path !== path) new OutputFile(name).close();
    const medium = mediumFor(drive, name, new Uint8Array());
    const blank: { path: string; onFile?: Medium } = { path };
    const release = discard ? (): void => {} : protectName(name, 'in a drive');
    let tried = false;
    // A file that was made at a second try would lack the first writes.
    const file = (): Medium['listener'] => {
      release();
      if (!tried) blank.onFile = this.make(path, drive);
      tried = true;
      return blank.onFile?.listener;
    };
    medium.listener = {
      written: (offset, bytes) => file()?.written?.(offset, bytes),
      resized: (length) => file()?.resized?.(length),
      unloaded: () => {
        release();
        blank.onFile?.unloaded();
        this.blanks.delete(medium);
      },
    };
    this.blanks.set(medium, blank);
    const noun = MEDIUM_NOUNS[mediumKindOf(drive.name)];
    this.listener.notice(
      `${name}: no such file, so ${drive.name} has a blank ${noun}${discard ? '' : '; the file is made at the first write'}`,
    );
    return medium;
  }

  checkBootable(medium: Medium): void {
    const blank = this.blanks.get(medium);
    if (blank && !blank.onFile) throw new InputError(`${medium.name}: no such file, so there is nothing to boot`);
  }

  private make(path: string, drive: Unit): Medium | undefined {
    try {
      return this.packs.open(path, drive, { fresh: true }, []);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.listener.failed(
        new RunFailure(`${error.message}; what ${drive.name} holds is in no file, and export saves it`),
      );
      return undefined;
    }
  }
}
