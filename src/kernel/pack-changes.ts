// What the hosted kernel does when a pack is taken out, put in or write-locked. The aim is that one pack's cached
// blocks, super-block and inodes are never written onto another.

import { B_DELWRI, NODEV } from '../block/buf.ts';
import { crc32 } from '../common/crc32.ts';
import { Drive } from '../devices/disk/drive.ts';
import { TM11 } from '../devices/tm/index.ts';
import type { Unit } from '../devices/unit.ts';
import { PACK_BYTES } from '../formats/pack-image.ts';
import { fromBlock } from '../formats/partitions.ts';
import { V6 } from '../formats/unix-fs/layout.ts';
import { layoutOf } from '../formats/unix-fs/recognise.ts';
import { usedChunks } from '../media/contents.ts';
import type { Medium } from '../media/medium.ts';
import { spareArea } from './boot-devices.ts';
import type { Core } from './core/core.ts';
import { extentOf } from './drivers/device-numbers.ts';
import { isOnDrive } from './drivers/drive-states.ts';
import { errorCode } from './errno.ts';
import { runInKernel, syncAndWait } from './host-requests.ts';
import type { Unix } from './unix.ts';

function forgetBlocks({ bio }: Core, drive: Unit): void {
  for (const bp of bio.freeList) {
    if (bp.b_dev === NODEV || !isOnDrive(bp.b_dev, drive)) continue;
    bp.b_flags &= ~B_DELWRI;
    bio.binval(bp.b_dev);
  }
}

/** A large pack is mostly zeros, so only the chunks that are in use are summed, each with its place. */
function checksum(pack: Medium): number {
  if (pack.length === PACK_BYTES) return crc32(pack.toBytes());
  const sums = [...usedChunks(pack)].flatMap(([index, { bytes }]) => [index, crc32(bytes)]);
  return crc32(new Uint8Array(Uint32Array.from([pack.length, ...sums]).buffer));
}

/** Called after the sync and just before a pack is taken out. Its files then give I/O errors until one is put in. */
export function packLeaving({ core, swapper }: Unix, drive: Unit): void {
  const { medium: pack } = drive;
  if (drive.device === TM11.name) core.tape.reelLeaving(drive.number);
  if (!pack || !core.drives.units.includes(drive)) return;
  swapper.swap.moveToRam(drive, pack);
  core.drives.removed.set(drive, checksum(pack));
  forgetBlocks(core, drive);
}

/**
 * Called after a pack has been put in, or a write lock has changed. A pack that comes back unchanged is used as if it
 * had never left. A different pack is mounted in the old one's place. Returns false if that is the root, since the
 * kernel cannot go on then.
 */
export function driveChanged(unix: Unix, drive: Unit): boolean {
  const { core, fs, swapper } = unix;
  const { drives } = core;
  const { medium: pack, writeProtected } = drive;
  if (!(drive instanceof Drive && drives.units.includes(drive))) return true;
  const left = drives.removed.get(drive);
  if (writeProtected) drives.writeLocked.add(drive);
  else drives.writeLocked.delete(drive);
  if (!pack) return true;

  if (drives.removed.delete(drive)) forgetBlocks(core, drive);
  if (left !== undefined && left !== checksum(pack)) {
    const mounts = fs.mounts.filter(({ dev }) => isOnDrive(dev, drive));
    for (const mount of mounts) mount.stale = true;
    if (mounts.includes(fs.root)) return false;
    const replaced = mounts.filter(({ dev }) => layoutOf(fromBlock(pack, extentOf(dev).start)) === V6);
    if (replaced.length > 0) {
      runInKernel(unix, 'mount', function* () {
        try {
          for (const mount of replaced) yield* fs.remount(mount);
        } catch (thrown) {
          errorCode(thrown);
        }
      });
    }
  }
  if (writeProtected) swapper.swap.moveToRam(drive, pack);
  else if (swapper.swap.wasMovedOff(spareArea(drive)) && syncAndWait(unix)) swapper.swap.moveBack(pack);
  return true;
}
