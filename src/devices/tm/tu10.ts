// One TU10 tape drive: where the tape stands, both in its file and on the reel, and what is written on it.
//
// The file has no gaps, so each block is taken to lie one standard gap after the one before.
import { COUNT, FLAG, listOf, oneOf, optional, type State } from '../../common/state.ts';
import {
  blockAfter,
  blockBefore,
  framed,
  spanOf,
  stepsToWrite,
  surveyOf,
  survivorOf,
  type TapeBlock,
} from '../../formats/tape-image.ts';
import type { Medium } from '../../media/medium.ts';
import { TapeUnit, type TapeView } from '../tape-unit.ts';
import { FRAMES_IN_FOOT, FRAMES_IN_INCH, TapeMotion } from './motion.ts';

const GAP = 0.6 * FRAMES_IN_INCH;
/** Before a tape mark, before the first record, and when a write asks for it. */
export const LONG_GAP: number = 3.5 * FRAMES_IN_INCH;
/** After a block's data come its two check characters, each after three empty frames. */
const CHECK_FRAMES = 8;
export const REEL: number = 2400 * FRAMES_IN_FOOT;
/** As in SIMH, `capacity` counts the file's bytes, in millions. */
const CAPACITY_UNIT = 1_000_000;

const STATES = ['ready', 'moving', 'settling', 'rewinding'] as const;

/** A block with the frames that it lies between. */
export interface PlacedBlock extends TapeBlock {
  readonly firstFrame: number;
  readonly lastFrame: number;
}

const framesOf = (length: number): number => Math.max(1, length) + CHECK_FRAMES;
const gapBefore = (length: number, index: number): number => (length === 0 || index === 0 ? LONG_GAP : GAP);

function placed({ start, end, data, length, bad }: TapeBlock, firstFrame: number): PlacedBlock {
  return { start, end, data, length, bad, firstFrame, lastFrame: firstFrame + framesOf(length) };
}

export class Tu10 extends TapeUnit {
  override readonly options = { capacity: { least: 0, most: 2000 } };
  readonly motion: TapeMotion = new TapeMotion();
  state: (typeof STATES)[number] = 'ready';
  /** A program can take it off line, and only loading a tape puts it back. */
  online = false;
  /** Backing over the first record leaves the tape short of the load point. */
  atLoadPoint = true;
  /** How many blocks, records and tape marks alike, lie behind the head. */
  index = 0;
  /** How many of those are tape marks. */
  private marks = 0;
  /** The end of the last of them, in the file and on the reel. */
  private offset = 0;
  private frame = 0;
  /** Where the user has put the end-of-tape marker; 0 for nowhere. */
  private capacity: number | undefined = undefined;
  /** The length of the file as it was loaded. A long tape is taken to be on a reel that holds it. */
  private loadedBytes = 0;
  /** The blocks that have been written with even parity, which the file cannot tell. */
  private evenParity = new Set<number>();

  override get ready(): boolean {
    return super.ready && this.online;
  }

  /** The end-of-tape marker has gone by. */
  get pastEnd(): boolean {
    const { capacity, offset } = this;
    if (capacity === undefined) return this.frame > REEL && offset > this.loadedBytes;
    return capacity > 0 && offset >= capacity * CAPACITY_UNIT;
  }

  /** The frame at which the last block behind the head ends. */
  get place(): number {
    return this.frame;
  }

  override get remark(): string | undefined {
    const flaw = this.medium && surveyOf(this.medium).flaw;
    return flaw && `${this.medium?.name}: the tape can be read only as far as ${flaw}`;
  }

  override setOption(_name: string, value: string): void {
    this.capacity = Number(value);
  }

  override load(medium: Medium | undefined): void {
    super.load(medium);
    this.online = medium !== undefined;
    this.loadedBytes = medium?.length ?? 0;
    this.evenParity.clear();
    this.state = 'ready';
    this.motion.load();
    this.rewound();
  }

  rewound(): void {
    this.index = this.marks = this.offset = this.frame = 0;
    this.atLoadPoint = true;
  }

  /** The block ahead. Undefined if the tape is blank from here on, or is not sound. */
  get next(): PlacedBlock | undefined {
    const block = this.medium && blockAfter(this.medium, this.offset);
    if (!block || 'at' in block) return undefined;
    return placed(block, this.framesFor(block.length).firstFrame);
  }

  /** The block behind. Undefined if there is none. */
  get previous(): PlacedBlock | undefined {
    const block = this.medium && this.index > 0 ? blockBefore(this.medium, this.offset) : undefined;
    return block && placed(block, this.frame - framesOf(block.length));
  }

  /** Where a block of that length would be written. */
  framesFor(length: number): Pick<PlacedBlock, 'firstFrame' | 'lastFrame'> {
    const firstFrame = this.frame + gapBefore(length, this.index);
    return { firstFrame, lastFrame: firstFrame + framesOf(length) };
  }

  passForwards({ end, lastFrame, length }: Pick<PlacedBlock, 'end' | 'lastFrame' | 'length'>): void {
    this.index++;
    this.marks += length === 0 ? 1 : 0;
    this.offset = end;
    this.frame = lastFrame;
  }

  passBackwards({ start, firstFrame, length }: PlacedBlock): void {
    this.index--;
    this.marks = Math.max(0, this.marks - (length === 0 ? 1 : 0));
    this.offset = start;
    this.frame = Math.max(0, firstFrame - gapBefore(length, this.index));
  }

  /** Whether the block ahead was written with even parity. */
  get evenParityAhead(): boolean {
    return this.evenParity.has(this.index);
  }

  /**
   * Writes a record, or with no data a tape mark. False if there is no room. As on a real tape, the old blocks that it
   * touches are erased, and those beyond can still be read.
   */
  write(data: Uint8Array, evenParity: boolean): boolean {
    const { medium, offset, index } = this;
    const end = offset + spanOf(data.length);
    if (!medium || offset > medium.length || end > medium.base.size) return false;
    const survivor = survivorOf(medium, offset, end);
    if (survivor === undefined) medium.truncate(offset);
    for (const bytes of stepsToWrite(medium, offset, framed(data, (survivor ?? end) - end)))
      medium.write(offset, bytes);
    if (evenParity) this.evenParity.add(index);
    else this.evenParity.delete(index);
    this.passForwards({ end, length: data.length, ...this.framesFor(data.length) });
    return true;
  }

  viewAt(now: number): TapeView {
    const feet = Math.max(0, this.motion.frameAt(now)) / FRAMES_IN_FOOT;
    return {
      feet,
      reelFeet: Math.max(REEL / FRAMES_IN_FOOT, feet),
      file: this.marks,
      block: this.index,
      state: this.medium && !this.online ? 'off line' : this.state,
      atLoadPoint: this.atLoadPoint,
      pastEnd: this.pastEnd,
    };
  }

  override declareState(state: State): void {
    state.version(1);
    super.declareState(state);
    this.state = state.field('state', oneOf(STATES), this.state);
    this.online = state.field('online', FLAG, this.online);
    this.atLoadPoint = state.field('atLoadPoint', FLAG, this.atLoadPoint);
    this.index = state.field('index', COUNT, this.index);
    this.marks = state.field('marks', COUNT, this.marks);
    this.offset = state.field('offset', COUNT, this.offset);
    this.frame = state.field('frame', COUNT, this.frame);
    this.capacity = state.field('capacity', optional(COUNT), this.capacity);
    this.loadedBytes = state.field('loadedBytes', COUNT, this.loadedBytes);
    this.evenParity = new Set(state.field('evenParity', listOf(COUNT), [...this.evenParity]));
    state.part('motion', this.motion);
  }
}
