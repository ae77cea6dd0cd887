import { makedev } from '../../src/block/buf.ts';
import { InputError } from '../../src/common/errors.ts';
import { parseAOutHeader } from '../../src/formats/a-out.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { PACK_BLOCKS } from '../../src/formats/pack-image.ts';
import { check } from '../../src/formats/unix-fs/check.ts';
import { RK_MAJOR } from '../../src/kernel/drivers/rk.ts';
import { putFile } from '../../src/kernel/put-file.ts';
import type { Monitor } from '../../src/monitor/monitor.ts';

/**
 * A kernel that has a pack mounted keeps part of it in core, so the pack cannot be changed behind its back. The
 * hosted kernel is asked to write the file. A native one can only be stopped, and without `stopping` this gives false.
 */
export function putOnPack(
  { machine, kernel }: Monitor,
  unit: number,
  path: string,
  contents: Uint8Array,
  stopping: boolean,
): boolean {
  const { pack, writeProtected } = machine.drive(unit);
  if (!pack) throw new InputError(`there is no pack in rk${unit}`);
  if (writeProtected) throw new InputError(`rk${unit} is write-protected`);
  const { unix, native } = kernel;
  const inUse = !unix && (native?.mountedDrives.includes(unit) ?? unit === 0);
  if (inUse && !stopping) return false;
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
  return true;
}
