// A kernel for trying a user's block routines, in which the trial's schedule decides everything: which process runs
// next, and before which statement the disk interrupts. As in V6, a process keeps the processor until it sleeps.
import { B_BUSY, B_DONE, type BlockProcess, BSIZE, Buf } from '../../block/buf.ts';
import { BlockLayer } from '../../block/checked.ts';
import type { BlockHost, Task } from '../../block/host.ts';
import type { BlockRoutines } from '../../block/own-routines.ts';
import { type DiskOptions, ModelDisk, type Transfer } from './model-disk.ts';
import { describeChannel, narratedLayer } from './narrated-layer.ts';
import { capitalised, processName, type Trial } from './trial.ts';

const BIO_LEVEL = 6;
/** Far more than any scenario needs. */
const MOST_SWITCHES = 2000;

export interface KernelOptions extends DiskOptions {
  readonly nbuf: number;
  readonly maxphys?: number;
  /** The memory above the buffers. */
  readonly userBytes?: number;
}

export interface ModelProcess extends BlockProcess {
  /** Such as "process A". */
  readonly name: string;
  task?: Task;
  channel?: object;
  /** The line at which it went to sleep. */
  line?: number;
  /** The line before which an interrupt last came, since the process was given the processor. */
  interruptedAt?: number;
}

export class ModelKernel implements BlockHost {
  readonly memory: BlockHost['memory'];
  readonly trace: { active: boolean; emit: BlockHost['trace']['emit'] } = { active: false, emit: () => {} };
  readonly bio: BlockLayer;
  readonly disk: ModelDisk;
  curproc: ModelProcess = { pid: 0, name: 'kernel', u_error: 0 };
  private readonly ready: ModelProcess[] = [];
  private sleeping: ModelProcess[] = [];
  private priority = 0;
  private lastPid = 0;

  /** The user's module must give all of `routines`. */
  constructor(
    readonly trial: Trial,
    routines: readonly (keyof BlockRoutines)[],
    options: KernelOptions,
  ) {
    const { nbuf, maxphys, userBytes = 0 } = options;
    const bytes = new Uint8Array(nbuf * BSIZE + userBytes);
    this.memory = { bytes, writeBytes: (address, data) => bytes.set(data, address) };
    this.bio = new BlockLayer(this, { nbuf, maxphys, routines: narratedLayer(trial, routines) });
    this.disk = new ModelDisk(trial, this.bio, options);
    this.bio.bdevsw[0] = this.disk;
    trial.onStatement = () => this.mayInterrupt();
  }

  spawn(body: (process: ModelProcess) => Task): void {
    const name = processName(this.lastPid);
    const process: ModelProcess = { pid: ++this.lastPid, name, u_error: 0 };
    process.task = body(process);
    this.ready.push(process);
  }

  /** Runs until every process has ended and the disk is idle. */
  run(): void {
    const { trial, ready, disk } = this;
    for (let switches = 0; ready.length + disk.pending.length > 0; switches++) {
      if (switches > MOST_SWITCHES) {
        const story = `The processes have slept and woken ${MOST_SWITCHES} times, and have not finished. They wake each other for ever, and get no further.`;
        trial.fail('is stopped', story, { actor: this.curproc.name, line: this.curproc.line });
      }
      const due = ready.length + this.due.length > 0 ? this.due : disk.pending;
      const choice = trial.schedule.choose(ready.length + due.length);
      if (choice < ready.length) this.resume(ready.splice(choice, 1)[0]);
      else this.interrupt(due[choice - ready.length], '');
    }
    if (this.sleeping.length > 0) this.failAsleep();
  }

  /** The line of the user's at which the process of that name is asleep. */
  sleepLine(name: string): number | undefined {
    return this.sleeping.find((each) => each.name === name)?.line;
  }

  *sleep(channel: object): Task {
    const { curproc: process, trial, priority } = this;
    this.mayInterrupt();
    trial.note(`sleeps on ${describeChannel(channel)}`);
    process.channel = channel;
    process.line = trial.line;
    yield;
    this.priority = priority;
  }

  wakeup(channel: object): void {
    const woken = this.sleeping.filter((each) => each.channel === channel);
    const names = woken.map(({ name }) => name).join(' and ');
    this.trial.note(`calls wakeup on ${describeChannel(channel)}, which wakes ${names || 'nobody'}`);
    this.sleeping = this.sleeping.filter((each) => each.channel !== channel);
    for (const process of woken) process.channel = undefined;
    this.ready.push(...woken);
  }

  splbio(): number {
    const { priority } = this;
    this.priority = BIO_LEVEL;
    return priority;
  }

  splx(level: number): void {
    this.priority = level;
  }

  charge(): void {
    this.mayInterrupt();
  }

  /** The transfers that may end now. */
  private get due(): Transfer[] {
    const { pending, options } = this.disk;
    return options.slow === undefined ? pending : pending.filter(({ block }) => block !== options.slow);
  }

  private resume(process: ModelProcess): void {
    this.curproc = process;
    this.trial.actor = process.name;
    process.interruptedAt = undefined;
    if (!process.task?.next().done) (process.channel ? this.sleeping : this.ready).push(process);
    this.priority = 0;
  }

  private mayInterrupt(): void {
    const { trial, curproc, due } = this;
    const choice = this.priority === 0 ? trial.schedule.choose(1 + due.length) : 0;
    if (choice === 0) return;
    curproc.interruptedAt = trial.line ?? curproc.interruptedAt;
    this.interrupt(due[choice - 1], `, and interrupts ${curproc.name}${trial.line ? ` at line ${trial.line}` : ''}`);
  }

  private interrupt(transfer: Transfer, when: string): void {
    const level = this.splbio();
    this.trial.as('interrupt', () => this.disk.finish(transfer, when));
    this.splx(level);
  }

  /** What a process sleeps for, if that has come about already. */
  private happened({ channel, pid }: ModelProcess): string | undefined {
    if (!(channel instanceof Buf))
      return describeChannel(channel) === 'the free list' && this.bio.freeList.length > 0
        ? 'a buffer is free'
        : undefined;
    if (!(channel.b_flags & B_BUSY)) return 'that has been released';
    return channel.b_flags & B_DONE && channel.b_proc?.pid === pid ? 'its transfer is over' : undefined;
  }

  /** Tells of the process that should have been woken, if there is one, and not of those that wait behind it. */
  private failAsleep(): never {
    const process = this.sleeping.find((each) => this.happened(each)) ?? this.sleeping[0];
    const { name, channel, line, interruptedAt } = process;
    const happened = this.happened(process);
    const asleep = `${capitalised(name)} sleeps for ever on ${describeChannel(channel)}${line ? `, at line ${line}` : ''}`;
    const lost = `The disk interrupted at line ${interruptedAt}, before the process was asleep, so the wakeup was lost.`;
    const unwoken = 'Whoever makes that so must call wakeup on the same channel, and must know that somebody waits.';
    const story = happened
      ? `${asleep}, although ${happened}. ${interruptedAt ? lost : unwoken}`
      : `${asleep}. The disk is idle and no other process can run, so nothing is left to wake it.`;
    return this.trial.fail('is never woken', story, { actor: name, line });
  }
}
