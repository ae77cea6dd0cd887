// What a snapshot or a recording holds. Each is a checkpoint and the inputs after it, with the packs as they ended.
import { textOfBytes } from '../../common/text.ts';
import type { SavedKind } from '../../formats/container.ts';
import { applyUnwritten, NOTHING_UNWRITTEN, type Unwritten, unwrittenOn } from '../../kernel/unwritten.ts';
import { bytesOf, checksumOf, chunksOf } from '../../media/chunks.ts';
import type { Reply } from '../catalogue.ts';
import type { Monitor } from '../monitor.ts';
import { type Checkpoint, digestOf, memoryOf } from './checkpoint.ts';
import type { TimedInput } from './inputs.ts';
import { type PackState, packState } from './pack-state.ts';
import type { TranscriptPart } from './transcript.ts';

/** The characters that a snapshot keeps of the screen. */
export const SCREENFUL = 16_384;

export interface SavedPack extends PackState {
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
  readonly console: {
    readonly transcript: TranscriptPart;
    readonly unheard: number[];
    readonly paste: string;
    readonly replies: Reply[];
  };
}

export interface Saved {
  readonly kind: SavedKind;
  /** By drive. They can be had even if the run cannot. */
  readonly packs: (SavedPack | undefined)[];
  /** Throws if this release cannot make sense of it. */
  run(): Run;
}

/** Where a recording began. */
export interface Start {
  readonly base: Checkpoint;
  readonly time: number;
  /** The characters printed by then. */
  readonly printed: number;
}

export function startHere({ timeMachine, machine }: Monitor): Start {
  return { base: timeMachine.checkpoint(), time: timeMachine.now, printed: machine.console.printed };
}

export function savedPacks({ machine, kernel }: Monitor): (SavedPack | undefined)[] {
  return machine.rk11.drives.map(
    ({ pack, number: unit }) =>
      pack && {
        ...packState(pack),
        unwritten: kernel.unix && unwrittenOn(kernel.unix, unit),
        dirtyBlocks: kernel.dirtyNativeBlocks([unit]),
      },
  );
}

/** The whole pack, with the files that the hosted kernel had not yet synced. */
export const syncedImage = ({ chunks, unwritten = NOTHING_UNWRITTEN }: SavedPack): Uint8Array =>
  applyUnwritten(bytesOf(chunks), unwritten);

/** The machine as it is now: a snapshot or, with the `start` of one, a recording. It is cheap, and disturbs nothing. */
export function savedNow(monitor: Monitor, start?: Start): Saved {
  const { machine, timeMachine, transcript, typist, unheard } = monitor;
  const here = startHere(monitor);
  const { base, time, printed } = start ?? here;
  const run: Run = {
    checkpoints: [...new Set([base, here.base])].map((each) => ({ ...each, inputs: each.inputs - base.inputs })),
    inputs: timeMachine.journal.inputsBetween(base.inputs, timeMachine.cursor),
    from: time,
    end: {
      time: timeMachine.now,
      digest: digestOf(machine),
      memory: checksumOf(chunksOf(memoryOf(machine), here.base.memory)),
    },
    console: {
      transcript: transcript.part(printed - SCREENFUL, machine.console.printed - unheard.length),
      unheard: [...unheard],
      paste: textOfBytes(typist.unsent),
      replies: [...typist.replies],
    },
  };
  return { kind: start ? 'recording' : 'snapshot', packs: savedPacks(monitor), run: () => run };
}

/** Without what only playing it needs. */
export function asSnapshot(saved: Saved): Saved {
  const run = saved.run();
  const [last] = run.checkpoints.slice(-1);
  const rest = { checkpoints: [{ ...last, inputs: 0 }], inputs: run.inputs.slice(last.inputs), from: run.end.time };
  return { kind: 'snapshot', packs: saved.packs, run: () => ({ ...run, ...rest }) };
}
