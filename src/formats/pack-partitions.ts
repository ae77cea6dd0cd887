// Which partitions a pack has: those of its 2.11BSD label, RT-11's on a large disk, or those of V6's drivers.
import { BLOCK_BYTES, type ByteSource } from '../common/bytes.ts';
import { alternatives, InputError } from '../common/errors.ts';
import { pdpLongAt, wordAt } from '../common/words.ts';
import { LABEL_MAGIC } from './pack-image.ts';
import { diskFormatOfSize, type Extent, fromBlock, partitionOf } from './partitions.ts';
import { isRt11 } from './rt11/volume.ts';
import { layoutOf } from './unix-fs/recognise.ts';
import { Volume } from './unix-fs/volume.ts';

export interface Partition extends Extent {
  readonly number: number;
  /** What its system calls it: a letter in a label, and else the number. */
  readonly name: string;
}

export const PARTITION_LETTERS = 'abcdefgh';
const LabelAt = { secondMagic: 108, count: 114, table: 120 } as const;
const RowAt = { blocks: 0, start: 4, type: 10, end: 12 } as const;
const UNUSED = 0;
/** RT-11 has 16 bits for a block number, and divides a larger disk into volumes this far apart. */
const RT11_PARTITION_BLOCKS = 0o200000;

/** The partitions that the label has in use. Undefined if the pack has no label. */
export function labelledPartitions(pack: ByteSource): Partition[] | undefined {
  const label = pack.subarray(BLOCK_BYTES, 2 * BLOCK_BYTES);
  if ([0, LabelAt.secondMagic].some((at) => pdpLongAt(label, at) !== LABEL_MAGIC)) return undefined;
  return [...PARTITION_LETTERS.slice(0, wordAt(label, LabelAt.count))].flatMap((name, number) => {
    const row = label.subarray(LabelAt.table + number * RowAt.end);
    const [start, blocks] = [pdpLongAt(row, RowAt.start), pdpLongAt(row, RowAt.blocks)];
    const used = blocks > 0 && (row[RowAt.type] !== UNUSED || number === 0);
    return used && start * BLOCK_BYTES < pack.length ? { number, name, start, blocks } : [];
  });
}

/** None if the pack is not divided. */
function partitionsOf(pack: ByteSource): Partition[] {
  const labelled = labelledPartitions(pack);
  if (labelled?.length) return labelled;
  const blocks = pack.length / BLOCK_BYTES;
  const numbered = (extent: Extent, number: number): Partition => ({ ...extent, number, name: String(number) });
  if (blocks > RT11_PARTITION_BLOCKS && isRt11(pack))
    return Array.from({ length: Math.ceil(blocks / RT11_PARTITION_BLOCKS) }, (_, number) =>
      numbered({ start: number * RT11_PARTITION_BLOCKS, blocks: RT11_PARTITION_BLOCKS }, number),
    );
  const format = diskFormatOfSize(pack.length);
  return (
    format?.partitions.flatMap(({ start }, number) =>
      start < blocks ? numbered(partitionOf(format, number), number) : [],
    ) ?? []
  );
}

/** The block at which a partition begins. A pack that is not divided is its own partition 0. */
export function partitionStart(pack: ByteSource, number: number): number {
  const partitions = partitionsOf(pack);
  const start = partitions.find((each) => each.number === number)?.start ?? (number === 0 ? 0 : undefined);
  if (start !== undefined) return start;
  if (partitions.length === 0)
    throw new InputError(
      'only a pack of an RP drive has partitions, or one with a 2.11BSD label, or a large one of RT-11',
    );
  const asked = labelledPartitions(pack) ? (PARTITION_LETTERS[number] ?? number) : number;
  throw new InputError(`the partition is ${alternatives(partitions.map(({ name }) => name))}, not ${asked}`);
}

/** The file systems in a pack's partitions, each as the first partition that can hold it, but with its own length. */
export function fileSystemsOn(pack: ByteSource): Partition[] {
  const partitions = partitionsOf(pack);
  return partitions.flatMap((partition) => {
    const part = fromBlock(pack, partition.start);
    const layout = layoutOf(part);
    if (!layout && !isRt11(part)) return [];
    const blocks = layout ? new Volume(part, layout).length / BLOCK_BYTES : partition.blocks;
    const here = partitions.filter(({ start }) => start === partition.start);
    return (here.find((each) => each.blocks >= blocks) ?? here[0]) === partition ? { ...partition, blocks } : [];
  });
}
