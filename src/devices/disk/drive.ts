// One disk drive of any type: a platter that never stops turning and an arm that takes time to move.
// Both positions are functions of emulated time. docs/fidelity.md says which figures are assumed.

import {
  COUNT,
  COUNT_OR_INFINITY,
  FLAG,
  listOf,
  NUMBER,
  oneOf,
  optional,
  pairOf,
  record,
  type State,
} from '../../common/state.ts';
import type { Medium } from '../../media/medium.ts';
import { MICROSECOND } from '../../unibus/clock.ts';
import { capacity, type DriveType, seekTime } from './drive-type.ts';

/** Spindles are not synchronised: each drive is this much further round than the one before. */
const PHASE_STEP = 15_278 * MICROSECOND;

/** What can be wrong with one block. Each controller has an error bit for each. */
export const SECTOR_FAULTS = ['checksum', 'header', 'timing', 'late'] as const;
export type SectorFault = (typeof SECTOR_FAULTS)[number];

/** What can be wrong with the whole drive. A drive reset cures only `seek`. */
export const DRIVE_FAULTS = ['offline', 'unsafe', 'power', 'seek'] as const;
export type DriveFault = (typeof DRIVE_FAULTS)[number];

interface BadSector {
  fault: SectorFault;
  /** How many more transfers will meet the fault. */
  times: number;
}

const BAD_SECTOR = record<BadSector>({ fault: ['fault', oneOf(SECTOR_FAULTS)], times: ['times', COUNT_OR_INFINITY] });
const DEPARTURE = record({ cylinder: ['cylinder', NUMBER], at: ['at', NUMBER] });

export class Drive {
  /** The unit's name in the monitor: its controller's name and its number. */
  readonly name: string;
  type: DriveType;
  /** The user has set its type. Until then it becomes whichever of its `types` suits the pack. */
  typeFixed = false;
  /** Whether the drive is cabled to the controller at all. */
  present = true;
  medium: Medium | undefined = undefined;
  /** Set whenever a pack is loaded. A controller that reports this to its driver also clears it. */
  packChanged = false;
  /** The write-protect switch. */
  locked = false;
  /** Where the arm is, or is going. */
  cylinder = 0;
  /** When it gets there. */
  settlesAt = 0;
  /** Where the arm's latest move began, and when. */
  private departure = { cylinder: 0, at: 0 };
  fault: DriveFault | undefined = undefined;
  /** By block. */
  sectorFaults: Map<number, BadSector> = new Map();

  /** `types` are those that its controller can have. It begins as the first. */
  constructor(
    readonly device: string,
    readonly number: number,
    readonly types: readonly DriveType[],
  ) {
    this.name = `${device}${number}`;
    this.type = types[0];
  }

  /** The types that it can be for the next pack. */
  get possibleTypes(): readonly DriveType[] {
    return this.typeFixed ? [this.type] : this.types;
  }

  /** Changes the pack, which clears write protection and the old one's bad sectors. The pack is of one of its types. */
  load(medium: Medium | undefined): void {
    this.medium?.unloaded();
    this.medium = medium;
    this.setType([this.type, ...this.types].find((type) => capacity(type) === medium?.length) ?? this.type);
    this.packChanged = medium !== undefined;
    this.locked = false;
    this.sectorFaults.clear();
  }

  setType(type: DriveType): void {
    this.type = type;
    this.cylinder = Math.min(this.cylinder, type.cylinders - 1);
  }

  /** Loaded and up to speed. */
  get ready(): boolean {
    return this.present && this.medium !== undefined && (this.fault === undefined || this.fault === 'seek');
  }

  get writeProtected(): boolean {
    return this.locked || this.medium?.base.readOnly === true;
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

  /** The fault that a transfer of `block` meets now, which uses one of its occasions up. Only reading finds a bad checksum. */
  meetFault(block: number, writing: boolean): SectorFault | undefined {
    const entry = this.sectorFaults.get(block);
    if (!entry || (writing && entry.fault === 'checksum')) return undefined;
    if (--entry.times <= 0) this.sectorFaults.delete(block);
    return entry.fault;
  }

  declareState(state: State): void {
    if (state.version(2) >= 2) {
      const name = state.field('type', oneOf(this.types.map((type) => type.name)), this.type.name);
      this.type = this.types.find((type) => type.name === name) ?? this.type;
      this.typeFixed = state.field('typeFixed', FLAG, this.typeFixed);
      this.packChanged = state.field('packChanged', FLAG, this.packChanged);
    }
    this.present = state.field('present', FLAG, this.present);
    this.locked = state.field('locked', FLAG, this.locked);
    this.cylinder = state.field('cylinder', NUMBER, this.cylinder);
    this.settlesAt = state.field('settlesAt', NUMBER, this.settlesAt);
    this.departure = state.field('departure', DEPARTURE, this.departure);
    this.fault = state.field('fault', optional(oneOf(DRIVE_FAULTS)), this.fault);
    this.sectorFaults = new Map(state.field('sectorFaults', listOf(pairOf(COUNT, BAD_SECTOR)), [...this.sectorFaults]));
  }

  /** The time since sector 0 last began. */
  private intoTurn(time: number): number {
    return (time + this.number * PHASE_STEP) % this.type.turn;
  }
}
