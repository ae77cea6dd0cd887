// The course of a disk transfer, on any controller:
//
//   arm          wait for the arm to settle
//   sector       wait for the wanted sector to come round
//   word         move one word between the sector buffer and memory, each word time
//   sector-end   wait for the rest of the sector to pass; then go on to the next, or stop
//
// This class keeps the time and does the DMA. A controller's subclass says what its registers make of each step.
// To save events, a sector's words are usually deferred and moved together; unibus/dma.ts says how.

import { NUMBER, oneOf, type State } from '../../common/state.ts';
import { isPending, type Timer } from '../../unibus/clock.ts';
import { Dma } from '../../unibus/dma.ts';
import type { IoRegister } from '../../unibus/registers.ts';
import { TIMEOUT, type Unibus } from '../../unibus/unibus.ts';
import type { DiskCommand } from './command.ts';
import type { Drive } from './drive.ts';

const STAGES = ['arm', 'sector', 'word', 'sector-end'] as const;

/** What is done with each word. `compare` reads memory and holds it against the disk, and `none` leaves memory alone. */
export type DataFlow = 'to-memory' | 'from-memory' | 'compare' | 'none';

export abstract class DiskTransfer<Name extends string> {
  /** The sector that is being read or written. */
  protected readonly words: Uint16Array;
  protected readonly bytes: Uint8Array;
  protected wordsDone = 0;
  private command: DiskCommand<Name> | undefined = undefined;
  /** The event that the transfer is waiting for. */
  private stage: (typeof STAGES)[number] = 'arm';
  private sectorEnd = 0;
  private nextWordAt = 0;
  private readonly timer: Timer;
  protected readonly dma: Dma;

  /** `bufferWords` is more than a sector's data if headers are transferred too. */
  constructor(
    protected readonly bus: Unibus,
    protected readonly drives: readonly Drive[],
    bufferWords: number = drives[0].type.sectorBytes / 2,
  ) {
    const [{ device }] = drives;
    this.words = new Uint16Array(bufferWords);
    this.bytes = new Uint8Array(this.words.buffer);
    this.timer = bus.clock.timer(`${device}.transfer`, () => this.advance());
    this.dma = new Dma(bus, this);
  }

  /** The bus address of the next word, as the controller's registers have it. */
  protected abstract get busAddress(): number;

  /** How many more words the controller's word count asks for. */
  protected abstract get wordsWanted(): number;

  protected abstract flowOf(name: Name): DataFlow;

  /** Whether the registers can pass over this many words with no change that a program could be waiting for. */
  protected abstract mayDefer(words: number): boolean;

  /** Steps the registers over `count` words, which began at `address` and ended with `last`. */
  protected abstract wordsMoved(command: DiskCommand<Name>, address: number, count: number, last: number): void;

  /** A word in memory is not the one on the disk. */
  protected abstract mismatch(): void;

  /** No memory answers at the bus address. `word` is the one in hand. */
  protected abstract noMemory(command: DiskCommand<Name>, word: number): void;

  // Each of these three calls `awaitArm`, `awaitSector`, `moveWords` or `stop`.
  protected abstract armSettled(command: DiskCommand<Name>): void;
  protected abstract sectorBegins(command: DiskCommand<Name>): void;
  protected abstract sectorEnds(command: DiskCommand<Name>): void;

  /** Ends the transfer. A sector that was being written keeps its old contents. */
  stop(): void {
    this.stopDeferring();
    this.command = undefined;
    this.bus.clock.cancel(this.timer);
  }

  /** Moves the deferred words whose time has come. */
  catchUp(): void {
    const { clock, memory } = this.bus;
    const { command, words, wordsDone } = this;
    const { deferred } = this.dma;
    if (!deferred || !command || this.nextWordAt > clock.now) return;
    const due = Math.floor((clock.now - this.nextWordAt) / this.drives[command.drive].type.wordTime) + 1;
    const count = Math.min(this.wordsLeft(command), due);
    const first = (deferred.end >> 1) - this.wordsLeft(command);
    const flow = this.flowOf(command.name);
    if (flow === 'to-memory') memory.words.set(words.subarray(wordsDone, wordsDone + count), first);
    if (flow === 'from-memory') words.set(memory.words.subarray(first, first + count), wordsDone);
    this.countWords(command, this.busAddress, count, words[wordsDone + count - 1]);
  }

  /** Catches up, and leaves the rest of the sector to be moved one word at a time. */
  stopDeferring(): void {
    this.catchUp();
    if (this.dma.deferred) this.wait('word', this.nextWordAt);
    this.dma.endDeferring();
  }

  /** `command` is its controller's. When it is loaded, the clock must have its events already. */
  declareState(state: State, command: DiskCommand<Name> | undefined): void {
    state.version(1);
    this.stage = state.field('stage', oneOf(STAGES), this.stage);
    this.sectorEnd = state.field('sectorEnd', NUMBER, this.sectorEnd);
    this.wordsDone = state.field('wordsDone', NUMBER, this.wordsDone);
    this.nextWordAt = state.field('nextWordAt', NUMBER, this.nextWordAt);
    state.array('words', NUMBER, this.words);
    state.part('dma', this.dma);
    if (state.loading) this.command = isPending(this.timer) ? command : undefined;
  }

  /** Begins the transfer, or a further cylinder of it, with an arm that settles at that time. */
  protected awaitArm(command: DiskCommand<Name>, settlesAt: number): void {
    this.command = command;
    command.beginActivity('seek', this.bus.clock.now);
    this.wait('arm', settlesAt);
  }

  /** The sector is missed if it begins less than `lead` from now. */
  protected awaitSector(command: DiskCommand<Name>, sector: number, lead = 0): void {
    this.wait('sector', this.drives[command.drive].nextPass(sector, this.bus.clock.now + lead));
  }

  /** For a sector that begins now, and is in the buffer if it is to be read. The words before `first` are passed over. */
  protected moveWords(command: DiskCommand<Name>, first = 0): void {
    const { wordTime, wordsBeforeData, wordsAfterData, sectorBytes } = this.drives[command.drive].type;
    const { now } = this.bus.clock;
    this.wordsDone = first;
    this.sectorEnd = now + (wordsBeforeData + sectorBytes / 2 + wordsAfterData) * wordTime;
    this.nextWordAt = now + (wordsBeforeData + first + 1) * wordTime;
    const count = this.wordsLeft(command);
    const deferring =
      this.flowOf(command.name) !== 'compare' && this.mayDefer(count) && this.dma.defer(this.busAddress & ~1, count);
    this.wait('word', this.nextWordAt + (deferring ? (count - 1) * wordTime : 0));
  }

  /** How many of a sector's words the command can take. */
  protected sectorWords(_command: DiskCommand<Name>): number {
    return this.words.length;
  }

  private wordsLeft(command: DiskCommand<Name>): number {
    return Math.min(this.sectorWords(command) - this.wordsDone, this.wordsWanted);
  }

  private wait(stage: (typeof STAGES)[number], until: number): void {
    this.stage = stage;
    this.bus.clock.schedule(this.timer, until);
  }

  /** The event that the transfer was waiting for has come. */
  private advance(): void {
    const { command, stage } = this;
    if (!command) return;
    if (this.dma.deferred) this.catchUp();
    else if (stage === 'word') this.moveWord(command);
    else if (stage === 'sector-end') this.sectorEnds(command);
    else {
      command.beginActivity(stage === 'arm' ? 'rotate' : 'transfer', this.bus.clock.now);
      if (stage === 'arm') this.armSettled(command);
      else this.sectorBegins(command);
    }
  }

  /** One DMA cycle. */
  private moveWord(command: DiskCommand<Name>): void {
    const { busAddress, dma } = this;
    const flow = this.flowOf(command.name);
    const onDisk = this.words[this.wordsDone];
    const word = flow === 'from-memory' || flow === 'compare' ? dma.read(busAddress & ~1) : onDisk;
    const answered = flow === 'to-memory' ? dma.write(busAddress & ~1, word) : word !== TIMEOUT;
    // The word may have landed in the controller's own registers and reset it.
    if (this.command !== command) return;
    if (!answered) {
      this.noMemory(command, onDisk);
      return;
    }
    if (flow === 'from-memory') this.words[this.wordsDone] = word;
    else if (word !== onDisk) this.mismatch();
    this.countWords(command, busAddress, 1, word);
  }

  private countWords(command: DiskCommand<Name>, address: number, count: number, last: number): void {
    const finished = count >= this.wordsLeft(command);
    this.wordsMoved(command, address, count, last);
    this.wordsDone += count;
    this.nextWordAt += count * this.drives[command.drive].type.wordTime;
    if (finished) {
      this.dma.endDeferring();
      this.wait('sector-end', Math.max(this.sectorEnd, this.nextWordAt - this.drives[command.drive].type.wordTime));
    } else if (!this.dma.deferred) this.wait('word', this.nextWordAt);
  }
}

/** A controller's register that shows how far its transfer has got, and that may steer it if it is written. */
export function followingDma(register: IoRegister, transfer: () => { catchUp(): void }): IoRegister {
  const peek = (): number => {
    transfer().catchUp();
    return register.peek();
  };
  return { ...register, steersDma: true, peek };
}
