// Unpacks gzip, zip and zstd files, which it recognises by their first bytes. The caller limits the unpacked size.

import { Gunzip, Unzip, UnzipInflate, unzipSync } from 'fflate';
import { Decompress } from 'fzstd';
import { BLOCK_BYTES, hasText, MEGABYTE, startsWith } from '../common/bytes.ts';
import { crc32 } from '../common/crc32.ts';
import { InputError, quote } from '../common/errors.ts';

export type Compression = 'gzip' | 'zip' | 'zstd';

const MAGIC_NUMBERS: Readonly<Record<Compression, readonly string[]>> = {
  gzip: ['\x1f\x8b\x08'],
  zip: ['PK\x03\x04', 'PK\x05\x06'],
  zstd: ['\x28\xb5\x2f\xfd'],
};

/** Input is fed to a decoder in pieces this small, so that the output cannot overshoot its limit by much. */
const PIECE = 4096;
const ZERO_PART = new Uint8Array(32 * 1024);
/** No DEFLATE stream unpacks to more than this many times its length. */
const BEST_DEFLATE = 1032;
const LARGEST_ZSTD_WINDOW = 32 * MEGABYTE;
/** In a zip of several files, one smaller than this is assumed not to be the pack. */
const SMALLEST_LIKELY_PACK = 100 * BLOCK_BYTES;

export function compressionOf(file: Uint8Array): Compression | undefined {
  return (Object.keys(MAGIC_NUMBERS) as Compression[]).find((name) =>
    MAGIC_NUMBERS[name].some((magic) => hasText(file, 0, magic)),
  );
}

/** Collects a decoder's output, and throws as soon as there are more than `most` bytes. */
class BoundedOutput {
  length = 0;
  /** Most of a disk is usually zeros, which are left out. */
  private readonly parts: [offset: number, bytes: Uint8Array][] = [];

  constructor(readonly most: number) {}

  readonly add = (chunk: Uint8Array): void => {
    if (this.length + chunk.length > this.most) throw this.tooLarge();
    for (let at = 0; at < chunk.length; at += ZERO_PART.length) {
      const part = chunk.subarray(at, at + ZERO_PART.length);
      if (!startsWith(ZERO_PART, part)) this.parts.push([this.length + at, part.slice()]);
    }
    this.length += chunk.length;
  };

  tooLarge(otherwise = ''): InputError {
    return new InputError(
      `it unpacks to more than ${Math.floor(this.most / MEGABYTE)} MB, which is too large${otherwise}`,
    );
  }

  joined(): Uint8Array {
    const all = new Uint8Array(this.length);
    // The host gives no memory to the parts that are never written.
    for (const [offset, bytes] of this.parts.splice(0)) all.set(bytes, offset);
    return all;
  }
}

function feed(file: Uint8Array, stream: { push(chunk: Uint8Array, final: boolean): unknown }): void {
  for (let at = 0; at < file.length; at += PIECE) stream.push(file.subarray(at, at + PIECE), at + PIECE >= file.length);
}

const longAt = (file: Uint8Array, offset: number): number =>
  new DataView(file.buffer, file.byteOffset, file.length).getUint32(offset, true);

function gunzip(file: Uint8Array, output: BoundedOutput): Uint8Array {
  // The length is in the last four bytes, so in a file that is cut short it may be anything.
  const claimed = longAt(file, file.length - 4);
  if (claimed > output.most && claimed <= BEST_DEFLATE * file.length)
    throw output.tooLarge(', or else it is cut short');
  const stream = new Gunzip(output.add);
  let lastMember = 0;
  stream.onmember = () => {
    lastMember = output.length;
  };
  feed(file, stream);
  const bytes = output.joined();
  const member = bytes.subarray(lastMember);
  const intact = longAt(file, file.length - 8) === crc32(member) && longAt(file, file.length - 4) === member.length;
  if (!intact) throw new Error('wrong checksum');
  return bytes;
}

function unzip(file: Uint8Array, output: BoundedOutput): Uint8Array {
  const entries: { name: string; originalSize: number }[] = [];
  unzipSync(file, { filter: (entry) => entries.push(entry) < 0 });
  const files = entries.filter(({ name }) => !name.endsWith('/') && !name.startsWith('__MACOSX/'));
  const likely = files.filter(
    ({ originalSize: size }) => files.length === 1 || (size >= SMALLEST_LIKELY_PACK && size % BLOCK_BYTES === 0),
  );
  if (likely.length !== 1) {
    const names = (likely.length > 0 ? likely : files).slice(0, 8).map(({ name }) => quote(name));
    throw new InputError(
      `a zip must hold one pack, and this holds ${names.join(', ') || 'nothing'}; unpack it and choose`,
    );
  }
  if (likely[0].originalSize > output.most) throw output.tooLarge();
  const stream = new Unzip((entry) => {
    if (entry.name !== likely[0].name) return;
    entry.ondata = (error, chunk) => {
      if (error) throw error;
      output.add(chunk);
    };
    entry.start();
  });
  stream.register(UnzipInflate);
  feed(file, stream);
  const bytes = output.joined();
  const crc = crc32(bytes);
  // fflate does not expose an entry's CRC, so look for it in the central directory's headers.
  for (let at = file.length - 20; at >= 0; at--) {
    if (file[at] === 0x50 && hasText(file, at, 'PK\x01\x02') && longAt(file, at + 16) === crc) return bytes;
  }
  throw new Error('wrong checksum');
}

/** What a zstd header says of the unpacked size, which is 0 if it is not given, and of the decoder's window. */
function zstdSizes(file: Uint8Array): { contents: number; window: number } {
  const singleSegment = file[4] & 0x20;
  const start = (singleSegment ? 5 : 6) + [0, 1, 2, 4][file[4] & 3];
  const length = [singleSegment ? 1 : 0, 2, 4, 8][file[4] >> 6];
  const contents = file.subarray(start, start + length).reduceRight((size, byte) => size * 256 + byte, 0);
  return { contents, window: singleSegment ? contents : 2 ** (10 + (file[5] >> 3)) };
}

function unzstd(file: Uint8Array, output: BoundedOutput): Uint8Array {
  // The decoder allocates all of its window at the start.
  const { contents, window } = zstdSizes(file);
  if (contents > output.most || window > LARGEST_ZSTD_WINDOW) throw output.tooLarge();
  feed(file, new Decompress(output.add));
  return output.joined();
}

/** Throws an InputError if the archive is cut short or damaged, or holds more than `most` bytes. */
export function decompress(file: Uint8Array, compression: Compression, most: number): Uint8Array {
  try {
    return { gzip: gunzip, zip: unzip, zstd: unzstd }[compression](file, new BoundedOutput(most));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`the ${compression} archive is cut short or damaged (${(error as Error).message})`);
  }
}
