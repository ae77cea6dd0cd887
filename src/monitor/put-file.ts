import { makedev } from '../block/buf.ts';
import { InputError } from '../common/errors.ts';
import { parseAOutHeader } from '../formats/a-out.ts';
import { openVolume } from '../formats/identify.ts';
import { PACK_BLOCKS } from '../formats/pack-image.ts';
import { check } from '../formats/unix-fs/check.ts';
import { RK_MAJOR } from '../kernel/drivers/rk.ts';
import { putFile } from '../kernel/put-file.ts';
import type { Monitor } from './monitor.ts';

/** Whether a native system has the pack mounted, or may have. */
export function isInNativeUse({ kernel: { unix, native } }: Monitor, unit: number): boolean {
  return !unix && (native?.mountedDrives.includes(unit) ?? unit === 0);
}

/**
 * A kernel that has a pack mounted keeps part of it in core, so the pack cannot be changed behind its back. The
 * hosted kernel is asked to write the file. A native one can only be stopped.
 */
export function putOnPack(monitor: Monitor, unit: number, path: string, contents: Uint8Array): void {
  const { machine, kernel } = monitor;
  const { pack, writeProtected } = machine.drive(unit);
  if (!pack) throw new InputError(`there is no pack in rk${unit}`);
  if (writeProtected) throw new InputError(`rk${unit} is write-protected`);
  const { unix } = kernel;
  const inUse = isInNativeUse(monitor, unit);
  kernel.sync();

  // It is tried on a copy first, so that a file that does not fit changes nothing.
  const copy = openVolume(pack.bytes.slice());
  const damage = check(copy).problems.find(({ severity }) => severity === 'damage');
  if (inUse && (damage || kernel.dirtyNativeBuffers > 0))
    throw new InputError('the system has unwritten changes; type sync in it first');
  if (damage) throw new InputError(`the pack is damaged, so it is left as it is: ${damage.text}`);
  const permissions = parseAOutHeader(contents) ? 0o755 : 0o644;
  copy.writeFile(path, contents, permissions);

  const mount = unix?.fs.mounts.find(({ dev }) => dev === makedev(RK_MAJOR, unit));
  if (unix && mount) putFile(unix, mount, path, contents, permissions);
  else {
    if (inUse) machine.cpu.reset();
    for (let block = 0; block < PACK_BLOCKS; block++) {
      const old = pack.block(block);
      if (copy.block(block).some((byte, index) => byte !== old[index])) pack.write(block, copy.block(block));
    }
    kernel.packChanged(unit);
  }
}
