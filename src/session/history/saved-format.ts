// How a Saved is laid out as JSON. The quoted names are the file format, which docs/time.md describes.

import { BLOCK_BYTES } from '../../common/bytes.ts';
import {
  addedLater,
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
import type { Reply } from '../../guests/catalogue.ts';
import { RAM_BLOCKS, RAM_STAND_IN } from '../../kernel/drivers/ram-disk.ts';
import type { KernelImage } from '../../kernel/image/image.ts';
import { CHUNK_BYTES, type Chunk } from '../../media/chunks.ts';
import type { MediumState } from '../../media/contents.ts';
import { LARGEST_MEMORY } from '../../unibus/memory.ts';
import type { Send, SenderState } from '../console/sender.ts';
import type { TranscriptPart } from '../console/transcript.ts';
import { KERNELS, type KernelState } from '../kernel-control.ts';
import type { Moment } from '../moment.ts';
import type { ByUnit, Checkpoint, Position } from './checkpoint.ts';
import { inputCodec, KERNEL_SETTINGS, UNIT } from './input-format.ts';
import type { TimedInput } from './journal.ts';
import { byUnit, packCodec, savedPacksCodec } from './pack-format.ts';
import type { Run, SavedPack } from './saved.ts';

/** A chunk is named by its place in the file's data, or by this if it is all zeros. */
export const ZERO_CHUNK = -1;

/** Declared state, which its owners check as they load it. */
const DECLARED: Codec<Fields> = {
  write: (fields) => fields,
  read: (plain) => State.load(plain, () => plain as Fields),
};
const POSITION = { time: ['time', COUNT], instructions: ['instructions', COUNT] } as const;

const SEND = record<Send>({
  line: ['line', optional(TEXT)],
  keys: ['keys', TEXT],
  after: ['after', optional(record<Moment>({ clock: ['clock', oneOf(['time', 'work'])], at: ['at', COUNT] }))],
  waiting: ['waiting', oneOf(['each', 'first', 'none'])],
});

const SENDER = record<SenderState>({
  sends: ['sends', listOf(SEND)],
  nextLook: ['nextLook', COUNT],
  restingSince: ['restingSince', COUNT],
  waitingSince: ['waitingSince', COUNT],
  activity: ['activity', COUNT],
  midLine: ['midLine', FLAG],
});

const CONSOLE = record<Run['console']>({
  transcript: [
    'transcript',
    record<TranscriptPart>({
      first: ['first', COUNT],
      text: ['text', TEXT],
      replaced: ['mended', listOf(pairOf(COUNT, listOf(COUNT)))],
    }),
  ],
  pending: ['unheard', listOf(COUNT)],
  paste: ['paste', TEXT],
  replies: [
    'replies',
    listOf(record<Reply>({ after: ['after', TEXT], keys: ['keys', TEXT], wait: ['wait', addedLater(COUNT)] })),
  ],
  sends: ['sender', addedLater(SENDER)],
});

const atMost = <Item>(most: number, codec: Codec<Item>): Codec<readonly Item[]> =>
  storedAs(
    listOf(codec),
    (items: readonly Item[]) => [...items],
    (items) => (items.length <= most ? items : wrongState()),
  );

/** The codecs for one file, whose chunks are named by `chunk`. The contents of the packs `elsewhere` are not in it. */
export function savedFormat(
  chunk: Codec<Chunk>,
  elsewhere: ByUnit<MediumState>,
): { packs: Codec<ByUnit<SavedPack>>; run: Codec<Run> } {
  const pack = packCodec(chunk, elsewhere);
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
    packs: ['packs', byUnit(pack, (state) => state)],
    kernel: ['kernel', kernel],
  });
  const input = record<TimedInput>({
    ...POSITION,
    digest: ['digest', COUNT],
    end: ['end', optional(record<Position>(POSITION))],
    input: ['input', inputCodec(pack)],
  });
  return {
    packs: savedPacksCodec(pack, chunk),
    run: record<Run>({
      checkpoints: ['checkpoints', listOf(checkpoint)],
      inputs: ['inputs', listOf(input)],
      from: ['from', COUNT],
      end: ['end', record({ time: ['time', COUNT], digest: ['digest', COUNT], memory: ['memory', COUNT] })],
      console: ['console', CONSOLE],
    }),
  };
}
