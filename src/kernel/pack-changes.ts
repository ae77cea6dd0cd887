// What the hosted kernel does when a pack is taken out, put in or write-locked. The aim is that one pack's cached
// blocks, super-block and inodes are never written onto another.

import { B_DELWRI, NODEV } from '../block/buf.ts';
import { crc32 } from '../common/crc32.ts';
import { V6 } from '../formats/unix-fs/layout.ts';
import { layoutOf } from '../formats/unix-fs/volume.ts';
import type { Core } from './core/core.ts';
import { isOnDrive } from './drivers/rk.ts';
import { errorCode } from './errno.ts';
import { runInKernel, syncAndWait } from './host-requests.ts';
import type { Unix } from './unix.ts';

function forgetBlocks({ bio }: Core, unit: number): void {
  for (const bp of bio.freeList) {
    if (bp.b_dev === NODEV || !isOnDrive(bp.b_dev, unit)) continue;
    bp.b_flags &= ~B_DELWRI;
    bio.binval(bp.b_dev);
  }
}

/** Called after the sync and just before a pack is taken out. Its files then give I/O errors until one is put in. */
export function packLeaving({ core, swapper }: Unix, unit: number): void {
  const { pack } = core.machine.drive(unit);
  if (!pack) return;
  swapper.swap.moveToRam(unit, pack);
  core.drives.removed.set(unit, crc32(pack.bytes));
  forgetBlocks(core, unit);
}

/**
 * Called after a pack has been put in, or a write lock has changed. A pack that comes back unchanged is used as if it
 * had never left. A different pack is mounted in the old one's place. Returns false if that is the root, since the
 * kernel cannot go on then.
 */
export function driveChanged(unix: Unix, unit: number): boolean {
  const { core, fs, swapper } = unix;
  const { drives } = core;
  const { pack, writeProtected } = core.machine.drive(unit);
  const left = drives.removed.get(unit);
  if (writeProtected) drives.writeLocked.add(unit);
  else drives.writeLocked.delete(unit);
  if (!pack) return true;

  if (drives.removed.delete(unit)) forgetBlocks(core, unit);
  if (left !== undefined && left !== crc32(pack.bytes)) {
    const mounts = fs.mounts.filter(({ dev }) => isOnDrive(dev, unit));
    for (const mount of mounts) mount.stale = true;
    if (mounts.includes(fs.root)) return false;
    if (mounts.length > 0 && layoutOf(pack.bytes) === V6) {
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
