// What the drivers of the RL, RP and RF disks have in common: partitions, queues, retries and the order of events. A
// subclass adds what it takes to say each thing through its controller's registers. rk.ts is the same in one piece.
//
// A request goes through four steps. `strategy` queues it. `start` picks the next request when the controller is idle.
// `transfer` loads the registers, and the controller then moves the data by DMA. `interrupt` checks for errors, calls
// biodone, and starts the next request. A request that the controller cannot take whole is transferred in pieces.
//
// Each drive has a queue, and drives get the controller in the order in which their requests came.

import { B_READ, BSIZE, type Buf, deviceName } from '../../block/buf.ts';
import type { BlockLayer } from '../../block/checked.ts';
import type { Discipline } from '../../block/disciplines.ts';
import { DiskQueue } from '../../block/disk-queue.ts';
import { bytesWithin, fail } from '../../block/end-of-device.ts';
import { EINVAL, EIO, ENXIO } from '../../block/errno.ts';
import type { Driver } from '../../block/host.ts';
import type { BareRawIo } from '../../block/physio.ts';
import { among, below, COUNT, type Codec, optional, record, type State } from '../../common/state.ts';
import type { DiskControllerType } from '../../devices/disk/controller.ts';
import { blocksOn, type DriveType, mostBlocks, placeOfBlock } from '../../devices/disk/drive-type.ts';
import type { Processor } from '../core/processor.ts';
import { extentOf, rawDeviceOf } from './device-numbers.ts';
import { rotationOf } from './rotation.ts';

/** What a driver needs of the kernel. */
export interface DriverHost {
  readonly bio: BlockLayer;
  readonly raw: BareRawIo;
  readonly processor: Processor;
  print(text: string): void;
}

/** What is left of a request. `block` counts from the start of the pack, and `address` is a physical one. */
export interface DiskIo {
  readonly unit: number;
  readonly block: number;
  readonly address: number;
  readonly bytes: number;
  readonly read: boolean;
}

export const RETRIES = 10;
/** Every one of these controllers interrupts at this level. */
const DISK_LEVEL = 5;
/** A word count register counts 65,536 words at most. */
export const LONGEST_TRANSFER = 0o400000;

/** Prints V6's message for a failed transfer, with some registers. It names a raw transfer by its character device. */
export function deverror(
  host: Pick<DriverHost, 'raw' | 'print'>,
  bp: Buf,
  block: number,
  registers: readonly number[],
): void {
  const dev = host.raw.isRawHeader(bp) ? rawDeviceOf(bp.b_dev) : bp.b_dev;
  host.print(`err on dev ${deviceName(dev)}\nbn${block} er${registers.map((word) => word.toString(8)).join(' ')}\n`);
}

/** The driver's record of one drive. */
interface DriveTable {
  readonly queue: DiskQueue;
  /** What the drive has said that it is. It is asked again after it has had no requests, since packs are changed. */
  type: DriveType | undefined;
  /** Of the active request: the bytes that its earlier pieces have moved, and how often it has been tried again. */
  moved: number;
  retries: number;
}

export abstract class DiskDriver implements Driver {
  /** Of its controller. */
  readonly name: string;
  protected readonly processor: Processor;
  private readonly types: readonly DriveType[];
  private readonly drives: readonly DriveTable[];
  /** Whether one drive may seek while another transfers. */
  private overlap = false;
  /** The drive of each unfinished request, oldest first. It decides which drive gets the controller next. */
  private readonly arrivals: number[] = [];
  /** The piece that the controller is transferring. */
  private piece: { unit: number; bytes: number } | undefined = undefined;

  constructor(
    private readonly host: DriverHost,
    controller: DiskControllerType,
    vector: number,
  ) {
    this.name = controller.name;
    this.types = controller.driveTypes;
    this.processor = host.processor;
    this.drives = Array.from({ length: controller.units }, () => ({
      queue: new DiskQueue('fifo', controller.driveTypes[0].cylinders),
      type: undefined,
      moved: 0,
      retries: 0,
    }));
    this.processor.shareInterrupt(vector, DISK_LEVEL, () => this.interrupt());
  }

  /** Whether the controller answers on the bus. It may be fitted after the boot. */
  protected abstract get present(): boolean;

  /** Whether the controller can take a command. The methods below are called only while it can. */
  protected abstract get ready(): boolean;

  /** Asks the drive what it is, and makes a new pack ready for use. Undefined if it does not say. */
  protected abstract identify(unit: number): DriveType | undefined;

  protected abstract sectorUnderHead(unit: number): number;

  /** Starts as much of the transfer as the controller can take at once, with an interrupt. Returns how many bytes. */
  protected abstract transfer(io: DiskIo): number;

  /** After a transfer: if it has failed, the two registers to print. */
  protected abstract error(): readonly [number, number] | undefined;

  /** Makes the controller and the drive fit for another try. */
  protected abstract recover(unit: number): void;

  /** Sends the arm to a cylinder, and leaves the controller free. A disk with no arm needs none of these four. */
  protected seek(_unit: number, _cylinder: number): void {}

  protected isSeeking(_unit: number): boolean {
    return false;
  }

  /** Asks for an interrupt when this drive's seek has ended, or another's. */
  protected awaitSeek(_unit: number): void {}

  /** Forgets the seeks that have ended so far, so that they give no interrupt. */
  protected clearAttention(): void {}

  /** By unit. */
  get queues(): DiskQueue[] {
    return this.drives.map(({ queue }) => queue);
  }

  get idle(): boolean {
    return this.arrivals.length === 0;
  }

  configure({ queue, overlap }: { queue: Discipline; overlap: 0 | 1 }): void {
    this.overlap = overlap === 1;
    for (const each of this.queues) each.discipline = queue;
  }

  /** Queues a request, and starts it if the controller is idle. A bad request is completed at once. */
  strategy(bp: Buf): void {
    const { processor } = this;
    processor.charge('rkStrategy');
    if (!this.accepts(bp)) {
      this.host.bio.biodone(bp);
      return;
    }
    const { unit, start } = extentOf(bp.b_dev);
    const { cylinder, sector } = this.placeOf(start + bp.b_blkno);
    const level = processor.spl(DISK_LEVEL);
    this.drives[unit].queue.add(bp, cylinder, sector);
    this.arrivals.push(unit);
    this.start();
    processor.splx(level);
  }

  declareState(state: State, buf: Codec<Buf>): void {
    const { name, types } = this;
    const units = this.drives.length;
    const piece = record({ unit: ['unit', below(units)], bytes: ['bytes', COUNT] });
    state.version(1);
    state.list('turns', below(units), this.arrivals);
    this.piece = state.field('piece', optional(piece), this.piece);
    for (const [unit, drive] of this.drives.entries()) {
      state.part(`${name}${unit}`, (part) => {
        drive.type = part.field('type', optional(among(types)), drive.type);
        drive.moved = part.field('moved', COUNT, drive.moved);
        drive.retries = part.field('retries', COUNT, drive.retries);
        part.part('queue', (inner) => drive.queue.declareState(inner, buf));
      });
    }
  }

  /** The drives of a family differ only in how many cylinders or platters they have. */
  protected placeOf(block: number): { cylinder: number; track: number; sector: number } {
    const [type] = this.types;
    const { cylinder, sector } = placeOfBlock(type, block);
    const track = Math.floor((block * BSIZE) / (type.sectors * type.sectorBytes)) % type.heads;
    return { cylinder: type.cylinders === 1 ? 0 : cylinder, track, sector };
  }

  /** Hands the next piece of the drive's active request to the controller. */
  protected startTransfer(unit: number): void {
    const { queue, moved } = this.drives[unit];
    const bp = queue.active?.bp as Buf;
    const bytes = this.transfer({
      unit,
      block: extentOf(bp.b_dev).start + bp.b_blkno + moved / BSIZE,
      address: bp.b_addr + moved,
      bytes: bp.b_bcount - bp.b_resid - moved,
      read: (bp.b_flags & B_READ) !== 0,
    });
    this.piece = { unit, bytes };
  }

  /** Writes the register that starts a command. The trace is told first which request the command is for. */
  protected go(unit: number, register: number, word: number): void {
    const { trace } = this.processor.bus;
    const bp = this.drives[unit].queue.active?.bp;
    if (bp && trace.active) trace.emit('bio.start', { request: bp.b_request, drive: unit });
    this.processor.write(register, word);
  }

  /**
   * True if the request has something to transfer. If it is invalid, its error is set. One that runs past the end of
   * its partition is cut short.
   */
  private accepts(bp: Buf): boolean {
    const { unit, start, blocks: most } = extentOf(bp.b_dev);
    const type = this.drives[unit]?.type;
    const blocks = Math.min(most, (type ? blocksOn(type) : mostBlocks(this.types)) - start);
    if (unit >= this.drives.length || !this.present) fail(bp, ENXIO);
    else if ((bp.b_addr | bp.b_bcount) & 1 || bp.b_bcount > LONGEST_TRANSFER) fail(bp, EINVAL);
    else if (this.host.bio.profile.endOfDiskIsEof || (bp.b_blkno >= 0 && bp.b_blkno < blocks))
      return bytesWithin(bp, blocks) > 0;
    else fail(bp, EIO);
    return false;
  }

  /** Gives an idle controller its next transfer. Seeks go first, since they keep it busy for only microseconds. */
  private start(): void {
    // The time is charged first, so that the sector which a queue is told of is still the one under the head.
    if (!this.piece && !this.idle) this.processor.charge('rkStart');
    while (!this.piece && this.ready) {
      this.clearAttention();
      // Without overlap, only the drive with the oldest request may go. With it, every drive that has a request may.
      const candidates = [...new Set(this.overlap ? this.arrivals : this.arrivals.slice(0, 1))];
      const needy = candidates.find((unit) => !this.drives[unit].queue.active && !this.isSeeking(unit));
      if (needy !== undefined) {
        this.choose(needy);
        continue;
      }
      const inPlace = candidates.find((unit) => !this.isSeeking(unit));
      if (inPlace !== undefined) this.startTransfer(inPlace);
      else if (candidates.length > 0) this.awaitSeek(candidates[0]);
      return;
    }
  }

  /** Has the drive's queue choose a request, or a cylinder to go to first. */
  private choose(unit: number): void {
    const drive = this.drives[unit];
    const { queue } = drive;
    drive.type ??= this.identify(unit);
    const type = drive.type ?? this.types[0];
    const from = Math.min(queue.arm.cylinder, type.cylinders - 1);
    queue.arm = { ...queue.arm, cylinder: from, lastCylinder: type.cylinders - 1 };
    const cylinder = queue.start(() => rotationOf(type, this.processor.clock.now, this.sectorUnderHead(unit))) ?? from;
    // The request may have been queued before the size of the drive was known.
    if (queue.active && !this.accepts(queue.active.bp)) this.finish(unit, from);
    // A transfer sees to its own seek. A separate one is needed only if the queue wants just the arm moved, or to let
    // this arm travel while another drive transfers.
    else if (!queue.active || (this.overlap && cylinder !== from)) this.seek(unit, cylinder);
  }

  /** The interrupt handler. The controller has finished a transfer, or a drive has finished a seek. */
  private interrupt(): void {
    // The RP11 and the RH have one vector, so both drivers are called.
    if (!this.present) return;
    this.processor.charge('rkInterrupt');
    if (!this.ready) return;
    const { piece } = this;
    this.piece = undefined;
    if (piece) this.endTransfer(piece.unit, piece.bytes);
    this.start();
  }

  /** As in V6, every error is printed and then retried. A request that is left active is started again. */
  private endTransfer(unit: number, bytes: number): void {
    const drive = this.drives[unit];
    const bp = drive.queue.active?.bp as Buf;
    const error = this.error();
    if (error) {
      deverror(this.host, bp, bp.b_blkno, error);
      this.recover(unit);
      if (drive.retries++ < RETRIES) return;
      fail(bp, EIO);
      bp.b_resid = bp.b_bcount;
      this.finish(unit, drive.queue.arm.cylinder);
      return;
    }
    drive.moved += bytes;
    if (drive.moved < bp.b_bcount - bp.b_resid) return;
    // A transfer of several blocks may have left the arm on a later cylinder, which the queue needs to know.
    const lastBlock = extentOf(bp.b_dev).start + bp.b_blkno + Math.ceil(drive.moved / BSIZE) - 1;
    this.finish(unit, this.placeOf(lastBlock).cylinder);
  }

  /** Completes the drive's active request, which has left the arm on that cylinder. */
  private finish(unit: number, cylinder: number): void {
    const drive = this.drives[unit];
    drive.moved = drive.retries = 0;
    if (drive.queue.waiting.length === 0) drive.type = undefined;
    this.arrivals.splice(this.arrivals.indexOf(unit), 1);
    this.host.bio.biodone(drive.queue.finish(cylinder));
  }
}
