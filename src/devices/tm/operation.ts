// The course of a TM11 function that passes blocks: a read, a write, or spacing.
//
//   gap        the tape starts, and runs up to the block
//   block      the block passes; a read or a write moves its bytes meanwhile
//   shutdown   the tape runs on into the next gap; then it is told to stop, and the function is over
//
// Spacing goes from one block to the next without stopping.
import { oneOf, type State } from '../../common/state.ts';
import { SECOND, type Timer } from '../../unibus/clock.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import type { DiskCommand } from '../disk/command.ts';
import type { SectorFault } from '../unit.ts';
import { type ByteCounters, ByteTransfer } from './byte-transfer.ts';
import { FRAME_TIME, FRAMES_IN_INCH } from './motion.ts';
import { Mts, type TmFunction, writes, writesData } from './registers.ts';
import { LONG_GAP, type PlacedBlock, type Tu10 } from './tu10.ts';

type Command = DiskCommand<TmFunction>;

/** How far past a block the tape runs before it is told to stop. */
const SHUTDOWN = 0.1 * FRAMES_IN_INCH;
/** What is written is checked by the read head, which it reaches this much later. */
const HEAD_SPACING = 0.15 * FRAMES_IN_INCH;
/** The controller gives up on blank tape after this long. */
const TIME_OUT = 7 * SECOND;

/** A read takes this from a tape mark twice: as its one character, and as its check character. */
const TAPE_MARK = 0o23;

const STAGES = ['idle', 'gap', 'block', 'blank', 'shutdown'] as const;

const FAULT_ERRORS: Readonly<Record<SectorFault, number>> = {
  checksum: Mts.CRE | Mts.PAE,
  header: Mts.BTE,
  timing: Mts.BTE,
  late: Mts.BGL,
};

/** The controller, as far as an operation needs it. */
export interface OperationOwner extends ByteCounters {
  readonly command: Command | undefined;
  readonly units: readonly Tu10[];
  /** The error bits of MTS. */
  errors: number;
  /** MTBRC, which counts up to zero. */
  count: number;
  readonly evenParity: boolean;
  /** The whole of a record has been read, which was written with that parity. */
  recordRead(data: Uint8Array, evenParity: boolean): void;
  /** The tape has been told to stop. */
  finish(): void;
}

export class TapeOperation {
  readonly transfer: ByteTransfer;
  stage: (typeof STAGES)[number] = 'idle';
  private readonly timer: Timer;

  constructor(
    private readonly bus: Unibus,
    private readonly owner: OperationOwner,
  ) {
    this.timer = bus.clock.timer('tm.block', () => owner.command && this.advance(owner.command));
    this.transfer = new ByteTransfer(bus, owner, (whole) => owner.command && this.bytesEnded(owner.command, whole));
  }

  /** The drive is on line, and is not rewinding. */
  start(command: Command): void {
    const drive = this.owner.units[command.drive];
    const { name } = command;
    const { now } = this.bus.clock;
    drive.state = 'moving';
    drive.atLoadPoint = false;
    drive.motion.start(name === 'space-reverse' ? -1 : 1, now);
    if (name === 'write-long-gap') drive.motion.delay(LONG_GAP * FRAME_TIME);
    command.beginActivity(name.startsWith('space') ? 'seek' : 'rotate', now);
    if (name.startsWith('space')) this.approach(command, drive);
    else {
      const block = writes(name) ? drive.framesFor(writesData(name) ? 1 : 0) : drive.next;
      if (block) this.wait('gap', drive.motion.runTo(block.firstFrame));
      else this.wait('blank', now + TIME_OUT);
    }
  }

  /** Leaves the block that was under way as if it had not been begun. */
  stop(): void {
    this.transfer.stop();
    this.bus.clock.cancel(this.timer);
    this.stage = 'idle';
  }

  declareState(state: State): void {
    state.version(1);
    this.stage = state.field('stage', oneOf(STAGES), this.stage);
    state.part('transfer', this.transfer);
  }

  private wait(stage: (typeof STAGES)[number], until: number): void {
    this.stage = stage;
    this.bus.clock.schedule(this.timer, Math.max(until, this.bus.clock.now));
  }

  private advance(command: Command): void {
    const drive = this.owner.units[command.drive];
    if (this.stage === 'gap') this.blockBegins(command, drive);
    else if (this.stage === 'block') this.blockEnds(command, drive);
    else {
      if (this.stage === 'blank') this.ranOut(command, drive);
      this.stage = 'idle';
      this.owner.finish();
    }
  }

  /** Spaces over the next block in the command's direction. */
  private approach({ name }: Command, drive: Tu10): void {
    const block = name === 'space-forward' ? drive.next : drive.previous;
    if (block) this.wait('block', drive.motion.runTo(name === 'space-forward' ? block.lastFrame : block.firstFrame));
    else this.wait('blank', name === 'space-forward' ? this.bus.clock.now + TIME_OUT : drive.motion.runTo(0));
  }

  /** There was no block to come to. */
  private ranOut({ name }: Command, drive: Tu10): void {
    if (name === 'space-reverse') drive.rewound();
    else this.owner.errors |= Mts.BTE;
    drive.motion.abort(drive.place, this.bus.clock.now);
  }

  private blockBegins(command: Command, drive: Tu10): void {
    const { owner, transfer } = this;
    const { now } = this.bus.clock;
    const wanted = 0o200000 - owner.count;
    const fault = drive.meetFault(drive.index, writes(command.name));
    owner.errors |= fault ? FAULT_ERRORS[fault] : 0;
    command.beginActivity('transfer', now);
    this.stage = 'block';
    if (writesData(command.name)) {
      drive.motion.runTo(drive.framesFor(wanted).lastFrame);
      transfer.start(new Uint8Array(wanted), false, now);
      return;
    }
    const block = command.name === 'read' ? drive.next : undefined;
    this.wait('block', drive.motion.runTo((block ?? drive.framesFor(0)).lastFrame));
    if (block && fault !== 'late') transfer.start(this.dataOf(drive, block, wanted), true, now);
  }

  private dataOf({ medium }: Tu10, { data, length }: PlacedBlock, most: number): Uint8Array {
    if (length === 0) return new Uint8Array(Math.min(2, most)).fill(TAPE_MARK);
    const bytes = new Uint8Array(Math.min(length, most));
    medium?.read(data, bytes);
    return bytes;
  }

  private bytesEnded({ name, drive: number }: Command, whole: boolean): void {
    const drive = this.owner.units[number];
    if (!whole) this.owner.errors |= Mts.NXM;
    if (name !== 'read') this.wait('block', drive.motion.runTo(drive.framesFor(this.transfer.done || 1).lastFrame));
  }

  private blockEnds(command: Command, drive: Tu10): void {
    const { owner } = this;
    const { name } = command;
    const moved = this.transfer.stop();
    const block = writes(name) ? undefined : name === 'space-reverse' ? drive.previous : drive.next;
    if (writes(name)) this.write(name, drive, moved);
    if (block) {
      if (name === 'read' && block.length > 0) this.checkRecord(block, moved, drive.evenParityAhead);
      if (name === 'space-reverse') drive.passBackwards(block);
      else drive.passForwards(block);
      if (block.length === 0) owner.errors |= Mts.EOF;
    }
    if (name.startsWith('space')) {
      owner.count = (owner.count + 1) & 0o177777;
      command.cylinders++;
      if (block && owner.count !== 0 && !(owner.errors & Mts.EOF)) {
        this.approach(command, drive);
        return;
      }
    }
    const stop =
      block && name === 'space-reverse'
        ? block.firstFrame - SHUTDOWN
        : drive.place + SHUTDOWN + (writes(name) ? HEAD_SPACING : 0);
    this.wait('shutdown', drive.motion.runTo(stop));
  }

  /** A record that memory gave no byte of is not written. */
  private write(name: TmFunction, drive: Tu10, data: Uint8Array): void {
    const { owner } = this;
    if (drive.writeProtected) owner.errors |= Mts.ILC;
    else if (writesData(name) && data.length === 0) return;
    else if (!drive.write(data, owner.evenParity)) owner.errors |= Mts.BTE;
    else if (name === 'write-mark') owner.errors |= Mts.EOF;
  }

  private checkRecord({ length, bad }: PlacedBlock, moved: Uint8Array, evenParity: boolean): void {
    const { owner } = this;
    if (bad || evenParity !== owner.evenParity) owner.errors |= Mts.PAE;
    if (moved.length === length) owner.recordRead(moved, evenParity);
    else if (owner.count === 0 && moved.length > 0) owner.errors |= Mts.RLE;
  }
}
