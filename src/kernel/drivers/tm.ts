// The TM11 tape driver, after V6's tm.c, with V7's end of file and closing.
//
// A tape holds records of any length, and tape marks, each of which ends a file. A raw read or write is the next
// record. The block device has records of 512 bytes, numbered from where the tape was when it was opened, and the driver
// spaces to and fro to reach the one that is wanted. Writing a record loses all that came after it.
//
// All drives share one queue, in order of arrival. `start` gives the first request's next command, which may only move
// the tape towards it. `interrupt` notes where the tape has got to, and completes the request or leaves it to go on.

import { B_PHYS, B_READ, B_TAPE, type Buf, makedev, minor } from '../../block/buf.ts';
import { fail } from '../../block/end-of-device.ts';
import { EINVAL, EIO, ENXIO } from '../../block/errno.ts';
import { type Driver, PRIBIO, type Task } from '../../block/host.ts';
import { below, COUNT, type Codec, FLAG, NUMBER, oneOf, optional, record, type State } from '../../common/state.ts';
import {
  Mtc,
  Mts,
  TM_FUNCTIONS,
  TM11_DRIVES,
  TM11_LEVEL,
  TM11_VECTOR,
  TmAddress,
  type TmFunction,
  UNIT_SHIFT,
  XBA_SHIFT,
} from '../../devices/tm/registers.ts';
import { ERRORS, Errno } from '../errno.ts';
import { busAddress, MAP_PAGES } from './bus-map.ts';
import { MAJORS, NO_REWIND } from './device-numbers.ts';
import { type DriverHost, deverror, RETRIES } from './disk.ts';

/** MTBRC has 16 bits, for bytes or for records. */
const LARGEST_COUNT = 0o177777;
/** After these the record has gone by, and another try may succeed. */
const SOFT_ERRORS = Mts.CRE | Mts.PAE | Mts.BGL | Mts.BTE;
const HARD_ERRORS = Mts.ILC | Mts.NXM | Mts.RLE;

/** The driver's record of one drive, from its open to its close. */
interface Tape {
  open: boolean;
  /** The records and tape marks between where it was opened and the head. */
  position: number;
  /** Where the file ends, once a tape mark has been met or a record written. */
  end: number | undefined;
  /** The file is a new one, so it needs a tape mark at `end`, or at the head if it is empty. */
  writing: boolean;
  /** Nobody waits for a block's write. So its error is kept here, and every later transfer fails with it. */
  error: number;
  /** The reel has been taken off. Nothing is to be done to the one that comes in its place. */
  removed: boolean;
}

const JOBS = ['read', 'write', 'write-mark', 'rewind', 'space'] as const;

export interface TapeRequest {
  readonly unit: number;
  readonly job: (typeof JOBS)[number];
  /** The position to do it at. Until its turn comes, undefined stands for wherever the tape is then. */
  block: number | undefined;
  /** For a read or a write. */
  readonly bp: Buf | undefined;
}

const closed = (): Tape => ({ open: false, position: 0, end: undefined, writing: false, error: 0, removed: false });
const unitOf = (minorNumber: number): number => minorNumber & ~NO_REWIND;

const TAPE = record<Tape>({
  open: ['open', FLAG],
  position: ['position', NUMBER],
  end: ['end', optional(NUMBER)],
  writing: ['writing', FLAG],
  error: ['error', COUNT],
  removed: ['removed', FLAG],
});
const COMMAND = record({ name: ['function', oneOf(TM_FUNCTIONS)], count: ['count', COUNT] });

export class TmDriver implements Driver {
  readonly flags: number = B_TAPE;
  /** With `minphys`, this keeps every form of physio from splitting a record. */
  readonly maxIoSize: number = LARGEST_COUNT;
  /** The first is being served. */
  readonly queue: TapeRequest[] = [];
  private readonly tapes: Tape[] = Array.from({ length: TM11_DRIVES }, closed);
  /** The command that the controller is carrying out, with its count of bytes or records. */
  private command: { name: TmFunction; count: number } | undefined = undefined;
  private retries = 0;

  constructor(private readonly host: DriverHost) {
    host.processor.onInterrupt(TM11_VECTOR, TM11_LEVEL, () => this.interrupt());
  }

  get idle(): boolean {
    return this.queue.length === 0;
  }

  minphys(): void {}

  /** A drive has one user at a time. While the controller is busy with another, its status cannot be asked for. */
  open(minorNumber: number, readable: boolean, writable: boolean): void {
    const { processor } = this.host;
    const unit = unitOf(minorNumber);
    if (!this.exists(unit) || this.tapes[unit].open) throw new Errno('ENXIO');
    if (this.idle) {
      processor.write(TmAddress.MTC, unit << UNIT_SHIFT);
      const status = processor.read(TmAddress.MTS);
      if (!(status & Mts.SELR)) throw new Errno('ENXIO');
      if (writable && status & Mts.WRL) throw new Errno('EROFS');
    }
    this.tapes[unit] = { ...closed(), open: true, writing: writable && !readable };
    // What the cache has under these block numbers was of another file, or another reel.
    this.host.bio.binval(makedev(MAJORS.tm.block, minorNumber));
  }

  /** Ends a new file with two tape marks. If the tape is not rewound, it is left between them for the next file. */
  *close(minorNumber: number): Task {
    const unit = unitOf(minorNumber);
    const tape = this.tapes[unit];
    const rewinds = !(minorNumber & NO_REWIND);
    // This goes nowhere. It waits for the transfers that are ahead of it.
    yield* this.perform(unit, 'space');
    if (tape.writing) {
      yield* this.perform(unit, 'write-mark', tape.end);
      const between = tape.position;
      yield* this.perform(unit, 'write-mark');
      if (!rewinds) yield* this.perform(unit, 'space', between);
    }
    if (rewinds) yield* this.perform(unit, 'rewind');
    this.tapes[unit] = closed();
  }

  /** The host is about to take the reel off. If the drive is open, it gives errors until it is closed. */
  reelLeaving(unit: number): void {
    const tape = this.tapes[unit];
    if (tape.open) tape.removed = true;
    else this.tapes[unit] = closed();
  }

  /** Queues a request, and starts it if the controller is idle. A bad request is completed at once. */
  strategy(bp: Buf): void {
    const unit = unitOf(minor(bp.b_dev));
    this.host.processor.charge('rkStrategy');
    const tooLong = bp.b_bcount > LARGEST_COUNT;
    const error = !this.exists(unit) ? ENXIO : tooLong ? EINVAL : this.tapes[unit].error;
    if (error) fail(bp, error);
    if (error || bp.b_bcount === 0) this.host.bio.biodone(bp);
    else {
      const block = bp.b_flags & B_PHYS ? undefined : bp.b_blkno;
      this.enqueue({ unit, job: bp.b_flags & B_READ ? 'read' : 'write', block, bp });
    }
  }

  declareState(state: State, buf: Codec<Buf>): void {
    const request = record<TapeRequest>({
      unit: ['unit', below(TM11_DRIVES)],
      job: ['job', oneOf(JOBS)],
      block: ['block', optional(NUMBER)],
      bp: ['buffer', optional(buf)],
    });
    state.version(1);
    state.list('queue', request, this.queue);
    state.array('tapes', TAPE, this.tapes);
    this.command = state.field('command', optional(COMMAND), this.command);
    this.retries = state.field('retries', COUNT, this.retries);
  }

  private exists(unit: number): boolean {
    return unit < TM11_DRIVES && this.host.processor.answers(TmAddress.MTC);
  }

  /** Queues a job that moves no data, and sleeps until it is over. A rewind is over once it has begun. */
  private *perform(unit: number, job: TapeRequest['job'], block?: number): Task {
    const { host } = this.host.bio;
    const request = { unit, job, block, bp: undefined };
    const level = host.splbio();
    this.enqueue(request);
    while (this.queue.includes(request)) yield* host.sleep(request, PRIBIO, 'the tape');
    host.splx(level);
  }

  private enqueue(request: TapeRequest): void {
    const { processor } = this.host;
    const level = processor.spl(TM11_LEVEL);
    this.queue.push(request);
    this.start();
    processor.splx(level);
  }

  /** Gives an idle controller its next command. Requests that need none are completed on the way. */
  private start(): void {
    while (!this.command && this.queue.length > 0) {
      const [request] = this.queue;
      const { unit, job, bp } = request;
      const tape = this.tapes[unit];
      request.block ??= tape.position;
      const distance = request.block - tape.position;
      const end = bp && !(bp.b_flags & B_PHYS) ? (tape.end ?? Number.POSITIVE_INFINITY) : Number.POSITIVE_INFINITY;
      if (tape.removed || !this.exists(unit)) this.finish(EIO);
      else if (bp && tape.error) this.finish(tape.error);
      else if (bp && job === 'read' && this.isUnwritten(tape, bp, end)) this.readPastEnd(tape, bp);
      else if (request.block > end) this.finish(ENXIO);
      else if (distance !== 0) this.issue(distance > 0 ? 'space-forward' : 'space-reverse', Math.abs(distance));
      else if (job === 'space') this.finish(0);
      else if (bp) this.transfer(unit, bp);
      else this.issue(job, 0);
    }
  }

  /** Whether a block lies after the last of the file. A file that has been opened only for writing begins empty. */
  private isUnwritten(tape: Tape, bp: Buf, end: number): boolean {
    return !(bp.b_flags & B_PHYS) && (bp.b_blkno >= end || (tape.writing && tape.end === undefined));
  }

  /** That is end of file. But the cache reads a block before it writes part of it, so a new file's next block is zeros. */
  private readPastEnd(tape: Tape, bp: Buf): void {
    if (tape.writing) this.host.bio.clrbuf(bp);
    else bp.b_resid = bp.b_bcount;
    this.finish(0);
  }

  /** Reads or writes one record. A write that is tried again first erases a few inches, to get past a bad spot. */
  private transfer(unit: number, bp: Buf): void {
    const { processor } = this.host;
    const read = (bp.b_flags & B_READ) !== 0;
    processor.write(TmAddress.MTC, unit << UNIT_SHIFT);
    const status = processor.read(TmAddress.MTS);
    if (!read && status & Mts.EOT && !(status & Mts.RWS) && this.retries === 0) {
      this.finish(ERRORS.ENOSPC);
      return;
    }
    const address = busAddress(processor, MAP_PAGES.tm, bp.b_addr, bp.b_bcount);
    processor.write(TmAddress.MTCMA, address);
    const name = read ? 'read' : this.retries > 0 ? 'write-long-gap' : 'write';
    this.issue(name, bp.b_bcount, (address >> XBA_SHIFT) & Mtc.XBA);
  }

  /** Loads the negated count and sets GO, with the interrupt enabled. `bits` are the top two of the memory address. */
  private issue(name: TmFunction, wanted: number, bits = 0): void {
    const { processor } = this.host;
    const { trace } = processor.bus;
    const [{ unit, bp }] = this.queue;
    const count = Math.min(wanted, LARGEST_COUNT);
    this.command = { name, count };
    processor.charge('rkStart');
    if (bp && trace.active) trace.emit('bio.start', { request: bp.b_request, drive: unit });
    processor.write(TmAddress.MTBRC, -count);
    const code = TM_FUNCTIONS.indexOf(name) << 1;
    processor.write(TmAddress.MTC, Mtc.DEN | (unit << UNIT_SHIFT) | code | bits | Mtc.IE | Mtc.GO);
  }

  /** The interrupt handler. The controller has finished a command, or a rewind has reached the load point. */
  private interrupt(): void {
    const { processor } = this.host;
    const { command } = this;
    processor.charge('rkInterrupt');
    if (!command || !(processor.read(TmAddress.MTC) & Mtc.CUR)) return;
    this.command = undefined;
    const status = processor.read(TmAddress.MTS);
    const done = (processor.read(TmAddress.MTBRC) + command.count) & LARGEST_COUNT;
    if (command.name === 'rewind') this.finish(0);
    else if (command.name.startsWith('space')) this.endSpacing(command.name === 'space-forward', status, done);
    else this.endRecord(status, done);
    this.start();
  }

  /** Spacing stops early after a tape mark, or where the tape has nothing more. */
  private endSpacing(forwards: boolean, status: number, passed: number): void {
    const tape = this.tapes[this.queue[0].unit];
    tape.position += forwards ? passed : -passed;
    if (forwards && status & Mts.EOF) tape.end = tape.position - 1;
    if (passed > 0 && !(status & (Mts.ILC | Mts.BTE))) return;
    this.printError(status);
    this.finish(EIO);
  }

  /** After a read or a write of a record or a tape mark. A request that is left in the queue is spaced back to. */
  private endRecord(status: number, bytes: number): void {
    const [{ unit, job, bp }] = this.queue;
    const tape = this.tapes[unit];
    // The tape has not moved on if the command was refused, or if it has met blank tape or the end of the reel.
    const ranOut = status & Mts.BTE && (job === 'read' ? bytes === 0 : status & Mts.EOT);
    const moved = !(status & Mts.ILC || ranOut);
    if (moved) tape.position++;
    if (status & (SOFT_ERRORS | HARD_ERRORS)) {
      this.printError(status);
      if (moved && !(status & HARD_ERRORS) && this.retries++ < RETRIES) return;
      this.finish(EIO);
      return;
    }
    if (job === 'write') Object.assign(tape, { end: tape.position, writing: true });
    else if (bp && status & Mts.EOF) {
      tape.end = tape.position - 1;
      bp.b_resid = bp.b_bcount;
    } else if (bp?.inCache) bp.b_data.fill(0, bytes);
    else if (bp) bp.b_resid = bp.b_bcount - bytes;
    this.finish(0);
  }

  private printError(status: number): void {
    const [{ unit, block = 0, bp }] = this.queue;
    if (bp) deverror(this.host, bp, block, [status]);
    else this.host.print(`err on closing tape ${unit}\nbn${block} er${status.toString(8)}\n`);
  }

  /** Completes the first request, with that error or 0. */
  private finish(error: number): void {
    const { bio } = this.host;
    const request = this.queue.shift() as TapeRequest;
    const { unit, job, bp } = request;
    this.retries = 0;
    if (!bp) {
      bio.host.wakeup(request);
      return;
    }
    if (error) {
      fail(bp, error);
      bp.b_resid = bp.b_bcount;
      if (job === 'write' && bp.inCache) this.tapes[unit].error = error;
    }
    bio.biodone(bp);
  }
}
