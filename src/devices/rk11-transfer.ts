// Read, write, write check and read check: move the arm, wait for the sector, then one word
// every 11.1 microseconds. It works on the controller's live registers, so they show its progress.
import { NUMBER, oneOf, type State } from '../common/state.ts';
import { MICROSECOND, type Timer } from '../unibus/clock.ts';
import { merge } from '../unibus/registers.ts';
import { IO_PAGE, TIMEOUT, type Unibus } from '../unibus/unibus.ts';
import { CYLINDERS, type Rk05, SECTOR_WORDS, type SectorFault, WORD_TIME } from './rk05.ts';
import type { RkCommand } from './rk11-command.ts';
import { blockAt, CYLINDER_SHIFT, diskAddress, MEX_SHIFT, Rkcs, Rkda, Rker, SOFT_ERRORS } from './rk11-registers.ts';

/** The registers that a transfer works with. */
export interface TransferRegisters {
  rker: number;
  rkcs: number;
  rkwc: number;
  rkba: number;
  rkda: number;
  rkdb: number;
}

/** Whether a command given just after one sector ends is in time for the next. No source settles it. */
export type NextSector = 'missed' | 'caught';

/** How long before its sector a new command must be ready: all of the gap between two sectors' data, or none. */
const LEAD_TIME: Readonly<Record<NextSector, number>> = { missed: 490 * MICROSECOND, caught: 0 };
/** Preamble and header come before the data, checksum and postamble after it. */
const WORDS_BEFORE_DATA = 14;
const WORDS_AFTER_DATA = 2;

const FAULT_ERRORS: Readonly<Record<SectorFault, number>> = {
  checksum: Rker.CSE,
  header: Rker.SKE,
  timing: Rker.TE,
  late: Rker.DLT,
};

/** The event that the transfer is waiting for. */
type Stage = 'arm' | 'sector' | 'word' | 'sector-end';

export class Transfer {
  nextSector: NextSector = 'missed';
  private command: RkCommand | undefined = undefined;
  private stage: Stage = 'arm';
  private sectorEnd = 0;
  private wordsDone = 0;
  private nextWordAt = 0;
  /** Errors that show when the sector has gone by. */
  private errorsDue = 0;
  private readonly words = new Uint16Array(SECTOR_WORDS);
  private readonly bytes = new Uint8Array(this.words.buffer);
  private readonly timer: Timer;

  constructor(
    private readonly bus: Unibus,
    private readonly registers: TransferRegisters,
    private readonly drives: readonly Rk05[],
    private readonly finished: () => void,
  ) {
    this.timer = bus.clock.timer('rk.transfer', () => this.advance());
  }

  /** The drive and the disk address have been checked. */
  start(command: RkCommand): void {
    this.command = command;
    this.moveArm(command);
  }

  /** A sector that was being written keeps its old contents. */
  abandon(): void {
    this.bus.memory.deferred?.stopDeferring();
    this.command = undefined;
    this.bus.clock.cancel(this.timer);
  }

  /** After a restore, which has set its other fields and its timer. */
  resume(command: RkCommand | undefined, deferred: readonly [start: number, end: number] | null): void {
    this.command = this.timer.at === Number.POSITIVE_INFINITY ? undefined : command;
    if (deferred) this.deferOver(...deferred);
  }

  /** Moves the words whose time has come. */
  catchUp(): void {
    const { clock, memory } = this.bus;
    const { registers, command } = this;
    if (!memory.deferred || !command || this.nextWordAt > clock.now) return;
    const count = Math.min(this.wordsLeft, Math.floor((clock.now - this.nextWordAt) / WORD_TIME) + 1);
    if (command.name !== 'read-check') {
      const first = (memory.deferred.start >> 1) + this.wordsDone;
      if (command.name === 'read') memory.words.set(this.words.subarray(this.wordsDone, this.wordsDone + count), first);
      else this.words.set(memory.words.subarray(first, first + count), this.wordsDone);
      registers.rkdb = this.words[this.wordsDone + count - 1];
      registers.rkba += 2 * count;
    }
    this.countWords(count, false);
  }

  declareState(state: State): void {
    state.version(1);
    this.nextSector = state.field('nextSector', oneOf(['missed', 'caught']), this.nextSector);
    this.stage = state.field('stage', oneOf(['arm', 'sector', 'word', 'sector-end']), this.stage);
    this.sectorEnd = state.field('sectorEnd', NUMBER, this.sectorEnd);
    this.wordsDone = state.field('wordsDone', NUMBER, this.wordsDone);
    this.nextWordAt = state.field('nextWordAt', NUMBER, this.nextWordAt);
    this.errorsDue = state.field('errorsDue', NUMBER, this.errorsDue);
    state.array('words', NUMBER, this.words);
  }

  private advance(): void {
    const { command } = this;
    if (!command) return;
    if (this.bus.memory.deferred) this.catchUp();
    else if (this.stage === 'word') this.moveWord(command);
    else if (this.stage === 'sector') this.beginSector(command);
    else if (this.stage === 'sector-end') this.endSector(command);
    else {
      command.turnTo('rotate', this.bus.clock.now);
      this.awaitSector(command, LEAD_TIME[this.nextSector]);
    }
  }

  private wait(stage: Stage, until: number): void {
    this.stage = stage;
    this.bus.clock.schedule(this.timer, until);
  }

  private get cylinder(): number {
    return (this.registers.rkda & Rkda.CYL) >> CYLINDER_SHIFT;
  }

  private moveArm(command: RkCommand): void {
    const drive = this.drives[command.drive];
    const { now } = this.bus.clock;
    command.turnTo('seek', now);
    command.cylinders += Math.abs(this.cylinder - drive.cylinder);
    this.wait('arm', drive.seek(this.cylinder, now));
  }

  private awaitSector(command: RkCommand, lead: number): void {
    const sector = this.registers.rkda & Rkda.SA;
    this.wait('sector', this.drives[command.drive].nextPass(sector, this.bus.clock.now + lead));
  }

  private beginSector(command: RkCommand): void {
    const drive = this.drives[command.drive];
    const { now } = this.bus.clock;
    const block = blockAt(this.registers.rkda);
    command.turnTo('transfer', now);
    if (!drive.pack || drive.fault) {
      this.stop(Rker.DRE);
      return;
    }
    const writing = command.name === 'write';
    // Only reading can find a checksum wrong.
    const fault = writing && drive.sectorFaults.get(block)?.fault === 'checksum' ? undefined : drive.meetFault(block);
    this.errorsDue = fault ? FAULT_ERRORS[fault] : 0;
    if (this.errorsDue & ~SOFT_ERRORS) {
      this.stop(this.errorsDue);
      return;
    }
    if (writing) this.words.fill(0);
    else this.bytes.set(drive.pack.block(block));
    this.wordsDone = 0;
    this.sectorEnd = now + (WORDS_BEFORE_DATA + SECTOR_WORDS + WORDS_AFTER_DATA) * WORD_TIME;
    this.nextWordAt = now + (WORDS_BEFORE_DATA + 1) * WORD_TIME;
    this.wait(
      'word',
      this.nextWordAt + (command.name !== 'write-check' && this.defer() ? (this.wordsLeft - 1) * WORD_TIME : 0),
    );
  }

  private get wordsLeft(): number {
    return Math.min(SECTOR_WORDS - this.wordsDone, 0o200000 - this.registers.rkwc);
  }

  private get busAddress(): number {
    return (((this.registers.rkcs & Rkcs.MEX) << MEX_SHIFT) | this.registers.rkba) & ~1;
  }

  /**
   * If the sector goes to or from one stretch of memory, it needs an event only for its last word. RKCS must not change
   * without an event, which rules out a write check and a carry into MEX.
   */
  private defer(): boolean {
    const { memory, map } = this.bus;
    const { busAddress } = this;
    const span = 2 * (this.wordsLeft - 1);
    const start = map.toPhysical(busAddress);
    const inOneStretch =
      busAddress + span < IO_PAGE &&
      this.registers.rkba + span < 0o177776 &&
      map.toPhysical(busAddress + span) === start + span;
    if (!inOneStretch || start + span >= memory.size || this.registers.rkcs & (Rkcs.IBA | Rkcs.FMT)) return false;
    this.deferOver(start, start + span + 2);
    return true;
  }

  private deferOver(start: number, end: number): void {
    this.bus.memory.defer({ start, end, catchUp: () => this.catchUp(), stopDeferring: () => this.stopDeferring() });
  }

  private stopDeferring(): void {
    this.catchUp();
    if (this.bus.memory.deferred) this.wait('word', this.nextWordAt);
    this.bus.memory.deferred = undefined;
  }

  private moveWord(command: RkCommand): void {
    const { registers } = this;
    const headerOnly = command.name === 'read' && (registers.rkcs & Rkcs.FMT) !== 0;
    const word = headerOnly ? registers.rkda & Rkda.CYL : this.words[this.wordsDone];
    const answered = command.name === 'read-check' || this.useMemory(command, word);
    // The word may have landed in the controller's own registers and reset it.
    if (this.command !== command) return;
    if (!answered) {
      if (command.name === 'write') this.record(command);
      this.stop(Rker.NXM);
      return;
    }
    this.countWords(1, headerOnly);
  }

  private countWords(count: number, headerOnly: boolean): void {
    const { registers, bus } = this;
    registers.rkwc = (registers.rkwc + count) & 0o177777;
    this.wordsDone += count;
    this.nextWordAt += count * WORD_TIME;
    const more = this.wordsDone < SECTOR_WORDS && registers.rkwc !== 0 && !headerOnly;
    if (!more) {
      bus.memory.deferred = undefined;
      this.wait('sector-end', this.sectorEnd);
    } else if (!bus.memory.deferred) this.wait('word', this.nextWordAt);
  }

  /** One DMA cycle. False if nothing answers. */
  private useMemory(command: RkCommand, diskWord: number): boolean {
    const { registers, bus } = this;
    const address = ((registers.rkcs & Rkcs.MEX) << MEX_SHIFT) | registers.rkba;
    if (command.name === 'read') {
      registers.rkdb = diskWord;
      if (!bus.write(address & ~1, diskWord)) return false;
    } else {
      const word = bus.read(address & ~1);
      if (word === TIMEOUT) return false;
      registers.rkdb = word;
      if (command.name === 'write') this.words[this.wordsDone] = word;
      else if (word !== diskWord) registers.rker |= Rker.WCE;
    }
    if (this.command === command && !(registers.rkcs & Rkcs.IBA)) {
      registers.rkba = (address + 2) & 0o177777;
      registers.rkcs = merge(registers.rkcs, (address + 2) >> MEX_SHIFT, Rkcs.MEX);
    }
    return true;
  }

  /** Puts the sector on the pack, and gives the error if the drive no longer allows that. */
  private record(command: RkCommand): number {
    const drive = this.drives[command.drive];
    if (!drive.pack || drive.fault) return Rker.DRE;
    if (drive.writeProtected) return Rker.WLO;
    drive.pack.write(blockAt(this.registers.rkda), this.bytes);
    return 0;
  }

  private endSector(command: RkCommand): void {
    const { registers } = this;
    const refusal = command.name === 'write' ? this.record(command) : 0;
    if (refusal) {
      this.stop(refusal);
      return;
    }
    // The zeros that fill out a short write pass through the buffer too.
    if (command.name === 'write' && this.wordsDone < SECTOR_WORDS) registers.rkdb = 0;
    registers.rker |= this.errorsDue;
    registers.rkda = diskAddress(command.drive, blockAt(registers.rkda) + 1);
    if (registers.rkwc === 0 || (registers.rkcs & Rkcs.SSE && registers.rker & SOFT_ERRORS)) this.stop(0);
    else if (this.cylinder >= CYLINDERS) this.stop(Rker.OVR);
    else if (this.cylinder !== this.drives[command.drive].cylinder) this.moveArm(command);
    else this.awaitSector(command, 0);
  }

  private stop(error: number): void {
    this.registers.rker |= error;
    this.command = undefined;
    this.finished();
  }
}
