// Goes through a tar in the V7, ustar, GNU or pax format. tar-parser reads each header and checks its checksum. Its
// stream reader is asynchronous and knows nothing of sparse files, as which disk images are often stored.
import { parseTarHeader, type TarHeader } from '@remix-run/tar-parser';
import { BLOCK_BYTES, isBlank, MEGABYTE } from '../../common/bytes.ts';
import { damaged, unsupported } from './damage.ts';
import { decodeName, type Member } from './member.ts';
import { type Chunks, drain, type Reader } from './reader.ts';

const TYPE_AT = 156;
/** A plain file, in old and new spelling, a contiguous one, and one of GNU's sparse ones. */
const FILE_TYPES = '\x0007S';
/** Links, devices, directories and pipes have no data, whatever size they state. */
const EMPTY_TYPES = '123456';
const Type = { longName: 'L', pax: 'x', sparse: 'S', continued: 'M' } as const;
/** Where GNU's sparse header, and each block that continues it, has its extents and says that another block follows. */
const SparseHeader = { extents: 386, continues: 482, size: 483 } as const;
const SparseBlock = { extents: 0, continues: 504 } as const;
const NUMBER_BYTES = 12;
const LONGEST_METADATA = 8 * MEGABYTE;
const ZEROS = new Uint8Array(64 * 1024);

/** What the headers before a member's own have said of it, by pax's keywords. */
type Attributes = Map<string, string>;

const wrongMap = (): Error => damaged('tar', "a sparse file's map is wrong");

function parseHeader(block: Uint8Array): TarHeader {
  try {
    return parseTarHeader(block);
  } catch {
    throw damaged('tar', "a header's checksum is wrong");
  }
}

function checkedSize(size: number): number {
  if (Number.isSafeInteger(size) && size >= 0) return size;
  throw damaged('tar', 'a size in it is no number');
}

/** In octal or, if its top bit is set, in binary. */
function numberAt(block: Uint8Array, at: number): number {
  const field = block.subarray(at, at + NUMBER_BYTES);
  if (field[0] & 0x80) return field.subarray(1).reduce((sum, byte) => sum * 256 + byte, 0);
  return Number.parseInt(String.fromCharCode(...field), 8);
}

/** Each record is "LENGTH KEY=VALUE\n", and counts its own length. */
function readPax(records: Uint8Array, attributes: Attributes): void {
  for (let at = 0; at < records.length && records[at] !== 0; ) {
    const length = Number.parseInt(String.fromCharCode(...records.subarray(at, at + NUMBER_BYTES)), 10);
    const [, key, value] = /^\d+ ([^=]+)=(.*)\n$/s.exec(decodeName(records.subarray(at, at + length))) ?? [];
    if (!key) throw damaged('tar', 'a pax header is wrong');
    // The first of GNU's pax formats has a record for each number of the map.
    if (!/^GNU\.sparse\.(offset|numbytes)$/.test(key)) attributes.set(key, value);
    else attributes.set('GNU.sparse.map', `${attributes.get('GNU.sparse.map')?.concat(',') ?? ''}${value}`);
    at += length;
  }
}

/** A map is the offset and the length of each part of a file that is not a hole. This one is in and after the header. */
function readGnuMap(header: Uint8Array, input: Reader): number[] {
  const map: number[] = [];
  for (let block = header; ; block = input.read(BLOCK_BYTES, 'tar')) {
    const { extents, continues } = block === header ? SparseHeader : SparseBlock;
    for (let at = extents; at < continues && block[at] !== 0; at += NUMBER_BYTES) map.push(numberAt(block, at));
    if (map.length * NUMBER_BYTES > LONGEST_METADATA) throw wrongMap();
    if (block[continues] === 0) break;
  }
  return map;
}

/** This one is in the first blocks of the data: a line for each number, after one that counts the parts. */
function readPaxMap(input: Reader): number[] {
  const numbers: number[] = [];
  for (let line = ''; numbers.length === 0 || numbers.length <= 2 * numbers[0]; ) {
    const lines = (line + String.fromCharCode(...input.read(BLOCK_BYTES, 'tar'))).split('\n');
    line = lines.pop() ?? '';
    numbers.push(...lines.map(Number));
    if (lines.length === 0 || numbers.length * NUMBER_BYTES > LONGEST_METADATA) throw wrongMap();
  }
  return numbers.slice(1, 1 + 2 * numbers[0]);
}

function* zeros(count: number): Chunks {
  for (let left = count; left > 0; left -= ZEROS.length) yield ZEROS.subarray(0, left);
}

/** The data ends at position `end` of the input. */
function* withHoles(input: Reader, map: readonly number[], size: number, end: number): Chunks {
  let done = 0;
  for (let at = 0; at < map.length; at += 2) {
    const [offset, length] = [map[at], map[at + 1]].map(checkedSize);
    if (offset < done || offset + length > size || input.position + length > end) throw wrongMap();
    yield* zeros(offset - done);
    yield* input.take(length, 'tar');
    done = offset + length;
  }
  if (input.position !== end) throw wrongMap();
  yield* zeros(size - done);
}

/** The files, in their order. It stops at the block of zeros that ends the archive. */
export function* tarMembers(input: Reader): Generator<Member> {
  const attributes: Attributes = new Map();
  for (let block = input.read(BLOCK_BYTES, 'tar'); !isBlank(block); block = input.read(BLOCK_BYTES, 'tar')) {
    const header = parseHeader(block);
    const type = String.fromCharCode(block[TYPE_AT]);
    if (type === Type.continued) throw unsupported('tar', 'is one of several volumes');
    const isFile = FILE_TYPES.includes(type);
    const stored = EMPTY_TYPES.includes(type)
      ? 0
      : checkedSize(Number((isFile && attributes.get('size')) || header.size));
    const gnuMap = type === Type.sparse ? readGnuMap(block, input) : undefined;
    const end = input.position + stored;
    if (type === Type.longName || type === Type.pax) {
      if (stored > LONGEST_METADATA) throw damaged('tar', 'a header is too long');
      const data = input.read(stored, 'tar');
      if (type === Type.pax) readPax(data, attributes);
      else attributes.set('path', decodeName(data).split('\0')[0]);
    } else {
      const sparse = (key: string): string | undefined => attributes.get(`GNU.sparse.${key}`);
      const name = sparse('name') ?? attributes.get('path') ?? header.name;
      const whole = gnuMap ? numberAt(block, SparseHeader.size) : (sparse('realsize') ?? sparse('size'));
      const size = checkedSize(Number(whole ?? stored));
      const map = (): number[] => gnuMap ?? sparse('map')?.split(',').map(Number) ?? readPaxMap(input);
      const contents = (): Chunks =>
        whole === undefined ? input.take(size, 'tar') : withHoles(input, map(), size, end);
      if (isFile && !name.endsWith('/')) yield { name, size, contents };
      attributes.clear();
    }
    drain(input.take(end - input.position + (-stored & (BLOCK_BYTES - 1)), 'tar'));
  }
}
