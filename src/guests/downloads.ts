// Takes in a file of the catalogue, and checks it.
import { InputError } from '../common/errors.ts';
import { soleImageIn } from '../formats/archives/images.ts';
import { checkKind, isArchive } from '../formats/file-kinds.ts';
import { type CataloguePack, largestFileFor } from './catalogue.ts';

/** Takes a download as it comes. One that is longer than a pack can be is not read to its end. */
export async function receive(
  chunks: AsyncIterable<Uint8Array>,
  pack: CataloguePack,
  progress: (bytes: number) => void,
): Promise<Uint8Array> {
  const file = new Uint8Array(largestFileFor(pack));
  let length = 0;
  for await (const chunk of chunks) {
    if (length + chunk.length > file.length)
      throw new InputError(`it is far longer than the ${pack.bytes} bytes expected`);
    file.set(chunk, length);
    length += chunk.length;
    progress(length);
  }
  return file.subarray(0, length);
}

/** The pack in the file, if it is the very one that the catalogue means. */
export async function verified(
  file: Uint8Array,
  pack: CataloguePack,
  sha256: (bytes: Uint8Array) => Promise<string>,
): Promise<Uint8Array> {
  const image = isArchive(file) ? soleImageIn(file, largestFileFor(pack), 'disk or tape') : file;
  checkKind(image, 'disk or tape');
  const bytes = image.subarray(0, image.length);
  if ((await sha256(bytes)) !== pack.sha256) throw new InputError(`its sha256 is wrong (${file.length} bytes came)`);
  return bytes;
}
