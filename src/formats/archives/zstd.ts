// Zstandard, by its reference library, which checks each frame's checksum.
import binary from 'virtual:decoder/zstd';
import { wasm } from '../../common/web-assembly.ts';
import { damaged, NOT_DECODABLE, WRONG_CHECKSUM } from './damage.ts';
import { type Decoder, Library, OUTPUT_BYTES, pump } from './library.ts';
import { Header, LargestWindow, needsDictionary, parseFrame, windowTooLarge } from './zstd-frame.ts';
import { unzstdInJs } from './zstd-js.ts';

const ErrorCode = { checksum: -22, dictionary: -32, window: -16 } as const;
/** A whole block, which the library then decodes where it lies. */
const INPUT_BYTES = 256 * 1024;

/** What a frame's header says of its unpacked size, or 0. */
export const statedZstdSize = (header: Uint8Array): number => parseFrame(header)?.size ?? 0;

function failure(code: number): Error {
  if (code === ErrorCode.window) return windowTooLarge();
  if (code === ErrorCode.dictionary) return needsDictionary();
  return damaged('zstd', code === ErrorCode.checksum ? WRONG_CHECKSUM : NOT_DECODABLE);
}

export function zstdDecoder(): Decoder {
  if (!wasm) return unzstdInJs;
  const zstd = new Library(binary, { env: { emscripten_notify_memory_growth: () => {} } });
  const { malloc, ZSTD_createDCtx, ZSTD_decompressStream } = zstd.call;
  // `buffers` are a ZSTD_inBuffer and a ZSTD_outBuffer: each an address, a size and a position.
  const [from, to, buffers] = [malloc(INPUT_BYTES), malloc(OUTPUT_BYTES), malloc(24)];
  const context = ZSTD_createDCtx();
  return function* (input) {
    const narrowed = parseFrame(input.peek(Header.longest))?.narrowed;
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
