// The done and interrupt-enable bits that each direction of a character device has, and the interrupt that they give.
import { FLAG, type State } from '../../common/state.ts';
import type { InterruptLine } from '../../unibus/interrupts.ts';
import { LOW_BYTE } from '../../unibus/registers.ts';
import type { Unibus } from '../../unibus/unibus.ts';
import { type CharacterDevice, traceInterrupt } from './events.ts';

/** Where nearly every status register has them. */
export const ERROR = 0o100000;
export const DONE = 0o200;
export const ENABLE = 0o100;

export interface ChannelWiring {
  readonly name: string;
  readonly level: number;
  readonly vector: number;
  /** The device under whose name its interrupts are traced. Without one they are not. */
  readonly device?: CharacterDevice;
}

/** It interrupts once when done and enable both become true, and takes the request back if either is cleared first. */
export class Channel {
  done = false;
  enabled = false;
  private readonly line: InterruptLine;

  constructor(
    private readonly bus: Unibus,
    { name, level, vector, device }: ChannelWiring,
  ) {
    const granted = device && ((): void => traceInterrupt(bus, device, this.line.vector));
    this.line = bus.interrupts.connect({ name, level, vector, granted });
  }

  get status(): number {
    return (this.done ? DONE : 0) | (this.enabled ? ENABLE : 0);
  }

  set(done: boolean, enabled: boolean = this.enabled): void {
    const before = this.causes;
    this.done = done;
    this.enabled = enabled;
    this.updateRequest(before);
  }

  writeStatus(value: number, lanes: number): void {
    if (lanes & LOW_BYTE) this.set(this.done, (value & ENABLE) !== 0);
  }

  declareState(state: State): void {
    state.version(1);
    this.done = state.field('done', FLAG, this.done);
    this.enabled = state.field('enabled', FLAG, this.enabled);
  }

  /**
   * The status bits that are set and may interrupt. Each does so as it rises, even while another stands: otherwise one
   * that rose while the handler dealt with the other would never be heard, and would silence the line for good.
   */
  protected get causes(): number {
    return this.done && this.enabled ? DONE : 0;
  }

  /** Follows any change to the causes. `before` is what they were. */
  protected updateRequest(before: number): void {
    const { causes } = this;
    if (!causes) this.bus.interrupts.withdraw(this.line);
    else if (causes & ~before) this.bus.interrupts.request(this.line);
  }
}

/** A channel with an error bit, which interrupts as done does. */
export class ErrorChannel extends Channel {
  error = false;

  override get status(): number {
    return super.status | (this.error ? ERROR : 0);
  }

  setError(error: boolean): void {
    const before = this.causes;
    this.error = error;
    this.updateRequest(before);
  }

  /** Reports a standing error once more, as when a program gives a command in spite of it. */
  repeatError(): void {
    if (this.error) this.updateRequest(0);
  }

  override declareState(state: State): void {
    super.declareState(state);
    this.error = state.field('error', FLAG, this.error);
  }

  protected override get causes(): number {
    return super.causes | (this.error && this.enabled ? ERROR : 0);
  }
}
