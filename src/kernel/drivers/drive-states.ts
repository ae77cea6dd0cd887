// Which drives the user has write-locked or emptied, as the host has told the kernel. A real V6 is told nothing, and
// finds out when a write fails.
import { below, COUNT, listOf, pairOf, type State } from '../../common/state.ts';
import { RK11_DRIVES } from '../../devices/rk/registers.ts';
import { isOnDrive } from './rk.ts';

const UNIT = below(RK11_DRIVES);

export class DriveStates {
  writeLocked: Set<number> = new Set();
  /** For each drive whose pack has been taken out, that pack's checksum, to recognise the pack if it comes back. */
  removed: Map<number, number> = new Map();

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
