// A drive as MSCP has it. It is offline with no pack, available with one, and online once the host has asked for that.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { FLAG, NUMBER, type State } from '../../common/state.ts';
import type { Drive } from '../disk/drive.ts';
import { RA_DRIVE_TYPES, RA81, type RaDriveType } from './drives.ts';
import { Field, Modifier, Status, UnitFlag } from './mscp.ts';
import { Queue } from './queue.ts';
import type { Request } from './request.ts';

export class MscpUnit {
  readonly queue: Queue;
  private online = false;
  private wasReady = false;
  /** The unit flags that the host has set. */
  private hostFlags = 0;

  constructor(readonly drive: Drive) {
    this.queue = new Queue(drive);
  }

  get type(): RaDriveType {
    return RA_DRIVE_TYPES.find((type) => type === this.drive.type) ?? RA81;
  }

  /** Success if it is online. */
  get status(): number {
    const { present, ready, fault, packChanged } = this.drive;
    if (!present) return Status.unknownUnit;
    if (!ready) return fault === 'unsafe' || fault === 'power' ? Status.inoperative : Status.noVolume;
    return this.online && !packChanged ? Status.success : Status.available;
  }

  get flags(): number {
    return (
      this.hostFlags |
      UnitFlag.replacesBlocks |
      (this.type.removable ? UnitFlag.removable : 0) |
      (this.drive.writeProtected ? UnitFlag.hardwareProtected : 0)
    );
  }

  /** Takes note of what the user has done to the drive. True if it has just become available. */
  noteChange(): boolean {
    const { ready, packChanged } = this.drive;
    const arrived = ready && (packChanged || !this.wasReady);
    if (arrived || !ready) this.makeAvailable();
    this.wasReady = ready;
    this.drive.packChanged = false;
    return arrived;
  }

  makeAvailable(): void {
    this.online = false;
    this.hostFlags = 0;
  }

  /** Gives the command's status. */
  bringOnline(request: Request): number {
    const { status } = this;
    if (status !== Status.available) return status === Status.success ? Status.alreadyOnline : status;
    this.noteChange();
    this.online = true;
    return this.setCharacteristics(request);
  }

  /** Gives the command's status. */
  setCharacteristics(request: Request): number {
    const protection = request.hasModifier(Modifier.setWriteProtect) ? UnitFlag.softwareProtected : 0;
    const settable = UnitFlag.compareReads | UnitFlag.compareWrites | protection;
    if (this.status === Status.success)
      this.hostFlags = (this.hostFlags & ~settable) | (request.word(Field.unitFlags) & settable);
    return this.status;
  }

  /** Whether a read or write is to be followed by a comparison. */
  verifies(request: Request): boolean {
    const flag = request.name === 'read' ? UnitFlag.compareReads : request.name === 'write' && UnitFlag.compareWrites;
    return flag !== false && (request.hasModifier(Modifier.compare) || (this.hostFlags & flag) !== 0);
  }

  /** Why a transfer cannot begin or go on; success if it can. */
  refusal(request: Request): number {
    const { status, flags } = this;
    if (status !== Status.success) return status;
    const usesMemory = request.name !== 'access' && request.name !== 'erase';
    if (usesMemory && request.buffer & 1) return Status.oddAddress;
    if (request.byteCount & 1) return Status.oddByteCount;
    const range = this.rangeRefusal(request);
    if (range !== Status.success || !request.changesDisk) return range;
    if (flags & UnitFlag.hardwareProtected) return Status.hardwareProtected;
    return flags & UnitFlag.softwareProtected ? Status.softwareProtected : Status.success;
  }

  declareState(state: State): void {
    state.version(1);
    this.online = state.field('online', FLAG, this.online);
    this.wasReady = state.field('wasReady', FLAG, this.wasReady);
    this.hostFlags = state.field('hostFlags', NUMBER, this.hostFlags);
    state.part('queue', this.queue);
    state.part('drive', this.drive);
  }

  /** The replacement table is the controller's to write. The host may read it, one block at a time. */
  private rangeRefusal({ block, sectors, byteCount, changesDisk }: Request): number {
    const { blocks, rctBlocks } = this.type;
    if (block < blocks) return block + sectors <= blocks ? Status.success : Status.invalidByteCount;
    if (block >= blocks + rctBlocks || changesDisk) return Status.invalidBlock;
    return byteCount === BLOCK_BYTES ? Status.success : Status.invalidByteCount;
  }
}
