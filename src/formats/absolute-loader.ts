// DEC's paper-tape format: blocks of 1, 0, length, address, data and a checksum, with blank tape
// between them. A block with no data ends the tape and gives the start address, odd for none.
import { InputError } from '../common/errors.ts';
import type { LoadImage, Segment } from '../common/program.ts';
import { bytesOfWords } from '../common/words.ts';
import { RecordLayout } from './record.ts';

const BLOCK_MARK = 1;
const HEADER_BYTES = 6;
const LONGEST_DATA = 0o1000;
const NO_START = 1;
const ADDRESS_SPACE = 0o200000;

interface BlockHeader {
  readonly mark: number;
  readonly length: number;
  readonly address: number;
}

const HEADER = new RecordLayout<BlockHeader>({ mark: 2, length: 2, address: 2 });

const sum = (bytes: Uint8Array | readonly number[]): number => [...bytes].reduce((a, b) => a + b, 0) & 0o377;

/** Reads a tape, up to its end block. Throws an InputError if it is malformed. */
export function parseAbsoluteLoader(tape: Uint8Array): LoadImage {
  const segments: Segment[] = [];
  for (let at = 0; ; ) {
    while (tape[at] === 0) at++;
    if (at >= tape.length && segments.length > 0) throw new InputError('the absolute-loader file has no end block');
    const fault = (cause: string): InputError => new InputError(`the absolute-loader block at byte ${at} ${cause}`);
    if (tape[at] !== BLOCK_MARK || tape[at + 1] !== 0) {
      throw segments.length > 0 ? fault('does not begin with 1, 0') : new InputError('not an absolute-loader file');
    }
    if (at + HEADER_BYTES > tape.length) throw fault('is cut short');
    const { length, address }: BlockHeader = HEADER.read(tape.subarray(at, at + HEADER_BYTES));
    if (length < HEADER_BYTES) throw fault('is shorter than its own header');
    if (at + length >= tape.length) throw fault('is cut short');
    if (sum(tape.subarray(at, at + length + 1)) !== 0) throw fault('has a wrong checksum');
    if (length === HEADER_BYTES) return { segments, start: address & 1 ? undefined : address };
    if (address + length - HEADER_BYTES > ADDRESS_SPACE) throw fault('runs past address 177777');
    segments.push({ address, bytes: tape.slice(at + HEADER_BYTES, at + length) });
    at += length + 1;
  }
}

export function writeAbsoluteLoader({ segments, start }: LoadImage): Uint8Array {
  const blocks: number[][] = [];
  const punch = (address: number, data: Uint8Array): void => {
    const block = [...bytesOfWords([BLOCK_MARK, HEADER_BYTES + data.length, address]), ...data];
    blocks.push([...block, -sum(block) & 0o377]);
  };
  for (const { address, bytes } of segments) {
    for (let at = 0; at < bytes.length; at += LONGEST_DATA) punch(address + at, bytes.subarray(at, at + LONGEST_DATA));
  }
  punch(start ?? NO_START, new Uint8Array());
  return Uint8Array.from(blocks.flat());
}
