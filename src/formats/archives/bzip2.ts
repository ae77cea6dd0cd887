// bzip2, by libbzip2, which checks each block's CRC. This build of it decodes only whole streams in memory, so each
// block is given to it as a stream of its own. Blocks have no stated length: one ends at the next 48-bit magic number.
import binary from 'virtual:decoder/bzip2';
import { MEGABYTE } from '../../common/bytes.ts';
import { WASM_PAGE } from '../../common/web-assembly.ts';
import { cutShort, damaged, NOT_DECODABLE, WRONG_CHECKSUM, WRONG_DATA } from './damage.ts';
import { type Decoder, Library } from './library.ts';

const Magic = { block: 0x314159265359, end: 0x177245385090 } as const;
const MAGIC_BITS = 48;
const CRC_BITS = 32;
/** A magic number and the CRC that follows it, at the start of a block or at the end of a stream. */
const MARK_BITS = MAGIC_BITS + CRC_BITS;
/** "BZh" and the block size. */
const HEADER_BYTES = 4;
/** A block has 900,000 symbols at most. Each takes up to 20 bits, and five of them can stand for a run of 259 bytes. */
const LongestBlock = { packed: 2.25 * MEGABYTE, unpacked: (900_000 / 5) * 259 } as const;
const UNEXPECTED_END = -7;
/** A magic number may also turn up by chance in a block's data. So many are tried as its end. */
const ENDS_TRIED = 3;

function bitsAt(bytes: Uint8Array, start: number, count: number): number {
  let value = 0;
  for (let bit = start; bit < start + count; bit++) value = 2 * value + ((bytes[bit >> 3] >> (~bit & 7)) & 1);
  return value;
}

function setBits(bytes: Uint8Array, start: number, count: number, value: number): void {
  for (let bit = start + count - 1, rest = value; bit >= start; bit--, rest = Math.floor(rest / 2))
    bytes[bit >> 3] = (bytes[bit >> 3] & ~(0x80 >> (bit & 7))) | ((rest % 2) << (~bit & 7));
}

const MAGICS: readonly number[] = Object.values(Magic);

/** For each pair of bytes, a bit for each place in the byte before them at which a magic number could begin. */
function magicStarts(): Uint8Array {
  const starts = new Uint8Array(0x10000);
  for (const magic of MAGICS)
    for (let shift = 0; shift < 8; shift++) starts[Math.floor(magic / 2 ** (24 + shift)) % 0x10000] |= 1 << shift;
  return starts;
}

/** The first magic number that begins after bit `after`, or -1. */
function nextMagic(bytes: Uint8Array, after: number, starts: Uint8Array): number {
  for (let at = after >> 3; at + MAGIC_BITS / 8 <= bytes.length; at++) {
    const shifts = starts[(bytes[at + 1] << 8) | bytes[at + 2]];
    for (let bit = 8 * at, rest = shifts; rest > 0; bit++, rest >>= 1)
      if (rest & 1 && bit > after && MAGICS.includes(bitsAt(bytes, bit, MAGIC_BITS))) return bit;
  }
  return -1;
}

/** Room for a stream, and a function that decodes what is there: it gives the bytes, or libbzip2's error code. */
function openLibrary(): { stream(): Uint8Array; decode(length: number): Uint8Array | number } {
  // Its one function is offered through Embind, and answers with an object: the code, and then a view of the output.
  let entry = { invoker: 0, target: 0 };
  let answer: number[] = [];
  const used: Readonly<Record<string, (...args: number[]) => unknown>> = {
    _embind_register_function(_name, _count, _types, _signature, invoker, target) {
      entry = { invoker, target };
    },
    _emval_take_value: (_type, address) => answer.push(library.longs(address, 1)[0] | 0),
    emscripten_memcpy_big: (to, from, length) => library.bytes(to, length).set(library.bytes(from, length)),
    emscripten_resize_heap: (length) =>
      library.memory.grow(Math.ceil((length - library.memory.buffer.byteLength) / WASM_PAGE)),
  };
  const env = new Proxy(used, { get: (_, name: string) => used[name] ?? (() => 0) });
  const library: Library = new Library(binary, { env, wasi_snapshot_preview1: env });
  const { __wasm_call_ctors, _embind_initialize_bindings, malloc } = library.call;
  __wasm_call_ctors();
  _embind_initialize_bindings();
  const table = library.call.__indirect_function_table as unknown as { get(index: number): typeof malloc };
  const room = HEADER_BYTES + LongestBlock.packed + MARK_BITS;
  const [from, to] = [malloc(room), malloc(LongestBlock.unpacked)];
  return {
    stream: () => library.bytes(from, room),
    decode(length) {
      answer = [];
      table.get(entry.invoker)(entry.target, to, LongestBlock.unpacked, from, length, 0);
      const [code, made] = answer;
      return code === 0 ? library.bytes(to, made) : code;
    },
  };
}

export function bzip2Decoder(): Decoder {
  const { stream, decode } = openLibrary();
  const starts = magicStarts();

  /** Puts the bits from `start`, which is in the first byte, up to `end` after the header. Gives where they end there. */
  function place(bytes: Uint8Array, start: number, end: number): number {
    const into = stream().subarray(HEADER_BYTES);
    for (let at = 0; 8 * at < end - start; at++) into[at] = (bytes[at] << start) | (bytes[at + 1] >> (8 - start));
    return 8 * HEADER_BYTES + end - start;
  }

  /** Decodes the block that begins at bit `start`, and finds the bit at which it ends. */
  function block(bytes: Uint8Array, start: number, crc: number): { output: Uint8Array; end: number } {
    let end = start + MARK_BITS;
    for (let tries = 0; tries < ENDS_TRIED; tries++) {
      end = nextMagic(bytes, end, starts);
      if (end < 0) break;
      const at = place(bytes, start, end);
      setBits(stream(), at, MAGIC_BITS, Magic.end);
      setBits(stream(), at + MAGIC_BITS, CRC_BITS, crc);
      const output = decode(Math.ceil((at + MARK_BITS) / 8));
      if (typeof output !== 'number') return { output, end };
    }
    const isCut = end < 0 && decode(place(bytes, start, 8 * bytes.length) >> 3) === UNEXPECTED_END;
    throw isCut ? cutShort('bzip2') : damaged('bzip2', WRONG_DATA);
  }

  return function* (input) {
    stream().set(input.read(HEADER_BYTES, 'bzip2'));
    for (let start = 0, combined = 0; ; ) {
      const mark = input.peek(Math.ceil((start + MARK_BITS) / 8));
      if (8 * mark.length < start + MARK_BITS) throw cutShort('bzip2');
      const [magic, crc] = [bitsAt(mark, start, MAGIC_BITS), bitsAt(mark, start + MAGIC_BITS, CRC_BITS)];
      if (magic === Magic.end) {
        if (crc !== combined) throw damaged('bzip2', WRONG_CHECKSUM);
        return input.pass(mark.length);
      }
      if (magic !== Magic.block) throw damaged('bzip2', NOT_DECODABLE);
      const { output, end } = block(input.peek(LongestBlock.packed), start, crc);
      combined = (((combined << 1) | (combined >>> 31)) ^ crc) >>> 0;
      input.pass(end >> 3);
      start = end & 7;
      yield output;
    }
  };
}
