import { type Clock, MICROSECOND } from './clock.ts';

/** The fields of each type of event. A module that emits events adds its own by declaration merging. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be merged into
export interface TraceFields {}

/** `t` is in emulated microseconds since power-on. */
export type TraceEvent = {
  [Type in keyof TraceFields]: { readonly t: number; readonly type: Type } & Readonly<TraceFields[Type]>;
}[keyof TraceFields];

export type TraceListener = (event: TraceEvent) => void;

/** The one stream of events. Emitters test `active` first, so it costs nothing while nobody listens. */
export class Trace {
  active = false;
  /** Events up to this time, in nanoseconds, are being replayed and have been heard before. */
  seenUntil = -1;
  /** Told of a controller's command just before its event, so that it can say which request the command is for. */
  beforeCommand: ((device: string, command: { drive: number; words: number; address: number }) => void) | undefined =
    undefined;
  private listeners: readonly TraceListener[] = [];

  constructor(private readonly clock: Clock) {}

  /** Gives the function that ends the subscription. */
  listen(listener: TraceListener): () => void {
    this.setListeners([...this.listeners, listener]);
    return () => this.setListeners(this.listeners.filter((other) => other !== listener));
  }

  /** The same, for a listener that keeps a record, and must not hear a replayed event twice. */
  listenToNew(listener: TraceListener): () => void {
    return this.listen((event) => {
      if (this.clock.now > this.seenUntil) listener(event);
    });
  }

  /** Nobody hears what `work` does. */
  quietly(work: () => void): void {
    const { listeners } = this;
    this.setListeners([]);
    try {
      work();
    } finally {
      this.setListeners(listeners);
    }
  }

  emit<Type extends keyof TraceFields>(type: Type, fields: TraceFields[Type]): void {
    this.send({ t: this.now, type, ...fields } as unknown as TraceEvent);
  }

  /** For the commonest events, since it spares `emit`'s copying. */
  send(event: TraceEvent): void {
    for (const listener of this.listeners) listener(event);
  }

  /** What an event's `t` is now. */
  get now(): number {
    return this.clock.now / MICROSECOND;
  }

  private setListeners(listeners: readonly TraceListener[]): void {
    this.listeners = listeners;
    this.active = listeners.length > 0;
  }
}
