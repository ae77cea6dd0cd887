// A tape as a store of files. They have numbers for names, from 0 as boot programs count them, and can only be read.
import type { ByteSource } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import { printable } from '../../common/text.ts';
import { blockAfter, readerOf, type TapeBlock } from '../tape-image.ts';
import type { Problem } from '../unix-fs/check.ts';
import type { FileStore, Listed, Listing, StoredItem } from './file-store.ts';
import { contentsOf } from './tape-contents.ts';

export interface ListedTapeFile extends Listed {
  readonly number: number;
  readonly records: number;
  /** How many records there are of each length, in the order in which the lengths first come. */
  readonly lengths: readonly { readonly length: number; readonly records: number }[];
  readonly badRecords: number;
  readonly contents?: string;
}

export interface ListedRecord extends Listed {
  readonly file: number;
  readonly record: number;
  /** In the image. */
  readonly offset: number;
  readonly bad: boolean;
}

/** A 2,400-foot reel has room for fewer than 50,000 of them. */
const MOST_BLOCKS = 1_000_000;
const MOST_LENGTHS_SHOWN = 3;
/** How many of a file's records, and how many of a tape's files, are looked into. */
const [RECORDS_SAMPLED, FILES_SAMPLED] = [4, 2000];

interface Survey {
  /** Without the empty files at the end, which are only the marks that end the tape. */
  readonly files: readonly (readonly TapeBlock[])[];
  readonly marks: number;
  readonly flaw: string | undefined;
}

function survey(image: ByteSource): Survey {
  const tape = readerOf(image);
  const files: TapeBlock[][] = [[]];
  let block = blockAfter(tape, 0);
  for (let count = 0; !('at' in block); block = blockAfter(tape, block.end)) {
    if (++count > MOST_BLOCKS)
      throw new InputError(`a tape of more than ${MOST_BLOCKS} records and marks cannot be listed`);
    if (block.length === 0) files.push([]);
    else files[files.length - 1].push(block);
  }
  const marks = files.length - 1;
  const flaw = block.flaw && `byte ${block.at} (file ${marks}, record ${files[marks].length}): ${block.flaw}`;
  return { files: files.slice(0, files.findLastIndex((records) => records.length > 0) + 1), marks, flaw };
}

const bytesIn = (records: readonly TapeBlock[]): number => records.reduce((sum, { length }) => sum + length, 0);

function describeLengths({ lengths, badRecords }: ListedTapeFile): string {
  const sizes = lengths.map(({ length }) => length).sort((a, b) => a - b);
  const each = lengths.map(({ length, records }) => (lengths.length > 1 ? `${records} of ${length}` : length));
  const text = lengths.length > MOST_LENGTHS_SHOWN ? `${sizes[0]} to ${sizes.at(-1)}` : each.join(', ');
  return badRecords > 0 ? `${text}; ${badRecords} bad` : text;
}

export function tapeStore(image: ByteSource): FileStore<ListedTapeFile | ListedRecord> {
  const { files, marks, flaw } = survey(image);
  const numberOf = (path: string): number | undefined => {
    const [, digits] = /^\/*(\d*)\/*$/.exec(path) ?? [];
    if (digits === '') return undefined;
    if (Number(digits) < files.length) return Number(digits);
    throw new InputError(
      `${quote(path)}: no such file on the tape, whose files are numbered 0 to ${Math.max(0, files.length - 1)}`,
    );
  };
  const read = (number: number): Uint8Array => {
    const tape = readerOf(image);
    const bytes = new Uint8Array(bytesIn(files[number]));
    let at = 0;
    for (const { data, length } of files[number]) {
      tape.read(data, bytes.subarray(at, at + length));
      at += length;
    }
    return bytes;
  };

  const describe = (records: readonly TapeBlock[], number: number): ListedTapeFile => {
    const counts = new Map<number, number>();
    for (const { length } of records) counts.set(length, (counts.get(length) ?? 0) + 1);
    const sample = records
      .slice(0, number < FILES_SAMPLED ? RECORDS_SAMPLED : 0)
      .map(({ data, length }) => image.subarray(data, data + length));
    return {
      name: String(number),
      kind: 'file',
      number,
      size: bytesIn(records),
      records: records.length,
      lengths: Array.from(counts, ([length, count]) => ({ length, records: count })),
      badRecords: records.filter(({ bad }) => bad).length,
      contents: sample.length > 0 ? contentsOf(read(number), sample, number === 0) : undefined,
    };
  };
  const listFiles = (): Listing<ListedTapeFile> => {
    const listed = files.map(describe);
    const rows = listed.map((file) => [
      file.number,
      file.records,
      file.size,
      describeLengths(file),
      printable(file.contents ?? ''),
    ]);
    return { files: listed, heading: ['file', 'records', 'bytes', 'record lengths', 'seems to be'], rows };
  };
  const listRecords = (numbers: readonly number[]): Listing<ListedRecord> => {
    const listed = numbers.flatMap((file) =>
      files[file].map(
        ({ start, length, bad }, record): ListedRecord => ({
          name: `${file}/${record}`,
          kind: 'record',
          file,
          record,
          offset: start,
          size: length,
          bad,
        }),
      ),
    );
    const rows = listed.map(({ file, record, offset, size, bad }) => [file, record, offset, size, bad ? 'bad' : '']);
    return { files: listed, heading: ['file', 'record', 'offset', 'bytes', ''], rows };
  };

  const problems = (): Problem[] => {
    const bad = files.flatMap((records, file) =>
      records.flatMap((each, record) => (each.bad ? `record ${record} of file ${file} is marked as badly read` : [])),
    );
    return [...bad, ...(flaw ? [`nothing can be read from ${flaw}`] : [])].map((text) => ({
      severity: 'damage',
      text,
    }));
  };
  const itemOf = (id: number, names: string[]): StoredItem => ({ names, kind: 'file', id, read: () => read(id) });
  const records = files.reduce((sum, { length }) => sum + length, 0);
  return {
    system: 'tape',
    facts: () => ({
      files: files.length,
      records,
      marks,
      bytes: files.reduce((sum, each) => sum + bytesIn(each), 0),
      problems: problems().length,
    }),
    list(path, { recursive } = {}) {
      const number = numberOf(path);
      return number !== undefined ? listRecords([number]) : recursive ? listRecords([...files.keys()]) : listFiles();
    },
    kindAt: (path) => (numberOf(path) === undefined ? 'directory' : 'file'),
    walk(path) {
      const number = numberOf(path);
      if (number !== undefined) return [itemOf(number, [])];
      const top: StoredItem = { names: [], kind: 'directory', id: -1, read: () => new Uint8Array() };
      return [top, ...files.map((_, each) => itemOf(each, [String(each)]))];
    },
    check: () => ({
      files: files.length,
      directories: 0,
      devices: 0,
      usedBlocks: records,
      freeBlocks: 0,
      problems: problems(),
    }),
  };
}
