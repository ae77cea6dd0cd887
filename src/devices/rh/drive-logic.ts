// The logic inside an RP drive. On the Massbus it is the drive that carries out a function, so all eight can seek at once.
//
// GO stays set while it works, and it then refuses writes to its registers. A function that moves the arm ends by raising
// attention. A transfer is begun here and continued by transfer.ts, and raises attention only if it fails.
import { below, FLAG, type State } from '../../common/state.ts';
import { octal } from '../../common/words.ts';
import { type Clock, isPending, MICROSECOND, MILLISECOND, type Timer } from '../../unibus/clock.ts';
import { commandCodec, type DiskCommand } from '../disk/command.ts';
import type { Drive } from '../disk/drive.ts';
import { DriveRegisters } from './drive-registers.ts';
import {
  Cs1,
  type DriveRegister,
  Ds,
  Er1,
  Er3,
  Mr,
  movesData,
  Of,
  RH_DRIVES,
  RP_FUNCTIONS,
  type RpFunction,
} from './registers.ts';

export type Command = DiskCommand<RpFunction>;
export const COMMAND = commandCodec(RP_FUNCTIONS, below(RH_DRIVES));

/** From GO until the drive can act on a function. A seek to where the arm is takes only this. */
export const DECODE_TIME: number = 10 * MICROSECOND;
const OFFSET_TIME = 7 * MILLISECOND;
/** What recalibrate takes beyond a seek to cylinder 0. */
const RECALIBRATE_TIME = 100 * MILLISECOND;

/** The controller, as far as a drive needs it. */
export interface Massbus {
  /** The drive has finished with the command. `error` is RPER1. */
  ended(command: Command, error: number, aborted: boolean): void;
  attentionChanged(): void;
}

export class DriveLogic {
  readonly registers: DriveRegisters;
  /** The function that it is carrying out. */
  command: Command | undefined = undefined;
  /** It has held a pack. */
  private used = false;
  /** Whether it was on line when the user last touched it. */
  private wasOnline = false;
  private readonly timer: Timer;

  constructor(
    readonly drive: Drive,
    private readonly clock: Clock,
    private readonly massbus: Massbus,
  ) {
    this.registers = new DriveRegisters(drive);
    this.timer = clock.timer(`${drive.name}.position`, () => this.positioned());
    drive.onChange = () => this.changed();
  }

  /** A drive is on the Massbus once it has been given a pack or a type. Guests take every drive that answers to be real. */
  get exists(): boolean {
    return this.drive.present && (this.used || this.drive.typeFixed);
  }

  get attention(): boolean {
    return (this.registers.flags & Ds.ATA) !== 0 && this.exists;
  }

  /** Its function will end by itself. */
  get positioning(): boolean {
    return isPending(this.timer);
  }

  clearAttention(): void {
    this.registers.flags &= ~Ds.ATA;
  }

  /** False if the drive refuses the write. */
  write(register: DriveRegister, value: number, lanes: number, badParity: boolean): boolean {
    const { registers } = this;
    const refusal = badParity ? Er1.PAR : this.command && register !== 'RPMR' ? Er1.RMR : 0;
    const { inError } = registers;
    if (refusal) registers.errors[0] |= refusal;
    else registers.store(register, value, lanes, this.clock.now);
    if (!this.command && registers.inError && (refusal || !inError)) registers.flags |= Ds.ATA;
    return !refusal;
  }

  /** Sets GO. False if the drive does not take the function up, which it never does with an error standing. */
  start(command: Command): boolean {
    const { registers } = this;
    if (command.name === 'illegal') registers.errors[0] |= Er1.ILF;
    if (registers.inError && command.name !== 'drive-clear') {
      registers.flags |= Ds.ATA;
      return false;
    }
    this.command = command;
    registers.control |= Cs1.GO;
    this.clearAttention();
    // The controller begins a transfer.
    if (!movesData(registers.control)) this.carryOut(command);
    return true;
  }

  /** The error that keeps it from going to its disk address, or 0. */
  get addressError(): number {
    return !this.registers.online ? Er1.UNS : this.registers.addressIsValid ? 0 : Er1.IAE;
  }

  /** Sends the arm to a cylinder, and gives the time when it will be there. Undefined if the seek fails. */
  moveArm(command: Command, cylinder: number): number | undefined {
    const { drive, registers } = this;
    if (drive.fault === 'seek') {
      registers.errors[2] |= Er3.SKI;
      return undefined;
    }
    command.cylinders += Math.abs(cylinder - drive.cylinder);
    command.beginActivity('seek', this.clock.now);
    registers.diagnosticCylinder = undefined;
    return drive.seek(cylinder, this.clock.now);
  }

  /** Ends its function, with these further bits of RPER1. */
  finish(error = 0, attention = false): void {
    const { registers } = this;
    registers.errors[0] |= error;
    if (attention || registers.inError) registers.flags |= Ds.ATA;
    this.stop(false);
  }

  /** The Massbus's INIT. An arm that is moving goes on. */
  init(): void {
    this.registers.clear();
    this.stop(true);
    this.registers.control = 0;
  }

  /** One line for `show`, since the controller shows only the selected drive's registers. */
  describe(): string {
    const shown = (['RPDS', 'RPER1', 'RPDC', 'RPDA', 'RPCC'] as const).map(
      (name) => `${name} ${octal(this.registers.read(name, this.clock.now))}`,
    );
    return `${this.drive.name}: ${shown.join('  ')}${this.registers.standby ? '  unloaded until it is attached again' : ''}`;
  }

  declareState(state: State): void {
    state.version(1);
    this.command = state.field('command', COMMAND, this.command);
    this.used = state.field('used', FLAG, this.used);
    this.wasOnline = state.field('wasOnline', FLAG, this.wasOnline);
    state.part('registers', this.registers);
    state.part('drive', this.drive);
  }

  private carryOut(command: Command): void {
    const { registers } = this;
    switch (command.name) {
      case 'drive-clear':
        registers.clear();
        break;
      case 'preset':
        registers.cylinder = registers.track = registers.sector = 0;
        registers.offset &= Of.OFS;
        registers.flags &= ~Ds.LST;
        if (registers.online) registers.flags |= Ds.VV;
        break;
      case 'pack-acknowledge':
        if (registers.online) registers.flags |= Ds.VV;
        break;
      // With one port there is no other controller to release the drive to.
      case 'release':
      case 'no-op':
        break;
      default:
        this.position(command);
        return;
    }
    this.finish();
  }

  /** The functions that move the arm. */
  private position(command: Command): void {
    const { registers, drive, clock } = this;
    const { name } = command;
    const seeks = name === 'seek' || name === 'search';
    const error = seeks ? this.addressError : registers.online ? 0 : Er1.UNS;
    if (error) {
      this.finish(error);
      return;
    }
    if (name !== 'search') registers.flags |= Ds.PIP;
    if (name === 'unload') this.unload();
    // No servo answers in diagnostic mode, so only INIT ends the seek.
    else if (seeks && registers.maintenance & Mr.DMD) registers.diagnosticCylinder = registers.cylinder;
    else {
      if (name === 'recalibrate' && drive.fault === 'seek') drive.fault = undefined;
      if (name === 'return-to-centre') registers.offset &= ~Of.OFS;
      const arrives = this.moveArm(command, seeks ? registers.cylinder : name === 'recalibrate' ? 0 : drive.cylinder);
      if (arrives === undefined) this.finish();
      else {
        if (!seeks) drive.settlesAt += name === 'recalibrate' ? RECALIBRATE_TIME : OFFSET_TIME;
        clock.schedule(this.timer, Math.max(drive.settlesAt, clock.now + DECODE_TIME));
      }
    }
  }

  /** The function lasts until the pack is up to speed again. */
  private unload(): void {
    this.drive.seek(0, this.clock.now);
    this.registers.standby = true;
    this.registers.flags &= ~Ds.VV;
    this.wasOnline = false;
  }

  /** The arm has settled, or the sector that a search wants has begun. */
  private positioned(): void {
    const { command, clock } = this;
    if (command?.name === 'search' && command.activity === 'seek') {
      command.beginActivity('rotate', clock.now);
      clock.schedule(this.timer, this.drive.nextPass(this.registers.sector, clock.now));
    } else this.finish(0, true);
  }

  /** The user has touched the drive. Going on or off line raises attention, and the pack must be acknowledged anew. */
  private changed(): void {
    const { drive, registers } = this;
    const { packChanged } = drive;
    drive.packChanged = false;
    if (packChanged) {
      this.used = true;
      registers.standby = false;
    }
    if (packChanged || registers.online !== this.wasOnline) {
      this.wasOnline = registers.online;
      registers.flags = (registers.flags & ~Ds.VV) | Ds.ATA;
      if (this.command) this.finish(this.command.name === 'unload' ? 0 : Er1.UNS);
    }
    this.massbus.attentionChanged();
  }

  private stop(aborted: boolean): void {
    const { command, registers } = this;
    this.clock.cancel(this.timer);
    this.command = undefined;
    registers.control &= ~Cs1.GO;
    registers.flags &= ~Ds.PIP;
    if (command) this.massbus.ended(command, registers.errors1, aborted);
  }
}
