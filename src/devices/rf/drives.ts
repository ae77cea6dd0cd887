// The RS11, which has a head for each track and so never seeks. An RF11's platters make one unit, as in SIMH.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { MICROSECOND, SECOND } from '../../unibus/clock.ts';
import type { DriveType } from '../disk/drive-type.ts';

const MOST_PLATTERS = 8;
const PLATTER_TRACKS = 128;
export const TRACK_WORDS = 2048;
export const WORD_TIME: number = 16 * MICROSECOND;
/** A track's words follow one another closely, and leave a gap of about half a millisecond before the first. */
export const TURN: number = Math.round(SECOND / 30);

const rs11 = (platters: number): DriveType => ({
  name: `${platters}p`,
  title: platters === 1 ? 'RS11' : `RS11 of ${platters} platters`,
  cylinders: 1,
  heads: platters * PLATTER_TRACKS,
  // There are no sectors. For the views, a track is divided into its blocks.
  sectors: (2 * TRACK_WORDS) / BLOCK_BYTES,
  sectorBytes: BLOCK_BYTES,
  turn: TURN,
  wordTime: WORD_TIME,
  wordsBeforeData: 0,
  wordsAfterData: 0,
  seek: { shortest: 0, longest: 0, distance: 0, power: 1 },
});

export const RF_DRIVE_TYPES: readonly DriveType[] = Array.from({ length: MOST_PLATTERS }, (_, index) =>
  rs11(index + 1),
);
