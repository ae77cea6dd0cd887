// One RK05 drive: a platter that never stops turning and an arm that takes time to move.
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
} from '../common/state.ts';
import { MICROSECOND, MILLISECOND } from '../unibus/clock.ts';
import type { Pack } from './pack.ts';
import { Rkds } from './rk11-registers.ts';

export const CYLINDERS = 203;
export const SECTORS = 12;
export const BLOCKS_IN_CYLINDER: number = 2 * SECTORS;
export const SECTOR_WORDS = 256;

export const TURN: number = 40 * MILLISECOND;
export const WORD_TIME = 11_100;
/** The sector counter cannot be trusted for this long after it changes. */
const COUNTER_SETTLES = 2 * MICROSECOND;
/** Spindles are not synchronised: each drive is this much further round than the one before. */
const PHASE_STEP = 15_278 * MICROSECOND;

/** Meets DEC's three figures: 10 ms to the next cylinder, 50 ms on average, 85 ms for 200. */
export function seekTime(cylinders: number): number {
  return cylinders === 0 ? 0 : Math.round((10 + 75 * Math.sqrt((cylinders - 1) / 199)) * MILLISECOND);
}

/** What can be wrong with one sector: CSE, SKE, TE and DLT to the controller. */
export const SECTOR_FAULTS = ['checksum', 'header', 'timing', 'late'] as const;
export type SectorFault = (typeof SECTOR_FAULTS)[number];

/** What can be wrong with the whole drive. A drive reset cures only `seek`. */
export const DRIVE_FAULTS = ['offline', 'unsafe', 'power', 'seek'] as const;
export type DriveFault = (typeof DRIVE_FAULTS)[number];

const FAULT_STATUS: Readonly<Record<DriveFault, number>> = {
  offline: 0,
  unsafe: Rkds.DRU,
  power: Rkds.DPL,
  seek: Rkds.SIN,
};

interface BadSector {
  fault: SectorFault;
  /** How many more transfers will meet the fault. */
  times: number;
}

const BAD_SECTOR = record<BadSector>({ fault: ['fault', oneOf(SECTOR_FAULTS)], times: ['times', COUNT_OR_INFINITY] });
const DEPARTURE = record({ cylinder: ['cylinder', NUMBER], at: ['at', NUMBER] });

export class Rk05 {
  /** Whether the drive is cabled to the controller at all. */
  present = true;
  pack: Pack | undefined = undefined;
  /** The WT PROT switch, which the write-lock function also sets. */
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
  private readonly phase: number;

  constructor(readonly unit: number) {
    this.phase = (unit * PHASE_STEP) % TURN;
  }

  /** Changes the cartridge, which clears write protection and the old one's bad sectors. */
  load(pack: Pack | undefined): void {
    this.pack?.unloaded();
    this.pack = pack;
    this.locked = false;
    this.sectorFaults.clear();
  }

  /** Loaded and up to speed. */
  get ready(): boolean {
    return this.present && this.pack !== undefined && (this.fault === undefined || this.fault === 'seek');
  }

  get writeProtected(): boolean {
    return this.locked || this.pack?.readOnly === true;
  }

  /** Sends the arm off, once any earlier move is over. Gives the time when it will have settled. */
  seek(cylinder: number, now: number): number {
    if (cylinder !== this.cylinder) this.departure = { cylinder: this.cylinder, at: Math.max(now, this.settlesAt) };
    this.settlesAt = Math.max(now, this.settlesAt) + seekTime(Math.abs(cylinder - this.cylinder));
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
    return ((time + this.phase) % TURN) / TURN;
  }

  /** The sector under the heads. */
  sectorAt(time: number): number {
    return Math.floor((((time + this.phase) % TURN) * SECTORS) / TURN);
  }

  /** The first moment from `time` on at which `sector` begins. */
  nextPass(sector: number, time: number): number {
    const angle = (time + this.phase) % TURN;
    return time + ((Math.ceil((sector * TURN) / SECTORS) - angle + TURN) % TURN);
  }

  /** The fault that a transfer of `block` meets now, which uses one of its occasions up. */
  meetFault(block: number): SectorFault | undefined {
    const entry = this.sectorFaults.get(block);
    if (entry && --entry.times <= 0) this.sectorFaults.delete(block);
    return entry?.fault;
  }

  /** The drive's part of RKDS, while the controller is addressing `wantedSector`. */
  status(now: number, wantedSector: number): number {
    if (!this.present) return 0;
    const idle = Rkds.RK05 | (this.writeProtected ? Rkds.WPS : 0) | (this.fault ? FAULT_STATUS[this.fault] : 0);
    if (!this.ready) return idle;
    const sector = this.sectorAt(now);
    const steady = sector === this.sectorAt(now + TURN - COUNTER_SETTLES);
    return (
      idle |
      Rkds.DRY |
      (steady ? Rkds.SOK : 0) |
      (now >= this.settlesAt && !this.fault ? Rkds.RWS : 0) |
      (sector === wantedSector ? Rkds.SCSA : 0) |
      sector
    );
  }

  declareState(state: State): void {
    state.version(1);
    this.present = state.field('present', FLAG, this.present);
    this.locked = state.field('locked', FLAG, this.locked);
    this.cylinder = state.field('cylinder', NUMBER, this.cylinder);
    this.settlesAt = state.field('settlesAt', NUMBER, this.settlesAt);
    this.departure = state.field('departure', DEPARTURE, this.departure);
    this.fault = state.field('fault', optional(oneOf(DRIVE_FAULTS)), this.fault);
    this.sectorFaults = new Map(state.field('sectorFaults', listOf(pairOf(COUNT, BAD_SECTOR)), [...this.sectorFaults]));
  }
}
