// The RK11-D disk controller: its registers, the start and end of each function, and its interrupts.

import { below, FLAG, NUMBER, type State } from '../../common/state.ts';
import { MICROSECOND, type Timer } from '../../unibus/clock.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import { type IoRegister, merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { commandCodec, type DiskCommand } from '../disk/command.ts';
import { DiskController } from '../disk/controller.ts';
import type { Drive } from '../disk/drive.ts';
import { followingDma } from '../disk/transfer.ts';
import type { DriveFault } from '../unit.ts';
import {
  blockAt,
  CYLINDER_SHIFT,
  DRIVE_SHIFT,
  MEX_SHIFT,
  RK_FUNCTIONS,
  RK11_DRIVES,
  RK11_LEVEL,
  RK11_VECTOR,
  RkAddress,
  Rkcs,
  Rkda,
  Rkds,
  Rker,
  type RkFunction,
  SOFT_ERRORS,
} from './registers.ts';
import { RK05 } from './rk05.ts';
import { FLOWS, type NextSector, RkTransfer, type TransferRegisters } from './transfer.ts';

const STORED_BITS = Rkcs.IBA | Rkcs.FMT | Rkcs.EXB | Rkcs.SSE | Rkcs.IDE | Rkcs.MEX | Rkcs.FUNC;
/** From GO until the controller has checked the command and the drive has taken its address. */
const ACCEPT_TIME = 5 * MICROSECOND;
/** How long a drive is busy with a seek that leaves the arm where it is. */
const SHORTEST_SEEK = 100 * MICROSECOND;
/** The sector counter cannot be trusted for this long after it changes. */
const COUNTER_SETTLES = 2 * MICROSECOND;
const COMMAND = commandCodec(RK_FUNCTIONS, below(RK11_DRIVES));

const FAULT_STATUS: Readonly<Record<DriveFault, number>> = {
  offline: 0,
  unsafe: Rkds.DRU,
  power: Rkds.DPL,
  seek: Rkds.SIN,
};

/** A drive's part of RKDS, while the controller is addressing `wantedSector`. */
function driveStatus(drive: Drive, now: number, wantedSector: number): number {
  if (!drive.present) return 0;
  const idle = Rkds.RK05 | (drive.writeProtected ? Rkds.WPS : 0) | (drive.fault ? FAULT_STATUS[drive.fault] : 0);
  if (!drive.ready) return idle;
  const sector = drive.sectorAt(now);
  const steady = sector === drive.sectorAt(now + RK05.turn - COUNTER_SETTLES);
  return (
    idle |
    Rkds.DRY |
    (steady ? Rkds.SOK : 0) |
    (now >= drive.settlesAt && !drive.fault ? Rkds.RWS : 0) |
    (sector === wantedSector ? Rkds.SCSA : 0) |
    sector
  );
}

export class Rk11 extends DiskController<RkFunction> implements TransferRegisters {
  rker = 0;
  /** Without ERR and HE, which follow RKER. */
  rkcs: number = Rkcs.RDY;
  rkwc = 0;
  rkba = 0;
  rkda = 0;
  rkdb = 0;
  readonly line: InterruptLine;

  private readonly transfer: RkTransfer;
  /** RKDS's ID field. */
  private polledDrive = 0;
  /** Interrupts still to be taken: one for the end of a function, and one for each drive whose seek has finished. */
  private doneDue = false;
  private seeksDue = 0;
  /** The seek or drive reset that each drive is carrying out, and a bit for each that the poll is to report. */
  private seeks: (DiskCommand<RkFunction> | undefined)[] = [];
  private seeksWatched = 0;
  private readonly acceptTimer: Timer;
  private readonly settleTimers: readonly Timer[];

  readonly registers: readonly IoRegister[] = [
    { name: 'RKDS', address: RkAddress.RKDS, peek: () => this.rkds },
    { name: 'RKER', address: RkAddress.RKER, peek: () => this.rker },
    {
      name: 'RKCS',
      address: RkAddress.RKCS,
      steady: true,
      peek: () => this.rkcs | (this.rker ? Rkcs.ERR : 0) | (this.rker & ~SOFT_ERRORS ? Rkcs.HE : 0),
      write: (value: number, lanes: number) => this.writeControl(value, lanes),
    },
    this.counter('rkwc', RkAddress.RKWC, () => true),
    this.counter('rkba', RkAddress.RKBA, () => true),
    this.counter('rkda', RkAddress.RKDA, () => !this.busy),
    { address: RkAddress.RKMR, peek: () => 0 },
    { name: 'RKDB', address: RkAddress.RKDB, peek: () => this.rkdb },
  ].map((register) => followingDma(register, () => this.transfer));

  constructor(bus: Unibus) {
    super(bus, 'rk', RK11_DRIVES, [RK05]);
    const { clock, interrupts } = bus;
    this.transfer = new RkTransfer(bus, this.drives, this, () => this.finish());
    this.line = interrupts.connect({
      name: 'rk',
      level: RK11_LEVEL,
      vector: RK11_VECTOR,
      granted: () => this.granted(),
    });
    this.acceptTimer = clock.timer('rk.accept', () => this.accept());
    this.settleTimers = this.drives.map(({ name, number }) => clock.timer(`${name}.settle`, () => this.settle(number)));
  }

  get busy(): boolean {
    return !(this.rkcs & Rkcs.RDY);
  }

  get diskAddress(): number {
    return this.rkda;
  }

  get block(): number {
    return blockAt(this.rkda);
  }

  /** Its one option is `nextsector`. */
  setOption(_name: string, value: string): void {
    this.transfer.nextSector = value as NextSector;
  }

  /** INIT and control reset. Arms that are moving go on, unwatched. */
  init(): void {
    this.transfer.stop();
    this.end(this.command, this.rker, true);
    this.command = undefined;
    this.bus.clock.cancel(this.acceptTimer);
    this.rkcs = Rkcs.RDY;
    this.rker = this.rkwc = this.rkba = this.rkda = this.rkdb = 0;
    this.polledDrive = this.seeksWatched = 0;
    this.updateInterrupt();
  }

  declareState(state: State): void {
    state.version(2);
    this.rker = state.field('rker', NUMBER, this.rker);
    this.rkcs = state.field('rkcs', NUMBER, this.rkcs);
    this.rkwc = state.field('rkwc', NUMBER, this.rkwc);
    this.rkba = state.field('rkba', NUMBER, this.rkba);
    this.rkda = state.field('rkda', NUMBER, this.rkda);
    this.rkdb = state.field('rkdb', NUMBER, this.rkdb);
    this.command = state.field('command', COMMAND, this.command);
    this.commands = state.field('commands', NUMBER, this.commands);
    this.polledDrive = state.field('polledDrive', NUMBER, this.polledDrive);
    this.doneDue = state.field('doneDue', FLAG, this.doneDue);
    this.seeksDue = state.field('seeksDue', NUMBER, this.seeksDue);
    state.list('seeks', COMMAND, this.seeks);
    this.seeksWatched = state.field('seeksWatched', NUMBER, this.seeksWatched);
    state.part('transfer', (part) => this.transfer.declareState(part, this.command));
    for (const drive of this.drives) state.part(drive.name, drive);
  }

  /** One of the three registers that count up during a transfer. */
  private counter(field: 'rkwc' | 'rkba' | 'rkda', address: number, writable: () => boolean): IoRegister {
    return {
      name: field.toUpperCase(),
      address,
      peek: () => this[field],
      write: (value, lanes) => {
        if (writable()) this[field] = merge(this[field], value, lanes);
      },
    };
  }

  private get selected(): Drive {
    return this.drives[this.rkda >> DRIVE_SHIFT];
  }

  private get rkds(): number {
    return (this.polledDrive << DRIVE_SHIFT) | driveStatus(this.selected, this.bus.clock.now, this.rkda & Rkda.SA);
  }

  private writeControl(value: number, lanes: number): void {
    const wasEnabled = this.rkcs & Rkcs.IDE;
    this.rkcs = merge(this.rkcs, value, lanes & STORED_BITS);
    const name = RK_FUNCTIONS[(this.rkcs & Rkcs.FUNC) >> 1];
    if (value & lanes & Rkcs.GO) {
      if (!this.busy || name === 'control-reset') this.start(name);
    } else if (!wasEnabled && !this.busy) this.doneDue = true;
    this.updateInterrupt();
  }

  /** GO has been set. The controller becomes busy, and looks at the command a few microseconds later. */
  private start(name: RkFunction): void {
    const { clock } = this.bus;
    const { block, selected } = this;
    const words = FLOWS[name] ? 0o200000 - this.rkwc : 0;
    const address = ((this.rkcs & Rkcs.MEX) << MEX_SHIFT) | this.rkba;
    if (name === 'control-reset') this.init();
    const command = this.begin({ function: name, drive: selected.number, block, words, address });
    if (name === 'control-reset') {
      this.end(command, 0);
      return;
    }
    this.command = command;
    this.rkcs &= ~(Rkcs.RDY | Rkcs.SCP);
    this.rker &= ~SOFT_ERRORS;
    this.doneDue = false;
    // Write lock acts at once: boot programs follow it with a control reset and do not wait.
    if (name === 'write-lock') this.accept();
    else clock.schedule(this.acceptTimer, clock.now + ACCEPT_TIME);
  }

  /** Refuses the command with an error, or begins its transfer or its seek. */
  private accept(): void {
    const { command, selected } = this;
    if (!command) return;
    const refusal = this.refusal(command.name);
    this.rker |= refusal;
    if (refusal) this.finish();
    else if (FLOWS[command.name]) this.transfer.start(command);
    else {
      if (command.name === 'write-lock') selected.locked = true;
      else this.startSeek(command);
      this.finish();
    }
  }

  /** The RKER bit for the first reason why the function cannot begin; 0 if it can. */
  private refusal(name: RkFunction): number {
    const drive = this.selected;
    if (!drive.present) return Rker.NXD;
    // With no pack a drive gives no sign of itself, and the controller cannot tell that it is there.
    if (!drive.medium) return Rker.NXD | Rker.DRE;
    if (!drive.ready || (drive.fault && name !== 'drive-reset')) return Rker.DRE;
    if (this.rkcs & Rkcs.FMT && name !== 'read' && name !== 'write') return Rker.PGE;
    if (name === 'write' && drive.writeProtected) return Rker.WLO;
    if (name === 'write-lock' || name === 'drive-reset') return 0;
    if ((this.rkda & Rkda.SA) >= RK05.sectors) return Rker.NXS;
    return (this.rkda & Rkda.CYL) >> CYLINDER_SHIFT >= RK05.cylinders ? Rker.NXC : 0;
  }

  /** Hands the command to the drive, which leaves the controller free for the others. */
  private startSeek(command: DiskCommand<RkFunction>): void {
    const { clock } = this.bus;
    const drive = this.selected;
    const resetting = command.name === 'drive-reset';
    const cylinder = resetting ? 0 : (this.rkda & Rkda.CYL) >> CYLINDER_SHIFT;
    if (resetting) drive.fault = undefined;
    this.end(this.seeks[drive.number], 0, true);
    this.seeks[drive.number] = command;
    this.seeksWatched |= 1 << drive.number;
    this.seeksDue &= ~(1 << drive.number);
    this.polledDrive = 0;
    this.command = undefined;
    command.cylinders = Math.abs(cylinder - drive.cylinder);
    command.beginActivity('seek', clock.now);
    drive.settlesAt = Math.max(drive.seek(cylinder, clock.now), clock.now + SHORTEST_SEEK);
    clock.schedule(this.settleTimers[drive.number], drive.settlesAt);
  }

  /** A drive has finished its seek. */
  private settle(unit: number): void {
    this.end(this.seeks[unit], 0);
    this.seeks[unit] = undefined;
    this.seeksDue |= this.seeksWatched & (1 << unit);
    this.seeksWatched &= ~(1 << unit);
    this.updateInterrupt();
  }

  /** The command is over: the controller is ready again, and interrupts if IDE is set. */
  private finish(): void {
    this.end(this.command, this.rker);
    this.command = undefined;
    this.rkcs |= Rkcs.RDY;
    this.doneDue = true;
    this.updateInterrupt();
  }

  private updateInterrupt(): void {
    if (!(this.rkcs & Rkcs.IDE)) {
      this.doneDue = false;
      this.seeksDue = 0;
    }
    if (!this.busy && (this.doneDue || this.seeksDue)) this.bus.interrupts.request(this.line);
    else this.bus.interrupts.withdraw(this.line);
  }

  /**
   * The end of a function is reported first, then finished seeks from the lowest drive up. SCP and ID change only here,
   * so that a handler cannot mistake a seek that ends while it runs for the cause of its own interrupt.
   */
  private granted(): void {
    const cause = this.doneDue ? 'done' : 'seek';
    if (this.doneDue) this.doneDue = false;
    else {
      this.rkcs |= Rkcs.SCP;
      this.polledDrive = 31 - Math.clz32(this.seeksDue & -this.seeksDue);
      this.seeksDue &= ~(1 << this.polledDrive);
    }
    this.traceInterrupt(cause, cause === 'seek' ? this.polledDrive : this.selected.number);
    this.updateInterrupt();
  }
}
