// The header of a zstd frame, and the limit on its window.
import { MEGABYTE } from '../../common/bytes.ts';
import { isSkippableZstdFrame } from '../archives.ts';
import { unsupported } from './damage.ts';
import { littleEndian } from './reader.ts';

export const Header = { flags: 4, window: 5, longest: 18 } as const;
const Flag = { singleSegment: 0x20, checksum: 4 } as const;
/** The library takes no larger window than `zstd --long` makes. The descriptor is how a header says that size. */
export const LargestWindow: { bytes: number; descriptor: number } = { bytes: 128 * MEGABYTE, descriptor: 0x88 };

export interface Frame {
  readonly headerBytes: number;
  /** Unpacked, if it is stated. */
  readonly size: number | undefined;
  readonly dictionary: number;
  readonly hasChecksum: boolean;
  /** Its window is its whole size. */
  readonly singleSegment: boolean;
  /**
   * It asks for more than the largest window, and is to be decoded with that. A frame that is no longer than the window
   * cannot refer back past it.
   */
  readonly narrowed: boolean;
}

/** Undefined for a skippable frame. */
export function parseFrame(header: Uint8Array): Frame | undefined {
  if (isSkippableZstdFrame(header)) return undefined;
  const flags = header[Header.flags];
  const singleSegment = (flags & Flag.singleSegment) !== 0;
  const dictionaryAt = Header.window + (singleSegment ? 0 : 1);
  const sizeAt = dictionaryAt + [0, 1, 2, 4][flags & 3];
  const sizeBytes = [singleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const size = littleEndian(header.subarray(sizeAt, sizeAt + sizeBytes)) + (sizeBytes === 2 ? 256 : 0);
  return {
    headerBytes: sizeAt + sizeBytes,
    size: sizeBytes > 0 ? size : undefined,
    dictionary: littleEndian(header.subarray(dictionaryAt, sizeAt)),
    hasChecksum: (flags & Flag.checksum) !== 0,
    singleSegment,
    narrowed: !singleSegment && header[Header.window] > LargestWindow.descriptor,
  };
}

export const windowTooLarge = (): Error =>
  unsupported('zstd', `needs a window of over ${LargestWindow.bytes / MEGABYTE} MB`);

export const needsDictionary = (): Error => unsupported('zstd', 'needs a dictionary');
