// The TM11 tape controller: its registers, the start and end of each function, and its interrupt.
//
// It carries out one function at a time, but a rewind goes on by itself. That interrupts twice: when the controller is
// free again, and at the load point.
import { below, FLAG, NUMBER, type State } from '../../common/state.ts';
import { isPending, MICROSECOND, type Timer } from '../../unibus/clock.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import { type IoRegister, merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { Controller } from '../controller.ts';
import { commandCodec, type DiskCommand } from '../disk/command.ts';
import { followingDma } from '../disk/transfer.ts';
import type { Unit } from '../unit.ts';
import { checkCharacter } from './check-characters.ts';
import { type OperationOwner, TapeOperation } from './operation.ts';
import {
  Mtc,
  Mtrd,
  Mts,
  TM_FUNCTIONS,
  TM11_DRIVES,
  TM11_LEVEL,
  TM11_VECTOR,
  TmAddress,
  type TmFunction,
  UNIT_SHIFT,
  writes,
  writesData,
  XBA_SHIFT,
} from './registers.ts';
import { Tu10 } from './tu10.ts';

type Command = DiskCommand<TmFunction>;

const STORED_BITS = Mtc.DEN | Mtc.PEVN | Mtc.UNIT | Mtc.IE | Mtc.XBA | Mtc.FUNC;
/** From GO until the drive has the command. */
const ACCEPT_TIME = 10 * MICROSECOND;
const TIMER_HALF_PERIOD = 50 * MICROSECOND;
const COMMAND = commandCodec(TM_FUNCTIONS, below(TM11_DRIVES));

const STATE_BITS = { ready: Mts.TUR, moving: 0, settling: Mts.SDWN, rewinding: Mts.RWS } as const;

function driveStatus(drive: Tu10): number {
  if (!drive.ready) return 0;
  return (
    Mts.SELR |
    STATE_BITS[drive.state] |
    (drive.atLoadPoint ? Mts.BOT : 0) |
    (drive.pastEnd ? Mts.EOT : 0) |
    (drive.writeProtected ? Mts.WRL : 0)
  );
}

export class Tm11 extends Controller<TmFunction> implements OperationOwner {
  readonly units: readonly Tu10[] = Array.from({ length: TM11_DRIVES }, (_, number) => new Tu10('tm', number));
  readonly line: InterruptLine;
  errors = 0;
  count = 0;

  private mtc: number = Mtc.CUR;
  private mtcma = 0;
  private mtd = 0;
  private showsLongitudinal = false;
  /** The interrupt that is asked for is the one at the end of a rewind. */
  private reportsRewind = false;
  /** The rewind that each drive is carrying out. */
  private rewinds: (Command | undefined)[] = [];
  private readonly operation: TapeOperation;
  private readonly acceptTimer: Timer;
  private readonly restTimers: readonly Timer[];

  readonly registers: readonly IoRegister[] = [
    { name: 'MTS', address: TmAddress.MTS, steady: true, peek: () => this.status() },
    {
      name: 'MTC',
      address: TmAddress.MTC,
      steady: true,
      peek: () => this.mtc,
      write: (value: number, lanes: number) => this.writeCommand(value, lanes),
    },
    {
      name: 'MTBRC',
      address: TmAddress.MTBRC,
      peek: () => this.count,
      write: (value: number, lanes: number) => {
        this.count = merge(this.count, value, lanes);
      },
    },
    {
      name: 'MTCMA',
      address: TmAddress.MTCMA,
      peek: () => this.mtcma,
      write: (value: number, lanes: number) => {
        this.mtcma = merge(this.mtcma, value, lanes);
      },
    },
    {
      name: 'MTD',
      address: TmAddress.MTD,
      peek: () => this.mtd,
      write: (value: number, lanes: number) => {
        this.mtd = merge(this.mtd, value, lanes & Mtrd.LINES);
      },
    },
    {
      name: 'MTRD',
      address: TmAddress.MTRD,
      peek: () => this.readLines(),
      write: (value: number, lanes: number) => {
        if (lanes & Mtrd.LPCC) this.showsLongitudinal = (value & Mtrd.LPCC) !== 0;
        if (value & lanes & Mtrd.BTEG && this.command) this.errors |= Mts.BTE;
      },
    },
  ].map((register) => followingDma(register, () => this.operation.transfer));

  constructor(bus: Unibus) {
    super(bus, 'tm');
    const { clock, interrupts } = bus;
    this.operation = new TapeOperation(bus, this);
    this.line = interrupts.connect({
      name: 'tm',
      level: TM11_LEVEL,
      vector: TM11_VECTOR,
      granted: () => this.traceInterrupt(this.reportsRewind ? 'seek' : 'done', this.selected.number),
    });
    this.acceptTimer = clock.timer('tm.accept', () => this.accept());
    this.restTimers = this.units.map((drive) => clock.timer(`${drive.name}.rest`, () => this.cameToRest(drive)));
    for (const drive of this.units) drive.onChange = () => this.driveChanged(drive);
  }

  get busy(): boolean {
    return !(this.mtc & Mtc.CUR) || this.rewinds.some((command) => command);
  }

  get busAddress(): number {
    return ((this.mtc & Mtc.XBA) << XBA_SHIFT) | this.mtcma;
  }

  get evenParity(): boolean {
    return (this.mtc & Mtc.PEVN) !== 0;
  }

  override commandOn(unit: Unit): Command | undefined {
    return this.rewinds[unit.number] ?? super.commandOn(unit);
  }

  /** INIT and power clear. A rewind goes on. */
  init(): void {
    this.abandon();
    this.end(this.command, 0, true);
    this.command = undefined;
    this.mtc = Mtc.CUR;
    this.errors = this.count = this.mtcma = this.mtd = 0;
    this.showsLongitudinal = false;
    this.bus.interrupts.withdraw(this.line);
  }

  bytesMoved(count: number, last: number): void {
    const next = this.busAddress + count;
    this.count = (this.count + count) & 0o177777;
    this.mtcma = next & 0o177777;
    this.mtc = merge(this.mtc, next >> XBA_SHIFT, Mtc.XBA);
    this.mtd = last;
  }

  recordRead(data: Uint8Array, evenParity: boolean): void {
    this.mtd = checkCharacter(data, evenParity, this.showsLongitudinal);
  }

  finish(): void {
    const { command, selected } = this;
    const forwards = selected.state === 'moving' && command?.name !== 'space-reverse';
    const error = this.errors | (forwards && selected.pastEnd ? Mts.EOT : 0);
    if (selected.state === 'moving') this.settle(selected);
    this.mtc |= Mtc.CUR | (error ? Mtc.ERR : 0);
    this.end(command, error);
    this.command = undefined;
    this.interrupt(false);
  }

  declareState(state: State): void {
    state.version(1);
    this.errors = state.field('errors', NUMBER, this.errors);
    this.mtc = state.field('mtc', NUMBER, this.mtc);
    this.count = state.field('mtbrc', NUMBER, this.count);
    this.mtcma = state.field('mtcma', NUMBER, this.mtcma);
    this.mtd = state.field('mtd', NUMBER, this.mtd);
    this.showsLongitudinal = state.field('showsLongitudinal', FLAG, this.showsLongitudinal);
    this.reportsRewind = state.field('reportsRewind', FLAG, this.reportsRewind);
    this.command = state.field('command', COMMAND, this.command);
    this.commands = state.field('commands', NUMBER, this.commands);
    state.list('rewinds', COMMAND, this.rewinds);
    state.part('operation', this.operation);
    for (const drive of this.units) state.part(drive.name, drive);
  }

  private get selected(): Tu10 {
    return this.units[(this.mtc & Mtc.UNIT) >> UNIT_SHIFT];
  }

  /** The drive is not ready from GO on. Programs give a rewind and at once wait for TUR. */
  private status(): number {
    return this.errors | (driveStatus(this.selected) & ~(this.command ? Mts.TUR : 0));
  }

  private readLines(): number {
    const timer = Math.floor(this.bus.clock.now / TIMER_HALF_PERIOD) % 2 === 1;
    const shutdown = this.operation.stage === 'shutdown';
    return (timer ? Mtrd.TIMER : 0) | (this.showsLongitudinal ? Mtrd.LPCC : 0) | (shutdown ? Mtrd.GSD : 0);
  }

  /** While a function is under way, a write is an error, and changes only IE. */
  private writeCommand(value: number, lanes: number): void {
    const wasEnabled = this.mtc & Mtc.IE;
    if (value & lanes & Mtc.PCLR) this.init();
    else if (!(this.mtc & Mtc.CUR)) {
      this.errors |= Mts.ILC;
      this.mtc = merge(this.mtc, value, lanes & Mtc.IE) | Mtc.ERR;
    } else {
      this.mtc = merge(this.mtc, value, lanes & STORED_BITS);
      if (value & lanes & Mtc.GO) this.start(TM_FUNCTIONS[(this.mtc & Mtc.FUNC) >> 1]);
      else if (!wasEnabled) this.interrupt(false);
    }
    if (!(this.mtc & Mtc.IE)) this.bus.interrupts.withdraw(this.line);
  }

  private start(name: TmFunction): void {
    const { clock, interrupts } = this.bus;
    const { number: drive, index } = this.selected;
    const block = this.rewinds[drive] ? 0 : index;
    const words = name === 'read' || writesData(name) ? Math.ceil((0o200000 - this.count) / 2) : 0;
    this.command = this.begin({ function: name, drive, block, words, address: this.busAddress });
    this.mtc &= ~(Mtc.CUR | Mtc.ERR);
    this.errors = 0;
    interrupts.withdraw(this.line);
    clock.schedule(this.acceptTimer, clock.now + ACCEPT_TIME);
  }

  /** A command for a drive that is rewinding is held until the tape is at the load point. */
  private accept(): void {
    const { command, selected: drive } = this;
    if (!command) return;
    const { name } = command;
    if (!drive.ready || (writes(name) && drive.writeProtected)) {
      this.errors |= Mts.ILC;
      this.finish();
    } else if (this.rewinds[drive.number]) command.beginActivity('seek', this.bus.clock.now);
    else if (name === 'rewind' || name === 'off-line') this.startRewind(command, drive);
    else if (name === 'space-reverse' && drive.atLoadPoint) this.finish();
    else {
      this.bus.clock.cancel(this.restTimers[drive.number]);
      this.operation.start(command);
    }
  }

  /** Hands the command to the drive, which leaves the controller free for the others. */
  private startRewind(command: Command, drive: Tu10): void {
    const { clock } = this.bus;
    if (!drive.atLoadPoint) {
      this.rewinds[drive.number] = command;
      this.command = undefined;
      command.cylinders = drive.index;
      command.beginActivity('seek', clock.now);
      drive.state = 'rewinding';
      drive.motion.rewind(clock.now);
      clock.schedule(this.restTimers[drive.number], drive.motion.stopsAt);
    }
    if (command.name === 'off-line') drive.online = false;
    this.finish();
  }

  private settle(drive: Tu10): void {
    const { clock } = this.bus;
    drive.state = 'settling';
    clock.schedule(this.restTimers[drive.number], Math.max(clock.now, drive.motion.settlesAt));
  }

  private cameToRest(drive: Tu10): void {
    const rewind = this.rewinds[drive.number];
    if (drive.state === 'rewinding') {
      drive.rewound();
      this.settle(drive);
      return;
    }
    drive.state = 'ready';
    if (!rewind) return;
    this.rewinds[drive.number] = undefined;
    this.end(rewind, 0);
    if (drive !== this.selected) return;
    if (!this.command && drive.ready) this.interrupt(true);
    else if (!isPending(this.acceptTimer)) this.accept();
  }

  /** Stops the function that is under way, and its tape. */
  private abandon(): void {
    const { clock } = this.bus;
    const { selected } = this;
    clock.cancel(this.acceptTimer);
    this.operation.stop();
    if (selected.state !== 'moving') return;
    selected.motion.abort(selected.place, clock.now);
    this.settle(selected);
  }

  /** A tape that is taken away or changed ends whatever was being done with it. */
  private driveChanged(drive: Tu10): void {
    const reloaded = drive.state === 'ready';
    if (reloaded) {
      this.bus.clock.cancel(this.restTimers[drive.number]);
      this.end(this.rewinds[drive.number], 0, true);
      this.rewinds[drive.number] = undefined;
    }
    const accepted = this.command?.drive === drive.number && !isPending(this.acceptTimer);
    if (!accepted || (drive.ready && !reloaded)) return;
    this.abandon();
    this.errors |= Mts.ILC;
    this.finish();
  }

  private interrupt(forRewind: boolean): void {
    if (!(this.mtc & Mtc.IE)) return;
    this.reportsRewind = forRewind;
    this.bus.interrupts.request(this.line);
  }
}
