// Sixty times a second: timeouts, the accounts, the time of day, and the ageing of priorities.
import { COUNT, type State } from '../../common/state.ts';
import { KW11_ADDRESS, KW11_LEVEL, KW11_VECTOR, KwStatus, LINE_FREQUENCY } from '../../devices/kw11.ts';
import { Priority } from './proc.ts';
import type { Interrupted, Processor } from './processor.ts';
import type { Scheduler } from './scheduler.ts';

const MOST_RECENT_TICKS = 255;
/** How many of its recent ticks a process is forgiven each second. */
const TICKS_FORGIVEN = 10;
/** Processes of equal priority take turns of this many seconds. */
const TURN_SECONDS = 4;
const TIMEOUT_LEVEL = 5;
const SECOND_LEVEL = 1;

export class LineClock {
  /** Seconds since 1970. */
  time = 0;
  /** Called once a second, from the interrupt. */
  onSecond: (() => void) | undefined = undefined;
  private ticks = 0;
  private ticksIntoSecond = 0;
  /** Soonest first. */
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
    // The rest can wait for a tick that does not break into something delicate.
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
    for (const proc of scheduler.procs) {
      proc.residence++;
      proc.recentTicks = Math.max(0, proc.recentTicks - TICKS_FORGIVEN);
      if (proc.priority > Priority.user) scheduler.setpri(proc);
    }
    if (userMode) scheduler.setpri(scheduler.current);
    this.onSecond?.();
  }
}
