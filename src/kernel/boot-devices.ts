// Chooses the root device and the swap area, which V6 has compiled in as rootdev, swapdev, swplo and nswap. The packs are
// checked before the boot, so that a wrong one gets advice and not a panic.
import { makedev } from '../block/buf.ts';
import { BLOCK_BYTES, isBlank } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import type { Drive } from '../devices/disk/drive.ts';
import { deviceTypeOf } from '../devices/registry.ts';
import { describePack } from '../formats/identify.ts';
import { diskFormat } from '../formats/partitions.ts';
import { V6 } from '../formats/unix-fs/layout.ts';
import { USUAL_BLOCKS } from '../formats/unix-fs/mkfs.ts';
import { researchLayoutOf } from '../formats/unix-fs/recognise.ts';
import { Volume } from '../formats/unix-fs/volume.ts';
import type { Machine } from '../machine/machine.ts';
import type { Medium } from '../media/medium.ts';
import { type DiskNumbers, diskNumbers, hasDriver } from './drivers/device-numbers.ts';
import { RAM_BLOCKS, RAM_MAJOR } from './drivers/ram-disk.ts';
import type { SwapArea } from './proc/swap-space.ts';

export const INIT = '/etc/init';
export const RAM_SWAP: SwapArea = { dev: makedev(RAM_MAJOR, 1), firstBlock: 0, endBlock: RAM_BLOCKS };
const LEAST_SWAP = 400;
/** Enough for 50 processes of 50 KB. */
const MOST_SWAP = 5000;
/** Every system keeps something in these first blocks. Swapping leaves them blank, which shows that the disk is free. */
const LABEL_BLOCKS = 4;

export interface BootDevices {
  readonly root: number;
  readonly readOnly: boolean;
  readonly swap: SwapArea;
}

/** Throws an InputError if the kernel cannot start from that drive, or cannot swap to `swap`: a drive, or 'root'. */
export function bootDevices(machine: Machine, root: string, swap: string): BootDevices {
  const { fsize } = checkRoot(machine, root).superBlock;
  const drive = machine.drive(root);
  const readOnly = drive.writeProtected;
  const spare = spareArea(drive);
  const onRoot = !readOnly && spare && spare.endBlock - spare.firstBlock >= LEAST_SWAP ? spare : RAM_SWAP;
  return { root: firstDevice(drive, fsize).block, readOnly, swap: swap === 'root' ? onRoot : checkSwap(machine, swap) };
}

export function canStartFrom(machine: Machine, unit: string): boolean {
  try {
    return checkRoot(machine, unit) !== undefined;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/**
 * The blocks of a drive's pack that swapping may use: those after its first file system and before any later partition.
 * Undefined if the pack holds something else, whose end is not known.
 */
export function spareArea(drive: Drive): SwapArea | undefined {
  const pack = drive.medium;
  const layout = pack && researchLayoutOf(pack);
  if (!pack || (!layout && !isBlank(pack.subarray(0, LABEL_BLOCKS * BLOCK_BYTES)))) return undefined;
  const used = layout ? new Volume(pack, layout).superBlock.fsize : LABEL_BLOCKS;
  // On an RK05, V6 swaps from block 4000 on however small the file system is.
  const firstBlock = layout && drive.device === 'rk' ? Math.max(used, USUAL_BLOCKS) : used;
  const { block: dev, blocks } = firstDevice(drive, used);
  const later = diskFormat(drive.type.name).partitions.flatMap(({ start }) => (start >= firstBlock ? start : []));
  return { dev, firstBlock, endBlock: Math.min(blocks, firstBlock + MOST_SWAP, ...later) };
}

/** The first partition that begins the pack and has that many blocks, or else the whole pack. */
function firstDevice({ name, type }: Drive, blocks: number): DiskNumbers {
  const number = diskFormat(type.name).partitions.findIndex((each) => each.start === 0 && each.blocks >= blocks);
  return diskNumbers(name, type.name, number < 0 ? undefined : number);
}

/** The pack in a drive that the kernel can reach. `purpose` is for the message, such as 'start from'. */
function reachablePack(machine: Machine, unit: string, purpose: string): Medium {
  const pack = machine.mediumToBoot(unit);
  const { name, title, medium } = deviceTypeOf(unit);
  const refuse = (cause: string): never => {
    throw new InputError(`the hosted kernel cannot ${purpose} ${unit}: ${cause}`);
  };
  if (medium) refuse('it is not a disk; try the native kernel');
  if (!hasDriver(name)) refuse(`it has no driver for the ${title}; try the native kernel`);
  if (machine.slot(name).moved) refuse(`its driver needs the ${title} at its standard address`);
  return pack;
}

function checkRoot(machine: Machine, unit: string): Volume {
  const pack = reachablePack(machine, unit, 'start from');
  const { name } = pack;
  const refuse = (lack: string): never => {
    const advice = 'if it boots by itself, try the native kernel';
    throw new InputError(
      `${name}: the hosted kernel needs ${lack}, and this seems to be ${describePack(pack)}; ${advice}`,
    );
  };
  if (researchLayoutOf(pack) !== V6) refuse('a V6 file system');
  const volume = new Volume(pack, V6);
  try {
    if (volume.find(INIT)?.kind === 'file') return volume;
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`${name}: ${error.message}`);
    throw error;
  }
  return refuse(`a pack with ${INIT}`);
}

function checkSwap(machine: Machine, unit: string): SwapArea {
  const drive = machine.drive(unit);
  const refuse = (cause: string): never => {
    throw new InputError(`the hosted kernel cannot swap to ${unit}: ${cause}`);
  };
  if (!drive.medium) refuse(`it is empty; attach -n ${unit} FILE gives it a blank disk`);
  const pack = reachablePack(machine, unit, 'swap to');
  if (drive.writeProtected) refuse('it is write-locked');
  const area =
    spareArea(drive) ?? refuse(`that would write over ${pack.name}, which seems to be ${describePack(pack)}`);
  const blocks = Math.max(0, area.endBlock - area.firstBlock);
  if (blocks < LEAST_SWAP)
    refuse(`the file system on ${pack.name} leaves only ${blocks} blocks after it, and swapping needs ${LEAST_SWAP}`);
  return area;
}
