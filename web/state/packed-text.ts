// Text packed small enough for a link to hold it: raw DEFLATE, in the base 64 of addresses.
import { deflateSync, Inflate, strFromU8, strToU8 } from 'fflate';
import { bytesOfText, textOfBytes } from '../../src/common/text.ts';

const LONGEST_TEXT = 4 * 1024 * 1024;
/** A piece this small cannot unpack to more than about a megabyte. */
const PIECE = 1024;

export const packText = (text: string): string =>
  btoa(textOfBytes(deflateSync(strToU8(text)))).replace(/[+/=]/g, (each) => ({ '+': '-', '/': '_' })[each] ?? '');

/** Undefined if it is none, or too long. */
export function unpackText(packed: string): string | undefined {
  try {
    const bytes = bytesOfText(atob(packed.replace(/[-_]/g, (each) => (each === '-' ? '+' : '/'))));
    let text = '';
    const stream = new Inflate((piece) => {
      text += textOfBytes(piece);
    });
    for (let at = 0; at < bytes.length && text.length <= LONGEST_TEXT; at += PIECE)
      stream.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
    return text.length > 0 && text.length <= LONGEST_TEXT ? strFromU8(bytesOfText(text)) : undefined;
  } catch {
    return undefined;
  }
}
