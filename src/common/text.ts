// Helpers for text: escaping, tables, plurals, lines, and conversion to and from bytes.

/** Escapes control characters in octal, so that text from a guest or a file name is safe to print on a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`);
}

/** Lines of aligned columns. A column that holds numbers is aligned on the right. */
export function table(heading: readonly string[], rows: readonly (readonly (string | number)[])[]): string[] {
  const all = [heading, ...rows];
  const columns = heading.map((_, column) => ({
    width: all.reduce((width, row) => Math.max(width, String(row[column]).length), 0),
    numeric: rows.some((row) => typeof row[column] === 'number'),
  }));
  return all.map((row) =>
    columns
      .map(({ width, numeric }, column) => String(row[column])[numeric ? 'padStart' : 'padEnd'](width))
      .join('  ')
      .trimEnd(),
  );
}

/** Encodes text as Latin-1: one byte for each character. */
export function bytesOfText(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** Decodes Latin-1: one character for each byte. */
export function textOfBytes(bytes: Uint8Array): string {
  const PIECE = 8192;
  let text = '';
  for (let at = 0; at < bytes.length; at += PIECE) text += String.fromCharCode(...bytes.subarray(at, at + PIECE));
  return text;
}

/** A count with its noun: "1 block", "2 blocks". */
export const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;

/** The lines of a text, with any line ending. They are made one at a time, since there may be millions. */
export function* linesOf(text: string): Generator<string> {
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character !== '\n' && character !== '\r') continue;
    yield text.slice(start, at);
    if (character === '\r' && text[at + 1] === '\n') at++;
    start = at + 1;
  }
  yield text.slice(start);
}

/** "12.3 ms", from microseconds. */
export function duration(microseconds: number): string {
  if (microseconds >= 1e6) return `${(microseconds / 1e6).toFixed(2)} s`;
  return `${(microseconds / 1000).toFixed(1)} ms`;
}
