// Reads and writes a.out, the format of Unix executables:
// a header of eight words, then text, data, relocation and symbols.
import { InputError } from '../common/errors.ts';
import { flatten, type LoadImage } from '../common/program.ts';
import { bytesOfWords } from '../common/words.ts';
import { RecordLayout } from './record.ts';

/**
 * The magic numbers. `plain` has text and data in one writable segment, `shared` has read-only text that processes
 * share, and `separate` has text in its own address space.
 */
export const Magic = { plain: 0o407, shared: 0o410, separate: 0o411 } as const;
export const A_OUT_HEADER_BYTES = 16;

export interface AOutHeader {
  readonly magic: number;
  readonly textBytes: number;
  readonly dataBytes: number;
  readonly bssBytes: number;
  readonly symbolBytes: number;
  readonly entry: number;
  readonly unused: number;
  readonly relocationStripped: number;
}

const HEADER = new RecordLayout<AOutHeader & { unused: number }>({
  magic: 2,
  textBytes: 2,
  dataBytes: 2,
  bssBytes: 2,
  symbolBytes: 2,
  entry: 2,
  unused: 2,
  relocationStripped: 2,
});

const SYMBOL_TYPES = { absolute: 1, text: 2, data: 3, bss: 4 } as const;
const NAME_BYTES = 8;
const EXTERNAL = 0o40;
const SYMBOL = new RecordLayout<{ name: number[]; type: number; value: number }>({
  name: [1, NAME_BYTES],
  type: 2,
  value: 2,
});
const SYMBOL_BYTES = SYMBOL.bytes;
/** The header gives the symbol table's size in one word. */
const MOST_SYMBOLS = Math.floor(0o177777 / SYMBOL_BYTES);

export interface AOutSymbol {
  readonly name: string;
  readonly section: keyof typeof SYMBOL_TYPES;
  readonly value: number;
}

/** What an assembler makes: text from 0, then data, then bss. */
export interface Linked extends LoadImage {
  readonly ends: Readonly<Record<'text' | 'data' | 'bss', number>>;
  readonly symbols: readonly AOutSymbol[];
}

/** Undefined if the bytes do not begin as an executable does. */
export function parseAOutHeader(bytes: Uint8Array): AOutHeader | undefined {
  if (bytes.length < A_OUT_HEADER_BYTES) return undefined;
  const header: AOutHeader = HEADER.read(bytes);
  return Object.values<number>(Magic).includes(header.magic) ? header : undefined;
}

/** The symbols that have an address or a value. A stripped file, or one that is no executable, has none. */
export function parseSymbols(bytes: Uint8Array): AOutSymbol[] {
  const header = parseAOutHeader(bytes);
  if (!header) return [];
  const start = A_OUT_HEADER_BYTES + (header.textBytes + header.dataBytes) * (header.relocationStripped ? 1 : 2);
  const end = Math.min(start + header.symbolBytes, bytes.length);
  const sections = Object.keys(SYMBOL_TYPES) as AOutSymbol['section'][];
  const symbols: AOutSymbol[] = [];
  for (let offset = start; offset + SYMBOL_BYTES <= end; offset += SYMBOL_BYTES) {
    const { name, type, value } = SYMBOL.read(bytes, offset);
    const section = sections.find((each) => SYMBOL_TYPES[each] === (type & ~EXTERNAL));
    if (section) symbols.push({ name: String.fromCharCode(...name).replace(/\0.*/s, ''), section, value });
  }
  return symbols;
}

/** Makes a 0407 executable with no relocation. Symbol names are cut to eight characters. */
export function executable({ segments, ends, start, symbols }: Linked): Uint8Array {
  if (ends.bss > 0o177776) throw new InputError('the program is too large for an a.out file');
  const table = symbols
    .slice(0, MOST_SYMBOLS)
    .flatMap(({ name, section, value }) => [
      ...Array.from({ length: NAME_BYTES }, (_, index) => name.charCodeAt(index) || 0),
      ...bytesOfWords([SYMBOL_TYPES[section], value]),
    ]);
  const header = bytesOfWords([
    Magic.plain,
    ends.text,
    ends.data - ends.text,
    ends.bss - ends.data,
    table.length,
    start ?? 0,
    0,
    1,
  ]);
  return Uint8Array.from([...header, ...flatten(segments, 0, ends.data), ...table]);
}
