// A Unix kernel's executable file. Beside the plain a.out of a-out.ts there are three more forms:
// - V6's for separate I and D, which has its data first and its code at 020000;
// - BSD's with overlays, which share one range of addresses above the base code;
// - 2.11BSD's symbols, which have their names in a table of strings.
import { textOfBytes } from '../common/text.ts';
import { wordAt } from '../common/words.ts';
import { A_OUT_HEADER_BYTES, Magic } from './a-out.ts';

export interface KernelSymbol {
  readonly name: string;
  readonly value: number;
  readonly isCode: boolean;
  /** From 1, or 0 for the base. */
  readonly overlay: number;
}

export interface KernelExecutable {
  /** What a boot program for the plain form would put at address 0. */
  readonly image: Uint8Array;
  /** Those of code and data. */
  readonly symbols: readonly KernelSymbol[];
  /** Overlays begin at this address. */
  readonly overlayStart: number;
  /** The word of code at an address, which is 0 where there is none. */
  codeAt(address: number, overlay?: number): number;
}

const OVERLAID = [0o430, 0o431];
const HeaderAt = { text: 2, data: 4, symbols: 8, stripped: 14, overlaySizes: 18 } as const;
/** How many sizes the header of an overlaid file has. */
const OVERLAYS = { withShortNames: 7, withStrings: 15 } as const;
const SYMBOL_BYTES = { withShortNames: 12, withStrings: 8 } as const;
const SHORT_NAME = 8;
const SECTION_BITS = 0o37;
const Section = { text: 2, data: 3, bss: 4 } as const;
const PAGE = 0o20000;
const ADDRESSES = 0o200000;

type Form = keyof typeof OVERLAYS;

/** Where each overlay's code begins in the file, and after them the data. */
function layOut(file: Uint8Array, form: Form): { text: number; overlays: number[]; symbols: number; end: number } {
  const count = OVERLAID.includes(wordAt(file, 0)) ? OVERLAYS[form] : 0;
  const text = count > 0 ? HeaderAt.overlaySizes + 2 * count : A_OUT_HEADER_BYTES;
  const overlays = [text + wordAt(file, HeaderAt.text)];
  for (let index = 0; index < count; index++)
    overlays.push(overlays[index] + wordAt(file, HeaderAt.overlaySizes + 2 * index));
  const loaded = overlays[count] + wordAt(file, HeaderAt.data) - text;
  const symbols = text + loaded * (wordAt(file, HeaderAt.stripped) ? 1 : 2);
  return { text, overlays, symbols, end: symbols + wordAt(file, HeaderAt.symbols) };
}

function symbolsIn(file: Uint8Array, form: Form): KernelSymbol[] {
  const { symbols: start, end } = layOut(file, form);
  const bytes = SYMBOL_BYTES[form];
  const symbols: KernelSymbol[] = [];
  for (let at = start; at + bytes <= Math.min(end, file.length); at += bytes) {
    const [type, overlay] = file.subarray(at + bytes - 4);
    const section = type & SECTION_BITS;
    if (section < Section.text || section > Section.bss) continue;
    const spelt =
      form === 'withStrings' ? file.subarray(end + wordAt(file, at + 2)) : file.subarray(at, at + SHORT_NAME);
    const name = textOfBytes(spelt.subarray(0, spelt.includes(0) ? spelt.indexOf(0) : SHORT_NAME));
    symbols.push({ name, value: wordAt(file, at + bytes - 2), isCode: section === Section.text, overlay });
  }
  return symbols;
}

/** Undefined if the bytes do not begin as an executable does. */
export function parseKernel(file: Uint8Array): KernelExecutable | undefined {
  const magic = wordAt(file, 0);
  if (![...Object.values(Magic), ...OVERLAID].includes(magic)) return undefined;
  // A table of strings begins with its own length, and ends the file.
  const { end } = layOut(file, 'withStrings');
  const form = end < file.length && end + wordAt(file, end + 2) === file.length ? 'withStrings' : 'withShortNames';
  const { text, overlays } = layOut(file, form);
  const symbols = symbolsIn(file, form);
  const [textBytes, dataBytes] = [wordAt(file, HeaderAt.text), wordAt(file, HeaderAt.data)];
  const dataFirst = magic === Magic.plain && symbols.some(({ isCode, value }) => !isCode && value < textBytes);
  const [origin, codeAtOffset] = dataFirst ? [PAGE, text + dataBytes] : [0, text];
  const overlayStart = overlays.length > 1 ? Math.ceil(textBytes / PAGE) * PAGE : ADDRESSES;
  const within = (start: number, limit: number, offset: number): number =>
    offset >= 0 && start + offset < limit ? wordAt(file, start + offset) : 0;
  return {
    image: file.subarray(text, text + textBytes + dataBytes),
    symbols,
    overlayStart,
    codeAt: (address, overlay = 0) =>
      address < overlayStart
        ? within(codeAtOffset, codeAtOffset + textBytes, address - origin)
        : within(overlays[overlay - 1], overlays[overlay], address - overlayStart),
  };
}
