// The RP11's read, write and write check, of data or of headers. It goes on across tracks and cylinders, and works on the
// controller's live registers, so they show its progress.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { FLAG, NUMBER, type State } from '../../common/state.ts';
import { merge } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import type { DiskCommand } from '../disk/command.ts';
import type { Drive } from '../disk/drive.ts';
import { type DataFlow, DiskTransfer } from '../disk/transfer.ts';
import type { SectorFault } from '../unit.ts';
import { HEADS, SECTORS, TURN } from './drives.ts';
import { blockAt, MEX_SHIFT, type Rp11Function, Rpcs, Rpda, Rper, TRACK_SHIFT } from './registers.ts';

type Command = DiskCommand<Rp11Function>;

/** The controller, as far as a transfer needs it. */
export interface TransferOwner {
  rpcs: number;
  rpwc: number;
  rpba: number;
  rpca: number;
  /** Without SOT. */
  rpda: number;
  /** Ends the command after `delay`, with these bits of RPER. DSKERR stands for header not found. */
  finish(error: number, delay?: number): void;
}

export const FLOWS: Readonly<Partial<Record<Rp11Function, DataFlow>>> = {
  write: 'from-memory',
  'write-no-seek': 'from-memory',
  read: 'to-memory',
  'read-no-seek': 'to-memory',
  'write-check': 'compare',
};

const FAULT_ERRORS: Readonly<Record<SectorFault, number>> = {
  checksum: Rper.CSME,
  header: Rper.FMTE,
  timing: Rper.DSKERR,
  late: Rper.TIMEE,
};

/** A header has 36 bits, which take three words of memory. */
const HEADER_WORDS = 3;
/** How long the controller looks for a header. */
const SEARCH_TIME = 2 * TURN;

/** The bit of RPER for a drive that can do nothing at all; otherwise 0. */
export function driveError({ present, ready, fault }: Drive): number {
  if (present && (fault === 'unsafe' || fault === 'power')) return Rper.FUV;
  return ready ? 0 : Rper.PROG;
}

export class Rp11Transfer extends DiskTransfer<Rp11Function> {
  private headerMode = false;
  /** The block that is passing. */
  private block = 0;
  /** Errors that show, and end the transfer, when the sector has gone by. */
  private errorsDue = 0;

  constructor(
    bus: Unibus,
    drives: readonly Drive[],
    private readonly owner: TransferOwner,
  ) {
    super(bus, drives);
  }

  /** With no seek of its own, it still waits for one that is under way. */
  start(command: Command): void {
    const { rpcs } = this.owner;
    this.headerMode = (rpcs & Rpcs.HDR) !== 0;
    const error = this.headerMode === ((rpcs & Rpcs.MODE) !== 0) ? this.refusal(command) : Rper.MODE;
    if (error) this.finish(error);
    else if (command.name === 'read-no-seek' || command.name === 'write-no-seek')
      this.awaitArm(command, Math.max(this.bus.clock.now, this.drives[command.drive].settlesAt));
    else this.seek(command);
  }

  override declareState(state: State, command: Command | undefined): void {
    super.declareState(state, command);
    this.headerMode = state.field('headerMode', FLAG, this.headerMode);
    this.block = state.field('block', NUMBER, this.block);
    this.errorsDue = state.field('errorsDue', NUMBER, this.errorsDue);
  }

  /** Data is found by its header, and so only on the right cylinder. A header is found by counting sectors. */
  protected armSettled(command: Command): void {
    const { rpca, rpda } = this.owner;
    const error = this.refusal(command);
    if (error) this.finish(error);
    else if (this.headerMode || rpca === this.drives[command.drive].cylinder) this.awaitSector(command, rpda & Rpda.SA);
    else this.finish(Rper.DSKERR, SEARCH_TIME);
  }

  protected sectorBegins(command: Command): void {
    const drive = this.drives[command.drive];
    const { rpda } = this.owner;
    const error = this.refusal(command);
    if (error) {
      this.finish(error);
      return;
    }
    this.block = blockAt(drive.cylinder, rpda);
    // A new header makes a bad sector good.
    if (this.headerMode && this.writes(command)) drive.sectorFaults.delete(this.block);
    const fault = drive.meetFault(this.block, this.headerMode || this.writes(command));
    this.errorsDue = fault ? FAULT_ERRORS[fault] : 0;
    if (fault && fault !== 'checksum') {
      this.stepAddress(drive);
      this.finish(this.errorsDue, fault === 'timing' ? SEARCH_TIME : 0);
      return;
    }
    if (this.writes(command)) this.words.fill(0);
    else if (this.headerMode) this.words.set([0, (drive.cylinder << 6) | ((rpda >> TRACK_SHIFT) << 1), rpda & Rpda.SA]);
    else drive.medium?.read(this.block * BLOCK_BYTES, this.bytes);
    this.moveWords(command);
  }

  protected sectorEnds(command: Command): void {
    const { owner } = this;
    const error = this.errorsDue | this.leaveSector(command);
    if (error || owner.rpwc === 0) this.finish(error);
    else if (owner.rpda !== 0) this.armSettled(command);
    else if (owner.rpca === 0) this.finish(Rper.EOP);
    else this.seek(command);
  }

  protected override sectorWords(): number {
    return this.headerMode ? HEADER_WORDS : this.words.length;
  }

  protected get busAddress(): number {
    return ((this.owner.rpcs & Rpcs.MEX) << MEX_SHIFT) | this.owner.rpba;
  }

  protected get wordsWanted(): number {
    return 0o200000 - this.owner.rpwc;
  }

  protected flowOf(name: Rp11Function): DataFlow {
    return FLOWS[name] ?? 'none';
  }

  /** RPCS must not change without an event, which rules out a carry into MEX. */
  protected mayDefer(words: number): boolean {
    return this.owner.rpba + 2 * words < 0o200000;
  }

  protected wordsMoved(_command: Command, address: number, count: number): void {
    const { owner } = this;
    const next = address + 2 * count;
    owner.rpwc = (owner.rpwc + count) & 0o177777;
    owner.rpba = next & 0o177777;
    owner.rpcs = merge(owner.rpcs, next >> MEX_SHIFT, Rpcs.MEX);
  }

  protected mismatch(): void {
    this.errorsDue |= Rper.WCE;
  }

  protected noMemory(command: Command): void {
    this.finish(Rper.NXME | this.leaveSector(command));
  }

  private writes({ name }: Command): boolean {
    return FLOWS[name] === 'from-memory';
  }

  /** The bits of RPER that say why the drive cannot go to the disk address, which a program may change at any time. */
  private refusal(command: Command): number {
    const drive = this.drives[command.drive];
    const { rpca, rpda } = this.owner;
    return (
      this.driveRefusal(command) |
      (rpca >= drive.type.cylinders ? Rper.NXC : 0) |
      (rpda >> TRACK_SHIFT >= HEADS ? Rper.NXT : 0) |
      ((rpda & Rpda.SA) >= SECTORS ? Rper.NXS : 0)
    );
  }

  private driveRefusal(command: Command): number {
    const drive = this.drives[command.drive];
    if (drive.fault === 'seek') return driveError(drive) || Rper.DSKERR;
    return driveError(drive) || (this.writes(command) && drive.writeProtected ? Rper.WPV : 0);
  }

  private seek(command: Command): void {
    const drive = this.drives[command.drive];
    const cylinder = Math.min(this.owner.rpca, drive.type.cylinders - 1);
    command.cylinders += Math.abs(cylinder - drive.cylinder);
    this.awaitArm(command, drive.seek(cylinder, this.bus.clock.now));
  }

  /** Puts a written sector on the pack and steps the disk address. Gives the error bits of a drive that has failed. */
  private leaveSector(command: Command): number {
    const drive = this.drives[command.drive];
    const error = this.driveRefusal(command);
    const offset = this.block * BLOCK_BYTES;
    // An image holds no headers, so all that remains of formatting a sector is that its data is gone.
    if (this.headerMode) this.words.fill(0);
    if (!error && this.writes(command) && drive.medium && offset < drive.medium.length)
      drive.medium.write(offset, this.bytes);
    this.stepAddress(drive);
    return error;
  }

  /** After the last sector of the pack comes the first. */
  private stepAddress({ type }: Drive): void {
    const { owner } = this;
    const next = blockAt(owner.rpca, owner.rpda) + 1;
    const track = Math.floor(next / SECTORS);
    owner.rpda = ((track % HEADS) << TRACK_SHIFT) | (next % SECTORS);
    owner.rpca = Math.floor(track / HEADS) % type.cylinders;
  }

  private finish(error: number, delay = 0): void {
    this.stop();
    this.owner.finish(error, delay);
  }
}
