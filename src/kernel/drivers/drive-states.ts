// The drives that the kernel has a driver for, and which of them the user has write-locked or emptied, as the host has
// told it. A real V6 is told nothing, and finds out when a write fails.
import { major, makedev } from '../../block/buf.ts';
import { below, COUNT, listOf, pairOf, type State } from '../../common/state.ts';
import { RK11 } from '../../devices/rk/index.ts';
import { RK11_DRIVES } from '../../devices/rk/registers.ts';
import type { Unit } from '../../devices/unit.ts';
import type { Machine } from '../../machine/machine.ts';
import { isOnDrive, locate, RK_MAJOR } from './rk.ts';

const UNIT = below(RK11_DRIVES);

export class DriveStates {
  writeLocked: Set<number> = new Set();
  /** For each drive whose pack has been taken out, that pack's checksum, to recognise the pack if it comes back. */
  removed: Map<number, number> = new Map();

  /** By number. They are for the host's requests: the driver itself reaches them only through registers. */
  readonly units: readonly Unit[];
  readonly isOnDrive: typeof isOnDrive = isOnDrive;
  readonly locate: typeof locate = locate;

  constructor(machine: Machine) {
    this.units = machine.device(RK11).drives;
  }

  /** The block device that is the whole of a drive. Undefined if the kernel has no driver for it. */
  deviceFor(drive: Unit): number | undefined {
    return this.units.includes(drive) ? makedev(RK_MAJOR, drive.number) : undefined;
  }

  /** The name of a block device's controller. Undefined for a RAM disk. */
  controllerOf(dev: number): string | undefined {
    return major(dev) === RK_MAJOR ? RK11.name : undefined;
  }

  isPresent(dev: number): boolean {
    return this.removed.size === 0 || ![...this.removed.keys()].some((unit) => isOnDrive(dev, unit));
  }

  isWriteLocked(dev: number): boolean {
    return this.writeLocked.size > 0 && [...this.writeLocked].some((unit) => isOnDrive(dev, unit));
  }

  declareState(state: State): void {
    state.version(1);
    this.writeLocked = new Set(state.field('writeLocked', listOf(UNIT), [...this.writeLocked]));
    this.removed = new Map(state.field('removed', listOf(pairOf(UNIT, COUNT)), [...this.removed]));
  }
}
