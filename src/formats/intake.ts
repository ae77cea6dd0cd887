// Takes in a disk or tape image that is in memory, or an archive of one.
import { type ByteSource, isBlank } from '../common/bytes.ts';
import { soleImageIn } from './archives/images.ts';
import { checkKind, isArchive, notAnImage, SAMPLE_BYTES, type Wanted } from './file-kinds.ts';
import { systemOn } from './identify.ts';
import { isText } from './text.ts';

export { isTape, SAMPLE_BYTES, type Wanted } from './file-kinds.ts';

export interface Image {
  /** As the file has it: perhaps short, perhaps with SIMH's footer. */
  readonly image: ByteSource;
}

/**
 * Throws an InputError that says what the file seems to be, unless it could be such an image or is an archive of one.
 * An archive is unpacked, up to `most` bytes. Of any other file only the beginning is read.
 */
export function takeImage(file: ByteSource, most: number, wanted: Wanted = 'disk'): Image {
  const image = wanted !== 'paper' && isArchive(file) ? soleImageIn(file, most, wanted) : file;
  checkKind(image, wanted);
  return { image };
}

/** For a pack that is to be booted. Any file may go in a drive as data, but text is surely no system. */
export function checkNotText(pack: ByteSource): void {
  const sample = pack.subarray(0, SAMPLE_BYTES);
  const text = sample.subarray(0, sample.findLastIndex((byte) => byte !== 0) + 1);
  // A bootstrap of a few words may have no control code either, but it will have a high bit and hardly a line feed.
  const readsAsText = isText(text) && (text.includes(0o12) || text.every((byte) => byte < 0o200));
  if (readsAsText && (text.length === SAMPLE_BYTES || isBlank(pack, text.length)) && !systemOn(pack))
    throw notAnImage('a text file');
}
