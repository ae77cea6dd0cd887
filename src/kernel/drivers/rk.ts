// The RK11 disk driver, after V6's rk.c. It reaches the controller only through its registers and its interrupt.
//
// A request goes through four steps. `strategy` queues it. `start` picks the next request when the controller is idle.
// `transfer` loads the registers, and the controller then moves the data by DMA. `interrupt` checks for errors, calls
// biodone, and starts the next request.
//
// V6 has one queue and never seeks ahead. Here each drive has a queue, so that its order can be changed, and drives get
// the controller in the order in which their requests came. With fifo queues and no overlap, that is the same as V6.

import { B_READ, BSIZE, type Buf, major, minor } from '../../block/buf.ts';
import type { BlockLayer } from '../../block/checked.ts';
import type { Discipline, Rotation } from '../../block/disciplines.ts';
import { DiskQueue } from '../../block/disk-queue.ts';
import { bytesWithin, fail } from '../../block/end-of-device.ts';
import { EINVAL, EIO } from '../../block/errno.ts';
import type { Driver } from '../../block/host.ts';
import type { BareRawIo } from '../../block/physio.ts';
import { stripedBlock, stripeWidth } from '../../block/striping.ts';
import { below, COUNT, type Codec, FLAG, listOf, optional, record, type State } from '../../common/state.ts';
import {
  diskAddress,
  functionBits,
  MEX_SHIFT,
  RK11_DRIVES,
  RK11_LEVEL,
  RK11_VECTOR,
  RkAddress,
  Rkcs,
  Rkds,
  type RkFunction,
} from '../../devices/rk/registers.ts';
import { BLOCKS_IN_CYLINDER, RK05 } from '../../devices/rk/rk05.ts';
import { PACK_BLOCKS } from '../../formats/pack-image.ts';
import type { Processor } from '../core/processor.ts';
import { busAddress, MAP_PAGES } from './bus-map.ts';
import { MAJORS } from './device-numbers.ts';
import { deverror, LONGEST_TRANSFER, RETRIES } from './disk.ts';
import { rotationOf } from './rotation.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields {
    /** The next `rk.command` is for this request. It comes again for each retry, and for a seek made in advance. */
    'bio.start': { request: number; drive: number };
  }
}

export const RK_MAJOR: number = MAJORS.rk.block;

/** The drive that holds a block of a device, and the block's number on that drive. */
export const locate = (dev: number, blkno: number): { unit: number; block: number } =>
  stripedBlock(dev, blkno, RK11_DRIVES);

/** Whether any block of the device lies on that drive. False for a device of another driver. */
export function isOnDrive(dev: number, unit: number): boolean {
  return (
    major(dev) === RK_MAJOR && (minor(dev) < RK11_DRIVES ? minor(dev) === unit : unit < stripeWidth(dev, RK11_DRIVES))
  );
}

const cylinderOf = (block: number): number => Math.min(Math.floor(block / BLOCKS_IN_CYLINDER), RK05.cylinders - 1);

const UNIT = below(RK11_DRIVES);
const STORED_COMMAND = record({ unit: ['unit', UNIT], transfer: ['transfer', FLAG] });

export class RkDriver implements Driver {
  readonly queues: readonly DiskQueue[] = Array.from(
    { length: RK11_DRIVES },
    () => new DiskQueue('fifo', RK05.cylinders),
  );
  /** Whether one drive may seek while another transfers. */
  private overlap = false;
  /** The drive of each unfinished request, oldest first. It decides which drive gets the controller next. */
  private readonly arrivals: number[] = [];
  /** The drives that have been given a seek command and have not yet finished it. */
  private seeking = new Set<number>();
  /** The command that the controller is carrying out. Undefined while it is idle. */
  private command: { unit: number; transfer: boolean } | undefined = undefined;
  private retries = 0;

  constructor(
    private readonly bio: BlockLayer,
    private readonly processor: Processor,
    private readonly print: (text: string) => void,
    private readonly raw: BareRawIo,
  ) {
    processor.onInterrupt(RK11_VECTOR, RK11_LEVEL, () => this.interrupt());
  }

  configure({ queue, overlap }: { queue: Discipline; overlap: 0 | 1 }): void {
    this.overlap = overlap === 1;
    for (const each of this.queues) each.discipline = queue;
  }

  get idle(): boolean {
    return this.arrivals.length === 0;
  }

  /** Whether the drive is write-locked. Call it only while the controller is idle, because it changes RKDA. */
  isWriteLocked(unit: number): boolean {
    return (this.status(unit) & Rkds.WPS) !== 0;
  }

  /** Queues a request, and starts it if the controller is idle. A bad request is completed at once. */
  strategy(bp: Buf): void {
    const { processor } = this;
    processor.charge('rkStrategy');
    if (!this.accepts(bp)) {
      this.bio.biodone(bp);
      return;
    }
    const { unit, block } = locate(bp.b_dev, bp.b_blkno);
    const level = processor.spl(RK11_LEVEL);
    this.queues[unit].add(bp, cylinderOf(block), block % RK05.sectors);
    this.arrivals.push(unit);
    this.start();
    processor.splx(level);
  }

  declareState(state: State, buf: Codec<Buf>): void {
    state.version(1);
    state.list('turns', UNIT, this.arrivals);
    this.command = state.field('command', optional(STORED_COMMAND), this.command);
    this.retries = state.field('retries', COUNT, this.retries);
    this.seeking = new Set(state.field('seeking', listOf(UNIT), [...this.seeking]));
    for (const [unit, queue] of this.queues.entries()) state.part(`rk${unit}`, (part) => queue.declareState(part, buf));
  }

  /**
   * True if the request has something to transfer. If it is invalid, its error is set. V6 checks only the first block,
   * and leaves a transfer that runs off the end of the disk to the controller.
   */
  private accepts(bp: Buf): boolean {
    const width = stripeWidth(bp.b_dev, RK11_DRIVES);
    const blocks = width <= RK11_DRIVES ? PACK_BLOCKS * width : -1;
    if ((bp.b_addr | bp.b_bcount) & 1 || bp.b_bcount > LONGEST_TRANSFER) fail(bp, EINVAL);
    else if (this.bio.profile.endOfDiskIsEof) return bytesWithin(bp, blocks) > 0;
    else if (bp.b_blkno < 0 || bp.b_blkno >= blocks) fail(bp, EIO);
    else return bp.b_bcount > 0;
    return false;
  }

  /** Gives an idle controller its next command. Seeks go first, since they keep it busy for only microseconds. */
  private start(): void {
    if (this.command) return;
    // Without overlap, only the drive with the oldest request may go. With it, every drive that has a request may.
    const candidates = [...new Set(this.overlap ? this.arrivals : this.arrivals.slice(0, 1))];
    const notSeeking = candidates.filter((unit) => !this.seeking.has(unit));
    for (const unit of notSeeking) {
      const queue = this.queues[unit];
      const from = queue.arm.cylinder;
      const cylinder = queue.active ? undefined : queue.start(() => this.rotation(unit));
      // A transfer seeks by itself. A separate seek is needed only if the queue wants just the arm moved, or to let
      // this arm travel while another drive transfers.
      if (cylinder !== undefined && (!queue.active || (this.overlap && cylinder !== from))) {
        this.seeking.add(unit);
        this.issue(unit, 'seek', cylinder * BLOCKS_IN_CYLINDER);
        return;
      }
    }
    if (notSeeking.length > 0) this.transfer(notSeeking[0]);
  }

  /** Starts the drive's active request: loads the memory address and the negated word count, and gives the command. */
  private transfer(unit: number): void {
    const bp = this.queues[unit].active?.bp as Buf;
    const bytes = bp.b_bcount - bp.b_resid;
    const address = busAddress(this.processor, MAP_PAGES.rk, bp.b_addr, bytes);
    this.processor.write(RkAddress.RKBA, address);
    this.processor.write(RkAddress.RKWC, -bytes / 2);
    const { block } = locate(bp.b_dev, bp.b_blkno);
    this.issue(unit, bp.b_flags & B_READ ? 'read' : 'write', block, (address >> MEX_SHIFT) & Rkcs.MEX);
  }

  /** Loads the disk address and sets GO, with the interrupt enabled. `bits` are the top two of the memory address. */
  private issue(unit: number, name: RkFunction, block: number, bits = 0): void {
    const { processor } = this;
    const { trace } = processor.bus;
    const bp = this.queues[unit].active?.bp;
    this.command = { unit, transfer: name !== 'seek' };
    processor.charge('rkStart');
    if (bp && trace.active) trace.emit('bio.start', { request: bp.b_request, drive: unit });
    processor.write(RkAddress.RKDA, diskAddress(unit, block));
    processor.write(RkAddress.RKCS, functionBits(name) | bits | Rkcs.IDE | Rkcs.GO);
  }

  /** The interrupt handler. The controller has finished a command, or a drive has finished a seek. */
  private interrupt(): void {
    const { processor, command } = this;
    processor.charge('rkInterrupt');
    const rkcs = processor.read(RkAddress.RKCS);
    if (!(rkcs & Rkcs.RDY)) return;
    this.command = undefined;
    if (command?.transfer) this.endTransfer(command.unit, (rkcs & Rkcs.ERR) !== 0);
    // A failed seek is not reported. The transfer that follows will fail too, and that is.
    else if (rkcs & Rkcs.ERR) this.resetController();
    // A retry, or a request made during biodone, may have made the controller busy again.
    if (this.command) return;
    // Several seeks may have ended with one interrupt, so ask each drive. One that is ready, with neither RWS (arm in
    // place) nor SIN (seek failed), is still moving.
    for (const unit of this.seeking) {
      if ((this.status(unit) & (Rkds.DRY | Rkds.RWS | Rkds.SIN)) !== Rkds.DRY) this.seeking.delete(unit);
    }
    this.start();
  }

  /** Completes the drive's active request. As in V6, every error is printed and then retried after a reset. */
  private endTransfer(unit: number, failed: boolean): void {
    const queue = this.queues[unit];
    const bp = queue.active?.bp as Buf;
    if (failed) {
      const registers = [RkAddress.RKER, RkAddress.RKDS].map((address) => this.processor.read(address));
      deverror({ raw: this.raw, print: this.print }, bp, bp.b_blkno, registers);
      this.resetController();
      if (this.retries++ < RETRIES) {
        this.transfer(unit);
        return;
      }
      fail(bp, EIO);
      bp.b_resid = bp.b_bcount;
    }
    // A transfer of several blocks may have left the arm on a later cylinder, which the queue needs to know.
    const furtherBlocks = Math.max(0, Math.ceil((bp.b_bcount - bp.b_resid) / BSIZE) - 1);
    this.retries = 0;
    this.arrivals.splice(this.arrivals.indexOf(unit), 1);
    this.bio.biodone(queue.finish(cylinderOf(locate(bp.b_dev, bp.b_blkno).block + furtherBlocks)));
  }

  /** Resets the controller. Seeks under way will then not interrupt, so forget them: a transfer waits for the arm. */
  private resetController(): void {
    this.processor.write(RkAddress.RKCS, functionBits('control-reset') | Rkcs.GO);
    this.seeking.clear();
  }

  /** What a queue is told of its drive. The sector counter in RKDS gives the sector under the heads. */
  private rotation(unit: number): Rotation {
    return rotationOf(RK05, this.processor.clock.now, this.status(unit) & Rkds.SC);
  }

  /** Selects a drive, and reads its status register. */
  private status(unit: number): number {
    this.processor.write(RkAddress.RKDA, diskAddress(unit, 0));
    return this.processor.read(RkAddress.RKDS);
  }
}
