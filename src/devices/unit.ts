// Whatever holds a medium: a disk drive, a tape drive, a printer, a reader or a punch.
import {
  COUNT,
  COUNT_OR_INFINITY,
  FLAG,
  listOf,
  oneOf,
  optional,
  pairOf,
  record,
  type State,
} from '../common/state.ts';
import type { Medium } from '../media/medium.ts';
import type { OptionValues } from './options.ts';

/** What can be wrong with one block of a disk, or one record of a tape. Each controller has an error bit for each. */
export const SECTOR_FAULTS = ['checksum', 'header', 'timing', 'late'] as const;
export type SectorFault = (typeof SECTOR_FAULTS)[number];

/** What can be wrong with the whole unit. A drive reset cures only `seek`. */
export const DRIVE_FAULTS = ['offline', 'unsafe', 'power', 'seek'] as const;
export type DriveFault = (typeof DRIVE_FAULTS)[number];

interface BadSector {
  fault: SectorFault;
  /** How many more transfers will meet the fault. */
  times: number;
}

const BAD_SECTOR = record<BadSector>({ fault: ['fault', oneOf(SECTOR_FAULTS)], times: ['times', COUNT_OR_INFINITY] });

export class Unit {
  /** The values that `set UNIT OPTION=VALUE` allows for each option. */
  readonly options: Readonly<Record<string, OptionValues>> = {};
  /** Whether it is cabled to the controller at all. */
  present = true;
  medium: Medium | undefined = undefined;
  /** The write-protect switch. */
  locked = false;
  fault: DriveFault | undefined = undefined;
  /** By block. */
  sectorFaults: Map<number, BadSector> = new Map();
  /** Its controller hears by this that the user has loaded, unloaded, locked or faulted it. */
  onChange: (() => void) | undefined = undefined;

  /** `name` is the one that the monitor uses. */
  constructor(
    readonly device: string,
    readonly number: number,
    readonly name: string = `${device}${number}`,
  ) {}

  /** The value is one that `options` allows. */
  setOption(_name: string, _value: string): void {}

  /** What the user should know of a medium that has just been loaded, if anything. */
  get remark(): string | undefined {
    return undefined;
  }

  /** Changes the medium, which clears write protection and the old one's bad places. The medium is one that suits it. */
  load(medium: Medium | undefined): void {
    this.medium?.unloaded();
    this.medium = medium;
    this.locked = false;
    this.sectorFaults.clear();
  }

  /** Loaded, and with nothing wrong that stops it. */
  get ready(): boolean {
    return this.present && this.medium !== undefined && this.fault === undefined;
  }

  get writeProtected(): boolean {
    return this.locked || this.medium?.base.readOnly === true;
  }

  /** The fault that a transfer of `block` meets now, which uses one of its occasions up. Only reading finds a bad checksum. */
  meetFault(block: number, writing: boolean): SectorFault | undefined {
    const entry = this.sectorFaults.get(block);
    if (!entry || (writing && entry.fault === 'checksum')) return undefined;
    if (--entry.times <= 0) this.sectorFaults.delete(block);
    return entry.fault;
  }

  /** For a subclass to call once it has declared its version. */
  declareState(state: State): void {
    this.present = state.field('present', FLAG, this.present);
    this.locked = state.field('locked', FLAG, this.locked);
    this.fault = state.field('fault', optional(oneOf(DRIVE_FAULTS)), this.fault);
    this.sectorFaults = new Map(state.field('sectorFaults', listOf(pairOf(COUNT, BAD_SECTOR)), [...this.sectorFaults]));
  }
}
