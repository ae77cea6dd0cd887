// Zstandard, by its reference library, which checks each frame's checksum.
import binary from 'virtual:decoder/zstd';
import { MEGABYTE } from '../../common/bytes.ts';
import { isSkippableZstdFrame } from '../archives.ts';
import { damaged, NOT_DECODABLE, unsupported, WRONG_CHECKSUM } from './damage.ts';
import { type Decoder, Library, OUTPUT_BYTES, pump } from './library.ts';
import { littleEndian } from './reader.ts';

const ErrorCode = { checksum: -22, dictionary: -32, window: -16 } as const;
const Header = { flags: 4, window: 5, longest: 18 } as const;
const SINGLE_SEGMENT = 0x20;
/** The library takes no larger window than `zstd --long` makes. The descriptor is how a header says that size. */
const LargestWindow = { bytes: 128 * MEGABYTE, descriptor: 0x88 } as const;
/** A whole block, which the library then decodes where it lies. */
const INPUT_BYTES = 256 * 1024;

/** What a frame's header says of its unpacked size, or 0. */
export function statedZstdSize(header: Uint8Array): number {
  if (isSkippableZstdFrame(header)) return 0;
  const flags = header[Header.flags];
  const singleSegment = flags & SINGLE_SEGMENT;
  const start = Header.window + (singleSegment ? 0 : 1) + [0, 1, 2, 4][flags & 3];
  return littleEndian(header.subarray(start, start + [singleSegment ? 1 : 0, 2, 4, 8][flags >> 6]));
}

const windowTooLarge = (): Error => unsupported('zstd', `needs a window of over ${LargestWindow.bytes / MEGABYTE} MB`);

function failure(code: number): Error {
  if (code === ErrorCode.window) return windowTooLarge();
  if (code === ErrorCode.dictionary) return unsupported('zstd', 'needs a dictionary');
  return damaged('zstd', code === ErrorCode.checksum ? WRONG_CHECKSUM : NOT_DECODABLE);
}

export function zstdDecoder(): Decoder {
  const zstd = new Library(binary, { env: { emscripten_notify_memory_growth: () => {} } });
  const { malloc, ZSTD_createDCtx, ZSTD_decompressStream } = zstd.call;
  // `buffers` are a ZSTD_inBuffer and a ZSTD_outBuffer: each an address, a size and a position.
  const [from, to, buffers] = [malloc(INPUT_BYTES), malloc(OUTPUT_BYTES), malloc(24)];
  const context = ZSTD_createDCtx();
  return function* (input) {
    const header = input.peek(Header.longest);
    // A frame that is no longer than the largest window cannot refer back past it, whatever window it asks for.
    const narrowed =
      !isSkippableZstdFrame(header) &&
      !(header[Header.flags] & SINGLE_SEGMENT) &&
      header[Header.window] > LargestWindow.descriptor;
    const start = input.position;
    let length = 0;
    yield* pump(input, 'zstd', INPUT_BYTES, (bytes) => {
      const copy = zstd.bytes(from, bytes.length);
      copy.set(bytes);
      if (narrowed && input.position === start) copy[Header.window] = LargestWindow.descriptor;
      zstd.longs(buffers, 6).set([from, bytes.length, 0, to, OUTPUT_BYTES, 0]);
      const result = ZSTD_decompressStream(context, buffers + 12, buffers);
      if (result < 0) throw failure(result);
      const [, , used, , , made] = zstd.longs(buffers, 6);
      length += made;
      if (narrowed && length > LargestWindow.bytes) throw windowTooLarge();
      return { used, output: zstd.bytes(to, made), ended: result === 0 };
    });
  };
}
