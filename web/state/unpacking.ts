// Archives among the files that the user has dropped: they are unpacked, and if one holds several images the user chooses.
import { type Signal, signal } from '@preact/signals';
import { proxy } from 'comlink';
import type { UnpackProgress } from '../../src/formats/archives/unpack.ts';
import { ARCHIVE_HEADING_BYTES, archiveFormatOf } from '../../src/formats/archives.ts';
import { bytesOfBlob } from '../pack-image.ts';
import type { UnpackedImage, UnpackService } from '../unpack-protocol.ts';
import { devices } from './devices.ts';
import { messageOf } from './notices.ts';
import { supervise } from './workers.ts';

export interface Choice {
  readonly images: readonly UnpackedImage[];
  /** The drive that they were dropped on. Without one they make a new machine, which boots the first. */
  readonly first: string | undefined;
  /** Why the last choice could not be loaded. */
  readonly problem: string;
  choose(images: readonly UnpackedImage[]): void;
}

export interface Unpacking {
  /** Of the archive. */
  readonly name: string;
  /** While it is being unpacked. */
  readonly progress?: UnpackProgress;
  /** While the user is being asked. With neither this nor `progress`, the images are being loaded. */
  readonly choice?: Choice;
  cancel?(): void;
}

export const unpacking: Signal<Unpacking | undefined> = signal(undefined);

const isArchive = async (file: File): Promise<boolean> =>
  archiveFormatOf(await bytesOfBlob(file.slice(0, ARCHIVE_HEADING_BYTES))) !== undefined;

/** Gives nothing if the user cancels. */
const ask = (name: string, choice: Omit<Choice, 'choose'>): Promise<readonly UnpackedImage[]> =>
  new Promise((choose) => {
    unpacking.value = { name, choice: { ...choice, choose }, cancel: () => choose([]) };
  });

/** Calls `load` with the files, each archive replaced by the images in it. */
export async function openUnpacked(
  files: readonly File[],
  first: string | undefined,
  load: (files: readonly File[]) => Promise<void>,
): Promise<void> {
  const kind = devices.peek().find(({ units }) => units.includes(first ?? ''))?.medium;
  const packed = await Promise.all(files.map(isArchive));
  if (kind === 'paper' || !packed.includes(true)) return load(files);
  const worker = supervise<UnpackService>(
    new Worker(new URL('../worker/unpacker.ts', import.meta.url), { type: 'module' }),
  );
  let stopped = false;
  const cancel = (): void => {
    stopped = true;
    worker.end();
  };
  try {
    const found: UnpackedImage[][] = [];
    for (const [index, file] of files.entries()) {
      // A report of progress may come after the answer.
      const follow = (progress: UnpackProgress): void => {
        if (found.length === index && !stopped) unpacking.value = { name: file.name, progress, cancel };
      };
      follow({ share: 0, bytes: 0 });
      found.push(await worker.ask((service) => service.unpack(file, kind ?? 'disk or tape', proxy(follow))));
    }
    const images = found.flat();
    const name = files.flatMap((file, index) => (packed[index] ? file.name : [])).join(', ');
    const loadImages = (chosen: readonly UnpackedImage[]): Promise<void> => {
      unpacking.value = { name };
      return load(chosen.map(({ file }) => file));
    };
    if (images.length === files.length) return await loadImages(images);
    for (let problem = ''; ; ) {
      const chosen = await ask(name, { images, first, problem });
      try {
        return chosen.length > 0 ? await loadImages(chosen) : undefined;
      } catch (error) {
        problem = messageOf(error);
      }
    }
  } catch (error) {
    if (!stopped) throw error;
  } finally {
    cancel();
    unpacking.value = undefined;
  }
}
