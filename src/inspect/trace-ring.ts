import type { TraceEvent } from '../unibus/trace.ts';

const CAPACITY = 60_000;

/** The latest events of the trace. Older ones are forgotten, so that memory stays level. */
export class TraceRing {
  private readonly events: TraceEvent[] = [];
  /** Where the oldest is, once the ring is full. */
  private start = 0;

  readonly add = (event: TraceEvent): void => {
    if (this.events.length < CAPACITY) this.events.push(event);
    else {
      this.events[this.start] = event;
      this.start = (this.start + 1) % CAPACITY;
    }
  };

  /** Times are in microseconds. */
  get oldest(): number | undefined {
    return this.events[this.start]?.t;
  }

  get newest(): number | undefined {
    return this.at(this.events.length - 1)?.t;
  }

  between(from: number, to: number): TraceEvent[] {
    const found: TraceEvent[] = [];
    for (let index = this.indexOf(from); index < this.events.length && this.at(index).t <= to; index++)
      found.push(this.at(index));
    return found;
  }

  /** Forgets everything after a time. */
  cutAt(time: number): void {
    const kept = this.between(Number.NEGATIVE_INFINITY, time);
    this.events.length = this.start = 0;
    for (const event of kept) this.add(event);
  }

  private at(index: number): TraceEvent {
    return this.events[(this.start + index) % this.events.length];
  }

  private indexOf(time: number): number {
    let [low, high] = [0, this.events.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.at(middle).t < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
