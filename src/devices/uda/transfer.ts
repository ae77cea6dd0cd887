// One transfer that has been started. Its sectors take two steps, with the controller's buffer between them:
//
//   read              platter -> buffer -> memory
//   write, compare    memory -> buffer -> platter
//   access, erase     platter alone
//
// This class moves the data. channel.ts says when.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { COUNT, FLAG, listOf, NUMBER, type State, storedAs } from '../../common/state.ts';
import { placeOfBlock } from '../disk/drive-type.ts';
import type { SectorFault } from '../unit.ts';
import type { HostMemory } from './host-memory.ts';
import { type MscpFunction, Status } from './mscp.ts';
import { REQUEST, type Request } from './request.ts';
import type { MscpUnit } from './unit.ts';

const SECTOR_WORDS = BLOCK_BYTES / 2;
const SECTOR = storedAs(
  listOf(NUMBER, SECTOR_WORDS),
  (words: Uint16Array) => [...words],
  (list): Uint16Array => Uint16Array.from(list),
);

const FAULT_STATUS: Readonly<Record<SectorFault, number>> = {
  checksum: Status.uncorrectable,
  header: Status.invalidHeader,
  timing: Status.syncTimeOut,
  late: Status.dataLate,
};

const bytesOf = (words: Uint16Array): Uint8Array => new Uint8Array(words.buffer);

export class Transfer {
  /** Success until something goes wrong. */
  status: number = Status.success;
  /** The sectors that have taken one step and not the other, oldest first. */
  readonly buffered: Uint16Array[] = [];
  /** How many sectors have taken each step. */
  private platterDone = 0;
  private busDone = 0;
  /** A read or write can be followed by a second pass, which compares the disk with memory. */
  private verifies: boolean;
  private verifying = false;

  constructor(
    readonly request: Request,
    readonly unit: MscpUnit,
  ) {
    this.verifies = unit.verifies(request);
  }

  get reading(): boolean {
    return this.action === 'read';
  }

  /** Whether its sectors go from memory into the buffer. */
  get fetching(): boolean {
    return this.action === 'write' || this.action === 'compare';
  }

  /** The block that is to pass the head next. */
  get block(): number {
    return this.request.block + this.platterDone;
  }

  /** The replacement table is taken to lie on the last cylinder. */
  get place(): { cylinder: number; sector: number } {
    const { type } = this.unit;
    return placeOfBlock(type, Math.min(this.block, type.blocks - 1));
  }

  get needsPlatter(): boolean {
    return this.status === Status.success && this.platterDone < this.request.sectors;
  }

  /** Once it does not, the drive can begin another while this one's sectors are still on their way to memory. */
  get needsDrive(): boolean {
    return this.needsPlatter || this.verifies;
  }

  /** The sectors that were read before an error still go to memory. */
  get needsBus(): boolean {
    if (this.reading) return this.buffered.length > 0;
    return this.fetching && this.status === Status.success && this.busDone < this.request.sectors;
  }

  /** Of the sector that is to cross the bus next. */
  get busWords(): number {
    return this.wordsOf(this.busDone);
  }

  /** Those that have gone all the way. */
  get bytesDone(): number {
    return Math.min(this.request.byteCount, BLOCK_BYTES * (this.reading ? this.busDone : this.platterDone));
  }

  /** Falls with every sector. */
  get workLeft(): number {
    return this.request.sectors * (this.verifies ? 2 : 1) - this.platterDone;
  }

  /** Goes on to the second pass if that is due. True if nothing at all is left to do. */
  finishPass(): boolean {
    if (this.needsPlatter || this.needsBus) return false;
    if (!this.verifies || this.status !== Status.success) return true;
    this.verifies = false;
    this.verifying = true;
    this.platterDone = this.busDone = 0;
    return !this.needsPlatter;
  }

  /** Ends it at once. */
  fail(status: number): void {
    this.status = status;
    this.buffered.length = 0;
  }

  /** The next sector has crossed the bus. */
  crossBus(memory: HostMemory): void {
    const address = this.request.buffer + this.busDone * BLOCK_BYTES;
    const words = (this.reading && this.buffered.shift()) || new Uint16Array(SECTOR_WORDS);
    const part = words.subarray(0, this.busWords);
    if (this.reading ? memory.write(address, part) : memory.read(address, part)) {
      if (this.fetching) this.buffered.push(words);
      this.busDone++;
    } else this.fail(Status.noMemory);
  }

  /** The next sector has passed the head. */
  passHead(): void {
    const { unit, action, block } = this;
    const writing = action === 'write' || action === 'erase';
    this.status = unit.refusal(this.request) || this.faultMet(writing);
    if (this.status !== Status.success) return;
    const words = (this.fetching && this.buffered.shift()) || new Uint16Array(SECTOR_WORDS);
    if (writing) unit.drive.medium?.write(block * BLOCK_BYTES, bytesOf(words));
    else if (action === 'read') this.buffered.push(this.readInto(words));
    else if (action === 'compare' && !this.matches(words)) this.status = Status.compareError;
    if (this.status === Status.success) this.platterDone++;
  }

  declareState(state: State): void {
    state.version(1);
    state.field('request', REQUEST, this.request);
    this.status = state.field('status', NUMBER, this.status);
    state.list('buffered', SECTOR, this.buffered);
    this.platterDone = state.field('platterDone', COUNT, this.platterDone);
    this.busDone = state.field('busDone', COUNT, this.busDone);
    this.verifies = state.field('verifies', FLAG, this.verifies);
    this.verifying = state.field('verifying', FLAG, this.verifying);
  }

  private get action(): MscpFunction {
    return this.verifying ? 'compare' : this.request.name;
  }

  private wordsOf(sector: number): number {
    return Math.min(SECTOR_WORDS, this.request.byteCount / 2 - sector * SECTOR_WORDS);
  }

  /** The controller recalibrates a drive that has lost its way, so a seek fault is met only once. */
  private faultMet(writing: boolean): number {
    const { drive } = this.unit;
    if (drive.fault === 'seek') {
      drive.fault = undefined;
      return Status.positionerError;
    }
    const fault = drive.meetFault(this.block, writing);
    return fault ? FAULT_STATUS[fault] : Status.success;
  }

  /** An image has no replacement table. It reads as zeros, which says that no block has been replaced. */
  private readInto(words: Uint16Array): Uint16Array {
    const { drive, type } = this.unit;
    if (this.block < type.blocks) drive.medium?.read(this.block * BLOCK_BYTES, bytesOf(words));
    return words;
  }

  private matches(words: Uint16Array): boolean {
    const onDisk = this.readInto(new Uint16Array(SECTOR_WORDS));
    return words.subarray(0, this.wordsOf(this.platterDone)).every((word, index) => word === onDisk[index]);
  }
}
