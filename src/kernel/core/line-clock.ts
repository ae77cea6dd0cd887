// The clock interrupt, sixty times a second. It runs timeouts, counts processor time, keeps the time of day and
// recomputes priorities. Follows V6's clock.c.
import { COUNT, type State } from '../../common/state.ts';
import { KW11_ADDRESS, KW11_LEVEL, KW11_VECTOR, KwStatus, LINE_FREQUENCY } from '../../devices/kw11.ts';
import type { Interrupted, Processor } from './processor.ts';
import type { Scheduler } from './scheduler.ts';
import { Priority } from './thread.ts';

const MOST_RECENT_TICKS = 255;
/** How much each thread's `recentTicks` goes down every second. */
const TICKS_DECAY = 10;
/** Processes of equal priority take turns, in time slices of this many seconds. */
const TURN_SECONDS = 4;
/** The processor priorities at which timeouts, and the once-a-second work, are run. */
const TIMEOUT_LEVEL = 5;
const SECOND_LEVEL = 1;

export class LineClock {
  /** Seconds since 1970. */
  time = 0;
  /** Called once a second, from the interrupt. */
  onSecond: (() => void) | undefined = undefined;
  private ticks = 0;
  private ticksIntoSecond = 0;
  /** The pending timeouts, soonest first. V6 calls them callouts. */
  private readonly timeouts: { at: number; action: () => void }[] = [];

  constructor(
    private readonly processor: Processor,
    private readonly scheduler: Scheduler,
  ) {}

  get timeoutPending(): boolean {
    return this.timeouts.length > 0;
  }

  start(): void {
    this.processor.onInterrupt(KW11_VECTOR, KW11_LEVEL, (from) => this.tick(from));
    this.processor.write(KW11_ADDRESS, KwStatus.enable);
  }

  /** Calls `action`, at priority 5, after that many ticks. */
  timeout(ticks: number, action: () => void): void {
    const at = this.ticks + ticks;
    this.timeouts.splice(this.timeouts.findLastIndex((other) => other.at <= at) + 1, 0, { at, action });
  }

  declareState(state: State): void {
    state.version(1);
    this.time = state.field('time', COUNT, this.time);
    this.ticks = state.field('ticks', COUNT, this.ticks);
    this.ticksIntoSecond = state.field('ticksIntoSecond', COUNT, this.ticksIntoSecond);
  }

  private tick({ userMode, priority }: Interrupted): void {
    const { processor, timeouts } = this;
    const { current, idle } = this.scheduler;
    processor.charge('clock');
    this.ticks++;
    this.ticksIntoSecond++;
    if (!idle) {
      current.tick(userMode);
      current.recentTicks = Math.min(current.recentTicks + 1, MOST_RECENT_TICKS);
    }
    // If the interrupted code had raised the priority, it is in a critical section. Leave the rest for a later tick.
    if (priority > 0) return;
    processor.priority = TIMEOUT_LEVEL;
    while (timeouts.length > 0 && timeouts[0].at <= this.ticks) timeouts.shift()?.action();
    if (this.ticksIntoSecond < LINE_FREQUENCY) return;
    this.ticksIntoSecond -= LINE_FREQUENCY;
    processor.priority = SECOND_LEVEL;
    this.second(userMode);
  }

  private second(userMode: boolean): void {
    const { scheduler } = this;
    this.processor.charge('second');
    this.time = (this.time + 1) >>> 0;
    if (this.time % TURN_SECONDS === 0) scheduler.switchWanted = true;
    for (const thread of scheduler.threads) {
      thread.secondsSinceSwap++;
      thread.recentTicks = Math.max(0, thread.recentTicks - TICKS_DECAY);
      if (thread.priority > Priority.user) scheduler.setpri(thread);
    }
    if (userMode) scheduler.setpri(scheduler.current);
    this.onSecond?.();
  }
}
