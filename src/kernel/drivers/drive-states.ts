// The disk drives that the kernel has a driver for, and which of them the user has write-locked or emptied, as the host
// has told it. A real V6 is told nothing, and finds out when a write fails.
import { among, COUNT, listOf, pairOf, type State } from '../../common/state.ts';
import type { Drive } from '../../devices/disk/drive.ts';
import { RF11 } from '../../devices/rf/index.ts';
import { RH } from '../../devices/rh/index.ts';
import { RK11 } from '../../devices/rk/index.ts';
import { RL11 } from '../../devices/rl/index.ts';
import { RP11 } from '../../devices/rp11/index.ts';
import type { Unit } from '../../devices/unit.ts';
import type { Machine } from '../../machine/machine.ts';
import { allNumbers, controllerOf, extentOf, hasDriver } from './device-numbers.ts';
import { isOnDrive as isOnRk, locate as locateOnRk } from './rk.ts';

/** Whether any block of a block device lies on that drive. */
export function isOnDrive(dev: number, { device, number }: Unit): boolean {
  if (controllerOf(dev) !== device) return false;
  return device === RK11.name ? isOnRk(dev, number) : extentOf(dev).unit === number;
}

/** The number on that drive of a block of a device. Undefined if the block is not on it. */
export function blockOnDrive(dev: number, blkno: number, drive: Unit): number | undefined {
  if (!isOnDrive(dev, drive)) return undefined;
  if (drive.device === RK11.name) {
    const { unit, block } = locateOnRk(dev, blkno);
    return unit === drive.number ? block : undefined;
  }
  const { start, blocks } = extentOf(dev);
  return blkno < blocks ? start + blkno : undefined;
}

/** Whether a device is the drive's pack from its first block on. A striped device is not. */
export const beginsPack = (dev: number, drive: Unit): boolean =>
  blockOnDrive(dev, 0, drive) === 0 && blockOnDrive(dev, 1, drive) === 1;

/** Whether two block devices begin at one block of one drive, as a whole RP pack and its first partition do. */
export function beginTogether(a: number, b: number): boolean {
  const controller = controllerOf(a);
  if (a === b || !controller || controller !== controllerOf(b)) return a === b;
  const [first, second] = [extentOf(a), extentOf(b)];
  return first.unit === second.unit && first.start === second.start;
}

/** Every block device that is all or part of a disk or tape in that unit, other than the striped ones. */
export function blockDevicesOf(unit: Unit | Drive): number[] {
  if (!hasDriver(unit.device)) return [];
  const types = 'types' in unit ? unit.types.map(({ name }) => name) : [undefined];
  return [...new Set(types.flatMap((type) => allNumbers(unit.name, type).map(({ block }) => block)))];
}

export class DriveStates {
  writeLocked: Set<Unit> = new Set();
  /** For each drive whose pack has been taken out, that pack's checksum, to recognise the pack if it comes back. */
  removed: Map<Unit, number> = new Map();

  /** For the host's requests: a driver reaches them only through registers. A snapshot has their places in this list. */
  readonly units: readonly Unit[];

  constructor(machine: Machine) {
    this.units = [RK11, RL11, RH, RP11, RF11].flatMap(({ name }) => machine.slot(name).device.units ?? []);
  }

  isPresent(dev: number): boolean {
    return this.removed.size === 0 || ![...this.removed.keys()].some((drive) => isOnDrive(dev, drive));
  }

  isWriteLocked(dev: number): boolean {
    return this.writeLocked.size > 0 && [...this.writeLocked].some((drive) => isOnDrive(dev, drive));
  }

  declareState(state: State): void {
    const drive = among(this.units);
    state.version(1);
    this.writeLocked = new Set(state.field('writeLocked', listOf(drive), [...this.writeLocked]));
    this.removed = new Map(state.field('removed', listOf(pairOf(drive, COUNT)), [...this.removed]));
  }
}
