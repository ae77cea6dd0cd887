// What a web page or a word processor does to the text of a script or a source file.

const SPACES = /[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g;
/** A soft hyphen, characters of no width, and marks of direction. */
const INVISIBLE = /[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]/g;
const DASHES = /[\u2010-\u2015\u2212]/g;
const SINGLE_QUOTES = /[\u2018-\u201b\u2032]/g;
const DOUBLE_QUOTES = /[\u201c-\u201f\u2033\u00ab\u00bb]/g;
const NOT_ASCII = /[^\0-\x7f]/u;

const isAscii = (text: string): boolean => !NOT_ASCII.test(text);

export const withoutInvisible = (text: string): string => text.replace(INVISIBLE, '');

/** Gives ASCII's spaces, hyphens and quotes for the typographer's. The length stays the same. */
export function withAsciiPunctuation(text: string): string {
  if (isAscii(text)) return text;
  return text.replace(SPACES, ' ').replace(DASHES, '-').replace(SINGLE_QUOTES, "'").replace(DOUBLE_QUOTES, '"');
}

/** Such as `U+0430`, for the first character that is not ASCII. It may look just like one that is. */
export function firstNonAscii(text: string): string | undefined {
  const code = NOT_ASCII.exec(text)?.[0].codePointAt(0);
  return code === undefined ? undefined : `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}
