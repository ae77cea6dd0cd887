// The registers inside one RP drive, and the disk address that they hold. drive-logic.ts carries out its functions.
import { below, COUNT, FLAG, optional, type State } from '../../common/state.ts';
import { merge } from '../../unibus/registers.ts';
import type { Drive } from '../disk/drive.ts';
import { HEADS, SECTORS, TYPE_CODES } from './drives.ts';
import { Cs1, CYLINDER_BITS, Da, type DriveRegister, Ds, Er1, Er2, Er3, Mr, Of, TRACK_SHIFT } from './registers.ts';

const WORD = below(0o200000);
/** RPLA counts quarters of a sector from this bit up. */
const QUARTER_SHIFT = 4;

export class DriveRegisters {
  /** FUNC and GO. */
  control = 0;
  /** Those bits of RPDS that are stored: ATA, PIP, LST and VV. */
  flags = 0;
  cylinder = 0;
  track = 0;
  sector = 0;
  offset = 0;
  maintenance = 0;
  /** RPER1, RPER2 and RPER3, without the faults that last. */
  readonly errors: [number, number, number] = [0, 0, 0];
  /** The unload function has stopped the spindle. Only loading a pack starts it again. */
  standby = false;
  /** What RPCC holds after a seek in diagnostic mode, which does not move the arm. */
  diagnosticCylinder: number | undefined = undefined;

  constructor(readonly drive: Drive) {}

  get online(): boolean {
    return this.drive.ready && !this.standby;
  }

  get inError(): boolean {
    return (this.errors1 | this.errors[1] | this.errors[2]) !== 0;
  }

  get errors1(): number {
    const { fault } = this.drive;
    return this.errors[0] | (fault === 'unsafe' || fault === 'power' ? Er1.UNS : 0);
  }

  get diskAddress(): number {
    return (this.track << TRACK_SHIFT) | this.sector;
  }

  get block(): number {
    return (this.cylinder * HEADS + this.track) * SECTORS + this.sector;
  }

  get addressIsValid(): boolean {
    return this.cylinder < this.drive.type.cylinders && this.track < HEADS && this.sector < SECTORS;
  }

  /** Steps the disk address past one sector. */
  nextSector(): void {
    this.sector = (this.sector + 1) % SECTORS;
    if (this.sector !== 0) return;
    this.track = (this.track + 1) % HEADS;
    if (this.track === 0 && ++this.cylinder === this.drive.type.cylinders) this.flags |= Ds.LST;
  }

  read(register: DriveRegister, now: number): number {
    const { drive } = this;
    switch (register) {
      case 'RPCS1':
        return Cs1.DVA | this.control;
      case 'RPDS':
        return this.status();
      case 'RPDA':
        return this.diskAddress;
      case 'RPDC':
        return this.cylinder;
      case 'RPCC':
        return this.diagnosticCylinder ?? Math.round(drive.armAt(now));
      case 'RPLA':
        return this.online ? Math.floor(drive.angleAt(now) * SECTORS * 4) << QUARTER_SHIFT : 0;
      case 'RPER1':
        return this.errors1;
      case 'RPER2':
        return this.errors[1] | (drive.fault === 'unsafe' ? Er2.WCU : 0);
      case 'RPER3':
        return this.errors[2] | (drive.fault === 'power' ? Er3.ACL : 0);
      case 'RPOF':
        return Of.SCG | this.offset;
      case 'RPMR':
        return Mr.ZD | this.maintenance;
      case 'RPDT':
        return TYPE_CODES[drive.type.name];
      case 'RPSN':
        return drive.number + 1;
      // No data check can be corrected, so there is never a burst of errors to describe.
      case 'RPEC1':
      case 'RPEC2':
        return 0;
    }
  }

  /** Stores what the register can hold. A byte is merged with the register's other half, since the Massbus carries words. */
  store(register: DriveRegister, value: number, lanes: number, now: number): void {
    const word = merge(this.read(register, now), value, lanes);
    if (register === 'RPCS1') this.control = word & Cs1.FUNC;
    else if (register === 'RPDC') this.cylinder = word & CYLINDER_BITS;
    else if (register === 'RPOF') this.offset = word & (Of.FMT22 | Of.ECI | Of.HCI | Of.OFS);
    else if (register === 'RPMR') this.maintenance = word & (Mr.SIGNALS | Mr.DMD);
    else if (register === 'RPER1') this.errors[0] = word;
    else if (register === 'RPER2') this.errors[1] = word;
    else if (register === 'RPER3') this.errors[2] = word;
    else if (register === 'RPDA') {
      this.track = (word & Da.TA) >> TRACK_SHIFT;
      this.sector = word & Da.SA;
      this.flags &= ~Ds.LST;
    }
  }

  /** What drive clear and the Massbus's INIT do. The disk address, the format and volume valid are kept. */
  clear(): void {
    this.errors.fill(0);
    this.flags &= ~Ds.ATA;
    this.offset &= ~Of.OFS;
    this.maintenance = 0;
  }

  declareState(state: State): void {
    state.version(1);
    this.control = state.field('control', WORD, this.control);
    this.flags = state.field('flags', WORD, this.flags);
    this.cylinder = state.field('cylinder', WORD, this.cylinder);
    this.track = state.field('track', WORD, this.track);
    this.sector = state.field('sector', WORD, this.sector);
    this.offset = state.field('offset', WORD, this.offset);
    this.maintenance = state.field('maintenance', WORD, this.maintenance);
    state.array('errors', WORD, this.errors);
    this.standby = state.field('standby', FLAG, this.standby);
    this.diagnosticCylinder = state.field('diagnosticCylinder', optional(COUNT), this.diagnosticCylinder);
  }

  private status(): number {
    return (
      this.flags |
      Ds.DPR |
      (this.inError ? Ds.ERR : 0) |
      (this.online ? Ds.MOL : 0) |
      (this.drive.writeProtected ? Ds.WRL : 0) |
      (this.control & Cs1.GO ? 0 : Ds.DRY)
    );
  }
}
