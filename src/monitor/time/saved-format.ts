// How a Saved is laid out as JSON. The quoted names are the file format, which docs/time.md describes.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import {
  below,
  COUNT,
  type Codec,
  type Fields,
  FLAG,
  listOf,
  oneOf,
  optional,
  pairOf,
  record,
  State,
  storedAs,
  TEXT,
  wrongState,
} from '../../common/state.ts';
import { RK11_DRIVES } from '../../devices/rk/registers.ts';
import { PACK_BLOCKS, PACK_BYTES } from '../../formats/pack-image.ts';
import { RAM_BLOCKS, RAM_STAND_IN } from '../../kernel/drivers/ram-disk.ts';
import type { KernelImage } from '../../kernel/image/image.ts';
import type { Unwritten } from '../../kernel/unwritten.ts';
import { bytesOf, CHUNK_BYTES, type Chunk, type Chunks, chunksOf } from '../../media/chunks.ts';
import { LARGEST_MEMORY } from '../../unibus/memory.ts';
import { KERNELS, type KernelState } from '../kernel-control.ts';
import type { Checkpoint, Position } from './checkpoint.ts';
import { inputCodec, KERNEL_SETTINGS, UNIT } from './input-format.ts';
import type { TimedInput } from './inputs.ts';
import type { PackLabel, PackState } from './pack-state.ts';
import type { Run, SavedPack } from './saved.ts';
import type { TranscriptPart } from './transcript.ts';

/** A chunk is named by its place in the file's data; or it is zeros; or, from here down, it is in a pack that is kept elsewhere. */
export const ChunkName = { zeros: -1, elsewhere: -2 } as const;

/** Declared state, which its owners check as they load it. */
const DECLARED: Codec<Fields> = {
  write: (fields) => fields,
  read: (plain) => State.load(plain, () => plain as Fields),
};
const POSITION = { time: ['time', COUNT], instructions: ['instructions', COUNT] } as const;

const CONSOLE = record<Run['console']>({
  transcript: [
    'transcript',
    record<TranscriptPart>({
      first: ['first', COUNT],
      text: ['text', TEXT],
      mended: ['mended', listOf(pairOf(COUNT, listOf(COUNT)))],
    }),
  ],
  unheard: ['unheard', listOf(COUNT)],
  paste: ['paste', TEXT],
  replies: ['replies', listOf(record({ after: ['after', TEXT], keys: ['keys', TEXT] }))],
});

const atMost = <Item>(most: number, codec: Codec<Item>): Codec<readonly Item[]> =>
  storedAs(
    listOf(codec),
    (items: readonly Item[]) => [...items],
    (items) => (items.length <= most ? items : wrongState()),
  );

/** Each mention of a pack has its number, so that a pack is still one pack when it has been read back. */
function labelCodec(): Codec<PackLabel> {
  const numbers = new Map<PackLabel, number>();
  const labels = new Map<number, PackLabel>();
  return storedAs(
    record({ number: ['number', COUNT], name: ['name', TEXT], readOnly: ['readOnly', FLAG] }),
    (label: PackLabel) => {
      const number = numbers.get(label) ?? numbers.size;
      numbers.set(label, number);
      return { ...label, number, name: label.name.split(/[/\\]/).at(-1) ?? '' };
    },
    ({ number, ...read }) => {
      const label = labels.get(number) ?? read;
      labels.set(number, label);
      return label;
    },
  );
}

/** The blocks lie one after another in chunks of their own. */
function unwrittenCodec(chunk: Codec<Chunk>): Codec<Unwritten> {
  const chunks = atMost(PACK_BYTES / CHUNK_BYTES, chunk);
  return storedAs(
    record({
      numbers: ['blocks', listOf(below(PACK_BLOCKS))],
      contents: ['chunks', chunks],
      midCall: ['midCall', FLAG],
    }),
    ({ blocks, midCall }: Unwritten) => {
      const bytes = new Uint8Array(Math.ceil((blocks.size * BLOCK_BYTES) / CHUNK_BYTES) * CHUNK_BYTES);
      for (const [index, block] of [...blocks.values()].entries()) bytes.set(block, index * BLOCK_BYTES);
      return { numbers: [...blocks.keys()], contents: chunksOf(bytes), midCall };
    },
    ({ numbers, contents, midCall }) => {
      const bytes = bytesOf(contents);
      if (bytes.length < numbers.length * BLOCK_BYTES) wrongState();
      const block = (index: number): Uint8Array => bytes.subarray(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES);
      return { blocks: new Map(numbers.map((number, index) => [number, block(index)])), midCall };
    },
  );
}

/** The codecs for one file, whose chunks are named by `chunk`. */
export function savedFormat(chunk: Codec<Chunk>): { packs: Codec<(SavedPack | undefined)[]>; run: Codec<Run> } {
  const ofPack = {
    label: ['pack', labelCodec()],
    chunks: ['chunks', listOf(chunk, PACK_BYTES / CHUNK_BYTES) as Codec<Chunks>],
  } as const;
  const pack = record<PackState>(ofPack);
  const savedPack = record<SavedPack>({
    ...ofPack,
    unwritten: ['unwritten', optional(unwrittenCodec(chunk))],
    dirtyBlocks: ['dirtyBlocks', COUNT],
  });
  const image = record<KernelImage>({
    settings: ['settings', KERNEL_SETTINGS],
    state: ['state', DECLARED],
    ramDisks: ['ramDisks', atMost(RAM_STAND_IN + 1, atMost((RAM_BLOCKS * BLOCK_BYTES) / CHUNK_BYTES, chunk))],
  });
  const kernel = record<KernelState>({
    choice: ['choice', oneOf(KERNELS)],
    settings: ['settings', KERNEL_SETTINGS],
    bootUnit: ['bootUnit', optional(UNIT)],
    image: ['hosted', optional(image)],
  });
  const checkpoint = record<Checkpoint>({
    ...POSITION,
    inputs: ['inputs', COUNT],
    machine: ['machine', DECLARED],
    memory: ['memory', atMost(Math.ceil(LARGEST_MEMORY / CHUNK_BYTES), chunk)],
    packs: ['packs', listOf(optional(pack), RK11_DRIVES)],
    kernel: ['kernel', kernel],
  });
  const input = record<TimedInput>({
    ...POSITION,
    digest: ['digest', COUNT],
    end: ['end', optional(record<Position>(POSITION))],
    input: ['input', inputCodec(pack)],
  });
  return {
    packs: listOf(optional(savedPack), RK11_DRIVES),
    run: record<Run>({
      checkpoints: ['checkpoints', listOf(checkpoint)],
      inputs: ['inputs', listOf(input)],
      from: ['from', COUNT],
      end: ['end', record({ time: ['time', COUNT], digest: ['digest', COUNT], memory: ['memory', COUNT] })],
      console: ['console', CONSOLE],
    }),
  };
}
