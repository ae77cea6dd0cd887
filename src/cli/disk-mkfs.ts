// The `disk mkfs` command.
import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { BLOCK_BYTES, isBlank } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { describePack } from '../formats/identify.ts';
import { fileSystemsOn, labelledPartitions } from '../formats/pack-partitions.ts';
import { DISK_FORMATS, diskFormat, diskFormatOfSize, type Extent, partitionOf } from '../formats/partitions.ts';
import { initialise, MOST_VOLUME_BLOCKS } from '../formats/rt11/initialise.ts';
import { BSD_2_9, BSD_2_11, V6, V7 } from '../formats/unix-fs/layout.ts';
import { checkRange, mkfs } from '../formats/unix-fs/mkfs.ts';
import { starterPack } from '../kernel/starter-pack.ts';
import { now } from './disk-put.ts';
import { onFile } from './files.ts';
import { writeOutputFile } from './output-file.ts';
import { editPackFile } from './pack-editing.ts';

const LAYOUTS = { v6: V6, v7: V7, 'bsd2.9': BSD_2_9, 'bsd2.11': BSD_2_11 } as const;
export const FILE_SYSTEM_TYPES: readonly string[] = [...Object.keys(LAYOUTS), 'rt11'];
const FEWEST_RT11_BLOCKS = 9;
/** The blocks at the end of a pack that RT-11's handlers do not reach. */
const KEPT_FOR_BAD_BLOCKS: Readonly<Record<string, number>> = { rk05: 72, rl01: 30, rl02: 30 };

export interface MkfsFlags {
  readonly type: keyof typeof LAYOUTS | 'rt11';
  readonly partition?: number;
  readonly disk?: string;
  readonly blocks?: number;
  readonly inodes?: number;
  readonly interleave?: number;
  readonly period?: number;
  readonly starter?: boolean;
  readonly force?: boolean;
}

function newRt11Pack(disk: string, flags: Omit<MkfsFlags, 'type'>): Uint8Array {
  const other = (['partition', 'inodes', 'interleave', 'period'] as const).find((name) => flags[name] !== undefined);
  if (other) throw new InputError(`--${other} is for a Unix file system`);
  const { name, blocks: room } = diskFormat(disk);
  const most = Math.min(room - (KEPT_FOR_BAD_BLOCKS[name] ?? 0), MOST_VOLUME_BLOCKS);
  const { blocks = most } = flags;
  checkRange('the number of blocks', blocks, FEWEST_RT11_BLOCKS, most);
  const pack = new Uint8Array(room * BLOCK_BYTES);
  initialise(pack, blocks);
  return pack;
}

function newPack(disk: string, { type, starter, ...sizes }: MkfsFlags): Uint8Array {
  if (starter) return starterPack(disk);
  return type === 'rt11' ? newRt11Pack(disk, sizes) : mkfs({ ...sizes, layout: LAYOUTS[type], disk, time: now() }).pack;
}

/** Throws unless those blocks of the pack are blank, and are not the unused part of another partition's file system. */
function checkUnused(pack: Uint8Array, { start, blocks }: Extent, partition: number | undefined): void {
  const advice = '--force writes over that';
  const part = pack.subarray(start * BLOCK_BYTES, (start + blocks) * BLOCK_BYTES);
  const other = fileSystemsOn(pack).find((each) => each.start < start + blocks && start < each.start + each.blocks);
  if (partition !== undefined && other && other.start !== start)
    throw new InputError(`partition ${partition} overlaps the file system in partition ${other.number}; ${advice}`);
  if (!isBlank(part))
    throw new InputError(
      `${partition === undefined ? 'it' : `partition ${partition}`} is ${describePack(part)}; ${advice}`,
    );
}

/** On a pack that exists, it replaces everything; or with `--partition`, only that partition. */
export function makeFileSystem(image: string, flags: MkfsFlags): void {
  const { partition, force } = flags;
  const byEnding = DISK_FORMATS.find(({ name }) => `.${name}` === extname(image).toLowerCase())?.name;
  const asked = flags.disk ?? byEnding ?? 'rk05';
  if (!onFile(image, () => statSync(image, { throwIfNoEntry: false }))) {
    writeOutputFile(image, newPack(asked, flags));
    return;
  }
  const askedSize = diskFormat(asked).blocks * BLOCK_BYTES;
  const write = (old: Uint8Array): void => {
    const format = diskFormatOfSize(old.length);
    if (partition !== undefined && (labelledPartitions(old) || (!format && fileSystemsOn(old).length > 0)))
      throw new InputError(
        "mkfs knows only the partitions of V6's drivers; use the pack's own system to make this one",
      );
    if (flags.disk && old.length !== askedSize)
      throw new InputError(`it is not the size of ${flags.disk}; remove it first, or leave out --disk`);
    // A disk that has no format here gets an RK05's file system at its start.
    const bytes = newPack(format?.name ?? 'rk05', flags);
    const whole = { start: 0, blocks: old.length / BLOCK_BYTES };
    const extent = partition === undefined || !format ? whole : partitionOf(format, partition);
    const [from, to] = [extent.start * BLOCK_BYTES, (extent.start + extent.blocks) * BLOCK_BYTES];
    if (!force) checkUnused(old, extent, partition);
    old.fill(0, from, to).set(bytes.subarray(from, to), from);
  };
  editPackFile(image, write, askedSize);
}
