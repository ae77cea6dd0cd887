// A Massbus read, write or write check. The drive seeks by itself, and goes on across tracks and cylinders until the
// controller's word count runs out. It works on the live registers of both, so they show its progress.
//
// An image holds no headers. Each is made up from its sector's address, and one that is written is not kept.
import { FLAG, NUMBER, oneOf, type State } from '../../common/state.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { type DataFlow, DiskTransfer } from '../disk/transfer.ts';
import type { SectorFault } from '../unit.ts';
import type { DataPath } from './data-path.ts';
import { type Command, DECODE_TIME, type DriveLogic } from './drive-logic.ts';
import { DATA_WORDS, HEADER_WORDS } from './drives.ts';
import { Cs2, Er1, Of, type RpFunction } from './registers.ts';

const FLOWS: Readonly<Partial<Record<RpFunction, DataFlow>>> = {
  read: 'to-memory',
  'read-header': 'to-memory',
  write: 'from-memory',
  'write-header': 'from-memory',
  'write-check': 'compare',
  'write-check-header': 'compare',
};

const withHeader = ({ name }: Command): boolean => name.endsWith('-header');
const writes = ({ name }: Command): boolean => FLOWS[name] === 'from-memory';

export class RhTransfer extends DiskTransfer<RpFunction> {
  /** Bits of RPER1 that show, and end the transfer, when the sector has gone by. */
  private errorsDue = 0;
  /** A write check has failed, so no more words are moved. */
  private mismatched = false;
  /** An RH11 has been told to use its second Unibus, to which nothing is connected. */
  private secondUnibus = false;
  /** The buffer without its header. */
  private readonly data = this.bytes.subarray(2 * HEADER_WORDS);

  constructor(
    bus: Unibus,
    private readonly logic: readonly DriveLogic[],
    private readonly path: DataPath,
  ) {
    super(
      bus,
      logic.map(({ drive }) => drive),
      HEADER_WORDS + DATA_WORDS,
    );
  }

  /** For a command that its drive has taken up. The drive's `finish` ends it. */
  start(command: Command, secondUnibus: boolean): void {
    this.secondUnibus = secondUnibus;
    this.dma.width = this.path.isRh70() ? 22 : 18;
    this.mismatched = false;
    this.seek(command);
  }

  override declareState(state: State, command: Command | undefined): void {
    super.declareState(state, command);
    this.dma.width = state.field('width', oneOf([18, 22]), this.dma.width);
    this.errorsDue = state.field('errorsDue', NUMBER, this.errorsDue);
    this.mismatched = state.field('mismatched', FLAG, this.mismatched);
    this.secondUnibus = state.field('secondUnibus', FLAG, this.secondUnibus);
  }

  protected armSettled(command: Command): void {
    const logic = this.logic[command.drive];
    const { addressError, registers } = logic;
    if (addressError || registers.inError) logic.finish(addressError);
    else this.awaitSector(command, registers.sector);
  }

  protected sectorBegins(command: Command): void {
    const logic = this.logic[command.drive];
    const { drive, registers, addressError } = logic;
    if (addressError || !drive.medium) {
      logic.finish(addressError);
      return;
    }
    if (writes(command) && drive.writeProtected) {
      registers.nextSector();
      logic.finish(Er1.WLE);
      return;
    }
    if (this.secondUnibus) {
      this.path.cs2 |= Cs2.NEM;
      logic.finish();
      return;
    }
    const fault = drive.meetFault(registers.block, writes(command));
    this.errorsDue = fault ? this.faultErrors(command, fault) : 0;
    if (fault === 'late') this.path.cs2 |= Cs2.DLT;
    // A sector with a bad header is read only by the functions that ask for the header.
    if (fault === 'late' || fault === 'timing' || (this.errorsDue === Er1.HCRC && !withHeader(command))) {
      logic.finish(this.errorsDue);
      return;
    }
    if (writes(command)) this.words.fill(0);
    else {
      this.words.set([Of.FMT22 | registers.cylinder, registers.diskAddress, 0, 0]);
      drive.medium.read(registers.block * this.data.length, this.data);
    }
    this.moveWords(command, withHeader(command) ? 0 : HEADER_WORDS);
  }

  protected sectorEnds(command: Command): void {
    const logic = this.logic[command.drive];
    const { registers, drive } = logic;
    if (!this.leaveSector(command)) return;
    if (this.errorsDue || this.mismatched || registers.inError || this.path.wordCount === 0)
      logic.finish(this.errorsDue);
    else if (registers.cylinder >= drive.type.cylinders) logic.finish(Er1.AOE);
    else if (registers.cylinder !== drive.cylinder) this.seek(command);
    else this.awaitSector(command, registers.sector);
  }

  protected get busAddress(): number {
    return this.path.address;
  }

  protected get wordsWanted(): number {
    return this.mismatched ? 0 : 0o200000 - this.path.wordCount;
  }

  protected flowOf(name: RpFunction): DataFlow {
    return FLOWS[name] ?? 'none';
  }

  /** RPCS1 must not change without an event, which rules out a carry into its address bits. */
  protected mayDefer(words: number): boolean {
    return !(this.path.cs2 & Cs2.BAI) && (this.path.address & 0o177777) + 2 * words < 0o200000;
  }

  protected wordsMoved(_command: Command, address: number, count: number): void {
    this.path.advance(address, count);
  }

  protected mismatch(): void {
    this.mismatched = true;
    this.path.mismatch(this.words[this.wordsDone]);
  }

  protected noMemory(command: Command): void {
    this.path.cs2 |= Cs2.NEM;
    if (this.leaveSector(command)) this.logic[command.drive].finish();
  }

  /** The implied seek, at the start and at the end of each cylinder. If it fails, `armSettled` ends the transfer. */
  private seek(command: Command): void {
    const logic = this.logic[command.drive];
    const arrives = logic.addressError ? undefined : logic.moveArm(command, logic.registers.cylinder);
    this.awaitArm(command, Math.max(arrives ?? 0, this.bus.clock.now + DECODE_TIME));
  }

  private faultErrors(command: Command, fault: SectorFault): number {
    const { offset } = this.logic[command.drive].registers;
    if (fault === 'checksum') return offset & Of.ECI ? Er1.DCK : Er1.DCK | Er1.ECH;
    if (fault === 'header') return offset & Of.HCI || command.name === 'write-header' ? 0 : Er1.HCRC;
    return fault === 'timing' ? Er1.DTE : 0;
  }

  /** Stores a sector that has been written, and steps the disk address. False if the drive has ended the transfer. */
  private leaveSector(command: Command): boolean {
    const logic = this.logic[command.drive];
    const { drive, registers, addressError } = logic;
    const error = addressError || (writes(command) && drive.writeProtected ? Er1.WLE : 0);
    if (error) {
      logic.finish(error);
      return false;
    }
    if (writes(command)) drive.medium?.write(registers.block * this.data.length, this.data);
    registers.nextSector();
    return true;
  }
}
