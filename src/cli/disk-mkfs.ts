// The `disk mkfs` command.
import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { BLOCK_BYTES, isBlank } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { describePack, fileSystemsOn } from '../formats/identify.ts';
import { DISK_FORMATS, diskFormat, diskFormatOfSize, type Extent, partitionOf } from '../formats/partitions.ts';
import { V6, V7 } from '../formats/unix-fs/layout.ts';
import { mkfs } from '../formats/unix-fs/mkfs.ts';
import { starterPack } from '../kernel/starter-pack.ts';
import { onFile } from './files.ts';
import { writeOutputFile } from './output-file.ts';
import { editPackFile, type Partitioned } from './pack-editing.ts';

export interface MkfsFlags extends Partitioned {
  readonly type: 'v6' | 'v7';
  readonly disk?: string;
  readonly blocks?: number;
  readonly inodes?: number;
  readonly interleave?: number;
  readonly period?: number;
  readonly starter?: boolean;
  readonly force?: boolean;
}

function newPack(disk: string, { type, starter, ...sizes }: MkfsFlags): Uint8Array {
  const time = Math.floor(Date.now() / 1000);
  return starter ? starterPack(disk) : mkfs({ ...sizes, layout: type === 'v6' ? V6 : V7, disk, time }).pack;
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
