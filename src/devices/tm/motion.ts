// How a TU10 moves its tape. Places are in frames from the load point: a frame is one byte, and there are 800 to the inch.
// docs/fidelity.md says which figures are assumed.
import { NUMBER, oneOf, record, type State } from '../../common/state.ts';
import { MILLISECOND, SECOND } from '../../unibus/clock.ts';

export const FRAMES_IN_INCH = 800;
export const FRAMES_IN_FOOT: number = 12 * FRAMES_IN_INCH;
/** At 45 inches a second. */
export const FRAME_TIME: number = Math.round(SECOND / (45 * FRAMES_IN_INCH));
const REWIND_FRAME_TIME = SECOND / (150 * FRAMES_IN_INCH);

/** Speed changes evenly, so a start or a stop covers the tape of half its time. */
const START_TIME = 9 * MILLISECOND;
const STOP_TIME = 8 * MILLISECOND;
/** From the order to stop until the drive says that it is ready. */
const SETTLE_TIME = 12 * MILLISECOND;
/** A rewind overshoots the load point, and comes forward to it. */
const LOAD_POINT_SEARCH = 200 * MILLISECOND;

export type Direction = 1 | -1;

/** The tape passes `frame` at full speed at `time`. */
interface Passing {
  frame: number;
  time: number;
}

const PASSING = record<Passing>({ frame: ['frame', NUMBER], time: ['time', NUMBER] });

export class TapeMotion {
  private direction: Direction = 1;
  /** The latest run at speed. Its end is where the tape was told to stop, or will be if no block follows. */
  private from: Passing = { frame: 0, time: -SETTLE_TIME };
  private to: Passing = this.from;

  /** When the drive is at rest after the latest run. */
  get settlesAt(): number {
    return this.to.time + SETTLE_TIME;
  }

  /** When it was told to stop, or will be. */
  get stopsAt(): number {
    return this.to.time;
  }

  /** Starts the tape. If it is still slowing down it picks up again, but to turn back it must come to rest. */
  start(direction: Direction, now: number): void {
    const { to } = this;
    if (direction === this.direction) {
      const slowed = Math.min(1, Math.max(0, now - to.time) / STOP_TIME);
      const lost = (slowed ** 2 * (STOP_TIME + START_TIME)) / 2 + Math.max(0, now - to.time - STOP_TIME);
      this.from = { frame: to.frame, time: to.time + Math.round(lost) };
    } else {
      const coasted = Math.round(STOP_TIME / 2 / FRAME_TIME);
      this.from = { frame: to.frame + this.direction * coasted, time: Math.max(now, this.settlesAt) + START_TIME / 2 };
    }
    this.to = this.from;
    this.direction = direction;
  }

  /** When the running tape brings that frame to the head. */
  timeAt(frame: number): number {
    return this.from.time + Math.max(0, (frame - this.from.frame) * this.direction) * FRAME_TIME;
  }

  /** Keeps it running as far as that frame, and gives the time when it gets there. */
  runTo(frame: number): number {
    this.to = { frame, time: this.timeAt(frame) };
    return this.to.time;
  }

  /** Has the running tape take this much longer, as for tape that it passes and that the file does not record. */
  delay(time: number): void {
    this.from = { ...this.from, time: this.from.time + time };
  }

  /** Stops it wherever it is. The next run begins from `frame`. */
  abort(frame: number, now: number): void {
    this.from = this.to = { frame, time: now };
    this.direction = 1;
  }

  /** Runs it back to the load point. */
  rewind(now: number): void {
    const time = Math.max(now, this.settlesAt);
    this.from = { frame: this.to.frame, time };
    this.to = { frame: 0, time: time + Math.round(this.from.frame * REWIND_FRAME_TIME) + LOAD_POINT_SEARCH };
    this.direction = 1;
  }

  /** Puts it at rest at the load point. */
  load(): void {
    this.abort(0, -SETTLE_TIME);
  }

  /** For pictures. */
  frameAt(time: number): number {
    const { from, to } = this;
    if (time >= to.time) return to.frame;
    return from.frame + ((to.frame - from.frame) * Math.max(0, time - from.time)) / Math.max(1, to.time - from.time);
  }

  declareState(state: State): void {
    state.version(1);
    this.direction = state.field('direction', oneOf([1, -1]), this.direction);
    this.from = state.field('from', PASSING, this.from);
    this.to = state.field('to', PASSING, this.to);
  }
}
