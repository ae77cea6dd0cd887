// Radix-50, which packs three characters in a word.
import { InputError, quote } from './errors.ts';

/** Code 35 has no character in MACRO-11. */
const CHARACTERS = ' ABCDEFGHIJKLMNOPQRSTUVWXYZ$.?0123456789';
export const RADIX_50_CODES: number = CHARACTERS.length;

export function radix50Code(character: string): number {
  const code = character <= '~' ? CHARACTERS.indexOf(character.toUpperCase()) : -1;
  if (code < 0) throw new InputError(`${quote(character)} is not a Radix-50 character`);
  return code;
}

/** The word for the first three codes. Missing ones are spaces. */
export function radix50Word([first = 0, second = 0, third = 0]: readonly number[]): number {
  return (first * RADIX_50_CODES + second) * RADIX_50_CODES + third;
}

/** A word's three characters. `spare` stands for code 35, which each program prints in its own way. */
export function radix50Text(word: number, spare: string): string {
  return [RADIX_50_CODES ** 2, RADIX_50_CODES, 1]
    .map((weight) => CHARACTERS[Math.floor(word / weight) % RADIX_50_CODES].replace('?', spare))
    .join('');
}
