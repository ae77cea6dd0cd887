// The disks that a Unix file system can be made on, and how V6's drivers divide the large ones into partitions.
//
// A V6 block number has 16 bits, so a large pack holds several file systems. The partitions overlap: each table offers
// a few ways to divide one pack. The tables are in the drivers, and nothing on a pack says which way was taken.
import { BLOCK_BYTES, type ByteSource } from '../common/bytes.ts';
import { alternatives, InputError, quote } from '../common/errors.ts';
import { PACK_BLOCKS } from './pack-image.ts';

/** A run of blocks on a pack. */
export interface Extent {
  readonly start: number;
  readonly blocks: number;
}

export interface DiskFormat {
  /** The drive type, as `set` takes it. */
  readonly name: string;
  readonly blocks: number;
  /** By number. On a smaller drive of the family, some are cut short or lie outside. Empty if a pack is not divided. */
  readonly partitions: readonly Extent[];
  /** For mkfs: m, which puts a file's blocks about 10 ms apart as on an RK05, and n. */
  readonly interleave: number;
  readonly period: number;
}

export const MOST_V6_BLOCKS = 0o177777;
export const PLATTER_BLOCKS = 1024;
const MOST_PLATTERS = 8;

const table = (cylinderBlocks: number, ...rows: (readonly [cylinder: number, blocks: number])[]): Extent[] =>
  rows.map(([cylinder, blocks]) => ({ start: cylinder * cylinderBlocks, blocks }));

/** Of V6's rp driver, for the RP03: two halves, or a small part at one end and the largest possible at the other. */
export const RP_PARTITIONS: readonly Extent[] = table(
  200,
  [0, 40600],
  [203, 40600],
  [0, 9200],
  [360, 9200],
  [0, MOST_V6_BLOCKS],
  [78, MOST_V6_BLOCKS],
  [0, 15600],
  [328, 15600],
);

/** Of V6's hp driver, for the RP04: a root and three more, or four quarters. V6 had no RP06. */
export const HP_PARTITIONS: readonly Extent[] = table(
  418,
  [0, 9614],
  [44, MOST_V6_BLOCKS],
  [201, MOST_V6_BLOCKS],
  [358, 20900],
  [0, 40600],
  [100, 40600],
  [200, 40600],
  [300, 40600],
);

const RL = { partitions: [], interleave: 8, period: 20 };
const RP = { partitions: RP_PARTITIONS, interleave: 4, period: 200 };
const HP = { partitions: HP_PARTITIONS, interleave: 13, period: 418 };
const RF = { partitions: [], interleave: 3, period: 8 };

export const DISK_FORMATS: readonly DiskFormat[] = [
  { name: 'rk05', blocks: PACK_BLOCKS, partitions: [], interleave: 3, period: 24 },
  { name: 'rl01', blocks: 10240, ...RL },
  { name: 'rl02', blocks: 20480, ...RL },
  { name: 'rp02', blocks: 40600, ...RP },
  { name: 'rp03', blocks: 81200, ...RP },
  { name: 'rp04', blocks: 171798, ...HP },
  { name: 'rp05', blocks: 171798, ...HP },
  { name: 'rp06', blocks: 340670, ...HP },
  ...Array.from({ length: MOST_PLATTERS }, (_, index) => ({
    name: `${index + 1}p`,
    blocks: (index + 1) * PLATTER_BLOCKS,
    ...RF,
  })),
];

export function diskFormat(name: string): DiskFormat {
  const format = DISK_FORMATS.find((each) => each.name === name);
  if (format) return format;
  throw new InputError(`the disk is ${alternatives(DISK_FORMATS.map((each) => each.name))}, not ${quote(name)}`);
}

export const diskFormatOfSize = (bytes: number): DiskFormat | undefined =>
  DISK_FORMATS.find(({ blocks }) => blocks * BLOCK_BYTES === bytes);

/** The part of a partition that lies on the pack. A pack that is not divided is its own partition 0. */
export function partitionOf({ name, blocks, partitions }: DiskFormat, number: number): Extent {
  const all = partitions.length > 0 ? partitions : [{ start: 0, blocks }];
  const numbers = [...all.keys()].filter((each) => all[each].start < blocks);
  if (!numbers.includes(number))
    throw new InputError(`the partition of ${name} is ${alternatives(numbers.map(String))}, not ${number}`);
  const { start } = all[number];
  return { start, blocks: Math.min(all[number].blocks, blocks - start) };
}

/** The pack from that block on, as if it were a pack by itself. */
export function fromBlock(pack: ByteSource, start: number): ByteSource {
  const offset = start * BLOCK_BYTES;
  return { length: pack.length - offset, subarray: (from, to) => pack.subarray(offset + from, offset + to) };
}
