// Works out what a sync would write, by inspecting the kernel without running it. It is used where a real sync is not
// possible: for a snapshot, which must not disturb the machine; after going back in time; and once the kernel has
// stopped.
import { B_BUSY, B_DELWRI, B_DONE, B_ERROR, B_READ, type Buf, NODEV } from '../block/buf.ts';
import { BLOCK_BYTES } from '../common/bytes.ts';
import { openVolume } from '../formats/identify.ts';
import { inodePlace, SUPER_BLOCK, V6 } from '../formats/unix-fs/layout.ts';
import { repair } from '../formats/unix-fs/repair.ts';
import { layoutOf } from '../formats/unix-fs/volume.ts';
import { isOnDrive, locate } from './drivers/rk.ts';
import { Process } from './proc/process.ts';
import type { Unix } from './unix.ts';

export interface Unwritten {
  /** The new contents of blocks, by their numbers on the pack. */
  readonly blocks: ReadonlyMap<number, Uint8Array>;
  /** A system call may have been half way through a change to the file system. */
  readonly midCall: boolean;
}

export const NOTHING_UNWRITTEN: Unwritten = { blocks: new Map(), midCall: false };

/** Whether a buffer may be newer than the disk: it is dirty, being written, or held by a process that may change it. */
function mayBeNewer({ b_dev, b_flags: flags }: Buf): boolean {
  const valid = !(flags & B_ERROR) && (flags & B_DONE || !(flags & B_READ));
  return b_dev !== NODEV && Boolean(flags & B_DELWRI || (flags & B_BUSY && valid));
}

export function unwrittenOn(unix: Unix, unit: number): Unwritten {
  const { core, fs } = unix;
  const { pack, writeProtected } = core.machine.drive(unit);
  if (!pack || writeProtected || unix.flushed) return NOTHING_UNWRITTEN;
  const blocks = new Map<number, Uint8Array>();
  const change = (dev: number, blkno: number, edit: (bytes: Uint8Array) => void): void => {
    const place = locate(dev, blkno);
    const bytes = blocks.get(place.block) ?? pack.block(place.block).slice();
    if (!isOnDrive(dev, unit) || place.unit !== unit || bytes.length < BLOCK_BYTES) return;
    edit(bytes);
    blocks.set(place.block, bytes);
  };

  for (const bp of core.bio.buffers.filter(mayBeNewer)) change(bp.b_dev, bp.b_blkno, (bytes) => bytes.set(bp.b_data));
  const mounts = fs.mounts.filter((mount) => isOnDrive(mount.dev, unit) && !mount.readOnly);
  for (const mount of mounts) if (mount.modified) change(mount.dev, SUPER_BLOCK, (bytes) => mount.copyTo(bytes));
  for (const ip of fs.inodes.slots) {
    if (!ip?.updated || !mounts.includes(ip.mount)) continue;
    const { block, offset } = inodePlace(V6, ip.number);
    change(ip.mount.dev, block, (bytes) => ip.copyTo(bytes, offset, core.clock.time));
  }
  const working = core.scheduler.threads.some(
    (thread) => !thread.daemon && !(thread instanceof Process && thread.atRest),
  );
  return { blocks, midCall: mounts.length > 0 && working };
}

/** Makes a whole pack's bytes what they would be after a sync. Whatever a system call left half done is repaired. */
export function applyUnwritten(bytes: Uint8Array, { blocks, midCall }: Unwritten): Uint8Array {
  for (const [block, contents] of blocks) bytes.set(contents, block * BLOCK_BYTES);
  if (midCall && layoutOf(bytes)) repair(openVolume(bytes));
  return bytes;
}

/** For a kernel that cannot sync: puts what it had not written straight on the packs. It never runs again. */
export function flush(unix: Unix): void {
  const { machine, processor } = unix.core;
  processor.panic('the kernel could not sync, and has been stopped');
  for (const { number: unit, pack } of machine.rk11.drives)
    pack?.update(applyUnwritten(pack.bytes.slice(), unwrittenOn(unix, unit)));
  unix.flushed = true;
}
