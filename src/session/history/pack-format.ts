// How packs are laid out in a snapshot's JSON. The quoted names are the file format, which docs/time.md describes.
//
// One pack may be mentioned many times, as it was at different moments. The first mention lists its chunks, and each
// later one only the chunks in which it differs from that.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import {
  addedLater,
  COUNT,
  type Codec,
  FLAG,
  listOf,
  optional,
  pairOf,
  record,
  storedAs,
  TEXT,
  withDefault,
  wrongState,
} from '../../common/state.ts';
import { suits } from '../../devices/images.ts';
import type { Unwritten } from '../../kernel/unwritten.ts';
import { CHUNK_BYTES, type Chunk, chunksOf } from '../../media/chunks.ts';
import {
  type ChunkMap,
  changedChunks,
  imageOfChunks,
  type MediumBase,
  type MediumState,
  usedChunks,
} from '../../media/contents.ts';
import type { ByUnit } from './checkpoint.ts';
import { UNIT } from './input-format.ts';
import type { SavedPack } from './saved.ts';

interface Mention {
  /** The same in every mention of one pack. */
  readonly number: number;
  readonly name: string;
  readonly size: number;
  /** Of a tape or paper. */
  readonly end: number | undefined;
  readonly readOnly: boolean;
  /** In a first mention, one of these two: every chunk that is not zeros, or the drive whose pack is kept elsewhere. */
  readonly chunks: ChunkMap | undefined;
  readonly elsewhere: string | undefined;
  readonly changes: ChunkMap;
}

/** The codec for every mention of a pack in one file. The contents of the packs `elsewhere` are not in the file. */
export function packCodec(chunk: Codec<Chunk>, elsewhere: ByUnit<MediumState>): Codec<MediumState> {
  const chunkMap = storedAs(
    listOf(pairOf(COUNT, chunk)),
    (chunks: ChunkMap) => [...chunks],
    (pairs): ChunkMap => new Map(pairs),
  );
  const written = new Map<MediumBase, { number: number; state: MediumState }>();
  const read = new Map<number, MediumState>();

  function mentionOf(state: MediumState): Mention {
    const { base } = state;
    const first = written.get(base);
    const number = first?.number ?? written.size;
    const unit = first ? undefined : [...elsewhere].find(([, other]) => other === state)?.[0];
    if (!first) written.set(base, { number, state });
    return {
      ...base,
      number,
      end: state.end,
      name: base.name.split(/[/\\]/).at(-1) ?? '',
      chunks: first || unit ? undefined : usedChunks(state),
      elsewhere: unit,
      changes: first ? changedChunks(first.state, state) : new Map(),
    };
  }

  function firstState({ name, size, readOnly, chunks, end, elsewhere: unit }: Mention): MediumState {
    const kept = unit === undefined ? undefined : elsewhere.get(unit);
    const image = kept?.base.size === size ? kept.base.image : imageOfChunks(chunks ?? wrongState(), size);
    return { base: { name, size, readOnly, image }, changes: kept?.changes ?? new Map(), end };
  }

  function stateOf(mention: Mention): MediumState {
    const first = read.get(mention.number) ?? firstState(mention);
    read.set(mention.number, first);
    if ((mention.end ?? 0) > first.base.size) wrongState();
    if ([...mention.changes.keys()].some((index) => index * CHUNK_BYTES >= first.base.size)) wrongState();
    return { base: first.base, changes: new Map([...first.changes, ...mention.changes]), end: mention.end };
  }

  return storedAs(
    record<Mention>({
      number: ['number', COUNT],
      name: ['name', TEXT],
      size: ['size', COUNT],
      end: ['end', addedLater(COUNT)],
      readOnly: ['readOnly', FLAG],
      chunks: ['chunks', optional(chunkMap)],
      elsewhere: ['elsewhere', optional(UNIT)],
      changes: ['changes', chunkMap],
    }),
    mentionOf,
    stateOf,
  );
}

/** Something for each drive that has a pack, which `packOf` gives. */
export function byUnit<Item>(item: Codec<Item>, packOf: (item: Item) => MediumState): Codec<ByUnit<Item>> {
  return storedAs(
    listOf(pairOf(UNIT, item)),
    (items: ByUnit<Item>) => [...items],
    (pairs) => (pairs.every(([unit, each]) => suits(unit, packOf(each))) ? new Map(pairs) : wrongState()),
  );
}

/** The blocks lie one after another in chunks of their own. */
function unwrittenCodec(chunk: Codec<Chunk>): Codec<Unwritten> {
  return storedAs(
    record({
      numbers: ['blocks', listOf(COUNT)],
      contents: ['chunks', listOf(chunk)],
      midCall: ['midCall', FLAG],
      mountedAt: ['mountedAt', withDefault(listOf(COUNT), [0])],
    }),
    ({ blocks, midCall, mountedAt }: Unwritten) => {
      const bytes = new Uint8Array(Math.ceil((blocks.size * BLOCK_BYTES) / CHUNK_BYTES) * CHUNK_BYTES);
      for (const [index, block] of [...blocks.values()].entries()) bytes.set(block, index * BLOCK_BYTES);
      return { numbers: [...blocks.keys()], contents: [...chunksOf(bytes)], midCall, mountedAt };
    },
    ({ numbers, contents, midCall, mountedAt }) => {
      const inChunk = CHUNK_BYTES / BLOCK_BYTES;
      if (contents.length * inChunk < numbers.length) wrongState();
      const block = (index: number): Uint8Array =>
        contents[Math.floor(index / inChunk)].bytes.subarray((index % inChunk) * BLOCK_BYTES).subarray(0, BLOCK_BYTES);
      return { blocks: new Map(numbers.map((number, index) => [number, block(index)])), midCall, mountedAt };
    },
  );
}

export function savedPacksCodec(pack: Codec<MediumState>, chunk: Codec<Chunk>): Codec<ByUnit<SavedPack>> {
  const stored = record<SavedPack>({
    state: ['pack', pack],
    unwritten: ['unwritten', optional(unwrittenCodec(chunk))],
    dirtyBlocks: ['dirtyBlocks', COUNT],
  });
  const within = ({ state, unwritten }: SavedPack): boolean =>
    [...(unwritten?.blocks.keys() ?? [])].every((block) => block * BLOCK_BYTES < state.base.size);
  return byUnit(
    storedAs(
      stored,
      (each: SavedPack) => each,
      (each) => (within(each) ? each : wrongState()),
    ),
    ({ state }) => state,
  );
}
