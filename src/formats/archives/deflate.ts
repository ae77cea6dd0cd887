// gzip, and the Deflate and Deflate64 of a zip's members, by zlib. zlib checks a gzip stream's CRC and length.
import binary from 'virtual:decoder/zlib';
import { type ByteSource, MEGABYTE } from '../../common/bytes.ts';
import { wasm } from '../../common/web-assembly.ts';
import { damaged, NOT_DECODABLE, WRONG_DATA } from './damage.ts';
import { gunzipInJs, inflateInJs } from './deflate-js.ts';
import { allStreams, type Decoder, INPUT_BYTES, Library, OUTPUT_BYTES, pump } from './library.ts';
import { chunksOf, littleEndian, Reader } from './reader.ts';

const Status = { streamEnd: 1, noProgress: -5 } as const;

/** `family` begins the names of the library's functions. */
function inflater(family: 'inflate' | 'inflate9', framing: 'gzip' | 'raw'): Decoder {
  const zlib = new Library(binary);
  const { _initialize, malloc } = zlib.call;
  const [create, start, process, lastConsumed, end] = ['new', `init_${framing}`, 'process', 'last_consumed', 'end'].map(
    (name) => zlib.call[`${family}_${name}`],
  );
  _initialize();
  const [from, to] = [malloc(INPUT_BYTES), malloc(OUTPUT_BYTES)];
  const [format, cause] = framing === 'gzip' ? (['gzip', WRONG_DATA] as const) : (['zip', NOT_DECODABLE] as const);
  return function* (input) {
    const stream = create();
    start(stream);
    yield* pump(input, format, INPUT_BYTES, (bytes) => {
      zlib.bytes(from, bytes.length).set(bytes);
      // The top byte is zlib's status, and the rest is the length of the output.
      const result = process(stream, from, bytes.length, to, OUTPUT_BYTES, 0);
      const status = result >> 24;
      if (status < 0 && status !== Status.noProgress) throw damaged(format, cause);
      return {
        used: lastConsumed(stream),
        output: zlib.bytes(to, result & 0xffffff),
        ended: status === Status.streamEnd,
      };
    });
    end(stream);
  };
}

export const gzipDecoder = (): Decoder => (wasm ? inflater('inflate', 'gzip') : gunzipInJs);
export const deflateDecoder = (): Decoder => (wasm ? inflater('inflate', 'raw') : inflateInJs);
export const deflate64Decoder = (): Decoder => inflater('inflate9', 'raw');

const TRIAL_BYTES = 32 * MEGABYTE;
const TOLERANCE = 0.1;

/**
 * The size that a gzip file states, if that is over `most`, and else 0. It is in the last four bytes, which may be
 * anything in a file that is cut short. So it is believed only if the file's beginning unpacks in that proportion.
 */
export function statedGzipSize(file: ByteSource, most: number): number {
  const stated = littleEndian(file.subarray(Math.max(0, file.length - 4), file.length));
  if (stated <= most) return 0;
  const input = new Reader(chunksOf(file));
  let length = 0;
  for (const chunk of allStreams(input, 'gzip', gzipDecoder())) {
    length += chunk.length;
    if (length < TRIAL_BYTES) continue;
    const projected = (length * file.length) / input.position;
    return projected > most && Math.abs(projected / stated - 1) < TOLERANCE ? stated : 0;
  }
  return 0;
}
