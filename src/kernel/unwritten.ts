// Works out what a sync would write, by inspecting the kernel without running it. It is used where a real sync is not
// possible: for a snapshot, which must not disturb the machine; after going back in time; and once the kernel has
// stopped.

import { B_BUSY, B_DELWRI, B_DONE, B_ERROR, B_READ, type Buf, NODEV } from '../block/buf.ts';
import { BLOCK_BYTES } from '../common/bytes.ts';
import type { Unit } from '../devices/unit.ts';
import { openVolume, readVolume } from '../formats/identify.ts';
import { fromBlock } from '../formats/partitions.ts';
import { inodePlace, SUPER_BLOCK, V6 } from '../formats/unix-fs/layout.ts';
import { researchLayoutOf } from '../formats/unix-fs/recognise.ts';
import { repair } from '../formats/unix-fs/repair.ts';
import { CHUNK_BYTES } from '../media/chunks.ts';
import type { MediumState } from '../media/contents.ts';
import { changedChunks } from '../media/contents.ts';
import { Medium } from '../media/medium.ts';
import { extentOf } from './drivers/device-numbers.ts';
import { blockOnDrive, isOnDrive } from './drivers/drive-states.ts';
import { Process } from './proc/process.ts';
import type { Unix } from './unix.ts';

export interface Unwritten {
  /** The new contents of blocks, by their numbers on the pack. */
  readonly blocks: ReadonlyMap<number, Uint8Array>;
  /** A system call may have been half way through a change to the file system. */
  readonly midCall: boolean;
  /** The first block of each file system on the pack that is mounted for writing. */
  readonly mountedAt: number[];
}

export const NOTHING_UNWRITTEN: Unwritten = { blocks: new Map(), midCall: false, mountedAt: [] };

/** Whether a buffer may be newer than the disk: it is dirty, being written, or held by a process that may change it. */
function mayBeNewer({ b_dev, b_flags: flags }: Buf): boolean {
  const valid = !(flags & B_ERROR) && (flags & B_DONE || !(flags & B_READ));
  return b_dev !== NODEV && Boolean(flags & B_DELWRI || (flags & B_BUSY && valid));
}

export function unwrittenOn(unix: Unix, drive: Unit): Unwritten {
  const { core, fs } = unix;
  const { medium: pack, writeProtected } = drive;
  if (!pack || writeProtected || unix.flushed || !core.drives.units.includes(drive)) return NOTHING_UNWRITTEN;
  const blocks = new Map<number, Uint8Array>();
  const change = (dev: number, blkno: number, edit: (bytes: Uint8Array) => void): void => {
    const block = blockOnDrive(dev, blkno, drive);
    const bytes = block === undefined ? undefined : (blocks.get(block) ?? pack.block(block));
    if (block === undefined || bytes?.length !== BLOCK_BYTES) return;
    edit(bytes);
    blocks.set(block, bytes);
  };

  const newer = core.bio.buffers.filter((bp) => mayBeNewer(bp) && !core.bio.isUnfilled(bp));
  for (const bp of newer) change(bp.b_dev, bp.b_blkno, (bytes) => bytes.set(bp.b_data));
  const mounts = fs.mounts.filter((mount) => isOnDrive(mount.dev, drive) && !mount.readOnly);
  for (const mount of mounts) if (mount.modified) change(mount.dev, SUPER_BLOCK, (bytes) => mount.copyTo(bytes));
  for (const ip of fs.inodes.slots) {
    if (!ip?.updated || !mounts.includes(ip.mount)) continue;
    const { block, offset } = inodePlace(V6, ip.number);
    change(ip.mount.dev, block, (bytes) => ip.copyTo(bytes, offset, core.clock.time));
  }
  const working = core.scheduler.threads.some(
    (thread) => !thread.daemon && !(thread instanceof Process && thread.atRest),
  );
  return { blocks, midCall: mounts.length > 0 && working, mountedAt: mounts.map(({ dev }) => extentOf(dev).start) };
}

/** A pack as it would be after a sync. Whatever a system call left half done is repaired. */
export function withUnwritten(state: MediumState, { blocks, midCall, mountedAt }: Unwritten): MediumState {
  const copy = new Medium(state);
  for (const [block, contents] of blocks) copy.write(block * BLOCK_BYTES, contents);
  for (const start of midCall ? mountedAt : []) {
    const partition = fromBlock(copy, start);
    if (!researchLayoutOf(partition)) continue;
    const volume = openVolume(partition.subarray(0, readVolume(partition).superBlock.fsize * BLOCK_BYTES));
    repair(volume);
    copy.update(start * BLOCK_BYTES, volume.bytes);
  }
  return copy.save();
}

/** For a kernel that cannot sync: puts what it had not written straight on the packs. It never runs again. */
export function flush(unix: Unix): void {
  const { machine, processor } = unix.core;
  processor.panic('the kernel could not sync, and has been stopped');
  for (const drive of machine.drives) {
    const { medium } = drive;
    if (!medium) continue;
    const synced = withUnwritten(medium.save(), unwrittenOn(unix, drive));
    for (const [index, { bytes }] of changedChunks(medium.save(), synced)) medium.update(index * CHUNK_BYTES, bytes);
  }
  unix.flushed = true;
}
