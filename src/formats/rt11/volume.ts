// Reads an RT-11 volume. Damage causes an InputError, never an endless loop.
//
// The directory begins at block 6, and is a chain of up to 31 segments of two blocks each. Its entries describe the rest
// of the volume in order: every file and every empty area is one run of blocks, which begins where the last one ended.
import { BLOCK_BYTES, type ByteSource } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import { wordAt } from '../../common/words.ts';
import { RecordLayout } from '../record.ts';
import { nameOfWords, plainName } from './names.ts';

export const FIRST_SEGMENT_BLOCK = 6;
export const SEGMENT_BYTES: number = 2 * BLOCK_BYTES;
export const MOST_SEGMENTS = 31;

export interface SegmentHeader {
  segments: number;
  /** Segments are numbered from 1, and 0 ends the chain. */
  next: number;
  /** The highest segment in use. Only the first segment's is kept up to date. */
  highest: number;
  /** Bytes after each entry, for a program's own use. */
  extra: number;
  /** The first block of the segment's first entry. */
  start: number;
}

export const HEADER: RecordLayout<SegmentHeader> = new RecordLayout<SegmentHeader>({
  segments: 2,
  next: 2,
  highest: 2,
  extra: 2,
  start: 2,
});

export const Status = {
  /** A file that a program has opened and not closed. */
  tentative: 0o400,
  empty: 0o1000,
  permanent: 0o2000,
  endOfSegment: 0o4000,
  readOnly: 0o40000,
  protected: 0o100000,
} as const;
const ANY_AREA = Status.tentative | Status.empty | Status.permanent;

export interface StoredEntry {
  status: number;
  words: number[];
  blocks: number;
  /** The job and the channel that have a tentative file open. */
  owner: number;
  date: number;
}

export const ENTRY: RecordLayout<StoredEntry> = new RecordLayout<StoredEntry>({
  status: 2,
  words: [2, 3],
  blocks: 2,
  owner: 2,
  date: 2,
});

export interface Entry extends StoredEntry {
  readonly name: string;
  start: number;
  readonly extra: Uint8Array;
}

export const segmentOffset = (number: number): number =>
  FIRST_SEGMENT_BLOCK * BLOCK_BYTES + (number - 1) * SEGMENT_BYTES;

export const isFile = ({ status }: StoredEntry): boolean => (status & Status.permanent) !== 0;

export const isProtected = ({ status }: StoredEntry): boolean => (status & (Status.protected | Status.readOnly)) !== 0;

/** It goes by the directory, since not every program that makes volumes signs the home block. */
export function isRt11(pack: ByteSource): boolean {
  const bytes = pack.subarray(segmentOffset(1), segmentOffset(2));
  if (bytes.length < SEGMENT_BYTES) return false;
  const { segments, next, extra, start } = HEADER.read(bytes);
  return (
    segments >= 1 &&
    segments <= MOST_SEGMENTS &&
    next <= segments &&
    extra % 2 === 0 &&
    extra < BLOCK_BYTES &&
    start * BLOCK_BYTES === segmentOffset(segments + 1) &&
    (wordAt(bytes, HEADER.bytes) & (ANY_AREA | Status.endOfSegment)) !== 0
  );
}

export class Rt11Volume<Bytes extends ByteSource = ByteSource> {
  /** The first segment's. */
  readonly header: SegmentHeader;
  /** Files and empty areas, in the order of their blocks. */
  entries: Entry[] = [];
  /** What is wrong with the directory. The entries are those that could be read in spite of it. */
  readonly damage: string[] = [];
  /** The numbers of the segments in the chain. */
  readonly chain: number[] = [];
  /** The block after the last that the directory describes. */
  readonly end: number;

  constructor(readonly bytes: Bytes) {
    const { chain, damage } = this;
    this.header = HEADER.read(bytes.subarray(segmentOffset(1), segmentOffset(2)));
    let [number, end] = [1, this.header.start];
    while (number > 0 && number <= this.header.segments && !chain.includes(number)) {
      chain.push(number);
      [number, end] = this.readSegment(number, end);
    }
    if (number > 0) damage.push(`segment ${chain.at(-1)} of the directory leads to segment ${number}`);
    if (end * BLOCK_BYTES > bytes.length) damage.push(`the directory describes ${end} blocks, more than the pack has`);
    this.end = end;
  }

  find(name: string): Entry | undefined {
    const wanted = plainName(name);
    return this.entries.find((entry) => isFile(entry) && entry.name === wanted);
  }

  lookup(name: string): Entry {
    const entry = this.find(name);
    if (!entry) throw new InputError(`${quote(name)}: no such file on the pack`);
    return entry;
  }

  /** Adds its entries. Gives the next segment, and the block at which that should start. */
  private readSegment(number: number, expected: number): [next: number, end: number] {
    const bytes = new Uint8Array(SEGMENT_BYTES);
    bytes.set(this.bytes.subarray(segmentOffset(number), segmentOffset(number + 1)));
    const entryBytes = ENTRY.bytes + this.header.extra;
    let { next, start } = HEADER.read(bytes);
    if (start !== expected)
      this.damage.push(`segment ${number} of the directory starts at block ${start}, not ${expected}`);
    for (let at = HEADER.bytes; !(wordAt(bytes, at) & Status.endOfSegment); at += entryBytes) {
      if (at + entryBytes > SEGMENT_BYTES || !(wordAt(bytes, at) & ANY_AREA)) {
        this.damage.push(`segment ${number} of the directory has a malformed entry at byte ${at}`);
        break;
      }
      const entry = ENTRY.read(bytes, at);
      this.entries.push({
        ...entry,
        name: nameOfWords(entry.words),
        start,
        extra: bytes.subarray(at + ENTRY.bytes, at + entryBytes),
      });
      start += entry.blocks;
    }
    return [next, start];
  }
}
