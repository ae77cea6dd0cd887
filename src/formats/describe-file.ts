// Whether a file that is about to be replaced looks like a disk, a tape, or something that holds one.

import { BLOCK_BYTES } from '../common/bytes.ts';
import { A_OUT_HEADER_BYTES, parseAOutHeader } from './a-out.ts';
import { savedKindOf } from './container.ts';
import { archiveKind, isTape, SAMPLE_BYTES, SMALLEST_SECTOR } from './file-kinds.ts';
import { systemOn } from './identify.ts';
import { diskOfSize, packContents } from './pack-image.ts';
import { isText } from './text.ts';

const IMAGE_NAME = /\.(r[klpx](0\d)?|ra\d\d|dsk|disk|img|tap)$/i;

function isProgram(start: Uint8Array, size: number): boolean {
  const header = parseAOutHeader(start);
  return header !== undefined && A_OUT_HEADER_BYTES + header.textBytes + header.dataBytes + header.symbolBytes === size;
}

/** From the file's first bytes, its size and its name. Two files that are described alike are of one kind. */
export function describeMedium(start: Uint8Array, size: number, name: string): string | undefined {
  const sample = start.subarray(0, SAMPLE_BYTES);
  const saved = savedKindOf(sample);
  if (saved) return `a ${saved}`;
  if (archiveKind(sample)) return 'an archive';
  if (isText(sample)) return undefined;
  if (diskOfSize(size)) return diskOfSize(size);
  if (isTape(sample, size)) return 'a tape image';
  if (isProgram(sample, size)) return undefined;
  const sized = size >= SAMPLE_BYTES ? size % SMALLEST_SECTOR === 0 : size % BLOCK_BYTES === 0 && IMAGE_NAME.test(name);
  return sized || (size >= 2 * BLOCK_BYTES && systemOn(packContents(sample))) ? 'a disk image' : undefined;
}
