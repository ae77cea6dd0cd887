// What the hosted kernel does when a pack is taken out, put in or write-locked. The aim is that one pack's cached
// blocks, super-block and inodes are never written onto another.

import { B_DELWRI, NODEV } from '../block/buf.ts';
import { crc32 } from '../common/crc32.ts';
import type { Unit } from '../devices/unit.ts';
import { V6 } from '../formats/unix-fs/layout.ts';
import { layoutOf } from '../formats/unix-fs/volume.ts';
import type { Core } from './core/core.ts';
import { errorCode } from './errno.ts';
import { runInKernel, syncAndWait } from './host-requests.ts';
import type { Unix } from './unix.ts';

function forgetBlocks(core: Core, unit: number): void {
  const { bio } = core;
  for (const bp of bio.freeList) {
    if (bp.b_dev === NODEV || !core.drives.isOnDrive(bp.b_dev, unit)) continue;
    bp.b_flags &= ~B_DELWRI;
    bio.binval(bp.b_dev);
  }
}

/** Called after the sync and just before a pack is taken out. Its files then give I/O errors until one is put in. */
export function packLeaving({ core, swapper }: Unix, drive: Unit): void {
  const { medium: pack, number: unit } = drive;
  if (!pack || !core.drives.units.includes(drive)) return;
  swapper.swap.moveToRam(unit, pack);
  core.drives.removed.set(unit, crc32(pack.toBytes()));
  forgetBlocks(core, unit);
}

/**
 * Called after a pack has been put in, or a write lock has changed. A pack that comes back unchanged is used as if it
 * had never left. A different pack is mounted in the old one's place. Returns false if that is the root, since the
 * kernel cannot go on then.
 */
export function driveChanged(unix: Unix, drive: Unit): boolean {
  const { core, fs, swapper } = unix;
  const { drives } = core;
  const { medium: pack, number: unit, writeProtected } = drive;
  if (!drives.units.includes(drive)) return true;
  const left = drives.removed.get(unit);
  if (writeProtected) drives.writeLocked.add(unit);
  else drives.writeLocked.delete(unit);
  if (!pack) return true;

  if (drives.removed.delete(unit)) forgetBlocks(core, unit);
  if (left !== undefined && left !== crc32(pack.toBytes())) {
    const mounts = fs.mounts.filter(({ dev }) => core.drives.isOnDrive(dev, unit));
    for (const mount of mounts) mount.stale = true;
    if (mounts.includes(fs.root)) return false;
    if (mounts.length > 0 && layoutOf(pack) === V6) {
      runInKernel(unix, 'mount', function* () {
        try {
          for (const mount of mounts) yield* fs.remount(mount);
        } catch (thrown) {
          errorCode(thrown);
        }
      });
    }
  }
  if (writeProtected) swapper.swap.moveToRam(unit, pack);
  else if (swapper.swap.wasMovedOff(unit) && syncAndWait(unix)) swapper.swap.moveBack(pack);
  return true;
}
