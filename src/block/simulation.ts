// The smallest kernel that the block layer can run in: processes, a clock and some memory. It is for trying a driver or
// a queue with no PDP-11. Work takes no time here, so an interrupt comes only while every process sleeps.

import type { BlockProcess } from './buf.ts';
import { Deadlock } from './deadlock.ts';
import type { BlockEvents } from './events.ts';
import type { BlockHost, Task } from './host.ts';
import type { UserSpace } from './physio.ts';
import { BrokenRule } from './rules.ts';
import { UnstartedTasks } from './unstarted.ts';

export type SimulationEvent = {
  [Type in keyof BlockEvents]: { readonly t: number; readonly type: Type } & BlockEvents[Type];
}[keyof BlockEvents];

export interface SimulatedProcess extends BlockProcess {
  readonly name: string;
  /** What it sleeps on, if it does. */
  channel: object | undefined;
  waitMessage: string;
}

interface SpawnedProcess extends SimulatedProcess {
  readonly task: Iterator<unknown>;
}

const SIMULATED_MEMORY_BYTES = 1024 * 1024;

export class Simulation implements BlockHost {
  /** The time, in whatever unit the drivers give to `after`. */
  now = 0;
  readonly memory: BlockHost['memory'];
  curproc: SimulatedProcess = { pid: 0, name: 'idle', u_error: 0, channel: undefined, waitMessage: '' };
  readonly trace: { active: boolean; emit: BlockHost['trace']['emit'] };
  private listener: ((event: SimulationEvent) => void) | undefined = undefined;
  private readonly ready: SpawnedProcess[] = [];
  private sleeping: SpawnedProcess[] = [];
  /** The interrupts still to come, soonest first. */
  private readonly interrupts: { at: number; handler: () => void }[] = [];
  private readonly unstarted = new UnstartedTasks();
  private lastPid = 0;

  constructor(memoryBytes: number = SIMULATED_MEMORY_BYTES) {
    const bytes = new Uint8Array(memoryBytes);
    this.memory = { bytes, writeBytes: (address, data) => bytes.set(data, address) };
    this.trace = {
      active: false,
      emit: (type, fields) => this.listener?.({ t: this.now, type, ...fields } as SimulationEvent),
    };
  }

  listen(listener: (event: SimulationEvent) => void): void {
    this.listener = listener;
    this.trace.active = true;
  }

  spawn(name: string, body: () => Task<unknown>): SimulatedProcess {
    const process = { pid: ++this.lastPid, name, u_error: 0, channel: undefined, waitMessage: '', task: body() };
    this.ready.push(process);
    return process;
  }

  /** Calls `handler` as an interrupt, when `delay` has passed. */
  after(delay: number, handler: () => void): void {
    const at = this.now + delay;
    this.interrupts.splice(this.interrupts.findLastIndex((other) => other.at <= at) + 1, 0, { at, handler });
  }

  /** Runs until every process has ended and every interrupt has come. Throws a Deadlock if a process is left asleep. */
  run(): void {
    for (;;) {
      for (let process = this.ready.shift(); process; process = this.ready.shift()) {
        this.curproc = process;
        if (!this.resume(process)) (process.channel ? this.sleeping : this.ready).push(process);
      }
      const interrupt = this.interrupts.shift();
      if (!interrupt) break;
      this.now = interrupt.at;
      interrupt.handler();
    }
    this.unstarted.check();
    if (this.sleeping.length > 0) throw new Deadlock(this.sleeping);
  }

  /** Sleeps for a time. */
  delay(time: number): Task {
    return this.watch('delay', this.sleepFor(time));
  }

  /** An address space for raw I/O, all of it data, whose address 0 is `base` in memory. */
  userSpace(base: number, size: number): UserSpace {
    return {
      dataStart: 0,
      dataEnd: size,
      stackStart: size,
      stackEnd: size,
      useracc: (address, length) => address >= 0 && address + length <= size,
      vslock: (address) => base + address,
      vsunlock: () => {},
    };
  }

  sleep(channel: object, _priority: number, message: string): Task {
    return this.watch('sleep', this.sleepOn(channel, message));
  }

  wakeup(channel: object): void {
    for (const process of this.sleeping.filter((each) => each.channel === channel)) {
      process.channel = undefined;
      this.ready.push(process);
    }
    this.sleeping = this.sleeping.filter((each) => each.channel);
  }

  splbio(): number {
    return 0;
  }

  splx(): void {}

  charge(): void {}

  /** @internal */
  watch<Result>(name: string, task: Task<Result>): Task<Result> {
    return this.unstarted.watch(name, this.curproc.name, task);
  }

  private *sleepFor(time: number): Task {
    const alarm = {};
    this.after(time, () => this.wakeup(alarm));
    yield* this.sleepOn(alarm, 'delay');
  }

  private *sleepOn(channel: object, message: string): Task {
    this.curproc.channel = channel;
    this.curproc.waitMessage = message;
    yield;
  }

  /** True if the process has ended. A task that is taken for a buffer gives errors that would only mislead. */
  private resume(process: SpawnedProcess): boolean {
    try {
      return process.task.next().done === true;
    } catch (error) {
      if (error instanceof TypeError || error instanceof BrokenRule) this.unstarted.check(process.name);
      throw error;
    }
  }
}
