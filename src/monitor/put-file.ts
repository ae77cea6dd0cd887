import { makedev } from '../block/buf.ts';
import { InputError } from '../common/errors.ts';
import type { Pack } from '../devices/pack.ts';
import { ALL_DRIVES } from '../devices/rk/registers.ts';
import { parseAOutHeader } from '../formats/a-out.ts';
import { openVolume } from '../formats/identify.ts';
import { damageOn } from '../formats/unix-fs/check.ts';
import type { VolumeEditor } from '../formats/unix-fs/editor.ts';
import { RK_MAJOR } from '../kernel/drivers/rk.ts';
import { putFile } from '../kernel/put-file.ts';
import { applyUnwritten, unwrittenOn } from '../kernel/unwritten.ts';
import type { Monitor } from './monitor.ts';

const UNSYNCED = 'the system has unwritten changes; type sync in it first';

const permissionsFor = (contents: Uint8Array): number => (parseAOutHeader(contents) ? 0o755 : 0o644);

/** Whether a native system has the pack mounted, or may have. */
export function isInNativeUse({ kernel: { unix, native } }: Monitor, unit: number): boolean {
  return !unix && (native?.mountedDrives.includes(unit) ?? unit === 0);
}

/** Puts the file on a copy of the pack, so that one that does not fit changes nothing. Throws an InputError if it may not go. */
function putOnCopy(
  monitor: Monitor,
  unit: number,
  bytes: Uint8Array,
  path: string,
  contents: Uint8Array,
): VolumeEditor {
  const copy = openVolume(bytes);
  const damage = damageOn(bytes);
  if (isInNativeUse(monitor, unit) && damage) throw new InputError(UNSYNCED);
  if (damage) throw new InputError(`the pack is damaged, so it is left as it is: ${damage}`);
  copy.writeFile(path, contents, permissionsFor(contents));
  return copy;
}

function writablePack({ machine }: Monitor, unit: number): Pack {
  const { pack, writeProtected } = machine.drive(unit);
  if (!pack) throw new InputError(`there is no pack in rk${unit}`);
  if (writeProtected) throw new InputError(`rk${unit} is write-protected`);
  return pack;
}

/** Throws what `putOnPack` would, and changes nothing. */
export function checkPut(monitor: Monitor, unit: number, path: string, contents: Uint8Array): void {
  const { unix } = monitor.kernel;
  const bytes = writablePack(monitor, unit).bytes.slice();
  if (isInNativeUse(monitor, unit) && monitor.kernel.dirtyNativeBlocks(ALL_DRIVES) > 0) throw new InputError(UNSYNCED);
  putOnCopy(monitor, unit, unix ? applyUnwritten(bytes, unwrittenOn(unix, unit)) : bytes, path, contents);
}

/**
 * A kernel that has a pack mounted keeps part of it in core, so the pack cannot be changed behind its back. The
 * hosted kernel is asked to write the file. A native one can only be stopped.
 */
export function putOnPack(monitor: Monitor, unit: number, path: string, contents: Uint8Array): void {
  const { machine, kernel } = monitor;
  const pack = writablePack(monitor, unit);
  const { unix } = kernel;
  const inUse = isInNativeUse(monitor, unit);
  if (inUse && kernel.native?.buffers.some(({ flags }) => flags.includes('B_DELWRI'))) throw new InputError(UNSYNCED);
  kernel.sync();
  const copy = putOnCopy(monitor, unit, pack.bytes.slice(), path, contents);

  const mount = unix?.fs.mounts.find(({ dev }) => dev === makedev(RK_MAJOR, unit));
  if (unix && mount) putFile(unix, mount, path, contents, permissionsFor(contents));
  else {
    if (inUse) machine.cpu.reset();
    pack.update(copy.bytes);
    kernel.packChanged(unit);
  }
}
