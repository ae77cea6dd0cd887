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
  private listeners: readonly TraceListener[] = [];

  constructor(private readonly clock: Clock) {}

  /** Gives the function that ends the subscription. */
  listen(listener: TraceListener): () => void {
    this.setListeners([...this.listeners, listener]);
    return () => this.setListeners(this.listeners.filter((other) => other !== listener));
  }

  emit<Type extends keyof TraceFields>(type: Type, fields: TraceFields[Type]): void {
    const event = { t: this.clock.now / MICROSECOND, type, ...fields } as unknown as TraceEvent;
    for (const listener of this.listeners) listener(event);
  }

  private setListeners(listeners: readonly TraceListener[]): void {
    this.listeners = listeners;
    this.active = listeners.length > 0;
  }
}
