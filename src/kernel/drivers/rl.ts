// The RL11 driver, for RL01 and RL02 disks. V6 had none. disk.ts has the rest of the driver.
//
// This controller does the least. A transfer neither moves the arm nor goes on to the next track, and a seek is by a
// distance, not to a cylinder. So the driver remembers where each arm is, and reads a sector's header when it is unsure.
import { BSIZE, type Buf } from '../../block/buf.ts';
import { among, COUNT, type Codec, FLAG, NUMBER, optional, record, type State } from '../../common/state.ts';
import type { DriveType } from '../../devices/disk/drive-type.ts';
import { RL_DRIVE_TYPES, RL01, RL02, SECTORS } from '../../devices/rl/drives.ts';
import { RL11 } from '../../devices/rl/index.ts';
import {
  BAE_SHIFT,
  CYLINDER_SHIFT,
  DRIVE_SHIFT,
  DriveCommand,
  DriveStatus,
  HEAD_SHIFT,
  RL_FUNCTIONS,
  RL11_DRIVES,
  RL11_VECTOR,
  RlAddress,
  Rlcs,
  Rlda,
  type RlFunction,
} from '../../devices/rl/registers.ts';
import { busAddress, MAP_PAGES } from './bus-map.ts';
import { DiskDriver, type DiskIo, type DriverHost } from './disk.ts';

/** What the driver has found out about a drive. It holds until an error, or a change of pack. */
interface KnownDrive {
  readonly type: DriveType;
  cylinder: number;
  head: number;
  /** It has been given a seek, and nothing since that waits for the arm. */
  seeking: boolean;
  /** A time at which sector 0 began. No register shows the platter's position, so it is worked out from this. */
  readonly sectorZeroAt: number;
}

const KNOWN_DRIVE = record<KnownDrive>({
  type: ['type', among(RL_DRIVE_TYPES)],
  cylinder: ['cylinder', COUNT],
  head: ['head', COUNT],
  seeking: ['seeking', FLAG],
  sectorZeroAt: ['sectorZeroAt', NUMBER],
});

const SECTOR_TIME = RL02.turn / SECTORS;
const SECTORS_IN_BLOCK = BSIZE / RL02.sectorBytes;

/** A function starts when RLCS is written with CRDY clear. */
const command = (unit: number, name: RlFunction): number => (unit << DRIVE_SHIFT) | (RL_FUNCTIONS.indexOf(name) << 1);

export class RlDriver extends DiskDriver {
  private readonly known: (KnownDrive | undefined)[] = Array.from({ length: RL11_DRIVES }, () => undefined);

  constructor(host: DriverHost) {
    super(host, RL11, RL11_VECTOR);
  }

  override declareState(state: State, buf: Codec<Buf>): void {
    super.declareState(state, buf);
    state.array('known', optional(KNOWN_DRIVE), this.known);
  }

  protected get present(): boolean {
    return this.processor.answers(RlAddress.RLCS);
  }

  protected get ready(): boolean {
    return (this.processor.read(RlAddress.RLCS) & Rlcs.CRDY) !== 0;
  }

  /** A new pack shows as a drive error, DE, until the drive is reset. One that is off line lacks DRDY. */
  protected identify(unit: number): DriveType | undefined {
    const status = this.status(unit);
    if (status & Rlcs.DE || (status & Rlcs.DRDY && !this.known[unit])) this.known[unit] = this.resetDrive(unit);
    else if (!(status & Rlcs.DRDY) && !this.known[unit]?.seeking) this.known[unit] = undefined;
    return this.known[unit]?.type;
  }

  protected sectorUnderHead(unit: number): number {
    const since = this.processor.clock.now - (this.known[unit]?.sectorZeroAt ?? 0);
    return Math.floor(since / SECTOR_TIME) % SECTORS;
  }

  /** Seeks, and transfers as far as the end of the track. The controller holds the transfer until the arm has settled. */
  protected transfer(io: DiskIo): number {
    const { processor } = this;
    const { cylinder, track, sector } = this.placeOf(io.block);
    const bytes = Math.min(io.bytes, ((SECTORS - sector) / SECTORS_IN_BLOCK) * BSIZE);
    const address = busAddress(processor, MAP_PAGES.rl, io.address, bytes);
    this.identify(io.unit);
    this.seek(io.unit, cylinder, track);
    this.forgetSeek(io.unit);
    processor.write(RlAddress.RLDA, (cylinder << CYLINDER_SHIFT) | (track << HEAD_SHIFT) | sector);
    processor.write(RlAddress.RLBA, address);
    processor.write(RlAddress.RLMP, -bytes / 2);
    const bits = ((address >> BAE_SHIFT) & Rlcs.BAE) | Rlcs.IE;
    this.go(io.unit, RlAddress.RLCS, command(io.unit, io.read ? 'read' : 'write') | bits);
    return bytes;
  }

  protected error(): [number, number] | undefined {
    const rlcs = this.processor.read(RlAddress.RLCS);
    return rlcs & Rlcs.ERR ? [rlcs, this.processor.read(RlAddress.RLDA)] : undefined;
  }

  /** The arm may not be where it was thought to be. The next transfer resets the drive, and finds out. */
  protected recover(unit: number): void {
    this.known[unit] = undefined;
  }

  /** Without `head`, it takes that of the drive's active request. A drive that has not said where it is, is left alone. */
  protected override seek(unit: number, cylinder: number, head: number = this.headWanted(unit)): void {
    const known = this.known[unit];
    if (!known || (known.cylinder === cylinder && known.head === head)) return;
    const distance = cylinder - known.cylinder;
    const bits = (distance > 0 ? DriveCommand.INWARD : 0) | (head ? DriveCommand.HEAD : 0) | DriveCommand.MARKER;
    this.processor.write(RlAddress.RLDA, (Math.abs(distance) << CYLINDER_SHIFT) | bits);
    Object.assign(known, { cylinder, head, seeking: true });
    if (!this.perform(unit, 'seek')) this.known[unit] = undefined;
  }

  protected override isSeeking(unit: number): boolean {
    return this.known[unit]?.seeking === true && !(this.status(unit) & (Rlcs.DRDY | Rlcs.DE));
  }

  /** The end of a seek gives no interrupt. So start something that waits for the arm: the transfer, or else a header's read. */
  protected override awaitSeek(unit: number): void {
    if (this.queues[unit].active) this.startTransfer(unit);
    else this.go(unit, RlAddress.RLCS, command(unit, 'read-header') | Rlcs.IE);
    this.forgetSeek(unit);
  }

  private forgetSeek(unit: number): void {
    const known = this.known[unit];
    if (known) known.seeking = false;
  }

  private headWanted(unit: number): number {
    const bp = this.queues[unit].active?.bp;
    return bp ? this.placeOf(bp.b_blkno).track : (this.known[unit]?.head ?? 0);
  }

  /** Clears the drive's errors, asks for its type, and reads the next header that comes by. Undefined if it cannot. */
  private resetDrive(unit: number): KnownDrive | undefined {
    const { processor } = this;
    processor.write(RlAddress.RLDA, DriveCommand.RESET | DriveCommand.GET_STATUS | DriveCommand.MARKER);
    if (!this.perform(unit, 'get-status')) return undefined;
    const type = processor.read(RlAddress.RLMP) & DriveStatus.rl02 ? RL02 : RL01;
    if (!this.perform(unit, 'read-header')) return undefined;
    const header = processor.read(RlAddress.RLMP);
    return {
      type,
      cylinder: header >> CYLINDER_SHIFT,
      head: (header & Rlda.HS) >> HEAD_SHIFT,
      seeking: false,
      sectorZeroAt: processor.clock.now - (header & Rlda.SA) * SECTOR_TIME,
    };
  }

  /** For a function that takes less time than an interrupt would: starts it, and polls. False if it has failed. */
  private perform(unit: number, name: RlFunction): boolean {
    this.go(unit, RlAddress.RLCS, command(unit, name));
    return !(this.processor.poll(RlAddress.RLCS, Rlcs.CRDY) & Rlcs.ERR);
  }

  /** Selects a drive without starting a function. RLCS then shows its DRDY and DE. */
  private status(unit: number): number {
    this.processor.write(RlAddress.RLCS, (unit << DRIVE_SHIFT) | Rlcs.CRDY);
    return this.processor.read(RlAddress.RLCS);
  }
}
