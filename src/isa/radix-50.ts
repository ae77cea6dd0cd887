// Radix-50, which packs three characters in a word.
import { InputError, quote } from '../common/errors.ts';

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
