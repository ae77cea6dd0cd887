// Decodes every text file that is read: monitor scripts, assembly source and experiment files.
import { strFromU8 } from 'fflate';
import { hasText } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';

const SAMPLE = 200;
const PIECE = 8192;
const [LINE_FEED, RETURN, SPACE] = [0o12, 0o15, 0o40];
const TEXT_CONTROLS = [...'\b\t\n\v\f\r\x1a\x1b'].map((character) => character.charCodeAt(0));

/**
 * Which byte of each pair is the high one, if this is UTF-16. With no byte-order mark, it goes by where the zeros are.
 */
function highByte(bytes: Uint8Array): 0 | 1 | undefined {
  if (hasText(bytes, 0, '\xff\xfe')) return 1;
  if (hasText(bytes, 0, '\xfe\xff')) return 0;
  const sample = bytes.subarray(0, SAMPLE);
  const zeros = [0, 1].map((half) => sample.filter((byte, index) => byte === 0 && index % 2 === half).length);
  return ([0, 1] as const).find((half) => zeros[half] > sample.length / 4 && zeros[1 - half] === 0);
}

/** The name that TextDecoder has for the encoding of a file that begins with these bytes. */
export const encodingOf = (bytes: Uint8Array): string => ['utf-16be', 'utf-16le', 'utf-8'][highByte(bytes) ?? 2];

/** Makes each line ending one line feed: a carriage return, or a line feed with any number of returns before it. */
function withLineFeeds<Units extends Uint8Array | Uint16Array>(units: Units): Units {
  if (!units.includes(RETURN)) return units;
  // Node's Buffer.slice returns a view, so bytes are copied with the constructor.
  const copy = (units instanceof Uint16Array ? units.slice() : new Uint8Array(units)) as Units;
  let length = 0;
  let returns = 0;
  for (let at = 0; at <= units.length; at++) {
    const unit = units[at];
    if (unit === RETURN) returns++;
    else {
      if (unit !== LINE_FEED) for (; returns > 0; returns--) copy[length++] = LINE_FEED;
      returns = 0;
      if (at < units.length) copy[length++] = unit;
    }
  }
  return copy.subarray(0, length) as Units;
}

function fromUtf16(bytes: Uint8Array, high: 0 | 1): string {
  const units = withLineFeeds(
    new Uint16Array(bytes.length >> 1).map((_, index) => (bytes[2 * index + high] << 8) | bytes[2 * index + 1 - high]),
  );
  let text = '';
  for (let at = 0; at < units.length; at += PIECE) text += String.fromCharCode(...units.subarray(at, at + PIECE));
  return text;
}

/** The punctuation that Windows has from 205 up, in octal, where Latin-1 has control codes. */
const WINDOWS_PUNCTUATION = { first: 0o205, characters: '…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—' };

/** What is not UTF-8 is taken for Windows' own code, in which its word processors save plain text. */
function fromBytes(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const { first, characters } = WINDOWS_PUNCTUATION;
    return strFromU8(bytes, true).replace(/[\x85-\x97]/g, (each) => characters[each.charCodeAt(0) - first]);
  }
}

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark.
 * Line endings become line feeds, and DOS's final Ctrl-Z is dropped.
 */
export function decodeText(bytes: Uint8Array): string {
  const high = highByte(bytes);
  const text = high === undefined ? fromBytes(withLineFeeds(bytes)) : fromUtf16(bytes, high);
  if (text.includes('\0')) throw new InputError('not a text file');
  const end = text.endsWith('\x1a') ? -1 : undefined;
  return text.slice(text.startsWith('\ufeff') ? 1 : 0, end);
}

/** Whether the bytes look like text: UTF-16 with a byte-order mark, or free of control codes that text does not use. */
export function isText(bytes: Uint8Array): boolean {
  if (hasText(bytes, 0, '\xff\xfe') || hasText(bytes, 0, '\xfe\xff'))
    return !fromUtf16(bytes, highByte(bytes) ?? 0).includes('\0');
  return bytes.length > 0 && bytes.every((byte) => byte >= SPACE || TEXT_CONTROLS.includes(byte));
}
