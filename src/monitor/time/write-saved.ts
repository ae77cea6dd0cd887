// Makes a snapshot or a recording. Both are a checkpoint and the inputs after it; a recording is played from `from`.
import { textOfBytes } from '../../common/text.ts';
import { type SealedKind, seal } from '../../formats/sealed.ts';
import { type Chunk, type Chunks, checksumOf, chunksOf, ZEROS } from '../../machine/chunks.ts';
import type { Monitor } from '../monitor.ts';
import { type Checkpoint, digestOf, memoryOf, type PackState, packState } from './checkpoint.ts';

/** The characters that a snapshot keeps of the screen. */
export const SCREENFUL = 16_384;
/** A chunk is named by its place in the file's data; or it is zeros; or, from here down, it is in a pack that is kept elsewhere. */
export const ChunkName = { zeros: -1, elsewhere: -2 } as const;

export interface Start {
  readonly base: Checkpoint;
  readonly time: number;
  /** The characters printed by then. */
  readonly printed: number;
}

export function startHere({ timeMachine, machine }: Monitor): Start {
  return { base: timeMachine.checkpoint(), time: timeMachine.now, printed: machine.console.printed };
}

/** With `withoutPacks`, the file can be opened only beside the packs as they are now, and it is not compressed. */
export function writeSaved(
  monitor: Monitor,
  kind: SealedKind,
  { base, time, printed }: Start,
  withoutPacks = false,
): Uint8Array {
  const { machine, timeMachine, transcript, typist, unheard } = monitor;
  const packs = machine.rk11.drives.map(({ pack }) => pack && packState(pack));
  const names = new Map<Chunk, number>();
  const data: Uint8Array[] = [];
  if (withoutPacks)
    for (const [index, chunk] of packs.flatMap((pack) => pack?.chunks ?? []).entries())
      names.set(chunk, ChunkName.elsewhere - index);
  names.set(ZEROS, ChunkName.zeros);
  const named = (chunks: Chunks): number[] =>
    chunks.map((chunk) => {
      if (!names.has(chunk)) names.set(chunk, data.push(chunk.bytes) - 1);
      return names.get(chunk) ?? ChunkName.zeros;
    });
  const packOf = (state: PackState | undefined): object | null =>
    state
      ? { name: state.pack.name.replace(/.*[/\\]/, ''), readOnly: state.pack.readOnly, chunks: named(state.chunks) }
      : null;
  const { image } = base.kernel;
  const contents = {
    packs: packs.map(packOf),
    elsewhere: withoutPacks ? checksumOf(packs.flatMap((pack) => pack?.chunks ?? [])) : null,
    base: {
      instructions: base.instructions,
      machine: base.machine,
      memory: named(base.memory),
      packs: base.packs.map(packOf),
      kernel: { ...base.kernel, image: image ? { ...image, blobs: image.blobs.map(named) } : null },
    },
    inputs: timeMachine.journal.inputsBetween(base.inputs, timeMachine.cursor).map(({ input, ...rest }) => ({
      ...rest,
      input: input.type === 'attach' ? { ...input, pack: packOf(input.pack) } : input,
    })),
    from: time,
    end: {
      time: timeMachine.now,
      digest: digestOf(machine),
      memory: checksumOf(chunksOf(memoryOf(machine), base.memory)),
    },
    console: {
      transcript: transcript.part(printed - SCREENFUL, machine.console.printed - unheard.length),
      unheard,
      paste: textOfBytes(typist.unsent),
      replies: typist.replies,
    },
  };
  return seal(kind, JSON.stringify(contents), data, withoutPacks ? 0 : 1);
}
