// The Massbus controller: an RH70 on a machine with 22-bit memory, and otherwise an RH11.
//
// It moves one drive's data at a time and asks for interrupts. All else is the drives' work, and most of its addresses
// lead to a register in the drive that RPCS2 selects. It interrupts:
//
//   1. when a transfer ends with IE set, or a program writes RDY and IE together. Clearing IE does not take that back;
//   2. for as long as RDY, IE and SC are all set, which is how a drive's attention is heard.
//
// Taking the interrupt clears IE.
import { below, COUNT, FLAG, oneOf, type State } from '../../common/state.ts';
import { MICROSECOND, type Timer } from '../../unibus/clock.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import { HIGH_BYTE, type IoRegister, LOW_BYTE, merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { DiskController } from '../disk/controller.ts';
import { followingDma } from '../disk/transfer.ts';
import type { Unit } from '../unit.ts';
import { type Access, DataPath } from './data-path.ts';
import { COMMAND, type Command, DriveLogic, type Massbus } from './drive-logic.ts';
import { RP_DRIVE_TYPES } from './drives.ts';
import {
  Cs1,
  Cs2,
  Cs3,
  DRIVE_REGISTERS,
  type DriveRegister,
  functionIn,
  movesData,
  RH_DRIVES,
  RH_LEVEL,
  RH_VECTOR,
  RpAddress,
  type RpRegister,
} from './registers.ts';
import { RhTransfer } from './transfer.ts';

export const ADAPTERS = ['auto', 'rh11'] as const;

/** How long the controller waits for a drive to take up a transfer. */
const MISSED_TRANSFER_TIME = 650 * MICROSECOND;
/** Of the address bits in RPCS1. */
const BAE_SHIFT = 8;

export class Rh extends DiskController<Command['name']> implements Massbus {
  readonly line: InterruptLine;

  private adapter: (typeof ADAPTERS)[number] = 'auto';
  /** The bits of RPCS1 that the controller stores: PSEL, IE, and TRE for a drive's error. */
  private cs1 = 0;
  /** Case 1 above is waiting for the processor. */
  private readyInterrupt = false;
  /** The drive of the latest transfer. */
  private lastDrive = 0;
  private readonly path = new DataPath(() => this.isRh70);
  private readonly logic = this.drives.map((drive) => new DriveLogic(drive, this.bus.clock, this));
  private readonly transfer = new RhTransfer(this.bus, this.logic, this.path);
  private readonly missedTimer: Timer;

  constructor(bus: Unibus) {
    super(bus, 'rp', RH_DRIVES, RP_DRIVE_TYPES);
    this.line = bus.interrupts.connect({
      name: 'rp',
      level: RH_LEVEL,
      vector: RH_VECTOR,
      granted: () => this.granted(),
    });
    this.missedTimer = bus.clock.timer('rp.missed', () => this.missTransfer());
  }

  get registers(): readonly IoRegister[] {
    const { path } = this;
    const following = (name: keyof typeof path.registers): IoRegister =>
      followingDma(this.register(name, path.registers[name]), () => this.transfer);
    const rh11 = [
      this.register('RPCS1', {
        steady: true,
        steersDma: true,
        peek: () => this.controlAndStatus(),
        write: (value, lanes) => this.writeControl(value, lanes),
      }),
      following('RPWC'),
      following('RPBA'),
      this.register('RPCS2', {
        steady: true,
        peek: () => path.status | (this.selected.exists ? 0 : Cs2.NED),
        write: (value, lanes) => this.writeSelection(value, lanes),
      }),
      this.register('RPAS', {
        steady: true,
        peek: () => this.attentionSummary,
        write: (value, lanes) => {
          for (const logic of this.logic) if (value & lanes & (1 << logic.drive.number)) logic.clearAttention();
        },
      }),
      this.register('RPDB', path.registers.RPDB),
      ...DRIVE_REGISTERS.map((name) => this.driveRegister(name)),
    ];
    if (!this.isRh70) return rh11;
    return [
      ...rh11,
      following('RPBAE'),
      this.register('RPCS3', {
        peek: () => path.cs3 | (this.cs1 & Cs1.IE),
        write: (value, lanes) => {
          path.cs3 = merge(path.cs3, value, lanes & Cs3.IPCK);
          this.cs1 = merge(this.cs1, value, lanes & Cs3.IE);
        },
      }),
    ];
  }

  get busy(): boolean {
    return this.command !== undefined || this.logic.some(({ positioning }) => positioning);
  }

  get diskAddress(): number {
    return this.selected.registers.diskAddress;
  }

  get block(): number {
    return this.selected.registers.block;
  }

  override commandOn({ number }: Unit): Command | undefined {
    return this.logic[number].command;
  }

  setOption(_name: string, value: string): void {
    this.adapter = value === 'rh11' ? 'rh11' : 'auto';
  }

  describe(): string[] {
    const drives = this.logic.filter(({ exists }) => exists).map((logic) => logic.describe());
    return [this.isRh70 ? 'RH70: 22-bit addresses, past the Unibus map' : 'RH11: 18-bit Unibus addresses', ...drives];
  }

  init(): void {
    for (const logic of this.logic) logic.init();
    this.end(this.command, 0, true);
    this.command = undefined;
    this.bus.clock.cancel(this.missedTimer);
    this.path.init();
    this.cs1 = 0;
    this.readyInterrupt = false;
    this.updateInterrupt();
  }

  ended(command: Command, error: number, aborted: boolean): void {
    if (command !== this.command) this.end(command, error, aborted);
    else {
      this.transfer.stop();
      if (this.logic[command.drive].registers.inError) this.cs1 |= Cs1.TRE;
      this.becomeReady(error, aborted);
    }
    this.updateInterrupt();
  }

  attentionChanged(): void {
    this.updateInterrupt();
  }

  declareState(state: State): void {
    state.version(1);
    this.adapter = state.field('adapter', oneOf(ADAPTERS), this.adapter);
    this.cs1 = state.field('cs1', below(0o200000), this.cs1);
    this.readyInterrupt = state.field('readyInterrupt', FLAG, this.readyInterrupt);
    this.lastDrive = state.field('lastDrive', below(RH_DRIVES), this.lastDrive);
    this.commands = state.field('commands', COUNT, this.commands);
    state.part('path', this.path);
    for (const logic of this.logic) state.part(logic.drive.name, logic);
    // A transfer that its drive has taken up is one command, held by both.
    const { command } = this.logic[this.lastDrive];
    const shared = state.field('shared', FLAG, command !== undefined && command === this.command);
    this.command = shared ? command : state.field('command', COMMAND, this.command);
    state.part('transfer', (part) => this.transfer.declareState(part, this.command));
  }

  private get isRh70(): boolean {
    return this.adapter === 'auto' && this.bus.addressWidth === 22;
  }

  private get selected(): DriveLogic {
    return this.logic[this.path.cs2 & Cs2.UNIT];
  }

  private get attentionSummary(): number {
    let summary = 0;
    for (const { attention, drive } of this.logic) if (attention) summary |= 1 << drive.number;
    return summary;
  }

  private get transferError(): boolean {
    return (this.cs1 & Cs1.TRE) !== 0 || this.path.errors !== 0;
  }

  /** Any access that has an effect may change whether the controller interrupts. */
  private register(name: RpRegister, { afterRead, write, ...access }: Access): IoRegister {
    const thenUpdate =
      <Values extends unknown[]>(act: (...values: Values) => void) =>
      (...values: Values): void => {
        act(...values);
        this.updateInterrupt();
      };
    const effects = { afterRead: afterRead && thenUpdate(afterRead), write: write && thenUpdate(write) };
    return { name, address: RpAddress[name], ...access, ...effects };
  }

  /** Guests poll RPDS and RPCS1, so reading those has no effect. NED shows anyway while a missing drive is selected. */
  private driveRegister(name: DriveRegister): IoRegister {
    const noteMissingDrive = (): void => {
      if (!this.selected.exists) this.path.cs2 |= Cs2.NED;
    };
    return this.register(name, {
      ...(name === 'RPDS' ? { steady: true } : { afterRead: noteMissingDrive }),
      peek: () => this.readDrive(name),
      write: (value, lanes) => void this.writeDrive(name, value, lanes),
    });
  }

  private readDrive(name: DriveRegister): number {
    const { exists, registers } = this.selected;
    return exists ? registers.read(name, this.bus.clock.now) : 0;
  }

  /** False if no drive took the word. */
  private writeDrive(name: DriveRegister, value: number, lanes: number): boolean {
    const { selected, path } = this;
    if (!selected.exists) path.cs2 |= Cs2.NED;
    return selected.exists && selected.write(name, value, lanes, (path.cs2 & Cs2.PAT) !== 0);
  }

  private controlAndStatus(): number {
    const failed = this.transferError || !this.selected.exists;
    return (
      this.cs1 |
      (failed ? Cs1.SC | Cs1.TRE : this.attentionSummary ? Cs1.SC : 0) |
      ((this.path.extension << BAE_SHIFT) & Cs1.BAE) |
      (this.command ? 0 : Cs1.RDY) |
      this.readDrive('RPCS1')
    );
  }

  private writeControl(value: number, lanes: number): void {
    const { path } = this;
    if (lanes & HIGH_BYTE) {
      if (value & Cs1.TRE) this.clearErrors();
      if (!this.command) {
        this.cs1 = merge(this.cs1, value, Cs1.PSEL);
        path.setExtension(value >> BAE_SHIFT, Cs1.BAE >> BAE_SHIFT);
      }
    }
    if (!(lanes & LOW_BYTE)) return;
    this.cs1 = merge(this.cs1, value, Cs1.IE);
    if (value & Cs1.RDY && value & Cs1.IE) this.readyInterrupt = true;
    if (!(value & Cs1.GO)) this.writeDrive('RPCS1', value, LOW_BYTE);
    else if (!movesData(value)) {
      const command = this.beginFunction(value, 0);
      if (!this.send(command, value)) this.end(command, this.errorOf(command));
    } else if (this.command) path.cs2 |= Cs2.PGE;
    else this.startTransfer(value);
  }

  /** BAI cannot be changed during a transfer. An RH11 lets a program set two of its errors, as a test. */
  private writeSelection(value: number, lanes: number): void {
    const stored = Cs2.PAT | Cs2.UNIT | (this.command ? 0 : Cs2.BAI) | (this.isRh70 ? 0 : Cs2.UPE | Cs2.MXF);
    if (value & lanes & Cs2.CLR) this.init();
    else this.path.cs2 = merge(this.path.cs2, value, lanes & stored);
  }

  private clearErrors(): void {
    this.cs1 &= ~Cs1.TRE;
    this.path.clearErrors();
  }

  private beginFunction(cs1: number, words: number): Command {
    const { drive, registers } = this.selected;
    const { block } = registers;
    return this.begin({ function: functionIn(cs1), drive: drive.number, block, words, address: this.path.address });
  }

  /** Gives the function to the selected drive. False if the drive does not take it up. */
  private send(command: Command, cs1: number): boolean {
    return this.writeDrive('RPCS1', cs1, LOW_BYTE) && this.selected.start(command);
  }

  private startTransfer(cs1: number): void {
    const { clock } = this.bus;
    const command = this.beginFunction(cs1, 0o200000 - this.path.wordCount);
    this.clearErrors();
    this.command = command;
    this.lastDrive = command.drive;
    this.readyInterrupt = false;
    if (!this.send(command, cs1)) clock.schedule(this.missedTimer, clock.now + MISSED_TRANSFER_TIME);
    else this.transfer.start(command, !this.isRh70 && (this.cs1 & Cs1.PSEL) !== 0);
  }

  private missTransfer(): void {
    if (!this.command) return;
    if (this.logic[this.command.drive].exists) this.path.cs2 |= Cs2.MXF;
    this.becomeReady(this.errorOf(this.command), false);
    this.updateInterrupt();
  }

  private becomeReady(driveError: number, aborted: boolean): void {
    this.end(this.command, driveError || this.path.errors, aborted);
    this.command = undefined;
    if (this.cs1 & Cs1.IE) this.readyInterrupt = true;
  }

  /** For the trace: RPER1, or if that is clear, the errors in RPCS2. */
  private errorOf({ drive }: Command): number {
    return this.logic[drive].registers.errors1 || this.path.errors;
  }

  private updateInterrupt(): void {
    const { interrupts } = this.bus;
    const heard = !this.command && this.cs1 & Cs1.IE && (this.transferError || this.attentionSummary);
    if (!this.readyInterrupt && !heard) interrupts.withdraw(this.line);
    else if (!this.line.requested) interrupts.request(this.line);
  }

  private granted(): void {
    const calling = this.readyInterrupt ? undefined : this.logic.find(({ attention }) => attention);
    this.traceInterrupt(calling ? 'seek' : 'done', calling?.drive.number ?? this.lastDrive);
    this.readyInterrupt = false;
    this.cs1 &= ~Cs1.IE;
  }
}
