// Sleep, wakeup, and the choice of who runs. A process keeps the processor until it sleeps or is about to return to
// user mode, so kernel code need fear only interrupts.

import type { Task } from '../../block/host.ts';
import { type Codec, FLAG, NUMBER, optional, type State } from '../../common/state.ts';
import { USER, Vector } from '../../cpu/status.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import type { Trace } from '../../unibus/trace.ts';
import { Priority, Proc, Yield } from './proc.ts';
import type { Processor } from './processor.ts';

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
const LONGEST_STAY = MILLISECOND;
/** Recent ticks for each step down in priority. */
const TICKS_IN_STEP = 16;

export class Scheduler {
  /** By slot. Among equals, the turn goes round the slots. */
  readonly table: (Proc | undefined)[] = [];
  /** The process that is running or, while none is, the one that ran last. */
  current: Proc = new Proc(0, 'start-up');
  /** A better claim than the running process's may have arisen. */
  switchWanted = false;
  /** Hears that a process has gone to sleep, or has been made ready. */
  onChange: ((proc: Proc) => void) | undefined = undefined;
  /** Called before and after each sleep that a signal may interrupt. It throws to abandon the system call. */
  onInterruptibleSleep: ((proc: Proc) => Task) | undefined = undefined;
  private running = false;
  private currentPriority = 0;
  private slot = -1;
  private enteredAt = 0;
  private readonly trace: Trace;

  constructor(
    private readonly processor: Processor,
    private readonly onIdle: () => void,
  ) {
    this.trace = processor.bus.trace;
  }

  get procs(): Proc[] {
    return this.table.filter((proc) => proc !== undefined);
  }

  get idle(): boolean {
    return !this.running;
  }

  get outOfBreath(): boolean {
    return this.processor.priority === 0 && this.processor.clock.now - this.enteredAt > LONGEST_STAY;
  }

  add(proc: Proc, task: Task<unknown>): void {
    const free = this.table.indexOf(undefined);
    proc.task = task;
    this.table[free < 0 ? this.table.length : free] = proc;
  }

  remove(proc: Proc): void {
    this.table[this.table.indexOf(proc)] = undefined;
  }

  /** The CPU's door. After a failure the kernel is beyond repair, and every entry fails the same way. */
  readonly door = (vector: number): void => {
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

  /** Interrupts are let in while the process sleeps, and its priority level is restored when it wakes. */
  *sleep(channel: object, priority: number, message: string): Task {
    const { processor, trace, current: proc } = this;
    const level = processor.priority;
    if (priority >= 0) yield* this.heedSignals(proc);
    proc.state = 'sleeping';
    proc.channel = channel;
    proc.priority = priority;
    proc.waitMessage = message;
    if (trace.active) trace.emit('proc.sleep', { pid: proc.pid, on: message });
    processor.splx(0);
    processor.charge('sleep');
    this.onChange?.(proc);
    yield Yield.switch;
    if (priority >= 0) yield* this.heedSignals(proc);
    processor.priority = level;
  }

  wakeup(channel: object): void {
    for (const proc of this.table) if (proc?.channel === channel) this.setrun(proc);
    this.processor.charge('wakeup');
  }

  /** The heart of `setrun`. It takes no time, so the host may call it too. */
  makeReady(proc: Proc): void {
    proc.state = 'ready';
    proc.channel = undefined;
  }

  setrun(proc: Proc): void {
    this.makeReady(proc);
    if (proc.priority < this.currentPriority) this.switchWanted = true;
    if (this.trace.active) this.trace.emit('proc.wakeup', { pid: proc.pid });
    this.processor.charge('setrun');
    this.onChange?.(proc);
  }

  /** Gives a process the priority of its user program: the more it has run of late, the worse. */
  setpri(proc: Proc): void {
    proc.priority = Math.min(Priority.user + proc.nice + Math.floor(proc.recentTicks / TICKS_IN_STEP), Priority.lowest);
    if (proc.priority > this.currentPriority) this.switchWanted = true;
    this.processor.charge('setpri');
  }

  declareState(state: State, proc: Codec<Proc>): void {
    state.version(1);
    state.list('table', optional(proc), this.table);
    this.current = state.field('current', proc, this.current);
    this.switchWanted = state.field('switchWanted', FLAG, this.switchWanted);
    this.running = state.field('running', FLAG, this.running);
    this.currentPriority = state.field('currentPriority', NUMBER, this.currentPriority);
    this.slot = state.field('slot', NUMBER, this.slot);
    this.enteredAt = state.field('enteredAt', NUMBER, this.enteredAt);
  }

  /** A signal unwinds the whole system call, which must not leave the priority raised. */
  private *heedSignals(proc: Proc): Task {
    const { processor } = this;
    const level = processor.priority;
    processor.priority = 0;
    if (this.onInterruptibleSleep) yield* this.onInterruptibleSleep(proc);
    processor.priority = level;
  }

  /** Runs kernel code until a user program is to run, or nothing is. */
  private dispatch(): void {
    const { processor } = this;
    for (;;) {
      if (!this.running && !this.choose()) {
        processor.park('idle');
        this.onIdle();
        return;
      }
      const proc = this.current;
      const step = proc.task?.next();
      if (processor.failure) throw processor.failure;
      if (step?.value === Yield.user && !step.done) return;
      if (step?.done && proc.state !== 'zombie') {
        this.remove(proc);
        if (this.trace.active) this.trace.emit('proc.exit', { pid: proc.pid, status: 0 });
      }
      if (step?.done || step?.value !== Yield.breathe) this.running = false;
      if (this.outOfBreath) {
        processor.park('resume');
        return;
      }
    }
  }

  private choose(): boolean {
    const { table, trace } = this;
    this.processor.charge('swtch');
    this.switchWanted = false;
    let best: Proc | undefined;
    for (let step = 1; step <= table.length; step++) {
      const proc = table[(this.slot + step) % table.length];
      if (proc?.state === 'ready' && proc.loaded && proc.priority < (best?.priority ?? Number.POSITIVE_INFINITY)) {
        best = proc;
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
