// What a snapshot or a recording holds. Each is a checkpoint and the inputs after it, with the packs as they ended.
import { MEGABYTE } from '../../common/bytes.ts';
import type { SavedKind } from '../../formats/container.ts';
import { hasAllFilesOf } from '../../formats/unix-fs/compare.ts';
import { NOTHING_UNWRITTEN, type Unwritten, unwrittenOn, withUnwritten } from '../../kernel/unwritten.ts';
import { beginsWith, type MediumState, wholeImage } from '../../media/contents.ts';
import type { ConsoleState } from '../console/console.ts';
import type { InputTarget } from '../kernel-control.ts';
import type { ByUnit, Checkpoint } from './checkpoint.ts';
import type { TimedInput } from './journal.ts';

export interface SavedPack {
  readonly state: MediumState;
  /** What the hosted kernel had still to write to it. Undefined under another kernel, and from version 1. */
  readonly unwritten: Unwritten | undefined;
  /** How many blocks a real Unix had still to write to it. */
  readonly dirtyBlocks: number;
}

export interface Run {
  /** In order of time. Playing starts from the first, and restoring from the last. */
  readonly checkpoints: Checkpoint[];
  /** Those after the first checkpoint. */
  readonly inputs: TimedInput[];
  /** Where a recording's playing starts. */
  readonly from: number;
  readonly end: { readonly time: number; readonly digest: number; readonly memory: number };
  readonly console: ConsoleState;
}

export interface Saved {
  readonly kind: SavedKind;
  /** They can be had even if the run cannot. */
  readonly packs: ByUnit<SavedPack>;
  /** Throws if this release cannot make sense of it. */
  run(): Run;
}

type Parts = Pick<InputTarget, 'machine' | 'kernel'>;

/** Throws an InputError if the drive is empty. */
export function savedPack({ machine, kernel }: Parts, unit: string): SavedPack {
  return {
    state: machine.mediumIn(unit).save(),
    unwritten: kernel.unix && unwrittenOn(kernel.unix, machine.unit(unit)),
    dirtyBlocks: kernel.dirtyNativeBlocks([unit]),
  };
}

export const savedPacks = (parts: Parts): ByUnit<SavedPack> =>
  new Map(parts.machine.units.flatMap(({ name, medium }) => (medium ? [[name, savedPack(parts, name)]] : [])));

/** The pack with the files that the hosted kernel had not yet synced. */
export const syncedState = ({ state, unwritten = NOTHING_UNWRITTEN }: SavedPack): MediumState =>
  withUnwritten(state, unwritten);

export const syncedImage = (pack: SavedPack): Uint8Array => wholeImage(syncedState(pack));

/** A larger disk is usually cut into several file systems, and only the first could be found, so any change to it counts. */
const LARGEST_COMPARED_BY_FILE = 16 * MEGABYTE;

/** Whether `pack` could stand in for `other` with none of the user's files lost. */
export function keepsFilesOf(pack: SavedPack | undefined, other: SavedPack): boolean {
  if (!pack) return false;
  const [have, wanted] = [pack, other].map(syncedState);
  if (beginsWith(have, wanted)) return true;
  const byFile = [have, wanted].every(({ base }) => base.size <= LARGEST_COMPARED_BY_FILE);
  return byFile && hasAllFilesOf(wholeImage(have), wholeImage(wanted));
}

/** Without what only playing it needs. */
export function asSnapshot(saved: Saved): Saved {
  const run = saved.run();
  const [last] = run.checkpoints.slice(-1);
  const rest = { checkpoints: [{ ...last, inputs: 0 }], inputs: run.inputs.slice(last.inputs), from: run.end.time };
  return { kind: 'snapshot', packs: saved.packs, run: () => ({ ...run, ...rest }) };
}
