// A disk pack, a tape or paper, in the form in which the page keeps it. The page calls all three packs.
import { BLOCK_BYTES, MEGABYTE } from '../src/common/bytes.ts';
import type { MediumKind } from '../src/devices/device-type.ts';

/** An image as it was first loaded. The browser may leave a Blob in its own storage until some of it is read. */
export interface Original {
  readonly image: Blob;
  /** If there are these, `image` has only the blocks with these numbers, in ascending order, and all others are zeros. */
  readonly blocks?: Uint32Array;
}

export interface PackShape {
  readonly kind: MediumKind;
  /** How many bytes a disk holds, which says what drives it fits; for a tape or paper, the most that it can. */
  readonly size: number;
  /** Where what is on a tape or paper ends. */
  readonly end?: number;
}

export interface PackImage extends PackShape {
  /** What the page stores it under, if it does. */
  readonly id?: string;
  readonly name: string;
  readonly original: Original;
  /** The blocks that have been written since it was loaded, by number. */
  readonly written: ReadonlyMap<number, Uint8Array>;
}

export const newPackId = (): string =>
  Array.from(crypto.getRandomValues(new Uint32Array(3)), (each) => each.toString(36)).join('');

export const shapeOf = ({ kind, size, end }: PackShape): PackShape => ({ kind, size, end });

/** How many blocks that many bytes reach into. */
export const blocksIn = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES);

/** Nothing has ever been on it. */
export const isUnused = ({ original, written }: PackImage): boolean => original.image.size + written.size === 0;

/** Another pack, which is as this one was when it was loaded. */
export function asLoaded({ name, kind, size, end, original }: PackImage): PackImage {
  return { name, kind, size, end: end === undefined ? undefined : original.image.size, original, written: new Map() };
}

/** The whole pack as one file. It is put together from references, so none of the original is read. */
export function fileOf({ size, end = size, original: { image, blocks }, written }: PackImage): Blob {
  const zeros = new Blob([new Uint8Array(MEGABYTE)]);
  const parts: BlobPart[] = [];
  const addZeros = (bytes: number): void => {
    for (let left = bytes; left > 0; left -= MEGABYTE) parts.push(zeros.slice(0, left));
  };
  /** The blocks that are still to be added: so many from that place in the image or, with no place, zeros. */
  let run: { place: number | undefined; count: number } = { place: undefined, count: 0 };
  const beginRun = (place: number | undefined): void => {
    const bytes = run.count * BLOCK_BYTES;
    const part = run.place === undefined ? undefined : image.slice(run.place * BLOCK_BYTES).slice(0, bytes);
    if (part) parts.push(part);
    addZeros(bytes - (part?.size ?? 0));
    run = { place, count: 0 };
  };
  for (let block = 0, next = 0; block < blocksIn(end); block++) {
    const place = blocks ? (blocks[next] === block ? next++ : undefined) : block;
    const changed = written.get(block);
    const continues = place === (run.place === undefined ? undefined : run.place + run.count);
    if (changed || !continues) beginRun(changed ? undefined : place);
    if (changed) parts.push(changed as BlobPart);
    else run.count++;
  }
  beginRun(undefined);
  return new Blob(parts).slice(0, end);
}

export const bytesOfBlob = async (blob: Blob): Promise<Uint8Array> => new Uint8Array(await blob.arrayBuffer());
