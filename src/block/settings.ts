// The block layer's settings, and the values that each may take.
import { InputError } from '../common/errors.ts';
import { BSIZE } from './buf.ts';
import { checkChoice, refuse } from './checks.ts';
import { PROFILES, type ProfileName } from './profiles.ts';

export interface BlockSettings {
  readonly profile: ProfileName;
  /** 0 turns read-ahead off on every device. */
  readonly raflg: 0 | 1;
  /** MAXPHYS: the most bytes in one piece of a raw transfer, in the forms of physio that split. */
  readonly maxphys: number;
}

export const DEFAULT_BLOCK_SETTINGS: BlockSettings = { profile: 'v6', raflg: 1, maxphys: 65_536 };
/** As V6 was distributed. */
export const DEFAULT_NBUF = 15;
/** Two, because breada holds one buffer while it asks for a second. */
export const FEWEST_BUFFERS = 2;

export { checkChoice, refuse };

export function checkBlockSettings({ profile, raflg, maxphys }: BlockSettings): void {
  checkChoice('profile', profile, Object.keys(PROFILES));
  checkChoice('raflg', raflg, [0, 1]);
  if (!Number.isSafeInteger(maxphys) || maxphys <= 0 || maxphys % BSIZE !== 0) {
    refuse('maxphys', `a positive multiple of ${BSIZE}`, maxphys);
  }
}

export function checkBufferCount(nbuf: number, fewest: number, most: number): void {
  if (most < fewest) throw new InputError(`this memory has no room for even ${fewest} buffers`);
  if (!Number.isInteger(nbuf) || nbuf < fewest || nbuf > most) {
    refuse('nbuf', `${fewest} to ${most} with this much memory`, nbuf);
  }
}
