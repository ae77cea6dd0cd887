// CRC-32, the checksum of gzip and zip.
import library from 'crc-32';

/** `before` is the checksum of the bytes that came before these. */
export const crc32 = (bytes: Uint8Array, before = 0): number => library.buf(bytes, before) >>> 0;
