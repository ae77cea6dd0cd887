// gzip and Deflate for a host that has no WebAssembly, by fflate. That checks nothing, so gzip's checks are made here.
import { Inflate } from 'fflate';
import { crc32 } from '../../common/crc32.ts';
import { damaged, NOT_DECODABLE, WRONG_CHECKSUM } from './damage.ts';
import { pump } from './library.ts';
import { type Chunks, littleEndian, type Reader } from './reader.ts';

/** Deflate makes up to a thousand bytes of one, and fflate gives them all at once. */
const INPUT_BYTES = 8 * 1024;
const Header = { flags: 3, bytes: 10 } as const;
const Flag = { headerCrc: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 } as const;

/** fflate does not say where a stream has ended, so these private fields are read, and its version is pinned. */
interface InflateState {
  /** The input that is left. */
  readonly p: Uint8Array;
  /** Whether it has come to the last block; the codes of an unfinished block; the bits that are used of the next byte. */
  readonly s: { readonly f?: number; readonly l?: object; readonly p?: number };
}

export function* inflateInJs(input: Reader, format: 'gzip' | 'zip' = 'zip'): Chunks {
  let output: Uint8Array;
  const stream = new Inflate((bytes) => {
    output = bytes;
  });
  yield* pump(input, format, INPUT_BYTES, (bytes) => {
    output = new Uint8Array();
    try {
      if (bytes.length > 0) stream.push(bytes);
    } catch {
      throw damaged(format, NOT_DECODABLE);
    }
    const { p: left, s: state } = stream as unknown as InflateState;
    const ended = Boolean(state.f && !state.l);
    return { used: bytes.length - (ended ? left.length - (state.p ? 1 : 0) : 0), output, ended };
  });
}

function passGzipHeader(input: Reader): void {
  let crc = 0;
  const read = (count: number): Uint8Array => {
    const bytes = input.read(count, 'gzip');
    crc = crc32(bytes, crc);
    return bytes;
  };
  const flags = read(Header.bytes)[Header.flags];
  if (flags & Flag.extra) read(littleEndian(read(2)));
  for (const text of [Flag.name, Flag.comment]) while (flags & text && read(1)[0] !== 0);
  if (flags & Flag.reserved || (flags & Flag.headerCrc && littleEndian(input.read(2, 'gzip')) !== (crc & 0xffff)))
    throw damaged('gzip', 'its header is wrong');
}

export function* gunzipInJs(input: Reader): Chunks {
  passGzipHeader(input);
  let [crc, length] = [0, 0];
  for (const chunk of inflateInJs(input, 'gzip')) {
    crc = crc32(chunk, crc);
    length += chunk.length;
    yield chunk;
  }
  for (const expected of [crc, length >>> 0])
    if (littleEndian(input.read(4, 'gzip')) !== expected) throw damaged('gzip', WRONG_CHECKSUM);
}
