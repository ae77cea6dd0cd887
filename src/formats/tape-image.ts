// SIMH's .tap files. A record is its length in 4 bytes, its data padded to an even length, and its length again, so it
// can be read from either end. A length of 0 stands alone and is a tape mark. The file says nothing of gaps or of the reel.
import type { ByteSource } from '../common/bytes.ts';

const LENGTH_BYTES = 4;
const TAPE_MARK = 0;
const END_OF_MEDIUM = 0xffffffff;
const ERASED = 0xfffffffe;
/** Two bytes of erased tape, as they look with the four that follow them. */
const HALF_ERASED = 0xfffeffff;
const BAD_RECORD = 0x80000000;
const LENGTH_BITS = 0xffffff;
/** A run of so many tape marks is taken for the end, when a whole tape is looked over. */
const MOST_MARKS = 1000;
const WINDOW_BYTES = 64 * 1024;

export interface TapeReader {
  readonly length: number;
  read(offset: number, into: Uint8Array): void;
}

/** A record, or with no `length` a tape mark. It lies from `start` up to `end` in the file. */
export interface TapeBlock {
  readonly start: number;
  readonly end: number;
  /** Where its data is, and how long. */
  readonly data: number;
  readonly length: number;
  /** It could not be read cleanly when the tape was copied. */
  readonly bad: boolean;
}

/** Nothing more can be read. `flaw` says why, unless the tape simply ends. */
export interface TapeEnd {
  readonly at: number;
  readonly flaw?: string;
}

const longBytes = new Uint8Array(LENGTH_BYTES);
const longView = new DataView(longBytes.buffer);

function longAt(tape: TapeReader, offset: number): number {
  tape.read(offset, longBytes);
  return longView.getUint32(0, true);
}

/** How many bytes of the file a block of that length takes. */
export const spanOf = (length: number): number =>
  length === 0 ? LENGTH_BYTES : 2 * LENGTH_BYTES + length + (length & 1);

function blockFrom(start: number, header: number): TapeBlock {
  const length = header & LENGTH_BITS;
  return { start, end: start + spanOf(length), data: start + LENGTH_BYTES, length, bad: header >= BAD_RECORD };
}

/** The block that a tape moving forwards from `offset` comes to. */
export function blockAfter(tape: TapeReader, offset: number): TapeBlock | TapeEnd {
  for (let at = offset; at < tape.length; ) {
    if (at + LENGTH_BYTES > tape.length) return { at, flaw: "the file ends within a record's length" };
    const header = longAt(tape, at);
    if (header === END_OF_MEDIUM) return { at };
    if (header === ERASED || header === HALF_ERASED) {
      at += header === ERASED ? LENGTH_BYTES : LENGTH_BYTES / 2;
      continue;
    }
    const block = blockFrom(at, header);
    if (header === TAPE_MARK) return block;
    if (block.length === 0 || header % BAD_RECORD > LENGTH_BITS) return { at, flaw: 'no record begins there' };
    if (block.end > tape.length) return { at, flaw: `the file ends within a record of ${block.length} bytes` };
    const trailer = longAt(tape, block.end - LENGTH_BYTES);
    if (trailer === header) return block;
    return { at, flaw: `a record's two lengths disagree, ${block.length} and ${trailer % BAD_RECORD}` };
  }
  return { at: tape.length };
}

/** The block before `offset`, which must have been reached by `blockAfter`. Undefined at the beginning. */
export function blockBefore(tape: TapeReader, offset: number): TapeBlock | undefined {
  for (let at = offset; at >= LENGTH_BYTES; ) {
    const trailer = longAt(tape, at - LENGTH_BYTES);
    if (trailer % BAD_RECORD <= LENGTH_BITS) return blockFrom(Math.max(0, at - spanOf(trailer & LENGTH_BITS)), trailer);
    at -= trailer === ERASED ? LENGTH_BYTES : LENGTH_BYTES / 2;
  }
  return undefined;
}

/** A record with that data as it lies in the file; with none, a tape mark. `erased` bytes of erased tape follow it. */
export function framed(data: Uint8Array, erased = 0): Uint8Array {
  const span = spanOf(data.length);
  const bytes = new Uint8Array(span + erased).fill(0o377, span);
  const longs = new DataView(bytes.buffer);
  for (const at of [0, span - LENGTH_BYTES]) longs.setUint32(at, data.length, true);
  for (let at = bytes.length - LENGTH_BYTES; at >= span; at -= LENGTH_BYTES) longs.setUint32(at, ERASED, true);
  if (data.length > 0) bytes.set(data, LENGTH_BYTES);
  return bytes;
}

/**
 * The writes, in order, that put framed bytes at `offset`. The host may be stopped partway through one, so until the
 * last the tape ends there. That is not needed over a record of the same length, whose framing does not change.
 */
export function stepsToWrite(tape: TapeReader, offset: number, bytes: Uint8Array): Uint8Array[] {
  const header = bytes.slice(0, LENGTH_BYTES);
  const overBlock = !('at' in blockAfter(tape, offset));
  if (overBlock && longAt(tape, offset) === new DataView(header.buffer).getUint32(0, true)) return [bytes];
  const ended = bytes.slice();
  new DataView(ended.buffer).setUint32(0, END_OF_MEDIUM, true);
  return [ended, header];
}

/** Where the first block begins that writing from `offset` up to `end` leaves whole. Undefined if there is none. */
export function survivorOf(tape: TapeReader, offset: number, end: number): number | undefined {
  for (let block = blockAfter(tape, offset); !('at' in block); block = blockAfter(tape, block.end))
    if (block.start === end || block.start >= end + LENGTH_BYTES) return block.start;
  return undefined;
}

/** Reads an image a piece at a time, and keeps only the latest piece. */
export function readerOf(image: ByteSource): TapeReader {
  let [start, piece]: [number, Uint8Array] = [0, new Uint8Array()];
  const read = (offset: number, into: Uint8Array): void => {
    if (offset < start || offset + into.length > start + piece.length)
      [start, piece] = [offset, image.subarray(offset, offset + Math.max(WINDOW_BYTES, into.length))];
    into.set(piece.subarray(offset - start, offset - start + into.length));
  };
  return { length: image.length, read };
}

export interface TapeSurvey {
  /** Of what is sound: the bytes of data in the records, how many records there are, and how many tape marks. */
  readonly bytes: number;
  readonly records: number;
  readonly marks: number;
  /** Where it stops being sound and why, in words. */
  readonly flaw: string | undefined;
}

/** Looks over a whole tape. Files are counted from 0, as boot programs count them, and so are records. */
export function surveyOf(image: ByteSource): TapeSurvey {
  const tape = readerOf(image);
  const found = { bytes: 0, records: 0, marks: 0, flaw: undefined };
  for (let offset = 0, inFile = 0, marksInRow = 0; marksInRow < MOST_MARKS; ) {
    const block = blockAfter(tape, offset);
    if ('at' in block)
      return {
        ...found,
        flaw: block.flaw && `byte ${block.at} (file ${found.marks}, record ${inFile}): ${block.flaw}`,
      };
    const mark = block.length === 0;
    found[mark ? 'marks' : 'records']++;
    found.bytes += block.length;
    [offset, inFile, marksInRow] = [block.end, mark ? 0 : inFile + 1, mark ? marksInRow + 1 : 0];
  }
  return found;
}
