// A kernel thread: what the scheduler runs. It has the scheduling fields of V6's proc.h, and a generator in place of a
// kernel stack. A plain one, such as the swapper, runs only kernel code. A Process (proc/process.ts) is a kernel thread
// that also has a user program.

import type { BlockProcess } from '../../block/buf.ts';
import type { Frame } from '../../common/calls.ts';
import { COUNT, type Codec, FLAG, NUMBER, oneOf, optional, type State, TEXT } from '../../common/state.ts';

/** The priority of each kind of sleep. A lower number runs first. A signal cannot interrupt a negative one. */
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
  /** Run the ready thread with the best priority, which may be this one. It stands for V6's swtch. */
  switch: 0,
  /** Give the host a chance to stop the machine, and then carry on with this thread. */
  host: 1,
  /** The CPU has been set to run this process's user program. Resume the task at the next trap or interrupt. */
  user: 2,
} as const;

export type ThreadState = 'ready' | 'sleeping' | 'stopped' | 'zombie';

export class KernelThread implements BlockProcess {
  u_error = 0;
  state: ThreadState = 'ready';
  /** Its memory is in core. Only then can it run. */
  loaded = true;
  priority = 0;
  nice = 0;
  /** The clock ticks that it has used recently, which worsen its priority. V6's p_cpu. */
  recentTicks = 0;
  /** Seconds since it was last swapped in or out. V6's p_time. */
  secondsSinceSwap = 0;
  userTicks = 0;
  systemTicks = 0;
  /** What it sleeps on. V6's p_wchan. */
  channel: object | undefined = undefined;
  waitMessage = '';
  /** Its kernel code, suspended wherever it last yielded. */
  task: Iterator<unknown> | undefined = undefined;
  /** The call that the task is suspended in, for `show stack`. */
  innermost: Frame | undefined = undefined;

  constructor(
    readonly pid: number,
    public name: string,
    /** True for a thread, such as the swapper, that may sleep for ever without that being a deadlock. */
    readonly daemon: boolean = false,
  ) {}

  /** True if an event outside the kernel could end its sleep: a key, or the time of day. */
  get canBeWokenExternally(): boolean {
    return false;
  }

  /** Called when a trap or an interrupt has taken the CPU out of a user program. Process overrides it. */
  enterKernel(_trapVector: number | undefined): void {}

  /** Called for each clock tick that comes while it is running. */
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
    this.secondsSinceSwap = state.field('residence', NUMBER, this.secondsSinceSwap);
    this.userTicks = state.field('userTicks', NUMBER, this.userTicks);
    this.systemTicks = state.field('systemTicks', NUMBER, this.systemTicks);
    this.channel = state.field('channel', optional(channel), this.channel);
    this.waitMessage = state.field('waitMessage', TEXT, this.waitMessage);
  }
}
