// Emulated time, in whole nanoseconds since power-on, and the one queue of events.
//
// The processor runs in slices that end at the next event. It counts `remaining` down and
// looks at nothing else, so whatever needs its attention calls `endSlice`.

export const MICROSECOND = 1000;
export const MILLISECOND = 1000 * MICROSECOND;
export const SECOND = 1000 * MILLISECOND;

/** Keeps `remaining` a small integer, which JavaScript engines hold without allocating. */
const LONGEST_SLICE = 500 * MILLISECOND;

/** A named event that is pending at most once. Its owner makes it with `Clock.timer`. */
export interface Timer {
  readonly name: string;
  readonly fire: () => void;
  /** When it is due; Infinity while it is not pending. */
  at: number;
}

export const isPending = ({ at }: Timer): boolean => at !== Number.POSITIVE_INFINITY;

export class Clock {
  /** Time left in the slice. Negative once the last instruction has run over its end. */
  remaining = 0;
  private sliceEnd = 0;
  /** Soonest last. Events due together fire in the order they were scheduled. */
  private readonly pending: Timer[] = [];

  private readonly timers = new Map<string, Timer>();

  get now(): number {
    return this.sliceEnd - this.remaining;
  }

  /** When the next event is due; Infinity if there is none. */
  get nextEvent(): number {
    const { pending } = this;
    return pending.length > 0 ? pending[pending.length - 1].at : Number.POSITIVE_INFINITY;
  }

  get pendingCount(): number {
    return this.pending.length;
  }

  /** Soonest first. */
  get pendingTimers(): readonly Timer[] {
    return [...this.pending].reverse();
  }

  timer(name: string, fire: () => void): Timer {
    const timer = { name, fire, at: Number.POSITIVE_INFINITY };
    this.timers.set(name, timer);
    return timer;
  }

  /** Sets the time, and the events that are pending, soonest first. */
  restore(now: number, pending: readonly (readonly [name: string, at: number])[]): void {
    for (const timer of this.timers.values()) this.cancel(timer);
    this.sliceEnd = now;
    this.remaining = 0;
    for (const [name, at] of pending) {
      const timer = this.timers.get(name);
      if (!timer) throw new Error(`no device has an event named ${name}`);
      this.schedule(timer, at);
    }
  }

  /** Makes the timer due at `at`, in place of any earlier request. */
  schedule(timer: Timer, at: number): void {
    this.cancel(timer);
    timer.at = at;
    const { pending } = this;
    let index = pending.length;
    for (; index > 0 && pending[index - 1].at <= at; index--) pending[index] = pending[index - 1];
    pending[index] = timer;
    if (at < this.sliceEnd) this.endSlice();
  }

  cancel(timer: Timer): void {
    if (!isPending(timer)) return;
    this.pending.splice(this.pending.indexOf(timer), 1);
    timer.at = Number.POSITIVE_INFINITY;
  }

  /** Opens a slice that lasts until the next event or `deadline`, whichever comes first. */
  beginSlice(deadline: number): void {
    const { now } = this;
    this.remaining = Math.min(this.nextEvent - now, Math.ceil(deadline) - now, LONGEST_SLICE) | 0;
    this.sliceEnd = now + this.remaining;
  }

  endSlice(): void {
    this.sliceEnd -= this.remaining;
    this.remaining = 0;
  }

  /** Lets time pass with no event fired; those that fall due wait for `fireDue`. */
  skipTo(time: number): void {
    this.sliceEnd = Math.max(this.now, Math.ceil(time));
    this.remaining = 0;
  }

  /** Fires every event that is due. Each sees `now` as exactly its own time, so chains of events never drift. */
  fireDue(): void {
    const { now, pending } = this;
    this.remaining = 0;
    try {
      while (this.nextEvent <= now) {
        const timer = pending[pending.length - 1];
        pending.pop();
        this.sliceEnd = timer.at;
        timer.at = Number.POSITIVE_INFINITY;
        timer.fire();
      }
    } finally {
      this.sliceEnd = now;
    }
  }
}
