// The block layer's settings, and the values that each may take.
import { InputError } from '../common/errors.ts';
import { BSIZE } from './buf.ts';
import { checkChoice, checkHooks, checkNames, refuse } from './checks.ts';
import type { OwnReplacement } from './own-policies.ts';
import type { ReadAheadPolicy } from './policies.ts';
import { READ_AHEAD_NAMES, REPLACEMENT_NAMES, type ReadAheadName, type ReplacementName } from './policy-names.ts';
import { PROFILES, type ProfileName } from './profiles.ts';

export interface BlockSettings {
  readonly profile: ProfileName;
  /** 0 turns read-ahead off on every device. */
  readonly raflg: 0 | 1;
  /** MAXPHYS: the most bytes in one piece of a raw transfer, in the forms of physio that split. */
  readonly maxphys: number;
  /** Which free buffer is reused. */
  readonly replace: ReplacementName | OwnReplacement;
  /** What is read ahead while raflg is 1. */
  readonly readahead: ReadAheadName | ReadAheadPolicy;
}

export const DEFAULT_BLOCK_SETTINGS = {
  profile: 'v6',
  raflg: 1,
  maxphys: 65_536,
  replace: 'lru',
  readahead: 'next',
} as const satisfies BlockSettings;
/** As V6 was distributed. */
export const DEFAULT_NBUF = 15;
/** Two, because breada holds one buffer while it asks for a second. */
export const FEWEST_BUFFERS = 2;
/** The options that only the constructor heeds. */
const FIXED_OPTIONS = ['nbuf', 'bsize', 'base', 'routines'];
export const BLOCK_SIZES: readonly number[] = [512, 1024, 2048, 4096, 8192];

export function checkBlockSettings({ profile, raflg, maxphys, replace, readahead }: BlockSettings): void {
  checkChoice('profile', profile, Object.keys(PROFILES));
  checkChoice('raflg', raflg, [0, 1]);
  if (!Number.isSafeInteger(maxphys) || maxphys <= 0 || maxphys % BSIZE !== 0) {
    refuse('maxphys', `a positive multiple of ${BSIZE}`, maxphys);
  }
  if (typeof replace === 'object') checkHooks('replacement', replace, ['victim'], ['found', 'filled']);
  else checkChoice('replace', replace, REPLACEMENT_NAMES);
  if (typeof readahead === 'object') checkHooks('read-ahead', readahead, ['plan']);
  else checkChoice('readahead', readahead, READ_AHEAD_NAMES);
}

/** The settings with `changes`, all checked. */
export function changedSettings(settings: BlockSettings, changes: Partial<BlockSettings>): BlockSettings {
  checkNames('an option of the block layer', changes, [...Object.keys(settings), ...FIXED_OPTIONS]);
  const given = Object.entries(changes).filter(([name, value]) => name in settings && value !== undefined);
  const changed = { ...settings, ...Object.fromEntries(given) };
  checkBlockSettings(changed);
  return changed;
}

export function checkBufferCount(nbuf: number, fewest: number, most: number): void {
  if (most < fewest) throw new InputError(`this memory has no room for even ${fewest} buffers`);
  if (!Number.isInteger(nbuf) || nbuf < fewest || nbuf > most) {
    refuse('nbuf', `${fewest} to ${most} with this much memory`, nbuf);
  }
}
