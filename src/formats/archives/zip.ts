// Lists a zip from its central directory, and checks each member's length and CRC. The zip readers on npm are
// asynchronous or need the whole file in memory, so the directory is read here.
import { type ByteSource, hasText, MEGABYTE } from '../../common/bytes.ts';
import { crc32 } from '../../common/crc32.ts';
import { InputError } from '../../common/errors.ts';
import { cutShort, damaged, unsupported, WRONG_CHECKSUM } from './damage.ts';
import { decodeName, type Member, normalName } from './member.ts';
import { type Chunks, chunksOf, littleEndian, Reader } from './reader.ts';

export type ZipMethod = 'deflate' | 'deflate64' | 'bzip2' | 'zstd' | 'xz';
export type Decode = (method: ZipMethod, input: Reader) => Chunks;

const STORED = 0;
const METHODS: Readonly<Record<number, ZipMethod>> = {
  8: 'deflate',
  9: 'deflate64',
  12: 'bzip2',
  93: 'zstd',
  95: 'xz',
};
const OTHER_METHODS: Readonly<Record<number, string>> = { 1: 'Shrink', 6: 'Implode', 14: 'LZMA', 98: 'PPMd' };
const ENCRYPTED = 1;
/** The top four bits of a member's attributes, where Unix has made it. */
const SYMBOLIC_LINK = 0o12;
/** A field with this in it has its true value in the extra field whose tag is ZIP64. */
const OVERFLOW = 0xffffffff;
const ZIP64 = 1;
const LONGEST_DIRECTORY = 32 * MEGABYTE;
/** The last record is sought this far back: past its comment, and past zeros that a tape has added. */
const LONGEST_TAIL = MEGABYTE;

interface Layout<Field extends string> {
  readonly mark: string;
  readonly bytes: number;
  readonly fields: Readonly<Record<Field, readonly [offset: number, bytes: number]>>;
}

const END = {
  mark: 'PK\x05\x06',
  bytes: 22,
  fields: { disk: [4, 2], count: [10, 2], length: [12, 4], offset: [16, 4] },
} as const;
const LOCATOR_64 = { mark: 'PK\x06\x07', bytes: 20, fields: { offset: [8, 8] } } as const;
const END_64 = {
  mark: 'PK\x06\x06',
  bytes: 56,
  fields: { disk: [16, 4], count: [32, 8], length: [40, 8], offset: [48, 8] },
} as const;
const LOCAL_HEADER = { mark: 'PK\x03\x04', bytes: 30, fields: { nameBytes: [26, 2], extraBytes: [28, 2] } } as const;
const ENTRY = {
  mark: 'PK\x01\x02',
  bytes: 46,
  fields: {
    flags: [8, 2],
    method: [10, 2],
    crc: [16, 4],
    packed: [20, 4],
    size: [24, 4],
    nameBytes: [28, 2],
    extraBytes: [30, 2],
    commentBytes: [32, 2],
    attributes: [38, 4],
    offset: [42, 4],
  },
} as const;

type Entry = Record<keyof typeof ENTRY.fields, number> & { readonly name: Uint8Array };

const wrongDirectory = (): Error => damaged('zip', 'its directory is wrong');

function recordAt<Field extends string>(file: ByteSource, at: number, layout: Layout<Field>): Record<Field, number> {
  const bytes = at >= 0 && at + layout.bytes <= file.length && file.subarray(at, at + layout.bytes);
  if (!bytes || !hasText(bytes, 0, layout.mark)) throw wrongDirectory();
  const fields = Object.entries<readonly [number, number]>(layout.fields);
  const values = fields.map(([name, [offset, length]]) => [
    name,
    littleEndian(bytes.subarray(offset, offset + length)),
  ]);
  return Object.fromEntries(values);
}

/** Where the directory is. A zip that is stored in one that is cut short has such a record too, but in the wrong place. */
function findDirectory(file: ByteSource): Record<keyof typeof END.fields, number> {
  const start = Math.max(0, file.length - LONGEST_TAIL);
  const tail = file.subarray(start, file.length);
  let misplaced = false;
  for (let at = tail.length - END.bytes; at >= 0; at--) {
    if (!hasText(tail, at, END.mark)) continue;
    const locator = at - LOCATOR_64.bytes;
    const isZip64 = hasText(tail, locator, LOCATOR_64.mark);
    const place = isZip64 ? recordAt(tail, locator, LOCATOR_64).offset : start + at;
    const end = recordAt(file, place, isZip64 ? END_64 : END);
    if (end.disk > 0) throw unsupported('zip', 'is split into several files');
    if (end.offset + end.length === place) return end;
    misplaced ||= at + END.bytes === tail.length;
  }
  throw misplaced ? wrongDirectory() : cutShort('zip');
}

function readZip64Sizes(entry: Entry, extra: Uint8Array): void {
  for (let at = 0; at < extra.length; at += 4 + littleEndian(extra.subarray(at + 2, at + 4))) {
    if (littleEndian(extra.subarray(at, at + 2)) !== ZIP64) continue;
    const overflowed = (['size', 'packed', 'offset'] as const).filter((name) => entry[name] === OVERFLOW);
    for (const [index, name] of overflowed.entries())
      entry[name] = littleEndian(extra.subarray(at + 4 + 8 * index).subarray(0, 8));
  }
}

function readDirectory(file: ByteSource): Entry[] {
  const { count, length, offset } = findDirectory(file);
  if (length > LONGEST_DIRECTORY)
    throw unsupported('zip', `has a directory of over ${LONGEST_DIRECTORY / MEGABYTE} MB`);
  const directory = file.subarray(offset, offset + length);
  const entries: Entry[] = [];
  for (let at = 0; at < length; ) {
    const fields = recordAt(directory, at, ENTRY);
    const extra = at + ENTRY.bytes + fields.nameBytes;
    const entry = { ...fields, name: directory.subarray(at + ENTRY.bytes, extra) };
    readZip64Sizes(entry, directory.subarray(extra, extra + fields.extraBytes));
    entries.push(entry);
    at = extra + fields.extraBytes + fields.commentBytes;
  }
  if (entries.length !== count) throw wrongDirectory();
  return entries;
}

/** A member's bytes as they are packed. */
function dataOf(file: ByteSource, { offset, name, packed }: Entry): Chunks {
  const { nameBytes, extraBytes } = recordAt(file, offset, LOCAL_HEADER);
  const nameAt = offset + LOCAL_HEADER.bytes;
  const start = nameAt + nameBytes + extraBytes;
  // No checksum covers a name, but each is there twice.
  const [own, listed] = [file.subarray(nameAt, nameAt + nameBytes), name].map((bytes) => normalName(decodeName(bytes)));
  if (own !== listed || start + packed > file.length) throw wrongDirectory();
  return chunksOf(file, start, start + packed);
}

function* contentsOf(file: ByteSource, entry: Entry, decode: Decode): Chunks {
  const { flags, method, size } = entry;
  if (flags & ENCRYPTED) throw new InputError('the zip archive is encrypted; unpack it first, with its password');
  if (method !== STORED && !METHODS[method])
    throw unsupported('zip', `is packed by ${OTHER_METHODS[method] ?? `method ${method}`}`);
  const packed = dataOf(file, entry);
  let [length, crc] = [0, 0];
  for (const chunk of method === STORED ? packed : decode(METHODS[method], new Reader(packed))) {
    length += chunk.length;
    if (length > size) break;
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (length !== size) throw damaged('zip', 'its length is not the one that the directory states');
  if (crc !== entry.crc) throw damaged('zip', WRONG_CHECKSUM);
}

/** The files, which may be read in any order. */
export const zipMembers = (file: ByteSource, decode: Decode): Member[] =>
  readDirectory(file)
    .filter(({ attributes }) => attributes >>> 28 !== SYMBOLIC_LINK)
    .map((entry) => ({
      name: decodeName(entry.name),
      size: entry.size,
      contents: () => contentsOf(file, entry, decode),
    }))
    .filter(({ name, size }) => size > 0 || !/[/\\]$/.test(name));
