// Sleep, wakeup, and the choice of which thread runs. Follows V6's slp.c. The kernel is not preemptive: a thread keeps
// the processor until it sleeps or is about to return to user mode. So only an interrupt can disturb kernel code.

import type { Task } from '../../block/host.ts';
import { resume } from '../../common/calls.ts';
import { type Codec, FLAG, NUMBER, optional, type State } from '../../common/state.ts';
import { USER, Vector } from '../../cpu/status.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import type { Trace } from '../../unibus/trace.ts';
import type { Processor } from './processor.ts';
import { KernelThread, Priority, Yield } from './thread.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields {
    /** The process has the processor until it sleeps or another is said to run. */
    'proc.run': { pid: number; name: string };
    'proc.sleep': { pid: number; on: string };
    'proc.wakeup': { pid: number };
    'proc.exec': { pid: number; name: string };
    'proc.exit': { pid: number; status: number };
  }
}

/** The kernel gives the host a chance to stop the machine about this often. */
const HOST_YIELD_INTERVAL = MILLISECOND;
/** A process's priority worsens by one for every this many of its recent ticks. */
const TICKS_IN_STEP = 16;

export class Scheduler {
  /** The process table. Threads of equal priority are chosen round robin, in the order of their slots. */
  readonly table: (KernelThread | undefined)[] = [];
  /** The thread that is running or, while none is, the one that ran last. */
  current: KernelThread = new KernelThread(0, 'start-up');
  /** Asks for a switch at the next return to user mode, since another thread may deserve to run. V6's runrun. */
  switchWanted = false;
  /** Called when a thread has gone to sleep or has been made ready. The swapper listens. */
  onChange: ((thread: KernelThread) => void) | undefined = undefined;
  /** Called before and after each sleep that a signal may interrupt. It throws to abandon the system call. */
  onInterruptibleSleep: ((thread: KernelThread) => Task) | undefined = undefined;
  /** When the CPU last entered the kernel through the trap hook. */
  enteredAt = 0;
  private running = false;
  private currentPriority = 0;
  private slot = -1;
  private readonly trace: Trace;

  constructor(
    private readonly processor: Processor,
    private readonly onIdle: () => void,
  ) {
    this.trace = processor.bus.trace;
  }

  get threads(): KernelThread[] {
    return this.table.filter((thread) => thread !== undefined);
  }

  get idle(): boolean {
    return !this.running;
  }

  /** True if the kernel has run for long enough that the host should get a chance to stop the machine. */
  get hostYieldDue(): boolean {
    return this.processor.priority === 0 && this.processor.clock.now - this.enteredAt > HOST_YIELD_INTERVAL;
  }

  add(thread: KernelThread, task: Task<unknown>): void {
    const free = this.table.indexOf(undefined);
    thread.task = task;
    this.table[free < 0 ? this.table.length : free] = thread;
  }

  remove(thread: KernelThread): void {
    this.table[this.table.indexOf(thread)] = undefined;
  }

  /**
   * The one way into the kernel: the CPU calls this for every trap and interrupt, in place of fetching the vector.
   * After a failure such as a panic, every entry throws that failure again.
   */
  readonly trapHook = (vector: number): void => {
    const { processor } = this;
    try {
      if (processor.failure) throw processor.failure;
      const userMode = processor.cpu.mode === USER;
      this.enteredAt = processor.clock.now;
      if (userMode) this.current.enterKernel(processor.handles(vector) ? undefined : vector);
      if (!processor.interrupt(vector, userMode) && !userMode && vector !== Vector.iot) {
        throw processor.panic(`trap to ${vector.toString(8)} in kernel mode`);
      }
      this.dispatch();
    } catch (error) {
      processor.failure ??= error;
      processor.park('resume');
      throw processor.failure;
    }
  };

  /**
   * Suspends the running thread until a `wakeup` on the channel; it then competes at `priority`. Interrupts are let in
   * while it sleeps, and the processor priority is restored when it wakes.
   */
  *sleep(channel: object, priority: number, message: string): Task {
    const { processor, trace, current: thread } = this;
    const level = processor.priority;
    if (priority >= 0) yield* this.checkSignals(thread);
    thread.state = 'sleeping';
    thread.channel = channel;
    thread.priority = priority;
    thread.waitMessage = message;
    if (trace.active) trace.emit('proc.sleep', { pid: thread.pid, on: message });
    processor.splx(0);
    processor.charge('sleep');
    this.onChange?.(thread);
    // Other threads run here. This one goes on once it has been woken and `choose` has picked it.
    yield Yield.switch;
    if (priority >= 0) yield* this.checkSignals(thread);
    processor.priority = level;
  }

  /** Makes every thread that sleeps on the channel ready to run. The caller keeps the processor. */
  wakeup(channel: object): void {
    for (const thread of this.table) if (thread?.channel === channel) this.setrun(thread);
    this.processor.charge('wakeup');
  }

  /** Marks a thread as ready. Unlike `setrun` it takes no emulated time, so the host may call it too. */
  makeReady(thread: KernelThread): void {
    thread.state = 'ready';
    thread.channel = undefined;
  }

  /** Makes a thread ready, and asks for a switch if its priority is better than the running one's. */
  setrun(thread: KernelThread): void {
    this.makeReady(thread);
    if (thread.priority < this.currentPriority) this.switchWanted = true;
    if (this.trace.active) this.trace.emit('proc.wakeup', { pid: thread.pid });
    this.processor.charge('setrun');
    this.onChange?.(thread);
  }

  /** Sets a process's priority for user mode. The more processor time it has used recently, the worse it is. */
  setpri(thread: KernelThread): void {
    thread.priority = Math.min(
      Priority.user + thread.nice + Math.floor(thread.recentTicks / TICKS_IN_STEP),
      Priority.lowest,
    );
    // As in V6: ask for a switch if this is worse than the priority at which the running thread was chosen.
    if (thread.priority > this.currentPriority) this.switchWanted = true;
    this.processor.charge('setpri');
  }

  declareState(state: State, thread: Codec<KernelThread>): void {
    state.version(1);
    state.list('table', optional(thread), this.table);
    this.current = state.field('current', thread, this.current);
    this.switchWanted = state.field('switchWanted', FLAG, this.switchWanted);
    this.running = state.field('running', FLAG, this.running);
    this.currentPriority = state.field('currentPriority', NUMBER, this.currentPriority);
    this.slot = state.field('slot', NUMBER, this.slot);
    this.enteredAt = state.field('enteredAt', NUMBER, this.enteredAt);
  }

  /** Checks for signals at processor priority 0, because a signal abandons the call and nothing would then lower it. */
  private *checkSignals(thread: KernelThread): Task {
    const { processor } = this;
    const level = processor.priority;
    processor.priority = 0;
    if (this.onInterruptibleSleep) yield* this.onInterruptibleSleep(thread);
    processor.priority = level;
  }

  /** Runs threads until one returns to user mode, none is ready, or the host is due a turn. */
  private dispatch(): void {
    const { processor } = this;
    for (;;) {
      if (!this.running && !this.choose()) {
        processor.park('idle');
        this.onIdle();
        return;
      }
      const thread = this.current;
      const step = resume(thread);
      if (processor.failure) throw processor.failure;
      if (step?.value === Yield.user && !step.done) return;
      if (step?.done && thread.state !== 'zombie') {
        this.remove(thread);
        if (this.trace.active) this.trace.emit('proc.exit', { pid: thread.pid, status: 0 });
      }
      if (step?.done || step?.value !== Yield.host) this.running = false;
      if (this.hostYieldDue) {
        processor.park('resume');
        return;
      }
    }
  }

  /** Makes the ready thread in core with the best priority current, as V6's swtch does. False if there is none. */
  private choose(): boolean {
    const { table, trace } = this;
    this.processor.charge('swtch');
    this.switchWanted = false;
    let best: KernelThread | undefined;
    for (let step = 1; step <= table.length; step++) {
      const thread = table[(this.slot + step) % table.length];
      if (
        thread?.state === 'ready' &&
        thread.loaded &&
        thread.priority < (best?.priority ?? Number.POSITIVE_INFINITY)
      ) {
        best = thread;
      }
    }
    if (!best) return false;
    this.slot = table.indexOf(best);
    this.current = best;
    this.currentPriority = best.priority;
    this.running = true;
    if (trace.active) trace.emit('proc.run', { pid: best.pid, name: best.name });
    this.processor.charge('mapUser');
    return true;
  }
}
