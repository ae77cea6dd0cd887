// Puts a host's file on a Unix pack that is in a drive.
import { BLOCK_BYTES } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { UNITS } from '../devices/registry.ts';
import { parseAOutHeader } from '../formats/a-out.ts';
import { openVolume, readVolume } from '../formats/identify.ts';
import { damageOn } from '../formats/unix-fs/check.ts';
import { beginsPack } from '../kernel/drivers/drive-states.ts';
import { putFile } from '../kernel/put-file.ts';
import { unwrittenOn, withUnwritten } from '../kernel/unwritten.ts';
import type { Machine } from '../machine/machine.ts';
import { Medium } from '../media/medium.ts';
import type { InputTarget, KernelControl } from './kernel-control.ts';

const UNSYNCED = 'the system has unwritten changes; type sync in it first';

const permissionsFor = (contents: Uint8Array): number => (parseAOutHeader(contents) ? 0o755 : 0o644);

/** Whether a native system has the pack mounted, or may have. */
export function isInNativeUse({ unix, native, bootDrive }: KernelControl, unit: string): boolean {
  return !unix && (native?.mountedUnits?.includes(unit) ?? unit === (bootDrive?.name ?? UNITS[0]));
}

/** A large disk's first file system is a small part of it. */
const copyOfFileSystem = (pack: Medium): Uint8Array =>
  pack.subarray(0, readVolume(pack).superBlock.fsize * BLOCK_BYTES);

/** Puts the file on a copy of a pack, so that one that does not fit changes nothing. Throws an InputError if it may not go. */
function putOnCopy(copy: Uint8Array, inUse: boolean, path: string, contents: Uint8Array): Uint8Array {
  const volume = openVolume(copy);
  const damage = damageOn(copy);
  if (damage) throw new InputError(inUse ? UNSYNCED : `the pack is damaged, so it is left as it is: ${damage}`);
  volume.writeFile(path, contents, permissionsFor(contents));
  return copy;
}

function writablePack(machine: Machine, unit: string): Medium {
  const medium = machine.mediumIn(unit);
  if (machine.drive(unit).writeProtected) throw new InputError(`${unit} is write-protected`);
  return medium;
}

/** Throws what `putOnPack` would, and changes nothing. */
export function checkPut({ machine, kernel }: InputTarget, unit: string, path: string, contents: Uint8Array): void {
  const { unix } = kernel;
  const state = writablePack(machine, unit).save();
  const inUse = isInNativeUse(kernel, unit);
  if (inUse && kernel.dirtyNativeBlocks(UNITS) > 0) throw new InputError(UNSYNCED);
  const synced = unix ? withUnwritten(state, unwrittenOn(unix, machine.drive(unit))) : state;
  putOnCopy(copyOfFileSystem(new Medium(synced)), inUse, path, contents);
}

/**
 * A kernel that has a pack mounted keeps part of it in core, so the pack cannot be changed behind its back. The
 * hosted kernel is asked to write the file. A native one can only be stopped.
 */
export function putOnPack({ machine, kernel }: InputTarget, unit: string, path: string, contents: Uint8Array): void {
  const pack = writablePack(machine, unit);
  const { unix } = kernel;
  const inUse = isInNativeUse(kernel, unit);
  if (inUse && kernel.native?.buffers.some(({ flags }) => flags.includes('B_DELWRI'))) throw new InputError(UNSYNCED);
  kernel.sync();
  const copy = putOnCopy(copyOfFileSystem(pack), inUse, path, contents);

  const mount = unix?.fs.mounts.find(({ dev }) => beginsPack(dev, machine.drive(unit)));
  if (unix && mount) putFile(unix, mount, path, contents, permissionsFor(contents));
  else {
    if (inUse) machine.cpu.reset();
    pack.update(0, copy);
    kernel.packChanged(unit);
  }
}
