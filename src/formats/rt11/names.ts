// RT-11's file names: six characters and a type of three, packed three to a word in Radix-50.
import { InputError, quote } from '../../common/errors.ts';
import { radix50Code, radix50Text, radix50Word } from '../../common/radix-50.ts';

/** What a Unix user may put before a name: "/" or "./". */
const TOP = /^(\.?\/)+/;

/** Such as "PIP.SAV", or "NOTES" if it has no type. */
export function nameOfWords(words: readonly number[]): string {
  const [first, second, type] = words.map((word) => radix50Text(word, '%'));
  return `${(first + second).trimEnd()}.${type.trimEnd()}`.replace(/\.$/, '');
}

/** A name as the directory would give it, from one in either case, and perhaps with a slash before it or a dot after. */
export const plainName = (given: string): string =>
  given
    .replace(TOP, '')
    .replace(/\.$/, '')
    .replace(/[a-z]/g, (letter) => letter.toUpperCase());

export function wordsOfName(given: string): number[] {
  const [, stem, type = ''] = /^([A-Z0-9$]{1,6})(?:\.([A-Z0-9$]{1,3}))?$/.exec(plainName(given)) ?? [];
  if (!stem) {
    const rule = plainName(given).includes('/')
      ? 'RT-11 has no directories'
      : 'an RT-11 name is up to 6 letters or digits, a dot and up to 3 more';
    throw new InputError(`${quote(given.replace(TOP, ''))}: ${rule}`);
  }
  const codes = [...(stem.padEnd(6) + type.padEnd(3))].map(radix50Code);
  return [0, 3, 6].map((at) => radix50Word(codes.slice(at)));
}
