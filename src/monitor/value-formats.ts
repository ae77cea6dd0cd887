// How `examine` shows a value and `deposit` reads one, by SIMH's switches.
import { InputError, quote } from '../common/errors.ts';
import { radix50Text } from '../common/radix-50.ts';
import { RADIX_NAMES } from '../isa/expression.ts';
import { LOW_BYTE } from '../unibus/registers.ts';
import { octalNumber } from './command-line.ts';

const ASCII = 0o177;
const RADIXES: Readonly<Record<string, number>> = { o: 8, d: 10, h: 16, 2: 2 };

/** The one that the switches ask for, if they do. */
export const radixIn = (switches: string): number | undefined => RADIXES[/[odh2]/.exec(switches)?.[0] ?? ''];

function character(code: number): string {
  const ascii = code & ASCII;
  return ascii < 0o40 || ascii === ASCII ? `<${ascii.toString(8).padStart(3, '0')}>` : String.fromCharCode(ascii);
}

/** `-a` is one character, `-c` two, and `-r` three in radix 50. A number has as many digits as `bits` can need. */
export function formatValue(value: number, bits: number, switches: string, radix: number): string {
  if (switches.includes('a')) return character(value);
  if (switches.includes('c')) return character(value) + character(value >> 8);
  if (switches.includes('r')) return radix50Text(value, '_');
  const digits = (2 ** bits - 1).toString(radix).length;
  return value.toString(radix).toUpperCase().padStart(digits, '0');
}

export function parseNumber(word: string, bits: number, radix: number): number {
  const largest = 2 ** bits - 1;
  if (radix === 8) return octalNumber(word, largest);
  if (![...word].every((digit) => Number.parseInt(digit, radix) >= 0))
    throw new InputError(`${quote(word)} is not ${RADIX_NAMES[radix]} number`);
  const value = Number.parseInt(word, radix);
  if (value > largest) throw new InputError(`${quote(word)} is too large; the most is ${largest.toString(radix)}`);
  return value;
}

/** One character in a byte, or two in a word with the first in its low byte. */
export const packCharacters = (text: string): number =>
  (text.charCodeAt(0) & LOW_BYTE) | ((text.charCodeAt(1) & LOW_BYTE) << 8);
