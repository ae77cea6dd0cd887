// Puts a host's file on a Unix or RT-11 pack that is in a drive.
import { BLOCK_BYTES } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { UNITS } from '../devices/registry.ts';
import { parseAOutHeader } from '../formats/a-out.ts';
import { openVolume, readVolume } from '../formats/identify.ts';
import { fromBlock } from '../formats/partitions.ts';
import { Rt11Editor } from '../formats/rt11/editor.ts';
import { isRt11, Rt11Volume } from '../formats/rt11/volume.ts';
import { damageOn } from '../formats/unix-fs/check.ts';
import { layoutOf } from '../formats/unix-fs/recognise.ts';
import { extentOf } from '../kernel/drivers/device-numbers.ts';
import { beginsPack, isOnDrive } from '../kernel/drivers/drive-states.ts';
import { putFile } from '../kernel/put-file.ts';
import { unwrittenOn, withUnwritten } from '../kernel/unwritten.ts';
import type { Machine } from '../machine/machine.ts';
import { Medium } from '../media/medium.ts';
import type { InputTarget, KernelControl } from './kernel-control.ts';

const UNSYNCED = 'the system has unwritten changes; type sync in it first';

const permissionsFor = (contents: Uint8Array): number => (parseAOutHeader(contents) ? 0o755 : 0o644);

/** Whether a native system has the pack mounted, or may have. Where its mount table cannot be read, a Unix may have any. */
export function isInNativeUse({ unix, native, bootDrive }: KernelControl, unit: string): boolean {
  return !unix && (native ? (native.mountedUnits?.includes(unit) ?? true) : unit === (bootDrive?.name ?? UNITS[0]));
}

/** In another file system than a pack's first, a path has its first block and a colon before it: "18392:/bin/ls". */
function placeOf(given: string): { start: number; path: string } {
  const [, start = 0, path] = /^(?:(\d+):)?(.*)/s.exec(given) as string[];
  return { start: Number(start), path };
}

/**
 * Puts the file on a copy of its file system, which may be a small part of the pack, so that one that does not fit
 * changes nothing. Throws an InputError if it may not go.
 */
function putOnCopy(pack: Medium, inUse: boolean, given: string, contents: Uint8Array): Uint8Array {
  const { start, path } = placeOf(given);
  const part = fromBlock(pack, start);
  const rt11 = !layoutOf(part) && isRt11(part) ? new Rt11Volume(part) : undefined;
  const copy = part.subarray(0, rt11 ? rt11.end * BLOCK_BYTES : readVolume(part).length);
  const damage = rt11 ? rt11.damage[0] : damageOn(copy);
  if (damage)
    throw new InputError(inUse && !rt11 ? UNSYNCED : `the pack is damaged, so it is left as it is: ${damage}`);
  if (rt11) new Rt11Editor(copy).writeFile(path, contents);
  else openVolume(copy).writeFile(path, contents, permissionsFor(contents));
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
  putOnCopy(new Medium(synced), inUse, path, contents);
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
  const copy = putOnCopy(pack, inUse, path, contents);

  const { start, path: within } = placeOf(path);
  const drive = machine.drive(unit);
  const mount = unix?.fs.mounts.find(({ dev }) =>
    start === 0 ? beginsPack(dev, drive) : isOnDrive(dev, drive) && extentOf(dev).start === start,
  );
  if (unix && mount) putFile(unix, mount, within, contents, permissionsFor(contents));
  else {
    if (inUse) machine.cpu.reset();
    pack.update(start * BLOCK_BYTES, copy);
    kernel.packChanged(unit);
  }
}
