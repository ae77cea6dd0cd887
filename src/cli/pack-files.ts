// Packs that live in host files. Each block goes to the file before the guest hears that it is written.
import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { InputError, RunFailure } from '../common/errors.ts';
import { Pack } from '../devices/pack.ts';
import { BLOCK_BYTES, checkPackSize } from '../formats/pack-image.ts';
import { fileIdentity, mayWrite, onFile, readUpTo, systemCause } from './files.ts';

export class PackFiles {
  private readonly attached = new Map<Pack, { identity: string | undefined; writing: boolean }>();

  constructor(
    /** Keep writes in memory. */
    private readonly discard: boolean,
    private readonly notice: (text: string) => void,
  ) {}

  open(path: string, readOnly: boolean, replacing: Pack | undefined): Pack {
    const identity = fileIdentity(path);
    return onFile(path, () => {
      const file = statSync(path);
      if (!file.isFile()) throw new InputError(file.isDirectory() ? 'is a directory' : 'not a plain file');
      checkPackSize(file.size);
      const forbidden = !readOnly && !this.discard && !mayWrite(path);
      const writing = !readOnly && !this.discard && !forbidden;
      for (const [pack, other] of this.attached) {
        if (pack !== replacing && other.identity === identity && (writing || other.writing)) {
          throw new InputError('is in another drive already');
        }
      }
      const descriptor = openSync(path, writing ? 'r+' : 'r');
      try {
        const pack: Pack = new Pack(readUpTo(descriptor, file.size), {
          name: path,
          readOnly: readOnly || forbidden,
          written: writing ? (block, bytes) => writeBlock(path, descriptor, block, bytes) : undefined,
          unloaded: () => {
            this.attached.delete(pack);
            closeSync(descriptor);
          },
        });
        this.attached.set(pack, { identity, writing });
        if (forbidden) this.notice(`${path}: no permission to write, so its drive is write-locked`);
        return pack;
      } catch (error) {
        closeSync(descriptor);
        throw error;
      }
    });
  }
}

function writeBlock(path: string, descriptor: number, block: number, bytes: Uint8Array): void {
  try {
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(descriptor, bytes, done, bytes.length - done, block * BLOCK_BYTES + done);
    }
  } catch (error) {
    throw new RunFailure(`${path}: block ${block} could not be written: ${systemCause(error) ?? error}`);
  }
}
