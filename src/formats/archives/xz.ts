// xz, by XZ Embedded. That has no SHA-256, and its CRCs take a third of its time. So it is given each block as a stream
// with no check, and the block's check and the stream's index are checked here.
import binary from 'virtual:decoder/xz';
import { type ByteSource, hasText, MEGABYTE, startsWith } from '../../common/bytes.ts';
import { crc32 } from '../../common/crc32.ts';
import { damaged, NOT_DECODABLE, unsupported, WRONG_CHECKSUM } from './damage.ts';
import { type Decoder, Library, pump } from './library.ts';
import { type Chunks, drain, littleEndian, Reader } from './reader.ts';
import { type Hash, hashFor } from './xz-checks.ts';

const Status = { streamEnd: 1, noMemory: 3, memoryLimit: 4, options: 6 } as const;
/** The fields of the library's context, which are longs. */
const Context = { bufferBytes: 0, input: 1, used: 2, output: 4, made: 5, fields: 6 } as const;
const NO_CHECK = 0;
const MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
const FOOTER_MAGIC = [0x59, 0x5a];
/** Of a stream's header, and of its footer. */
const FRAME_BYTES = 12;
const CHECK_AT = 7;

/** A block's entry in the index: its length without padding, and its length when unpacked. */
type BlockSizes = [packed: number, unpacked: number];

const long = (value: number): number[] => [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff);
const crcOf = (bytes: number[]): number[] => long(crc32(Uint8Array.from(bytes)));
const padding = (length: number): number[] => Array(-length & 3).fill(0);
const varint = (value: number): number[] =>
  value < 0x80 ? [value] : [0x80 | (value % 0x80), ...varint(Math.floor(value / 0x80))];

const streamHeader = (check: number): Uint8Array => Uint8Array.from([...MAGIC, 0, check, ...crcOf([0, check])]);

/** The index and the footer that end a stream of these blocks. */
function streamEnd(blocks: readonly BlockSizes[], check: number): Uint8Array {
  const records = [0, ...varint(blocks.length), ...blocks.flat().flatMap(varint)];
  const index = [...records, ...padding(records.length)];
  const footer = [...long(index.length / 4), 0, check];
  return Uint8Array.from([...index, ...crcOf(index), ...crcOf(footer), ...footer, ...FOOTER_MAGIC]);
}

/** The next block, up to its check, as a stream of its own. The headers of its LZMA2 chunks give its `sizes`. */
function* blockAsStream(input: Reader, sizes: BlockSizes): Chunks {
  const start = input.position;
  yield streamHeader(NO_CHECK);
  yield input.read(4 * (input.some()[0] + 1), 'xz');
  for (let control = input.some()[0]; control !== 0; control = input.some()[0]) {
    const isStored = control < 0x80;
    const header = input.read(isStored ? 3 : control < 0xc0 ? 5 : 6, 'xz');
    const lengthAt = (at: number): number => (header[at] << 8) + header[at + 1] + 1;
    sizes[1] += lengthAt(1) + (isStored ? 0 : (control & 0x1f) << 16);
    yield header;
    yield* input.take(lengthAt(isStored ? 1 : 3), 'xz');
  }
  sizes[0] = input.position + 1 - start;
  yield input.read(1 + (-sizes[0] & 3), 'xz');
  yield streamEnd([sizes], NO_CHECK);
}

function* checking(input: Reader, decoder: Decoder, check: number, hash: Hash): Chunks {
  const expect = (bytes: Uint8Array, cause: string): void => {
    if (!startsWith(input.read(bytes.length, 'xz'), bytes)) throw damaged('xz', cause);
  };
  expect(streamHeader(check), 'its header is wrong');
  const blocks: BlockSizes[] = [];
  // The index begins with a zero, and a block never does.
  while (input.some()[0] > 0) {
    const sizes: BlockSizes = [0, 0];
    hash.begin();
    const stream = blockAsStream(input, sizes);
    for (const chunk of decoder(new Reader(stream))) {
      hash.add(chunk);
      yield chunk;
    }
    drain(stream);
    const digest = hash.end();
    expect(digest, WRONG_CHECKSUM);
    blocks.push([sizes[0] + digest.length, sizes[1]]);
  }
  expect(streamEnd(blocks, check), 'its index is wrong');
}

function failure(status: number): Error {
  if (status === Status.options) return unsupported('xz', 'uses a filter other than LZMA2, or an unknown check');
  if (status === Status.noMemory || status === Status.memoryLimit)
    return unsupported('xz', 'has a larger dictionary than xz -9 makes');
  return damaged('xz', NOT_DECODABLE);
}

export function xzDecoder(): Decoder {
  const xz = new Library(binary);
  const { create_context, destroy_context, supply_input, get_next_output } = xz.call;
  function* decoder(input: Reader): Chunks {
    const context = create_context();
    const fields = (): Uint32Array => xz.longs(context, Context.fields);
    yield* pump(input, 'xz', fields()[Context.bufferBytes], (bytes) => {
      xz.bytes(fields()[Context.input], bytes.length).set(bytes);
      supply_input(context, bytes.length);
      fields()[Context.made] = 0;
      const status = get_next_output(context);
      if (status > Status.streamEnd) throw failure(status);
      const output = xz.bytes(fields()[Context.output], fields()[Context.made]);
      return { used: fields()[Context.used], output, ended: status === Status.streamEnd };
    });
    destroy_context(context);
  }
  const hashes = new Map<number, Hash | undefined>();
  return (input) => {
    const check = input.peek(FRAME_BYTES)[CHECK_AT];
    const hash = hashes.get(check) ?? hashFor(check);
    hashes.set(check, hash);
    return hash ? checking(input, decoder, check, hash) : decoder(input);
  };
}

/** What the index of an xz file's last stream says of its unpacked size, or 0. */
export function statedXzSize(file: ByteSource): number {
  const end = file.length - FRAME_BYTES;
  const footer = file.subarray(Math.max(0, end), file.length);
  const length = 4 * (littleEndian(footer.subarray(4, 8)) + 1);
  if (!hasText(footer, FRAME_BYTES - 2, 'YZ') || length > Math.min(end, MEGABYTE)) return 0;
  const index = file.subarray(end - length, end);
  if (crc32(index.subarray(0, -4)) !== littleEndian(index.subarray(-4))) return 0;
  let at = 1;
  const next = (scale = 1): number => {
    const byte = index[at++] ?? 0;
    return (byte & 0x7f) * scale + (byte & 0x80 && scale < 2 ** 56 ? next(scale * 0x80) : 0);
  };
  let size = 0;
  for (let blocks = next(); blocks > 0 && at < length; blocks--) size += [next(), next()][1];
  return size;
}
