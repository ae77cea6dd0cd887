// Holds the keys of a script's `send` until the guest is ready for them.
//
// SIMH offers a key at each tick of the line clock. Its devices take no time, so by then the guest has finished whatever
// it was doing, such as discarding type-ahead after a prompt. Here devices do take time, so a key waits for them to rest.
import { DlStatus } from '../../devices/dl11.ts';
import type { Machine } from '../../machine/machine.ts';
import { MILLISECOND, SECOND } from '../../unibus/clock.ts';
import type { Input } from '../inputs.ts';
import { hasCome, type Moment } from '../moment.ts';

const LOOK_EVERY = 2 * MILLISECOND;
/** How long the devices must have rested: a tick, or for the first key of a line longer, unless the processor waits too. */
export const REST: number = 16 * MILLISECOND;
const REST_WHILE_COMPUTING = 250 * MILLISECOND;
/** A guest that never rests gets its key after this long, which is about the work that SIMH does in a tick. */
const LONGEST_WAIT = SECOND;

export interface Send {
  /** Undefined for the console. */
  readonly line: string | undefined;
  readonly keys: string;
  readonly after: Moment | undefined;
  /** Which of the keys wait for the guest to rest. */
  readonly waiting: 'each' | 'first' | 'none';
}

/** What a snapshot keeps. The times are emulated nanoseconds. */
export interface SenderState {
  sends: Send[];
  nextLook: number;
  restingSince: number;
  waitingSince: number;
  /** The count of what the devices had done at the last look. */
  activity: number;
  midLine: boolean;
}

interface Inputs {
  readonly inPast: boolean;
  input(input: Input): void;
}

export class Sender {
  private state: SenderState = {
    sends: [],
    nextLook: 0,
    restingSince: 0,
    waitingSince: 0,
    activity: 0,
    midLine: false,
  };

  constructor(
    private readonly machine: Machine,
    private readonly history: Inputs,
  ) {}

  /** The keys belong to the present, and wait while the machine is in the past. */
  get sends(): readonly Send[] {
    return this.history.inPast ? [] : this.state.sends;
  }

  /** When to call `look`. Undefined if nothing is held. */
  get due(): Moment | undefined {
    const [send] = this.sends;
    return send && (send.after ?? { clock: 'time', at: this.state.nextLook });
  }

  /** A key will come even if the guest does nothing. */
  get willType(): boolean {
    return this.sends.length > 0 && this.machine.console.keysWaiting === 0;
  }

  add(send: Send): void {
    if (this.state.sends.push(send) > 1) return;
    const { now } = this.machine.bus.clock;
    Object.assign(this.state, { restingSince: now, waitingSince: now, activity: this.activity, midLine: false });
    this.look();
  }

  /** Drops the keys for which `unwanted` is true, or all. */
  cancel(unwanted: (send: Send) => boolean = () => true): void {
    this.state.sends = this.state.sends.filter((send) => !unwanted(send));
  }

  /** Types whatever the guest is ready for. With `overdue`, the machine is waiting for nothing else. */
  look(overdue = false): void {
    const { state, machine } = this;
    const { now } = machine.bus.clock;
    state.nextLook = now + LOOK_EVERY;
    for (let [send] = state.sends; send; [send] = state.sends) {
      if (send.after && !overdue && !hasCome(machine, send.after)) return;
      state.sends[0] = { ...send, after: undefined };
      if (send.waiting !== 'none' && !this.guestIsReady(send)) return;
      const { line } = send;
      const keys = send.waiting === 'each' ? send.keys.slice(0, 1) : send.keys;
      if (keys === send.keys) state.sends.shift();
      else state.sends[0] = { ...state.sends[0], keys: send.keys.slice(1) };
      state.restingSince = state.waitingSince = now;
      state.midLine = keys.slice(-1) >= ' ';
      this.history.input(line ? { type: 'line', line, connected: true, keys } : { type: 'keys', keys });
    }
  }

  save(): SenderState | undefined {
    return this.sends.length > 0 ? { ...this.state, sends: [...this.sends] } : undefined;
  }

  restore(state: SenderState | undefined): void {
    this.state = state ? { ...state, sends: [...state.sends] } : { ...this.state, sends: [] };
  }

  /** It leaves out the reading of keys. */
  private get activity(): number {
    const { traffic, console } = this.machine;
    return traffic - console.traffic + console.printed;
  }

  private guestIsReady({ line }: Send): boolean {
    const { state, activity } = this;
    const { console, cpu, interpreter, bus, busy } = this.machine;
    const { now } = bus.clock;
    const active = busy || !console.transmitter.done || activity !== state.activity;
    state.activity = activity;
    if (active) state.restingSince = now;
    if (!line && console.keysWaiting > 0) {
      state.waitingSince = now;
      return false;
    }
    // A program that polls the keyboard takes a key only when it wants one.
    const polls = !line && !(console.receiver.status & DlStatus.enable);
    const computing = !state.midLine && interpreter.waited > 0 && !cpu.waiting;
    const rest = polls ? 0 : computing ? REST_WHILE_COMPUTING : REST;
    return (!active && now - state.restingSince >= rest) || now - state.waitingSince >= LONGEST_WAIT;
  }
}
