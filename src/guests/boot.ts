// Starting the system that is on a pack, with its own kernel.
import { BLOCK_BYTES, type ByteSource } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { printable } from '../common/text.ts';
import { Drive } from '../devices/disk/drive.ts';
import type { Unit } from '../devices/unit.ts';
import { describePack } from '../formats/identify.ts';
import { V6 } from '../formats/unix-fs/layout.ts';
import { layoutOf } from '../formats/unix-fs/recognise.ts';
import type { Machine } from '../machine/machine.ts';
import { UNIX_HINT } from './catalogue.ts';
import { hasRootOn, type KernelFile, kernelsOn } from './unix/kernel-files.ts';

/** Block 0 is blank, or is left over from a super-block, as on the V6 packs as they were distributed. */
function lacksBootProgram(pack: ByteSource): boolean {
  const block = pack.subarray(0, BLOCK_BYTES);
  if (block.every((byte) => byte === 0)) return true;
  const { isize, fsize, nfree, ninode } = V6.superBlock.read(block);
  return (
    layoutOf(pack) === V6 &&
    isize < 0o400 &&
    isize < fsize &&
    fsize * BLOCK_BYTES <= pack.length &&
    Math.max(nfree, ninode) <= V6.freeInChain
  );
}

/** A kernel on the drive's pack that was built to find its root there. */
const kernelFor = (drive: Unit): KernelFile | undefined =>
  drive.medium && layoutOf(drive.medium) === V6
    ? kernelsOn(drive.medium).find((file) => hasRootOn(file, drive))
    : undefined;

const needsKernelLoaded = (unit: Unit): boolean =>
  unit instanceof Drive && unit.medium !== undefined && lacksBootProgram(unit.medium);

export const startsByItself = (unit: Unit): boolean =>
  unit.medium !== undefined && (!needsKernelLoaded(unit) || kernelFor(unit) !== undefined);

/**
 * Resets the machine and points it at the drive's bootstrap, ready to run. From a Unix pack with no boot program, the
 * kernel is loaded straight out of the file system, and its name is given.
 */
export function bootNative(machine: Machine, unit: string, oldBootstrap = false): string | undefined {
  const medium = machine.mediumToBoot(unit);
  const direct = needsKernelLoaded(machine.unit(unit));
  const kernel = direct ? kernelFor(machine.unit(unit)) : undefined;
  if (direct && !kernel)
    throw new InputError(`${medium.name}: No boot program; the pack seems to be ${describePack(medium)}`);
  if (kernel) machine.load({ segments: [{ address: 0, bytes: kernel.executable.image }], start: undefined });
  machine.boot(unit, oldBootstrap);
  if (kernel) machine.jump(0);
  return kernel && printable(kernel.name);
}

/** What to type at an old Unix that has just been booted natively. */
export function bootHint(drive: Unit): string | undefined {
  const kernel = kernelFor(drive);
  if (!kernel || !drive.medium) return undefined;
  // Only the boot programs that Bell Labs distributed are known to prompt with @.
  const prompt = drive.device === 'rk' ? '@' : 'the first prompt';
  const start = lacksBootProgram(drive.medium) ? 'Log' : `At ${prompt} type ${printable(kernel.name)}, then log`;
  return `${start} in as root, and type stty -lcase for mixed case. ${UNIX_HINT}`;
}
