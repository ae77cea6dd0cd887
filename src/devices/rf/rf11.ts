// The RF11 controller for fixed-head disks: its registers, the start and end of each function, and its interrupt.
//
// A transfer may begin at any word and have any length. The only wait is for that word to come round, and a driver can
// shorten it by reading ADS and choosing the request that is nearest.
import { below, NUMBER, type State } from '../../common/state.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import { type IoRegister, merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { commandCodec } from '../disk/command.ts';
import { DiskController } from '../disk/controller.ts';
import { capacity } from '../disk/drive-type.ts';
import { followingDma } from '../disk/transfer.ts';
import { RF_DRIVE_TYPES, TRACK_WORDS, TURN, WORD_TIME } from './drives.ts';
import {
  DAE_ADDRESS,
  DAE_ERRORS,
  Dae,
  DCS_ERRORS,
  Dcs,
  RF_FUNCTIONS,
  RF11_LEVEL,
  RF11_VECTOR,
  RfAddress,
  type RfFunction,
  XM_SHIFT,
} from './registers.ts';
import { BLOCK_WORDS, type Errors, RfTransfer, type TransferOwner } from './transfer.ts';

const STORED_BITS = Dcs.IE | Dcs.XM | Dcs.MA | Dcs.FUNC;
const COMMAND = commandCodec(RF_FUNCTIONS, below(1));

export class Rf11 extends DiskController<RfFunction> implements TransferOwner {
  /** Without ERR and FRZ, which follow other bits. */
  dcs: number = Dcs.RDY;
  wc = 0;
  cma = 0;
  dar = 0;
  dae = 0;
  dbr = 0;
  readonly line: InterruptLine;
  private readonly transfer: RfTransfer;

  readonly registers: readonly IoRegister[] = [
    ...[
      {
        name: 'RFDCS',
        address: RfAddress.RFDCS,
        steady: true,
        peek: () => this.controlAndStatus(),
        write: (value: number, lanes: number) => this.writeControl(value, lanes),
      },
      this.plainRegister('RFWC', 'wc', 0o177777),
      this.plainRegister('RFCMA', 'cma', 0o177776),
      this.plainRegister('RFDAR', 'dar', 0o177777),
      {
        name: 'RFDAE',
        address: RfAddress.RFDAE,
        peek: () => this.dae,
        write: (value: number, lanes: number) => this.writeExtension(value, lanes),
      },
      this.plainRegister('RFDBR', 'dbr', 0o177777),
    ].map((register) => followingDma(register, () => this.transfer)),
    { name: 'RFMA', address: RfAddress.RFMA, steady: true, peek: () => 0 },
    { name: 'RFADS', address: RfAddress.RFADS, peek: () => this.wordUnderHeads() },
  ];

  constructor(bus: Unibus) {
    super(bus, 'rf', 1, RF_DRIVE_TYPES);
    this.transfer = new RfTransfer(bus, this.drives[0], this);
    this.line = bus.interrupts.connect({
      name: 'rf',
      level: RF11_LEVEL,
      vector: RF11_VECTOR,
      granted: () => this.traceInterrupt('done', 0),
    });
  }

  get busy(): boolean {
    return !(this.dcs & Dcs.RDY);
  }

  get diskAddress(): number {
    return this.dar;
  }

  get block(): number {
    return Math.floor(this.wordAddress / BLOCK_WORDS);
  }

  get wordAddress(): number {
    return ((this.dae & DAE_ADDRESS) << 16) | this.dar;
  }

  get busAddress(): number {
    return ((this.dcs & Dcs.XM) << XM_SHIFT) | this.cma;
  }

  get diskExists(): boolean {
    const [{ ready, type }] = this.drives;
    return ready && 2 * this.wordAddress < capacity(type);
  }

  init(): void {
    this.transfer.stop();
    this.end(this.command, 0, true);
    this.command = undefined;
    this.dcs = Dcs.RDY;
    this.wc = this.cma = this.dar = this.dae = this.dbr = 0;
    this.bus.interrupts.withdraw(this.line);
  }

  finish([dcs, dae]: Errors = [0, 0]): void {
    this.dcs |= dcs | Dcs.RDY;
    this.dae |= dae;
    this.end(this.command, this.controlAndStatus() & DCS_ERRORS);
    this.command = undefined;
    if (this.dcs & Dcs.IE) this.bus.interrupts.request(this.line);
  }

  declareState(state: State): void {
    state.version(1);
    for (const name of ['dcs', 'wc', 'cma', 'dar', 'dae', 'dbr'] as const)
      this[name] = state.field(name, NUMBER, this[name]);
    this.command = state.field('command', COMMAND, this.command);
    this.commands = state.field('commands', NUMBER, this.commands);
    state.part('transfer', this.transfer);
    state.part('drive', this.drives[0]);
  }

  private plainRegister(name: keyof typeof RfAddress, field: 'wc' | 'cma' | 'dar' | 'dbr', bits: number): IoRegister {
    return {
      name,
      address: RfAddress[name],
      peek: () => this[field],
      write: (value, lanes) => {
        this[field] = merge(this[field], value, lanes & bits);
      },
    };
  }

  private controlAndStatus(): number {
    const word = this.dcs | (this.dae & DAE_ERRORS ? Dcs.FRZ : 0);
    return word | (word & DCS_ERRORS ? Dcs.ERR : 0);
  }

  /** Through the gap it stays at the track's last word. */
  private wordUnderHeads(): number {
    const [drive] = this.drives;
    const intoTurn = Math.round(drive.angleAt(this.bus.clock.now) * TURN);
    return drive.ready ? Math.min(Math.floor(intoTurn / WORD_TIME), TRACK_WORDS - 1) : 0;
  }

  /**
   * Naming a disk that is not there sets NED at once, which is how programs count the platters. A transfer that ends on
   * the very last word leaves the same address, but does not set it.
   */
  private writeExtension(value: number, lanes: number): void {
    this.dae = merge(this.dae, value, lanes & (Dae.INHIBIT | DAE_ADDRESS));
    if (!this.busy) this.dcs = merge(this.dcs, this.diskExists ? 0 : Dcs.NED, Dcs.NED);
  }

  /** While a function is under way, only IE can be changed. */
  private writeControl(value: number, lanes: number): void {
    const { interrupts } = this.bus;
    if (value & lanes & Dcs.CLEAR) {
      this.clear();
      return;
    }
    const { dcs: before, busy } = this;
    this.dcs = merge(before, value, lanes & (busy ? Dcs.IE : STORED_BITS));
    const name = RF_FUNCTIONS[(this.dcs & Dcs.FUNC) >> 1];
    if (!busy && value & lanes & Dcs.GO && name !== 'no-op') this.start(name);
    else if (!(this.dcs & Dcs.IE)) interrupts.withdraw(this.line);
    else if (!busy && !(before & Dcs.IE)) interrupts.request(this.line);
  }

  /** With no arm to lose its way, a seek fault is a loss of timing, which this cures. */
  private clear(): void {
    const [drive] = this.drives;
    if (drive.fault === 'seek') drive.fault = undefined;
    this.init();
  }

  private start(name: RfFunction): void {
    const { block, busAddress } = this;
    this.command = this.begin({ function: name, drive: 0, block, words: 0o200000 - this.wc, address: busAddress });
    this.dcs &= ~(Dcs.RDY | DCS_ERRORS);
    this.dae &= ~(DAE_ERRORS | Dae.DRL);
    this.bus.interrupts.withdraw(this.line);
    this.transfer.start(this.command);
  }
}
