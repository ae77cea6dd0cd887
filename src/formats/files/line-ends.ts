// Text as the host has it and as a guest does. RT-11 ends a line with CR LF, and fills a file's last block with zeros.
import { bytesOfText, textOfBytes } from '../../common/text.ts';
import { isText } from '../text.ts';
import type { FileStore } from './file-store.ts';

type System = FileStore['system'];

/** RT-11's programs pass over zeros wherever they are, and some end a file with Ctrl-Z. */
const withoutPadding = (bytes: Uint8Array): string =>
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is removed
  textOfBytes(bytes.filter((byte) => byte !== 0)).replace(/\x1a$/, '');

const ASCII_END = 0o200;

/** A host's file with the guest's line ends, and no byte-order mark. Undefined if it is not text of a byte a character. */
export function textForGuest(bytes: Uint8Array, system: System): Uint8Array | undefined {
  if (bytes.includes(0) || (bytes.length > 0 && !isText(bytes))) return undefined;
  const text = textOfBytes(bytes).replace(/^\xef\xbb\xbf/, '');
  return bytesOfText(text.replace(/\r?\n/g, system === 'RT-11' ? '\r\n' : '\n'));
}

/** A guest's file with line feeds, and no padding. Undefined if it is not text. */
export function textForHost(bytes: Uint8Array, system: System): Uint8Array | undefined {
  if (system === 'Unix') return bytes.length === 0 || isText(bytes) ? bytes : undefined;
  const plain = bytesOfText(withoutPadding(bytes).replaceAll('\r\n', '\n'));
  // Data that is mostly zeros may have only letters besides, but it will not begin with one and have a line's end.
  const hasLine = plain.includes(0o12) || !bytes.subarray(0, plain.length).includes(0);
  const isAscii = plain.filter((byte) => byte >= ASCII_END).length <= plain.length / 10;
  return bytes.length === 0 || (bytes[0] !== 0 && hasLine && isAscii && isText(plain)) ? plain : undefined;
}
