// A file in a zip or a tar, and how a user names it.
import { strFromU8 } from 'fflate';
import type { Chunks } from './reader.ts';

export interface Member {
  readonly name: string;
  /** What the archive says of its length. */
  readonly size: number;
  /** To be read to its end, or not begun, before the next member is asked for. */
  contents(): Chunks;
}

/** Names are UTF-8 today. One that is not is taken as Latin-1. */
export function decodeName(bytes: Uint8Array): string {
  const name = strFromU8(bytes);
  return name.includes('\ufffd') ? strFromU8(bytes, true) : name;
}

/** macOS takes accents apart, Windows has backslashes, and `tar c .` begins each name with a dot. */
export const normalName = (name: string): string =>
  name
    .normalize()
    .replaceAll('\\', '/')
    .replace(/^(\.?\/)+/, '');

/** What macOS adds to an archive for its own use. */
export const isMacMetadata = (name: string): boolean => /(^|\/)(__MACOSX\/|\._[^/]*$|\.DS_Store$)/.test(name);

const COMPRESSED_ENDING = /(\.(gz|zst|xz|bz2))+$/i;

const endsWith = (name: string, end: string): boolean =>
  [name, name.replace(COMPRESSED_ENDING, '')].some(
    (each) => `/${each}`.endsWith(`/${end}`) || each.endsWith(`:${end}`),
  );

/**
 * How well `wanted` names a member: 0 if it does not, and more for a closer match. It may leave out folders, inner
 * archives and an ending such as .gz, be in another case, or name the inner archive that the member is in.
 */
export function closeness(name: string, wanted: string): number {
  const [lower, lowerWanted] = [name.toLowerCase(), wanted.toLowerCase()];
  const around = Array.from(lower.matchAll(/:/g), ({ index }) => lower.slice(0, index));
  const matches = [
    around.some((archive) => endsWith(archive, lowerWanted)),
    endsWith(lower, lowerWanted),
    endsWith(name, wanted),
    name === wanted,
  ];
  return matches.lastIndexOf(true) + 1;
}
