// The decoders are C libraries, built for WebAssembly. Each is compiled when an archive first needs it.
import { InputError } from '../../common/errors.ts';
import { bytesOfText } from '../../common/text.ts';
import { type WasmMemory, wasm } from '../../common/web-assembly.ts';
import { type ArchiveFormat, archiveFormatOf, type Compression } from '../archives.ts';
import { cutShort, damaged, NOT_DECODABLE } from './damage.ts';
import type { Chunks, Reader } from './reader.ts';

type CFunction = (...args: number[]) => number;

const compiled = new Map<() => string, object>();

/** One instance of a library, with a memory of its own. */
export class Library {
  readonly call: Readonly<Record<string, CFunction>>;
  readonly memory: WasmMemory;

  constructor(binary: () => string, imports: object = {}) {
    if (!wasm) throw new InputError('xz, bzip2 and Deflate64 need WebAssembly, which is turned off; unpack it first');
    const module = compiled.get(binary) ?? new wasm.Module(bytesOfText(binary()));
    compiled.set(binary, module);
    this.call = new wasm.Instance(module, imports).exports;
    this.memory = this.call.memory as unknown as WasmMemory;
  }

  /** This view, like the next, is good until the library is called again. */
  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address, length);
  }

  longs(address: number, count: number): Uint32Array {
    return new Uint32Array(this.memory.buffer, address, count);
  }
}

/** Decodes one stream, from its header to its checksum, and reads no further. It may be used again after that. */
export type Decoder = (input: Reader) => Chunks;

/** The sizes of a decoder's buffers. */
export const INPUT_BYTES: number = 32 * 1024;
export const OUTPUT_BYTES: number = 128 * 1024;

interface Step {
  /** How much of the input it took. */
  readonly used: number;
  readonly output: Uint8Array;
  readonly ended: boolean;
}

/** Gives a library the input, `most` bytes at a time, until it says that the stream has ended. */
export function* pump(input: Reader, format: ArchiveFormat, most: number, step: (bytes: Uint8Array) => Step): Chunks {
  for (;;) {
    const bytes = input.some().subarray(0, most);
    const { used, output, ended } = step(bytes);
    const stuck = used + output.length === 0;
    input.pass(used);
    if (output.length > 0) yield output;
    if (ended) return;
    if (stuck) throw bytes.length === 0 ? cutShort(format) : damaged(format, NOT_DECODABLE);
  }
}

const LONGEST_MAGIC = 6;

/** A file may be several streams in a row, as parallel compressors make it, and tapes leave zeros after the last. */
export function* allStreams(input: Reader, format: Compression, decoder: Decoder): Chunks {
  for (yield* decoder(input); input.passZeros(); yield* decoder(input)) {
    const start = input.peek(LONGEST_MAGIC);
    if (archiveFormatOf(start) === format) continue;
    throw start.length < LONGEST_MAGIC ? cutShort(format) : damaged(format, 'something else comes after its end');
  }
}
