// The RL11 disk controller: its registers, the start and end of each function, and its interrupt.
//
// Unlike the RK11 it knows nothing of where the arms are. A driver reads a header to find out, seeks by distance, and
// then transfers within one track. A seek gives no interrupt when the arm settles.
import { below, NUMBER, type State } from '../../common/state.ts';
import { MICROSECOND, MILLISECOND, type Timer } from '../../unibus/clock.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import { type IoRegister, merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { commandCodec, type DiskCommand } from '../disk/command.ts';
import { DiskController } from '../disk/controller.ts';
import { followingDma } from '../disk/transfer.ts';
import { DriveLogic, headerCrc } from './drive-logic.ts';
import { RL_DRIVE_TYPES } from './drives.ts';
import {
  BAE_SHIFT,
  blockAt,
  CONTROLLER_ERRORS,
  DRIVE_SHIFT,
  DriveCommand,
  RL_FUNCTIONS,
  RL11_DRIVES,
  RL11_LEVEL,
  RL11_VECTOR,
  RlAddress,
  Rlcs,
  type RlFunction,
} from './registers.ts';
import { FLOWS, RlTransfer, type TransferOwner } from './transfer.ts';

type Command = DiskCommand<RlFunction>;

const STORED_BITS = Rlcs.DS | Rlcs.IE | Rlcs.BAE | Rlcs.FUNC;
/** From the start of a function until its word has gone down the cable. ZRLI waits only two instructions for status. */
const SEND_TIME = 4 * MICROSECOND;
/** A function that has not ended in this time is given up, as operation incomplete. */
const TIME_OUT = 200 * MILLISECOND;
/** From the start of a sector until its header has been read. */
const HEADER_TIME = 90 * MICROSECOND;
const COMMAND = commandCodec(RL_FUNCTIONS, below(RL11_DRIVES));

const isSeek = (rlda: number): boolean =>
  (rlda & (DriveCommand.GET_STATUS | DriveCommand.MARKER)) === DriveCommand.MARKER;

export class Rl11 extends DiskController<RlFunction> implements TransferOwner {
  /** Without ERR, DE and DRDY, which follow the other bits and the selected drive. */
  rlcs: number = Rlcs.CRDY;
  rlba = 0;
  rlda = 0;
  /** What was written to RLMP, counting up to zero. */
  wordCount = 0;
  readonly line: InterruptLine;

  /** The status or header words that RLMP gives in turn; the last one stays. With none, it shows the word count. */
  private silo: number[] = [];
  private startedAt = 0;
  /** The error bits that the command will end with when `endTimer` fires. */
  private outcome = 0;
  /** The seek that each drive is carrying out. */
  private seeks: (Command | undefined)[] = [];
  private readonly logic = this.drives.map((drive) => new DriveLogic(drive));
  private readonly transfer: RlTransfer;
  private readonly sendTimer: Timer;
  private readonly endTimer: Timer;
  private readonly settleTimers: readonly Timer[];

  readonly registers: readonly IoRegister[] = [
    {
      name: 'RLCS',
      address: RlAddress.RLCS,
      steady: true,
      peek: () => this.controlAndStatus(),
      write: (value: number, lanes: number) => this.writeControl(value, lanes),
    },
    {
      name: 'RLBA',
      address: RlAddress.RLBA,
      peek: () => this.rlba,
      write: (value: number, lanes: number) => {
        this.rlba = merge(this.rlba, value, lanes & ~1);
      },
    },
    {
      name: 'RLDA',
      address: RlAddress.RLDA,
      peek: () => this.rlda,
      write: (value: number, lanes: number) => {
        this.rlda = merge(this.rlda, value, lanes);
      },
    },
    {
      name: 'RLMP',
      address: RlAddress.RLMP,
      peek: () => this.silo[0] ?? this.wordCount,
      afterRead: () => {
        if (this.silo.length > 1) this.silo.shift();
      },
      write: (value: number, lanes: number) => {
        this.wordCount = merge(this.wordCount, value, lanes);
        this.silo = [];
      },
    },
  ].map((register) => followingDma(register, () => this.transfer));

  constructor(bus: Unibus) {
    super(bus, 'rl', RL11_DRIVES, RL_DRIVE_TYPES);
    const { clock, interrupts } = bus;
    this.transfer = new RlTransfer(bus, this.logic, this);
    this.line = interrupts.connect({
      name: 'rl',
      level: RL11_LEVEL,
      vector: RL11_VECTOR,
      granted: () => this.traceInterrupt('done', this.selected.drive.number),
    });
    this.sendTimer = clock.timer('rl.send', () => this.command && this.carryOut(this.command));
    this.endTimer = clock.timer('rl.end', () => this.finish(this.outcome));
    this.settleTimers = this.drives.map(({ name, number }) => clock.timer(`${name}.settle`, () => this.settle(number)));
  }

  get busy(): boolean {
    return !(this.rlcs & Rlcs.CRDY);
  }

  get diskAddress(): number {
    return this.rlda;
  }

  get block(): number {
    return blockAt(this.rlda);
  }

  /** Arms that are moving go on. */
  init(): void {
    const { clock, interrupts } = this.bus;
    this.transfer.stop();
    this.end(this.command, 0, true);
    this.command = undefined;
    for (const timer of [this.sendTimer, this.endTimer]) clock.cancel(timer);
    for (const drive of this.logic) drive.clearErrors();
    this.rlcs = Rlcs.CRDY;
    this.rlba = this.rlda = this.wordCount = 0;
    this.silo = [];
    interrupts.withdraw(this.line);
  }

  finish(error: number): void {
    this.rlcs |= error | Rlcs.CRDY;
    this.end(this.command, this.controlAndStatus() & (Rlcs.DE | CONTROLLER_ERRORS));
    this.command = undefined;
    if (this.rlcs & Rlcs.IE) this.bus.interrupts.request(this.line);
  }

  timeOut(error: number): void {
    this.finishAt(Math.max(this.bus.clock.now, this.startedAt + TIME_OUT), error);
  }

  declareState(state: State): void {
    state.version(1);
    this.rlcs = state.field('rlcs', NUMBER, this.rlcs);
    this.rlba = state.field('rlba', NUMBER, this.rlba);
    this.rlda = state.field('rlda', NUMBER, this.rlda);
    this.wordCount = state.field('wordCount', NUMBER, this.wordCount);
    state.list('silo', NUMBER, this.silo);
    this.command = state.field('command', COMMAND, this.command);
    this.commands = state.field('commands', NUMBER, this.commands);
    this.startedAt = state.field('startedAt', NUMBER, this.startedAt);
    this.outcome = state.field('outcome', NUMBER, this.outcome);
    state.list('seeks', COMMAND, this.seeks);
    state.part('transfer', (part) => this.transfer.declareState(part, this.command));
    for (const logic of this.logic) state.part(logic.drive.name, logic);
  }

  private get selected(): DriveLogic {
    return this.logic[(this.rlcs & Rlcs.DS) >> DRIVE_SHIFT];
  }

  private controlAndStatus(): number {
    const { usable, errors, drive } = this.selected;
    const word = this.rlcs | (errors ? Rlcs.DE : 0) | (usable && !this.seeks[drive.number] ? Rlcs.DRDY : 0);
    return word | (word & (Rlcs.DE | CONTROLLER_ERRORS) ? Rlcs.ERR : 0);
  }

  /** While a function is under way, only IE can be changed. */
  private writeControl(value: number, lanes: number): void {
    const starts = !this.busy && ~value & lanes & Rlcs.CRDY;
    this.rlcs = merge(this.rlcs, value, lanes & (this.busy ? Rlcs.IE : STORED_BITS));
    if (starts || !(this.rlcs & Rlcs.IE)) this.bus.interrupts.withdraw(this.line);
    if (starts) this.start(RL_FUNCTIONS[(this.rlcs & Rlcs.FUNC) >> 1]);
  }

  private start(name: RlFunction): void {
    const { clock } = this.bus;
    const { selected } = this;
    this.command = this.begin({
      function: name,
      drive: selected.drive.number,
      block: FLOWS[name] ? this.block : blockAt(name === 'seek' ? selected.destination(this.rlda) : selected.header(0)),
      words: FLOWS[name] ? 0o200000 - this.wordCount : 0,
      address: ((this.rlcs & Rlcs.BAE) << BAE_SHIFT) | this.rlba,
    });
    this.rlcs &= ~(Rlcs.CRDY | CONTROLLER_ERRORS);
    this.silo = [];
    this.startedAt = clock.now;
    clock.schedule(this.sendTimer, clock.now + SEND_TIME);
  }

  private carryOut(command: Command): void {
    const { selected } = this;
    if (command.name === 'no-op') this.finish(0);
    else if (command.name === 'get-status') this.getStatus();
    else if (!selected.usable) this.timeOut(Rlcs.OPI);
    else if (command.name === 'seek') this.startSeek(command);
    else if (command.name === 'read-header') this.readHeader(command);
    else this.transfer.start(command);
  }

  /** A drive answers even with no pack in it, unless RLDA has the form of a seek. 2.9BSD asks with a stale RLDA. */
  private getStatus(): void {
    const { selected, rlda } = this;
    if (!selected.drive.present || isSeek(rlda)) {
      this.timeOut(Rlcs.OPI);
      return;
    }
    if (rlda & DriveCommand.RESET) selected.reset();
    this.silo = [selected.status(this.bus.clock.now)];
    this.finish(0);
  }

  /** Hands the command to the drive, which leaves the controller free for the others. */
  private startSeek(command: Command): void {
    const { clock } = this.bus;
    const { selected, rlda } = this;
    if (isSeek(rlda)) {
      this.end(this.seeks[command.drive], 0, true);
      this.seeks[command.drive] = command;
      this.command = undefined;
      command.cylinders = selected.seek(rlda, clock.now);
      command.beginActivity('seek', clock.now);
      clock.schedule(this.settleTimers[command.drive], selected.drive.settlesAt);
    }
    this.finish(0);
  }

  private settle(unit: number): void {
    this.end(this.seeks[unit], 0);
    this.seeks[unit] = undefined;
  }

  /** Reads the first header that comes by once the arm is at rest. */
  private readHeader(command: Command): void {
    const { selected } = this;
    const { drive } = selected;
    const { now } = this.bus.clock;
    const from = Math.max(now, drive.settlesAt);
    const sector = drive.nextSector(from);
    const header = [selected.header(sector), 0];
    this.silo = [...header, headerCrc(header)];
    command.beginActivity('rotate', now);
    this.finishAt(drive.nextPass(sector, from) + HEADER_TIME, 0);
  }

  private finishAt(time: number, error: number): void {
    this.outcome = error;
    this.bus.clock.schedule(this.endTimer, time);
  }
}
