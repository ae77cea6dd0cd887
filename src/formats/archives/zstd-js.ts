// Zstandard for a host that has no WebAssembly, by fzstd. That checks nothing and does not say where a frame has ended, so
// it is given a block at a time, and the frame's size and checksum are checked here.
import { Decompress } from 'fzstd';
import { damaged, NOT_DECODABLE, WRONG_CHECKSUM } from './damage.ts';
import { type Chunks, drain, littleEndian, type Reader } from './reader.ts';
import { Xxh64 } from './xxh64.ts';
import { type Frame, Header, LargestWindow, needsDictionary, parseFrame, windowTooLarge } from './zstd-frame.ts';

const Block = { headerBytes: 3, longest: 128 * 1024, last: 1, typeMask: 6, repeatedByte: 2 } as const;
const CHECKSUM_BYTES = 4;
/** A magic number and a length. */
const SKIPPABLE_HEADER_BYTES = 8;

/** The frame's contents. Its checksum is left to be read. */
function* decodeBlocks(input: Reader, { headerBytes, narrowed, hasChecksum }: Frame): Chunks {
  const made: Uint8Array[] = [];
  const stream = new Decompress((bytes) => made.push(bytes));
  let header = input.read(headerBytes, 'zstd');
  if (narrowed) header[Header.window] = LargestWindow.descriptor;
  for (let last = false; !last; header = new Uint8Array()) {
    const fields = littleEndian(input.peek(Block.headerBytes));
    if (fields >> 3 > Block.longest) throw damaged('zstd', NOT_DECODABLE);
    last = (fields & Block.last) !== 0;
    const stored = (fields & Block.typeMask) === Block.repeatedByte ? 1 : fields >> 3;
    const block = input.read(Block.headerBytes + stored, 'zstd');
    // fzstd passes over as many bytes as the checksum has.
    const bytes = new Uint8Array(header.length + block.length + (last && hasChecksum ? CHECKSUM_BYTES : 0));
    bytes.set(header);
    bytes.set(block, header.length);
    try {
      stream.push(bytes, last);
    } catch {
      throw damaged('zstd', NOT_DECODABLE);
    }
    yield* made.splice(0);
  }
}

export function* unzstdInJs(input: Reader): Chunks {
  const frame = parseFrame(input.peek(Header.longest));
  if (!frame) return drain(input.take(littleEndian(input.read(SKIPPABLE_HEADER_BYTES, 'zstd').subarray(4)), 'zstd'));
  const { size, hasChecksum } = frame;
  if (frame.dictionary !== 0) throw needsDictionary();
  if (frame.singleSegment && (size ?? 0) > LargestWindow.bytes) throw windowTooLarge();
  const hash = new Xxh64();
  let length = 0;
  for (const chunk of decodeBlocks(input, frame)) {
    length += chunk.length;
    if (frame.narrowed && length > LargestWindow.bytes) throw windowTooLarge();
    if (hasChecksum) hash.add(chunk);
    yield chunk;
  }
  if (length !== (size ?? length)) throw damaged('zstd', NOT_DECODABLE);
  if (hasChecksum && littleEndian(input.read(CHECKSUM_BYTES, 'zstd')) !== Number(BigInt.asUintN(32, hash.digest())))
    throw damaged('zstd', WRONG_CHECKSUM);
}
