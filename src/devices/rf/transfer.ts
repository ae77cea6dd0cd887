// The RF11's read, write and write check. With no arm and no sectors it has no use for DiskTransfer: it waits for the
// addressed word to come round, and goes on across tracks and platters. It works on the controller's live registers.
//
// To save events it takes the words in runs, each within one block, and defers a run's DMA as unibus/dma.ts describes.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { FLAG, NUMBER, type State } from '../../common/state.ts';
import { MICROSECOND, type Timer } from '../../unibus/clock.ts';
import { Dma } from '../../unibus/dma.ts';
import { merge } from '../../unibus/registers.ts';
import { TIMEOUT, type Unibus } from '../../unibus/unibus.ts';
import type { DiskCommand } from '../disk/command.ts';
import type { Drive } from '../disk/drive.ts';
import type { DriveFault, SectorFault } from '../unit.ts';
import { TRACK_WORDS, TURN, WORD_TIME } from './drives.ts';
import { DAE_ADDRESS, Dae, Dcs, type RfFunction, XM_SHIFT } from './registers.ts';

type Command = DiskCommand<RfFunction>;
/** Error bits of DCS and of DAE. */
export type Errors = readonly [dcs: number, dae: number];

/** The controller, as far as a transfer needs it. */
export interface TransferOwner {
  readonly command: Command | undefined;
  /** The number of the word that DAE and DAR name. */
  readonly wordAddress: number;
  readonly busAddress: number;
  /** Whether a platter that is turning has that word. */
  readonly diskExists: boolean;
  dcs: number;
  wc: number;
  cma: number;
  dar: number;
  dae: number;
  dbr: number;
  finish(errors?: Errors): void;
}

export const BLOCK_WORDS: number = BLOCK_BYTES / 2;
/** A word that comes sooner than this after GO is missed. With half a turn it makes the mean access time, 16.9 ms. */
const START_TIME = 250 * MICROSECOND;

const SECTOR_ERRORS: Readonly<Record<SectorFault, Errors>> = {
  checksum: [Dcs.DPE, 0],
  header: [0, Dae.APE],
  timing: [0, Dae.ATER],
  late: [Dcs.MXF, Dae.DRL],
};
const DRIVE_ERRORS: Readonly<Record<DriveFault, Errors>> = {
  offline: [Dcs.NED, 0],
  power: [Dcs.NED, 0],
  unsafe: [0, Dae.BTER],
  seek: [0, Dae.CTER],
};

export class RfTransfer {
  /** The block that is passing. Only the words from `first` up to `next` have been moved. */
  private readonly words = new Uint16Array(BLOCK_WORDS);
  private block = 0;
  private first = 0;
  private next = 0;
  /** Where the run ends in that block. */
  private last = 0;
  private nextWordAt = 0;
  /** Otherwise the timer is waiting for the addressed word to come round. */
  private moving = false;
  /** Errors of DCS that end the transfer once it leaves the block. */
  private errorsDue = 0;
  private readonly timer: Timer;
  private readonly dma: Dma;

  constructor(
    private readonly bus: Unibus,
    private readonly drive: Drive,
    private readonly owner: TransferOwner,
  ) {
    this.timer = bus.clock.timer('rf.transfer', () => owner.command && this.advance(owner.command));
    this.dma = new Dma(bus, this);
  }

  start(command: Command): void {
    this.awaitWord(command, START_TIME);
  }

  /** Ends the transfer. A block that was being written keeps its old contents. */
  stop(): void {
    this.stopDeferring();
    this.moving = false;
    this.bus.clock.cancel(this.timer);
  }

  /** Moves the deferred words whose time has come. A write check goes no further than a word that differs. */
  catchUp(): void {
    const { clock, memory } = this.bus;
    const { deferred } = this.dma;
    if (!deferred || this.nextWordAt > clock.now || this.next >= this.last) return;
    const count = Math.min(this.last - this.next, Math.floor((clock.now - this.nextWordAt) / WORD_TIME) + 1);
    const start = (deferred.start >> 1) + this.next - this.first;
    const inMemory = memory.words.subarray(start, start + count);
    const onDisk = this.words.subarray(this.next, this.next + count);
    const name = this.owner.command?.name;
    if (name === 'read') inMemory.set(onDisk);
    else if (name === 'write') onDisk.set(inMemory);
    const wrong = name === 'write-check' ? onDisk.findIndex((word, index) => word !== inMemory[index]) : -1;
    this.countWords(wrong < 0 ? count : wrong + 1, wrong >= 0);
  }

  /** Catches up, and leaves the rest of the run to be moved one word at a time. */
  stopDeferring(): void {
    this.catchUp();
    if (this.dma.deferred && this.next < this.last) this.bus.clock.schedule(this.timer, this.nextWordAt);
    this.dma.endDeferring();
  }

  declareState(state: State): void {
    state.version(1);
    state.array('words', NUMBER, this.words);
    this.block = state.field('block', NUMBER, this.block);
    this.first = state.field('first', NUMBER, this.first);
    this.next = state.field('next', NUMBER, this.next);
    this.last = state.field('last', NUMBER, this.last);
    this.nextWordAt = state.field('nextWordAt', NUMBER, this.nextWordAt);
    this.moving = state.field('moving', FLAG, this.moving);
    this.errorsDue = state.field('errorsDue', NUMBER, this.errorsDue);
    state.part('dma', this.dma);
  }

  private advance(command: Command): void {
    if (!this.moving) {
      this.beginRun(command);
      return;
    }
    if (this.dma.deferred) this.catchUp();
    else if (this.next < this.last && !this.moveWord(command)) return;
    if (this.next < this.last) this.bus.clock.schedule(this.timer, this.nextWordAt);
    else this.endRun(command);
  }

  /** The addressed word is missed if it begins less than `lead` from now. */
  private awaitWord(command: Command, lead: number): void {
    const { clock } = this.bus;
    const refusal = this.refusal(command);
    if (refusal) {
      this.finish(refusal);
      return;
    }
    const intoTurn = (this.owner.wordAddress % TRACK_WORDS) * WORD_TIME;
    const begins = this.drive.nextPass(0, clock.now + lead + TURN - intoTurn) - TURN + intoTurn;
    this.moving = false;
    command.beginActivity('rotate', clock.now);
    clock.schedule(this.timer, begins);
  }

  private beginRun(command: Command): void {
    const { owner, drive } = this;
    const { clock } = this.bus;
    this.block = Math.floor(owner.wordAddress / BLOCK_WORDS);
    const refusal = this.refusal(command);
    const fault = refusal ? undefined : drive.meetFault(this.block, command.name === 'write');
    if (refusal || (fault && fault !== 'checksum')) {
      this.finish(fault ? SECTOR_ERRORS[fault] : refusal);
      return;
    }
    command.beginActivity('transfer', clock.now);
    drive.medium?.read(this.block * BLOCK_BYTES, new Uint8Array(this.words.buffer));
    this.errorsDue = fault ? SECTOR_ERRORS[fault][0] : 0;
    this.first = this.next = owner.wordAddress % BLOCK_WORDS;
    const count = Math.min(BLOCK_WORDS - this.first, 0o200000 - owner.wc);
    this.last = this.first + count;
    this.nextWordAt = clock.now + WORD_TIME;
    this.moving = true;
    // DCS must not change without an event, which rules out a carry into XM.
    const plain = !(owner.dae & Dae.INHIBIT) && owner.cma + 2 * count < 0o200000;
    const deferring = plain && this.dma.defer(owner.busAddress, count);
    clock.schedule(this.timer, this.nextWordAt + (deferring ? (count - 1) * WORD_TIME : 0));
  }

  /** One DMA cycle. False if the transfer has ended. */
  private moveWord(command: Command): boolean {
    const { dma, owner, words, next } = this;
    const reading = command.name === 'read';
    const word = reading ? words[next] : dma.read(owner.busAddress);
    const answered = reading ? dma.write(owner.busAddress, word) : word !== TIMEOUT;
    // The word may have landed in the controller's own registers and reset it.
    if (owner.command !== command) return false;
    if (!answered) {
      this.finish(this.writeRun(command) ?? [0, Dae.NEM]);
      return false;
    }
    if (command.name === 'write') words[next] = word;
    this.countWords(1, word !== words[next]);
    return true;
  }

  private countWords(count: number, mismatch: boolean): void {
    const { owner } = this;
    const busAddress = owner.busAddress + (owner.dae & Dae.INHIBIT ? 0 : 2 * count);
    const wordAddress = owner.wordAddress + count;
    this.next += count;
    this.nextWordAt += count * WORD_TIME;
    owner.wc = (owner.wc + count) & 0o177777;
    owner.cma = busAddress & 0o177777;
    owner.dcs = merge(owner.dcs, busAddress >> XM_SHIFT, Dcs.XM);
    owner.dar = wordAddress & 0o177777;
    owner.dae = merge(owner.dae, wordAddress >> 16, DAE_ADDRESS);
    owner.dbr = this.words[this.next - 1];
    if (mismatch) this.errorsDue |= Dcs.WCE;
    if (mismatch || owner.wc === 0) this.last = this.next;
  }

  private endRun(command: Command): void {
    this.dma.endDeferring();
    const refusal = this.writeRun(command);
    if (refusal || this.errorsDue || this.owner.wc === 0) this.finish(refusal ?? [this.errorsDue, 0]);
    else this.awaitWord(command, 0);
  }

  /** Puts a write's block on the disk, or says why that is no longer possible. */
  private writeRun(command: Command): Errors | undefined {
    const { medium } = this.drive;
    const offset = this.block * BLOCK_BYTES;
    const refusal = this.driveRefusal(command);
    if (refusal || !medium || offset >= medium.length) return refusal ?? [Dcs.NED, 0];
    if (command.name === 'write') medium.write(offset, new Uint8Array(this.words.buffer));
    return undefined;
  }

  private refusal(command: Command): Errors | undefined {
    return this.driveRefusal(command) ?? (this.owner.diskExists ? undefined : [Dcs.NED, 0]);
  }

  private driveRefusal({ name }: Command): Errors | undefined {
    const { fault, ready, writeProtected } = this.drive;
    if (fault) return DRIVE_ERRORS[fault];
    if (!ready) return [Dcs.NED, 0];
    return name === 'write' && writeProtected ? [Dcs.WLO, 0] : undefined;
  }

  private finish(errors: Errors | undefined): void {
    this.stop();
    this.owner.finish(errors);
  }
}
