// Recognises archives by their first bytes. archives/ unpacks them.
import { BLOCK_BYTES, hasText } from '../common/bytes.ts';

/** These hold one stream of bytes. */
export type Compression = 'gzip' | 'zstd' | 'xz' | 'bzip2';
export type ArchiveFormat = Compression | 'zip' | 'tar';

/** Enough of a file's beginning to tell an archive by. */
export const ARCHIVE_HEADING_BYTES: number = BLOCK_BYTES;

const TarHeader = { checksum: 148, checksumEnd: 156, magic: 257 } as const;
const SPACE = 0o40;

/** pzstd begins with one of these, which holds no data. */
export const isSkippableZstdFrame = (start: Uint8Array): boolean =>
  start[0] >> 4 === 5 && hasText(start, 1, '\x2a\x4d\x18');

/** A tar in the Seventh Edition's format has no magic number, and is known by its first header's checksum. */
export function isOldTar(start: Uint8Array): boolean {
  if (start.length < BLOCK_BYTES || start[0] === 0 || hasText(start, TarHeader.magic, 'ustar')) return false;
  const field = String.fromCharCode(...start.subarray(TarHeader.checksum, TarHeader.checksumEnd));
  const header = Uint8Array.from(start.subarray(0, BLOCK_BYTES)).fill(SPACE, TarHeader.checksum, TarHeader.checksumEnd);
  return /^ *[0-7]+[\0 ]+$/.test(field) && Number.parseInt(field, 8) === header.reduce((sum, byte) => sum + byte, 0);
}

export function archiveFormatOf(start: Uint8Array): ArchiveFormat | undefined {
  const begins = (...marks: string[]): boolean => marks.some((mark) => hasText(start, 0, mark));
  if (begins('\x1f\x8b\x08')) return 'gzip';
  if (begins('\x28\xb5\x2f\xfd') || isSkippableZstdFrame(start)) return 'zstd';
  if (begins('\xfd7zXZ')) return 'xz';
  if (begins('PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08PK', 'PK00PK')) return 'zip';
  if (begins(...[...'123456789'].map((level) => `BZh${level}`))) return 'bzip2';
  return hasText(start, TarHeader.magic, 'ustar') || isOldTar(start) ? 'tar' : undefined;
}
