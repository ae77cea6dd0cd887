// What the trace tells of each function that the RK11 is given.
import { below, COUNT, NUMBER, oneOf, optional, record, type State } from '../common/state.ts';
import { MICROSECOND } from '../unibus/clock.ts';
import type { Trace } from '../unibus/trace.ts';
import { RK_FUNCTIONS, RK11_DRIVES, type RkFunction } from './rk11-registers.ts';

declare module '../unibus/trace.ts' {
  interface TraceFields {
    /** GO was set. `words` is 0 for a function that moves none, and `address` is the 18-bit bus address. */
    'rk.command': { function: RkFunction; drive: number; block: number; words: number; address: number };
    /** One for each command, a seek's when its arm has settled. Times are in microseconds. */
    'rk.done': {
      function: RkFunction;
      drive: number;
      block: number;
      error: number;
      cylinders: number;
      seek: number;
      rotate: number;
      transfer: number;
      aborted?: true;
    };
    /** The processor took the controller's vector. */
    'rk.interrupt': { cause: 'done' | 'seek'; drive: number };
  }
}

export type Activity = 'seek' | 'rotate' | 'transfer';

const FUNCTION = oneOf(RK_FUNCTIONS);
const UNIT = below(RK11_DRIVES);
const SPENT = record({ seek: ['seek', NUMBER], rotate: ['rotate', NUMBER], transfer: ['transfer', NUMBER] });

/** One function from GO to its end, and where its time went. */
export class RkCommand {
  /** How far the arm has travelled for it. */
  cylinders = 0;
  activity: Activity | undefined = undefined;
  private since = 0;
  private spent: Record<Activity, number> = { seek: 0, rotate: 0, transfer: 0 };

  constructor(
    readonly name: RkFunction,
    readonly drive: number,
    readonly block: number,
  ) {}

  /** From `now` on, time counts towards `activity`. */
  turnTo(activity: Activity | undefined, now: number): void {
    if (this.activity) this.spent[this.activity] += now - this.since;
    this.activity = activity;
    this.since = now;
  }

  end(trace: Trace, now: number, error: number, aborted = false): void {
    this.turnTo(undefined, now);
    if (!trace.active) return;
    const { name, drive, block, cylinders, spent } = this;
    trace.emit('rk.done', {
      function: name,
      drive,
      block,
      error,
      cylinders,
      seek: spent.seek / MICROSECOND,
      rotate: spent.rotate / MICROSECOND,
      transfer: spent.transfer / MICROSECOND,
      ...(aborted && { aborted }),
    });
  }

  static fromState(state: State): RkCommand {
    return new RkCommand(state.read('function', FUNCTION), state.read('drive', UNIT), state.read('block', COUNT));
  }

  declareState(state: State): void {
    state.version(1);
    state.field('function', FUNCTION, this.name);
    state.field('drive', UNIT, this.drive);
    state.field('block', COUNT, this.block);
    this.cylinders = state.field('cylinders', NUMBER, this.cylinders);
    this.activity = state.field('activity', optional(oneOf(['seek', 'rotate', 'transfer'])), this.activity);
    this.since = state.field('since', NUMBER, this.since);
    this.spent = state.field('spent', SPENT, this.spent);
  }
}
