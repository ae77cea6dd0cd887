// The logic inside an RL drive: which head is selected, its errors, and the status word and headers that it sends.
// The platter and the arm are the common Drive.
import { below, FLAG, type State } from '../../common/state.ts';
import { MICROSECOND, MILLISECOND } from '../../unibus/clock.ts';
import type { Drive } from '../disk/drive.ts';
import type { DriveFault } from '../unit.ts';
import { RL02 } from './drives.ts';
import { CYLINDER_SHIFT, DriveCommand, DriveState, DriveStatus, HEAD_SHIFT, Rlda } from './registers.ts';

/** The servo must find its track again after any seek, even one that goes nowhere. */
const SHORTEST_SEEK = 6_500 * MICROSECOND;
/** For the last part of a seek the heads are over their track, so the state is lock on, but the drive is not yet ready. */
const SETTLING = 12 * MILLISECOND;
const HEAD_SWITCH = 8 * MILLISECOND;

const FAULT_STATUS: Readonly<Record<DriveFault, number>> = {
  offline: 0,
  unsafe: DriveStatus.currentInHead,
  power: DriveStatus.spinError,
  seek: DriveStatus.seekTimeOut,
};

/** The CRC-16 that follows a header's two words on the disk. */
export function headerCrc(words: readonly number[]): number {
  const POLYNOMIAL = 0o120001;
  let crc = 0;
  for (const word of words) {
    crc ^= word;
    for (let bit = 0; bit < 16; bit++) crc = crc & 1 ? (crc >> 1) ^ POLYNOMIAL : crc >> 1;
  }
  return crc;
}

export class DriveLogic {
  head = 0;
  /** It has been told to write while write-protected. */
  writeGateError = false;

  constructor(readonly drive: Drive) {}

  /** Whether it can read and write, once its arm is at rest. */
  get usable(): boolean {
    return this.drive.ready && !this.drive.fault;
  }

  /** The bits of its status that make RLCS show a drive error. */
  get errors(): number {
    const { present, fault, packChanged } = this.drive;
    const latched =
      (packChanged ? DriveStatus.volumeCheck : 0) | (this.writeGateError ? DriveStatus.writeGateError : 0);
    return present ? latched | (fault ? FAULT_STATUS[fault] : 0) : 0;
  }

  /** The header of a sector on the track under the selected head. */
  header(sector: number): number {
    return (this.drive.cylinder << CYLINDER_SHIFT) | (this.head << HEAD_SHIFT) | sector;
  }

  status(now: number): number {
    const { ready, medium, type, writeProtected, settlesAt } = this.drive;
    const state = ready
      ? DriveStatus.headsOut | (now < settlesAt - SETTLING ? DriveState.seeking : DriveState.lockedOn)
      : DriveState.unloaded | (medium ? 0 : DriveStatus.coverOpen);
    return (
      this.errors |
      (writeProtected ? DriveStatus.writeLocked : 0) |
      (type === RL02 ? DriveStatus.rl02 : 0) |
      (this.head ? DriveStatus.lowerHead : 0) |
      DriveStatus.brushHome |
      state
    );
  }

  /** Clears volume check and the write gate error. */
  clearErrors(): void {
    this.drive.packChanged = this.writeGateError = false;
  }

  /** What a request for status does if it has the reset bit. That also cures a seek fault. */
  reset(): void {
    this.clearErrors();
    if (this.drive.fault === 'seek') this.drive.fault = undefined;
  }

  /** The header of sector 0 on the track that a seek's RLDA leads to. */
  destination(command: number): number {
    const wanted = this.wantedCylinder(command);
    const { cylinders } = this.drive.type;
    // An arm that runs into the guard band at either end comes back to the nearest even cylinder.
    const cylinder = wanted < 0 ? 0 : wanted >= cylinders ? cylinders - 2 : wanted;
    return (cylinder << CYLINDER_SHIFT) | (command & DriveCommand.HEAD ? Rlda.HS : 0);
  }

  /** Obeys a seek's RLDA, and gives how many cylinders the arm will cross. */
  seek(command: number, now: number): number {
    const { drive } = this;
    const destination = this.destination(command);
    const [from, to] = [drive.cylinder, destination >> CYLINDER_SHIFT];
    const head = (destination & Rlda.HS) >> HEAD_SHIFT;
    const overshoots = to !== this.wantedCylinder(command);
    const least = overshoots ? drive.type.seek.shortest : head === this.head ? SHORTEST_SEEK : HEAD_SWITCH;
    const earliest = Math.max(now, drive.settlesAt) + least;
    drive.settlesAt = Math.max(drive.seek(to, now), earliest);
    this.head = head;
    return Math.abs(to - from);
  }

  declareState(state: State): void {
    state.version(1);
    this.head = state.field('head', below(2), this.head);
    this.writeGateError = state.field('writeGateError', FLAG, this.writeGateError);
    state.part('drive', this.drive);
  }

  private wantedCylinder(command: number): number {
    return this.drive.cylinder + (command >> CYLINDER_SHIFT) * (command & DriveCommand.INWARD ? 1 : -1);
  }
}
