// The RP11-C disk controller: its registers, its seeks, the start and end of each function, and its interrupt.
//
// A transfer moves the arm by itself. A driver with several drives may instead seek on all of them at once: the
// controller is ready again as soon as a drive has the seek, and the drive raises its attention bit when the arm settles.
import { below, FLAG, NUMBER, type State } from '../../common/state.ts';
import { MICROSECOND, type Timer } from '../../unibus/clock.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import { type IoRegister, merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { commandCodec, type DiskCommand } from '../disk/command.ts';
import { DiskController } from '../disk/controller.ts';
import type { Drive } from '../disk/drive.ts';
import { followingDma } from '../disk/transfer.ts';
import { HEADS, RP03, RP11_DRIVE_TYPES } from './drives.ts';
import {
  BLANK_ADDRESSES,
  blockAt,
  CYLINDER_BITS,
  DRIVE_SHIFT,
  HARD_ERRORS,
  MEX_SHIFT,
  RP11_DRIVES,
  RP11_FUNCTIONS,
  RP11_LEVEL,
  RP11_VECTOR,
  type Rp11Function,
  RpAddress,
  Rpcs,
  Rpda,
  Rpds,
  Rper,
  SOT_SHIFT,
  TRACK_SHIFT,
} from './registers.ts';
import { driveError, FLOWS, Rp11Transfer, type TransferOwner } from './transfer.ts';

type Command = DiskCommand<Rp11Function>;

const STORED_BITS = Rpcs.AIE | Rpcs.MODE | Rpcs.HDR | Rpcs.DRV | Rpcs.IDE | Rpcs.MEX | Rpcs.FUNC;
const RESET_TIME = 4 * MICROSECOND;
/** The controller is busy for this long in giving a drive a seek. */
const SEND_TIME = 16 * MICROSECOND;
/** A drive takes this long to report a seek that goes nowhere. */
const SHORTEST_SEEK = 300 * MICROSECOND;
const COMMAND = commandCodec(RP11_FUNCTIONS, below(RP11_DRIVES));

export class Rp11 extends DiskController<Rp11Function> implements TransferOwner {
  /** Without ERR and HE, which follow RPER. */
  rpcs: number = Rpcs.RDY;
  rpwc = 0;
  rpba = 0;
  rpca = 0;
  rpda = 0;
  readonly line: InterruptLine;

  /** Its DSKERR is header not found. A drive's incomplete seek is added to that when it is read. */
  private rper = 0;
  private attention = 0;
  /** The controller has become ready with IDE set, and the processor has not yet taken the interrupt. */
  private doneUnreported = false;
  /** The error bits that the command will end with when `endTimer` fires. */
  private outcome = 0;
  /** The seek that each drive is carrying out. */
  private readonly seeks: (Command | undefined)[] = this.drives.map(() => undefined);
  private readonly transfer: Rp11Transfer;
  private readonly endTimer: Timer;
  private readonly settleTimers: readonly Timer[];

  readonly registers: readonly IoRegister[] = [
    ...[
      {
        name: 'RPCS',
        address: RpAddress.RPCS,
        steady: true,
        peek: () => this.rpcs | (this.errors ? Rpcs.ERR : 0) | (this.errors & HARD_ERRORS ? Rpcs.HE : 0),
        write: (value: number, lanes: number) => this.writeControl(value, lanes),
      },
      this.plainRegister('RPWC', 'rpwc', 0o177777),
      this.plainRegister('RPBA', 'rpba', 0o177776),
      this.plainRegister('RPCA', 'rpca', CYLINDER_BITS),
      { ...this.plainRegister('RPDA', 'rpda', Rpda.TA | Rpda.SA), peek: () => this.rpda | this.sectorCounter },
    ].map((register) => followingDma(register, () => this.transfer)),
    {
      name: 'RPDS',
      address: RpAddress.RPDS,
      steady: true,
      peek: () => this.driveStatus(),
      write: (value: number, lanes: number) => {
        this.attention &= ~(value & lanes);
        this.updateLine();
      },
    },
    { name: 'RPER', address: RpAddress.RPER, steady: true, peek: () => this.errors },
    { name: 'SUCA', address: RpAddress.SUCA, steady: true, peek: () => this.selected.cylinder },
    ...BLANK_ADDRESSES.map((address) => ({ address, steady: true, peek: () => 0 })),
  ];

  constructor(bus: Unibus) {
    super(bus, 'rr', RP11_DRIVES, RP11_DRIVE_TYPES);
    const { clock, interrupts } = bus;
    this.transfer = new Rp11Transfer(bus, this.drives, this);
    this.line = interrupts.connect({
      name: 'rr',
      level: RP11_LEVEL,
      vector: RP11_VECTOR,
      granted: () => this.granted(),
    });
    this.endTimer = clock.timer('rr.end', () => this.finish(this.outcome));
    this.settleTimers = this.drives.map(({ name, number }) => clock.timer(`${name}.settle`, () => this.settle(number)));
  }

  get busy(): boolean {
    return !(this.rpcs & Rpcs.RDY) || this.seeks.some(Boolean);
  }

  get diskAddress(): number {
    return this.rpda;
  }

  get block(): number {
    return blockAt(this.rpca, this.rpda);
  }

  override commandOn(drive: Drive): Command | undefined {
    return super.commandOn(drive) ?? this.seeks[drive.number];
  }

  /** Arms that are moving go on, and raise attention when they settle. */
  init(): void {
    this.transfer.stop();
    this.end(this.command, 0, true);
    this.command = undefined;
    this.bus.clock.cancel(this.endTimer);
    this.rpcs = Rpcs.RDY;
    this.rpwc = this.rpba = this.rpca = this.rpda = this.rper = this.attention = 0;
    this.doneUnreported = false;
    this.updateLine();
  }

  finish(error: number, delay = 0): void {
    const { clock } = this.bus;
    if (delay > 0) {
      this.outcome = error;
      clock.schedule(this.endTimer, clock.now + delay);
      return;
    }
    this.rper |= error;
    this.rpcs |= Rpcs.RDY;
    this.end(this.command, this.rper);
    this.command = undefined;
    this.doneUnreported = (this.rpcs & Rpcs.IDE) !== 0;
    this.updateLine();
  }

  declareState(state: State): void {
    state.version(1);
    for (const name of ['rpcs', 'rpwc', 'rpba', 'rpca', 'rpda'] as const)
      this[name] = state.field(name, NUMBER, this[name]);
    this.rper = state.field('rper', NUMBER, this.rper);
    this.attention = state.field('attention', NUMBER, this.attention);
    this.doneUnreported = state.field('doneUnreported', FLAG, this.doneUnreported);
    this.outcome = state.field('outcome', NUMBER, this.outcome);
    this.command = state.field('command', COMMAND, this.command);
    this.commands = state.field('commands', NUMBER, this.commands);
    state.array('seeks', COMMAND, this.seeks);
    state.part('transfer', (part) => this.transfer.declareState(part, this.command));
    for (const drive of this.drives) state.part(drive.name, drive);
  }

  private get selected(): Drive {
    return this.drives[(this.rpcs & Rpcs.DRV) >> DRIVE_SHIFT];
  }

  private get errors(): number {
    const { ready, fault } = this.selected;
    return this.rper | (ready && fault === 'seek' ? Rper.DSKERR : 0);
  }

  private get sectorCounter(): number {
    return this.selected.ready ? this.selected.sectorAt(this.bus.clock.now) << SOT_SHIFT : 0;
  }

  private plainRegister(
    name: keyof typeof RpAddress,
    field: 'rpwc' | 'rpba' | 'rpca' | 'rpda',
    bits: number,
  ): IoRegister {
    return {
      name,
      address: RpAddress[name],
      peek: () => this[field],
      write: (value, lanes) => {
        this[field] = merge(this[field], value, lanes & bits);
      },
    };
  }

  private driveStatus(): number {
    const drive = this.selected;
    const { present, ready, fault, type, writeProtected } = drive;
    const incomplete = ready && fault === 'seek';
    const ofController = this.attention | (this.rper & Rper.DSKERR && !incomplete ? Rpds.HNF : 0);
    if (!present) return ofController;
    const moving = this.seeks[drive.number] !== undefined || this.commandOn(drive)?.activity === 'seek';
    return (
      ofController |
      (incomplete ? Rpds.SUSI : moving ? Rpds.SUSU : ready ? Rpds.SURDY : 0) |
      (fault === 'offline' || fault === 'power' ? 0 : Rpds.SUOL) |
      (type === RP03 ? Rpds.SURP03 : 0) |
      (driveError(drive) === Rper.FUV ? Rpds.SUFU : 0) |
      (writeProtected ? Rpds.SUWP : 0)
    );
  }

  /** While a function is under way, only a reset is taken, and only the interrupt enables can be changed. */
  private writeControl(value: number, lanes: number): void {
    const before = this.rpcs;
    const written = merge(before, value, lanes & STORED_BITS);
    const name = value & lanes & Rpcs.GO ? RP11_FUNCTIONS[(written & Rpcs.FUNC) >> 1] : undefined;
    if (name === 'reset') {
      this.init();
      this.rpcs |= written & Rpcs.IDE;
      this.start(name);
    } else if (before & Rpcs.RDY) {
      this.rpcs = written;
      this.doneUnreported = (written & Rpcs.IDE) !== 0 && (this.doneUnreported || !(before & Rpcs.IDE));
      if (name) this.start(name);
    } else {
      this.rpcs = merge(before, written, Rpcs.AIE | Rpcs.IDE);
      if (name || (written ^ before) & Rpcs.DRV) this.rper |= Rper.PROG;
    }
    this.updateLine();
  }

  private start(name: Rp11Function): void {
    const command = this.begin({
      function: name,
      drive: this.selected.number,
      block: name === 'home-seek' ? 0 : this.block,
      words: FLOWS[name] ? 0o200000 - this.rpwc : 0,
      address: ((this.rpcs & Rpcs.MEX) << MEX_SHIFT) | this.rpba,
    });
    this.command = command;
    this.rpcs &= ~Rpcs.RDY;
    this.rper = 0;
    this.doneUnreported = false;
    if (name === 'reset') this.finish(0, RESET_TIME);
    else if (FLOWS[name]) this.transfer.start(command);
    else this.finish(this.startSeek(command), SEND_TIME);
  }

  /** Hands the command to the drive, or gives the error bits. A home seek is taken even by a drive that is unready. */
  private startSeek(command: Command): number {
    const { clock } = this.bus;
    const drive = this.selected;
    const home = command.name === 'home-seek';
    const error = driveError(drive) || (home ? 0 : this.seekRefusal(drive));
    if (error) return error;
    if (home) drive.fault = undefined;
    const cylinder = home ? 0 : this.rpca;
    this.end(this.seeks[drive.number], 0, true);
    this.seeks[drive.number] = command;
    this.command = undefined;
    command.cylinders = Math.abs(cylinder - drive.cylinder);
    command.beginActivity('seek', clock.now);
    const earliest = clock.now + (home ? drive.type.seek.shortest : SHORTEST_SEEK);
    drive.settlesAt = Math.max(drive.seek(cylinder, clock.now), earliest);
    clock.schedule(this.settleTimers[drive.number], drive.settlesAt);
    return 0;
  }

  private seekRefusal({ fault, number, type }: Drive): number {
    if (fault === 'seek') return Rper.DSKERR;
    if (this.seeks[number]) return Rper.PROG;
    return (this.rpca >= type.cylinders ? Rper.NXC : 0) | (this.rpda >> TRACK_SHIFT >= HEADS ? Rper.NXT : 0);
  }

  private settle(unit: number): void {
    this.end(this.seeks[unit], 0);
    this.seeks[unit] = undefined;
    this.attention |= 1 << unit;
    this.updateLine();
  }

  private updateLine(): void {
    const { interrupts } = this.bus;
    if (this.doneUnreported || (this.rpcs & Rpcs.AIE && this.attention)) interrupts.request(this.line);
    else interrupts.withdraw(this.line);
  }

  /** One interrupt reports all that has happened so far. Attention gives no other until the handler sets AIE again. */
  private granted(): void {
    if (this.doneUnreported) this.traceInterrupt('done', this.selected.number);
    else this.traceInterrupt('seek', 31 - Math.clz32(this.attention & -this.attention));
    this.doneUnreported = false;
    if (this.attention) this.rpcs &= ~Rpcs.AIE;
  }
}
