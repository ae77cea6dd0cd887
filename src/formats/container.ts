// The container of snapshots and recordings: a line of text, a checksum, and a compressed body. docs/time.md has the layout.
import { deflateSync, inflateSync, strFromU8, strToU8 } from 'fflate';
import { MEGABYTE } from '../common/bytes.ts';
import { crc32 } from '../common/crc32.ts';
import { InputError } from '../common/errors.ts';

export const CONTAINER_VERSION = 6;
/** Enough for the largest disk when it is full, and for more beside it. */
export const LARGEST_BODY: number = 1024 * MEGABYTE;
/** DEFLATE makes bytes that it cannot pack a little longer. */
export const LARGEST_SAVED_FILE: number = LARGEST_BODY + MEGABYTE;
/** Any file's body may be this long, and no file's JSON is longer. */
const PLAIN_BODY = 128 * MEGABYTE;
/** Beyond PLAIN_BODY, a body may have this many bytes for each that it is packed in. */
const BEST_PACKING = 64;

const leastPacked = (bodyBytes: number): number => Math.ceil((bodyBytes - PLAIN_BODY) / BEST_PACKING);

export type SavedKind = 'snapshot' | 'recording';

export interface Contents {
  readonly kind: SavedKind;
  readonly version: number;
  readonly json: string;
  /** It begins at a multiple of DATA_ALIGNMENT in its buffer, so it can be used as words without being copied. */
  readonly data: Uint8Array;
}

const DATA_ALIGNMENT = 8;

const OPENING = /^pdp11-lab (snapshot|recording) (\d{1,9})\n/;
/** After the line, each in four bytes. The checksum is of all that follows it. */
const At = { checksum: 0, packedBytes: 4, jsonBytes: 8, dataBytes: 12, body: 16 } as const;

const opening = (file: Uint8Array): RegExpExecArray | null =>
  OPENING.exec(String.fromCharCode(...file.subarray(0, 40)));

export const savedKindOf = (file: Uint8Array): SavedKind | undefined => opening(file)?.[1] as SavedKind | undefined;

/** What parsing may cost, in words of memory: this much for any file, and this much more for each of its bytes. */
const Allowance = { least: 8_000_000, perByte: 64 } as const;
const Cost = { item: 1, container: 8, character: 0.5 } as const;
const [QUOTE, COMMA, BACKSLASH, BRACKET, BRACE, LETTER_U] = [...'",\\[{u'].map((each) => each.charCodeAt(0));

/** Whether the JSON would take memory out of all proportion to the file that it came in. */
function isOutOfProportion(json: Uint8Array, packedBytes: number): boolean {
  const most = Allowance.least + Allowance.perByte * packedBytes;
  if (json.length * Cost.container <= most) return false;
  let cost = 0;
  for (let at = 0, inString = false; at < json.length && cost <= most; at++) {
    const byte = json[at];
    if (byte === QUOTE) inString = !inString;
    if (byte === BACKSLASH) at += json[at + 1] === LETTER_U ? 5 : 1;
    cost += inString
      ? Cost.character
      : byte === BRACKET || byte === BRACE
        ? Cost.container
        : byte === COMMA
          ? Cost.item
          : 0;
  }
  return cost > most;
}

/** Makes a raw DEFLATE stream. */
export type Deflate = (bytes: Uint8Array) => Uint8Array;

/** The quickest, and makes nothing smaller. */
export const uncompressed: Deflate = (bytes) => deflateSync(bytes, { level: 0 });
const compressed: Deflate = (bytes) => deflateSync(bytes, { level: 1 });

export function writeContainer(
  kind: SavedKind,
  json: string,
  pieces: readonly Uint8Array[],
  deflate: Deflate = compressed,
): Uint8Array {
  const text = strToU8(json);
  const bodyBytes = pieces.reduce((sum, { length }) => sum + length, text.length);
  if (bodyBytes > LARGEST_BODY) throw new InputError(`a ${kind} may hold ${LARGEST_BODY / MEGABYTE} MB at most`);
  if (text.length > PLAIN_BODY)
    throw new InputError(`a ${kind} may hold ${PLAIN_BODY / MEGABYTE} MB at most beside its packs`);
  const body = new Uint8Array(bodyBytes);
  let at = 0;
  for (const piece of [text, ...pieces]) {
    body.set(piece, at);
    at += piece.length;
  }
  const smallest = deflate(body);
  const packed = isOutOfProportion(text, smallest.length) ? uncompressed(body) : smallest;
  const line = strToU8(`pdp11-lab ${kind} ${CONTAINER_VERSION}\n`);
  // Zeros after the stream keep the file in proportion to a body that packs too well.
  const packedBytes = Math.max(packed.length, leastPacked(bodyBytes));
  const file = new Uint8Array(line.length + At.body + packedBytes);
  const numbers = new DataView(file.buffer, line.length);
  file.set(line);
  file.set(packed, line.length + At.body);
  numbers.setUint32(At.packedBytes, packedBytes, true);
  numbers.setUint32(At.jsonBytes, text.length, true);
  numbers.setUint32(At.dataBytes, body.length - text.length, true);
  numbers.setUint32(At.checksum, crc32(file.subarray(line.length + At.packedBytes)), true);
  return file;
}

export function readContainer(file: Uint8Array): Contents {
  const [line, kind, version] = opening(file) ?? [];
  if (!line) throw new InputError('not a snapshot or a recording of pdp11-lab');
  if (Number(version) > CONTAINER_VERSION)
    throw new InputError(
      `a ${kind} of version ${version}, from a newer release; this one reads up to ${CONTAINER_VERSION}`,
    );
  const rest = file.subarray(line.length);
  const number = (at: number): number => new DataView(rest.buffer, rest.byteOffset).getUint32(at, true);
  if (rest.length < At.body || rest.length < At.body + number(At.packedBytes))
    throw new InputError(`the ${kind} is cut short`);
  const jsonBytes = number(At.jsonBytes);
  const bodyBytes = jsonBytes + number(At.dataBytes);
  const damaged = (cause: string): InputError => new InputError(`the ${kind} is damaged: ${cause}`);
  if (Number(version) < 1 || crc32(rest.subarray(At.packedBytes)) !== number(At.checksum))
    throw damaged('its checksum is wrong');
  if (bodyBytes > LARGEST_BODY) throw damaged(`it claims more than ${LARGEST_BODY / MEGABYTE} MB`);
  const outOfProportion = damaged('it describes far more than a file of its size can');
  if (jsonBytes > PLAIN_BODY || rest.length < leastPacked(bodyBytes)) throw outOfProportion;
  const padding = -jsonBytes & (DATA_ALIGNMENT - 1);
  let body: Uint8Array;
  try {
    body = inflateSync(rest.subarray(At.body), { out: new Uint8Array(padding + bodyBytes).subarray(padding) });
  } catch {
    throw damaged('it cannot be unpacked');
  }
  const json = body.subarray(0, jsonBytes);
  if (isOutOfProportion(json, rest.length)) throw outOfProportion;
  return { kind: kind as SavedKind, version: Number(version), json: strFromU8(json), data: body.subarray(jsonBytes) };
}
