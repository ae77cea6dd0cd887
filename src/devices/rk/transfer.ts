// The RK11's read, write, write check and read check. A transfer moves the arm by itself, and runs on across tracks
// and cylinders. It works on the controller's live registers, so they show its progress.
import { NUMBER, oneOf, type State } from '../../common/state.ts';
import { MICROSECOND } from '../../unibus/clock.ts';
import { merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import type { DiskCommand } from '../disk/command.ts';
import type { Drive } from '../disk/drive.ts';
import { type DataFlow, DiskTransfer } from '../disk/transfer.ts';
import type { SectorFault } from '../unit.ts';
import {
  blockAt,
  CYLINDER_SHIFT,
  diskAddress,
  MEX_SHIFT,
  Rkcs,
  Rkda,
  Rker,
  type RkFunction,
  SOFT_ERRORS,
} from './registers.ts';
import { RK05 } from './rk05.ts';

type Command = DiskCommand<RkFunction>;

/** The registers that a transfer works with. */
export interface TransferRegisters {
  rker: number;
  rkcs: number;
  rkwc: number;
  rkba: number;
  rkda: number;
  rkdb: number;
}

/** Whether a command given just after one sector ends is in time for the next. No source settles it. */
export const NEXT_SECTOR = ['missed', 'caught'] as const;
export type NextSector = (typeof NEXT_SECTOR)[number];

/** How long before its sector a new command must be ready: all of the gap between two sectors' data, or none. */
const LEAD_TIME: Readonly<Record<NextSector, number>> = { missed: 490 * MICROSECOND, caught: 0 };

/** The functions that transfer data, and which way it goes. */
export const FLOWS: Readonly<Partial<Record<RkFunction, DataFlow>>> = {
  write: 'from-memory',
  read: 'to-memory',
  'write-check': 'compare',
  'read-check': 'none',
};

const FAULT_ERRORS: Readonly<Record<SectorFault, number>> = {
  checksum: Rker.CSE,
  header: Rker.SKE,
  timing: Rker.TE,
  late: Rker.DLT,
};

export class RkTransfer extends DiskTransfer<RkFunction> {
  nextSector: NextSector = 'missed';
  /** Errors that show when the sector has gone by. */
  private errorsDue = 0;

  constructor(
    bus: Unibus,
    drives: readonly Drive[],
    private readonly registers: TransferRegisters,
    private readonly finished: () => void,
  ) {
    super(bus, drives);
  }

  /** Sends the arm to the cylinder in RKDA, and goes on from there. The drive and the disk address have been checked. */
  start(command: Command): void {
    const drive = this.drives[command.drive];
    command.cylinders += Math.abs(this.cylinder - drive.cylinder);
    this.awaitArm(command, drive.seek(this.cylinder, this.bus.clock.now));
  }

  override declareState(state: State, command: Command | undefined): void {
    super.declareState(state, command);
    this.nextSector = state.field('nextSector', oneOf(NEXT_SECTOR), this.nextSector);
    this.errorsDue = state.field('errorsDue', NUMBER, this.errorsDue);
  }

  protected armSettled(command: Command): void {
    this.awaitSector(command, this.registers.rkda & Rkda.SA, LEAD_TIME[this.nextSector]);
  }

  protected sectorBegins(command: Command): void {
    const drive = this.drives[command.drive];
    const block = blockAt(this.registers.rkda);
    const writing = command.name === 'write';
    if (!drive.medium || drive.fault) {
      this.finish(Rker.DRE);
      return;
    }
    const fault = drive.meetFault(block, writing);
    this.errorsDue = fault ? FAULT_ERRORS[fault] : 0;
    if (this.errorsDue & ~SOFT_ERRORS) {
      this.finish(this.errorsDue);
      return;
    }
    if (writing) this.words.fill(0);
    else drive.medium.read(block * RK05.sectorBytes, this.bytes);
    if (this.readsHeaders(command)) this.words[0] = this.registers.rkda & Rkda.CYL;
    this.moveWords(command);
  }

  protected sectorEnds(command: Command): void {
    const { registers } = this;
    const refusal = command.name === 'write' ? this.writeSector(command) : 0;
    if (refusal) {
      this.finish(refusal);
      return;
    }
    // The zeros that fill out a short write pass through the buffer too.
    if (command.name === 'write' && this.wordsDone < this.words.length) registers.rkdb = 0;
    registers.rker |= this.errorsDue;
    registers.rkda = diskAddress(command.drive, blockAt(registers.rkda) + 1);
    if (registers.rkwc === 0 || (registers.rkcs & Rkcs.SSE && registers.rker & SOFT_ERRORS)) this.finish(0);
    else if (this.cylinder >= RK05.cylinders) this.finish(Rker.OVR);
    else if (this.cylinder !== this.drives[command.drive].cylinder) this.start(command);
    else this.awaitSector(command, registers.rkda & Rkda.SA);
  }

  protected get busAddress(): number {
    return ((this.registers.rkcs & Rkcs.MEX) << MEX_SHIFT) | this.registers.rkba;
  }

  protected get wordsWanted(): number {
    return 0o200000 - this.registers.rkwc;
  }

  protected flowOf(name: RkFunction): DataFlow {
    return FLOWS[name] ?? 'none';
  }

  protected override sectorWords(command: Command): number {
    return this.readsHeaders(command) ? 1 : this.words.length;
  }

  /** RKCS must not change without an event, which rules out a carry into MEX. */
  protected mayDefer(words: number): boolean {
    const { rkba, rkcs } = this.registers;
    return rkba + 2 * words < 0o200000 && !(rkcs & (Rkcs.IBA | Rkcs.FMT));
  }

  protected wordsMoved({ name }: Command, address: number, count: number, last: number): void {
    const { registers } = this;
    registers.rkwc = (registers.rkwc + count) & 0o177777;
    if (name === 'read-check') return;
    registers.rkdb = last;
    if (registers.rkcs & Rkcs.IBA) return;
    const next = address + 2 * count;
    registers.rkba = next & 0o177777;
    registers.rkcs = merge(registers.rkcs, next >> MEX_SHIFT, Rkcs.MEX);
  }

  protected mismatch(): void {
    this.registers.rker |= Rker.WCE;
  }

  protected noMemory(command: Command, word: number): void {
    if (command.name === 'read') this.registers.rkdb = word;
    if (command.name === 'write') this.writeSector(command);
    this.finish(Rker.NXM);
  }

  private get cylinder(): number {
    return (this.registers.rkda & Rkda.CYL) >> CYLINDER_SHIFT;
  }

  /** A read in format mode gives each sector's one header word in place of its data. */
  private readsHeaders({ name }: Command): boolean {
    return name === 'read' && (this.registers.rkcs & Rkcs.FMT) !== 0;
  }

  /** Puts the sector on the pack, and gives the error if the drive no longer allows that. */
  private writeSector(command: Command): number {
    const drive = this.drives[command.drive];
    if (!drive.medium || drive.fault) return Rker.DRE;
    if (drive.writeProtected) return Rker.WLO;
    drive.medium.write(blockAt(this.registers.rkda) * RK05.sectorBytes, this.bytes);
    return 0;
  }

  private finish(error: number): void {
    this.registers.rker |= error;
    this.stop();
    this.finished();
  }
}
