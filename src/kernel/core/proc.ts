// A process, as far as the scheduler knows it. As it stands it runs only kernel code; proc/process.ts adds a user's.

import type { BlockProcess } from '../../block/buf.ts';
import { COUNT, type Codec, FLAG, NUMBER, oneOf, optional, type State, TEXT } from '../../common/state.ts';

/** A lower number runs first. A sleep at a negative priority is deaf to signals. */
export const Priority = {
  swap: -100,
  inode: -90,
  exec: -1,
  trace: -1,
  pipe: 1,
  ttyInput: 10,
  ttyOutput: 20,
  wait: 40,
  sleep: 90,
  user: 100,
  lowest: 127,
} as const;

/** What a task yields to the scheduler. */
export const Yield = {
  /** Let the most urgent process run, which may be this one. */
  switch: 0,
  /** Carry on with this one, after the host has had a chance to stop the machine. */
  breathe: 1,
  /** The CPU is set to run this process's program. Go on at its next trap or interrupt. */
  user: 2,
} as const;

export type ProcState = 'ready' | 'sleeping' | 'stopped' | 'zombie';

export class Proc implements BlockProcess {
  u_error = 0;
  state: ProcState = 'ready';
  /** Its memory is in core. Only then can it run. */
  loaded = true;
  priority = 0;
  nice = 0;
  /** Clock ticks that it has used of late, which count against its priority. */
  recentTicks = 0;
  /** Seconds since it was last swapped in or out. */
  residence = 0;
  userTicks = 0;
  systemTicks = 0;
  channel: object | undefined = undefined;
  waitMessage = '';
  task: Iterator<unknown> | undefined = undefined;

  constructor(
    readonly pid: number,
    public name: string,
    /** It serves the others, and sleeps for ever when they have no need of it. */
    readonly daemon: boolean = false,
  ) {}

  /** Something outside the kernel can end its sleep: a key, or the time of day. */
  get awaitsTheWorld(): boolean {
    return false;
  }

  /** The CPU has trapped or been interrupted out of this process's program. */
  enterKernel(_trapVector: number | undefined): void {}

  /** A clock tick found it running. */
  tick(userMode: boolean): void {
    if (userMode) this.userTicks++;
    else this.systemTicks++;
  }

  declareState(state: State, channel: Codec<object>): void {
    state.version(1);
    state.field('pid', COUNT, this.pid);
    this.name = state.field('name', TEXT, this.name);
    state.field('daemon', FLAG, this.daemon);
    this.u_error = state.field('error', NUMBER, this.u_error);
    this.state = state.field('state', oneOf(['ready', 'sleeping', 'stopped', 'zombie']), this.state);
    this.loaded = state.field('loaded', FLAG, this.loaded);
    this.priority = state.field('priority', NUMBER, this.priority);
    this.nice = state.field('nice', NUMBER, this.nice);
    this.recentTicks = state.field('recentTicks', NUMBER, this.recentTicks);
    this.residence = state.field('residence', NUMBER, this.residence);
    this.userTicks = state.field('userTicks', NUMBER, this.userTicks);
    this.systemTicks = state.field('systemTicks', NUMBER, this.systemTicks);
    this.channel = state.field('channel', optional(channel), this.channel);
    this.waitMessage = state.field('waitMessage', TEXT, this.waitMessage);
  }
}
