// One disk drive of any type: a platter that never stops turning and an arm that takes time to move.
// Both positions are functions of emulated time. docs/fidelity.md says which figures are assumed.

import { FLAG, NUMBER, oneOf, record, type State } from '../../common/state.ts';
import type { Medium } from '../../media/medium.ts';
import { MICROSECOND } from '../../unibus/clock.ts';
import { Unit } from '../unit.ts';
import { capacity, type DriveType, seekTime } from './drive-type.ts';

/** Spindles are not synchronised: each drive is this much further round than the one before. */
const PHASE_STEP = 15_278 * MICROSECOND;

const DEPARTURE = record({ cylinder: ['cylinder', NUMBER], at: ['at', NUMBER] });

export class Drive extends Unit {
  type: DriveType;
  /** The user has set its type. Until then it becomes whichever of its `types` suits the pack. */
  typeFixed = false;
  /** Set whenever a pack is loaded. A controller that reports this to its driver also clears it. */
  packChanged = false;
  /** Where the arm is, or is going. */
  cylinder = 0;
  /** When it gets there. */
  settlesAt = 0;
  /** Where the arm's latest move began, and when. */
  private departure = { cylinder: 0, at: 0 };

  /** `types` are those that its controller can have. It begins as the first. */
  constructor(
    device: string,
    number: number,
    readonly types: readonly DriveType[],
  ) {
    super(device, number);
    this.type = types[0];
  }

  /** The types that it can be for the next pack. */
  get possibleTypes(): readonly DriveType[] {
    return this.typeFixed ? [this.type] : this.types;
  }

  override load(medium: Medium | undefined): void {
    super.load(medium);
    this.setType([this.type, ...this.types].find((type) => capacity(type) === medium?.length) ?? this.type);
    this.packChanged = medium !== undefined;
  }

  setType(type: DriveType): void {
    this.type = type;
    this.cylinder = Math.min(this.cylinder, type.cylinders - 1);
  }

  /** Loaded and up to speed. */
  override get ready(): boolean {
    return this.present && this.medium !== undefined && (this.fault === undefined || this.fault === 'seek');
  }

  /** Sends the arm off, once any earlier move is over. Gives the time when it will have settled. */
  seek(cylinder: number, now: number): number {
    if (cylinder !== this.cylinder) this.departure = { cylinder: this.cylinder, at: Math.max(now, this.settlesAt) };
    this.settlesAt = Math.max(now, this.settlesAt) + seekTime(this.type, Math.abs(cylinder - this.cylinder));
    this.cylinder = cylinder;
    return this.settlesAt;
  }

  /** Where the arm is, in cylinders and parts of one. It is for pictures, and assumes an even speed. */
  armAt(time: number): number {
    const { cylinder, at } = this.departure;
    if (time >= this.settlesAt) return this.cylinder;
    return cylinder + (this.cylinder - cylinder) * Math.max(0, (time - at) / (this.settlesAt - at));
  }

  /** How far the platter is through its turn, from 0 at the start of sector 0 up to 1. */
  angleAt(time: number): number {
    return this.intoTurn(time) / this.type.turn;
  }

  /** The sector under the heads. */
  sectorAt(time: number): number {
    return Math.floor((this.intoTurn(time) * this.type.sectors) / this.type.turn);
  }

  /** The first sector that begins at or after that time. */
  nextSector(time: number): number {
    return (this.sectorAt(time + this.type.turn - 1) + 1) % this.type.sectors;
  }

  /** The first moment from `time` on at which `sector` begins. */
  nextPass(sector: number, time: number): number {
    const { turn, sectors } = this.type;
    return time + ((Math.ceil((sector * turn) / sectors) - this.intoTurn(time) + turn) % turn);
  }

  override declareState(state: State): void {
    if (state.version(2) >= 2) {
      const name = state.field('type', oneOf(this.types.map((type) => type.name)), this.type.name);
      this.type = this.types.find((type) => type.name === name) ?? this.type;
      this.typeFixed = state.field('typeFixed', FLAG, this.typeFixed);
      this.packChanged = state.field('packChanged', FLAG, this.packChanged);
    }
    super.declareState(state);
    this.cylinder = state.field('cylinder', NUMBER, this.cylinder);
    this.settlesAt = state.field('settlesAt', NUMBER, this.settlesAt);
    this.departure = state.field('departure', DEPARTURE, this.departure);
  }

  /** The time since sector 0 last began. */
  private intoTurn(time: number): number {
    return (time + this.number * PHASE_STEP) % this.type.turn;
  }
}
