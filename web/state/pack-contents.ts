// Reading a pack in the page. Its image is a Blob, which is brought into memory only when something wants its files.
import { type Signal, signal } from '@preact/signals';
import { BLOCK_BYTES, type ByteSource } from '../../src/common/bytes.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import type { PackImage } from '../protocol.ts';

export const bytesOfBlob = async (blob: Blob): Promise<Uint8Array> => new Uint8Array(await blob.arrayBuffer());

/** The pack as it is now, given its image or as much of the beginning of that as will be looked at. */
export function contentsOver(image: Uint8Array, { size, written }: Pick<PackImage, 'size' | 'written'>): ByteSource {
  const subarray = (start: number, end: number): Uint8Array => {
    const first = Math.floor(start / BLOCK_BYTES);
    const count = Math.max(0, Math.ceil(Math.min(end, size) / BLOCK_BYTES) - first);
    const bytes = packContents(image.subarray(first * BLOCK_BYTES), count * BLOCK_BYTES);
    for (let index = 0; index < count; index++) bytes.set(written.get(first + index) ?? [], index * BLOCK_BYTES);
    return bytes.subarray(start - first * BLOCK_BYTES, end - first * BLOCK_BYTES);
  };
  return { length: size, subarray };
}

/** All of the pack as it is at this call, as a new array. */
export async function wholePack({ original, size, written }: PackImage): Promise<Uint8Array> {
  const now = { size, written: new Map(written) };
  return contentsOver(await bytesOfBlob(original), now).subarray(0, size);
}

const images = new WeakMap<Blob, Signal<Uint8Array | undefined>>();

/** For a panel. It is undefined until the image has been read, and then the panel is drawn again. */
export function shownContents(pack: PackImage): ByteSource | undefined {
  const known = images.get(pack.original);
  const image = known ?? signal<Uint8Array | undefined>(undefined);
  if (!known) {
    images.set(pack.original, image);
    bytesOfBlob(pack.original).then((bytes) => {
      image.value = bytes;
    });
  }
  return image.value && contentsOver(image.value, pack);
}
