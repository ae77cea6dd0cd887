// The RL11's read, write and write check. It never moves the arm: it waits for any seek to end, and then looks on that
// one track for the header that RLDA names. It works on the controller's live registers, so they show its progress.
import { NUMBER, type State } from '../../common/state.ts';
import { merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import type { DiskCommand } from '../disk/command.ts';
import { type DataFlow, DiskTransfer } from '../disk/transfer.ts';
import type { SectorFault } from '../unit.ts';
import type { DriveLogic } from './drive-logic.ts';
import { SECTORS } from './drives.ts';
import {
  BAE_SHIFT,
  blockAt,
  HEADER_CRC,
  HEADER_NOT_FOUND,
  Rlcs,
  Rlda,
  type RlFunction,
  sectorNumber,
} from './registers.ts';

type Command = DiskCommand<RlFunction>;

/** The controller, as far as a transfer needs it. */
export interface TransferOwner {
  rlcs: number;
  rlba: number;
  rlda: number;
  wordCount: number;
  /** Ends the command now, with these error bits of RLCS. */
  finish(error: number): void;
  /** Ends it with them once the controller's timer runs out. */
  timeOut(error: number): void;
}

export const FLOWS: Readonly<Partial<Record<RlFunction, DataFlow>>> = {
  write: 'from-memory',
  read: 'to-memory',
  'read-no-header': 'to-memory',
  'write-check': 'compare',
};

const FAULT_ERRORS: Readonly<Record<SectorFault, number>> = {
  checksum: Rlcs.DCRC,
  header: HEADER_CRC,
  timing: HEADER_NOT_FOUND,
  late: Rlcs.DLT,
};

export class RlTransfer extends DiskTransfer<RlFunction> {
  /** The header of the sector that is passing. */
  private header = 0;
  /** Errors that show, and end the transfer, when the sector has gone by. */
  private errorsDue = 0;

  constructor(
    bus: Unibus,
    private readonly logic: readonly DriveLogic[],
    private readonly owner: TransferOwner,
  ) {
    super(
      bus,
      logic.map(({ drive }) => drive),
    );
  }

  start(command: Command): void {
    this.awaitArm(command, Math.max(this.bus.clock.now, this.drives[command.drive].settlesAt));
  }

  override declareState(state: State, command: Command | undefined): void {
    super.declareState(state, command);
    this.header = state.field('header', NUMBER, this.header);
    this.errorsDue = state.field('errorsDue', NUMBER, this.errorsDue);
  }

  protected armSettled(command: Command): void {
    const { rlda } = this.owner;
    const logic = this.logic[command.drive];
    const next = logic.drive.nextSector(this.bus.clock.now);
    this.header = command.name === 'read-no-header' ? logic.header(next) : rlda;
    const sector = this.header & Rlda.SA;
    if (sector < SECTORS && logic.header(sector) === this.header) this.awaitSector(command, sector);
    else this.giveUp(command, HEADER_NOT_FOUND);
  }

  protected sectorBegins(command: Command): void {
    const logic = this.logic[command.drive];
    const { drive } = logic;
    const writing = command.name === 'write';
    if (!drive.medium || !logic.usable) {
      this.giveUp(command, Rlcs.OPI);
      return;
    }
    const fault = drive.meetFault(blockAt(this.header), writing);
    this.errorsDue = fault ? FAULT_ERRORS[fault] : 0;
    if (fault === 'timing') this.giveUp(command, this.errorsDue);
    else if (fault && fault !== 'checksum') this.finish(this.errorsDue);
    else if (writing && drive.writeProtected) this.refuseWrite(logic);
    else {
      if (writing) this.words.fill(0);
      else drive.medium.read(this.offset, this.bytes);
      this.moveWords(command);
    }
  }

  /** RLDA steps to sector 40 after the last, and no header has that: a transfer does not go on to the next track. */
  protected sectorEnds(command: Command): void {
    const { owner } = this;
    if (command.name === 'write' && !this.writeSector(command)) return;
    owner.rlda = (owner.rlda + 1) & 0o177777;
    if (this.errorsDue || owner.wordCount === 0) this.finish(this.errorsDue);
    else this.armSettled(command);
  }

  protected get busAddress(): number {
    return ((this.owner.rlcs & Rlcs.BAE) << BAE_SHIFT) | this.owner.rlba;
  }

  protected get wordsWanted(): number {
    return 0o200000 - this.owner.wordCount;
  }

  protected flowOf(name: RlFunction): DataFlow {
    return FLOWS[name] ?? 'none';
  }

  /** RLCS must not change without an event, which rules out a carry into BAE. */
  protected mayDefer(words: number): boolean {
    return this.owner.rlba + 2 * words < 0o200000;
  }

  protected wordsMoved(_command: Command, address: number, count: number): void {
    const { owner } = this;
    const next = address + 2 * count;
    owner.wordCount = (owner.wordCount + count) & 0o177777;
    owner.rlba = next & 0o177777;
    owner.rlcs = merge(owner.rlcs, next >> BAE_SHIFT, Rlcs.BAE);
  }

  protected mismatch(): void {
    this.errorsDue = Rlcs.DCRC;
  }

  protected noMemory(command: Command): void {
    if (command.name !== 'write' || this.writeSector(command)) this.finish(Rlcs.NXM);
  }

  /** Of the sector in the image. */
  private get offset(): number {
    return sectorNumber(this.header) * this.bytes.length;
  }

  /** False if the drive no longer allows that, and then the transfer has been ended. */
  private writeSector(command: Command): boolean {
    const logic = this.logic[command.drive];
    const { medium, writeProtected } = logic.drive;
    if (!medium || !logic.usable || this.offset >= medium.length) this.giveUp(command, Rlcs.OPI);
    else if (writeProtected) this.refuseWrite(logic);
    else {
      medium.write(this.offset, this.bytes);
      return true;
    }
    return false;
  }

  /** The controller cannot see the write-protect switch. It is the drive that finds the error. */
  private refuseWrite(logic: DriveLogic): void {
    logic.writeGateError = true;
    this.finish(0);
  }

  private giveUp(command: Command, error: number): void {
    this.stop();
    command.beginActivity('rotate', this.bus.clock.now);
    this.owner.timeOut(error);
  }

  private finish(error: number): void {
    this.stop();
    this.owner.finish(error);
  }
}
