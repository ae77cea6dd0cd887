// A kernel for trying a user's block routines, in which the trial's schedule decides everything: which process runs
// next, and before which statement the disk interrupts. As in V6, a process keeps the processor until it sleeps.
import { type BlockProcess, BSIZE, type Buf } from '../../block/buf.ts';
import { BlockLayer } from '../../block/checked.ts';
import type { BlockHost, Task } from '../../block/host.ts';
import type { BlockRoutines } from '../../block/own-routines.ts';
import { Loan } from '../../block/rules.ts';
import { type DiskOptions, ModelDisk, type Transfer } from './model-disk.ts';
import { describeChannel, narratedLayer } from './narrated-layer.ts';
import { failAsleep, type Sleeper } from './sleepers.ts';
import { processName, type Trial } from './trial.ts';

const BIO_LEVEL = 6;
/** Far more than any scenario needs. */
const MOST_SWITCHES = 2000;

export interface KernelOptions extends DiskOptions {
  readonly nbuf: number;
  readonly maxphys?: number;
  /** The memory above the buffers. */
  readonly userBytes?: number;
}

interface ModelProcess extends BlockProcess, Sleeper {
  task?: Task;
  channel: object | undefined;
  waitMessage: string;
  line: number | undefined;
  readonly interruptions: Map<Buf, number>;
}

const newProcess = (pid: number, name: string): ModelProcess => ({
  pid,
  name,
  u_error: 0,
  channel: undefined,
  waitMessage: '',
  line: undefined,
  interruptions: new Map(),
});

export class ModelKernel implements BlockHost {
  readonly memory: BlockHost['memory'];
  readonly trace: { active: boolean; emit: BlockHost['trace']['emit'] } = { active: false, emit: () => {} };
  readonly bio: BlockLayer;
  readonly disk: ModelDisk;
  curproc: ModelProcess = newProcess(0, 'kernel');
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

  spawn(body: () => Task): void {
    const process = newProcess(this.lastPid + 1, processName(this.lastPid++));
    process.task = body();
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
    if (this.sleeping.length > 0) failAsleep(trial, this.sleeping, this.bio.freeList.length > 0);
  }

  /** The line of the user's at which the process of that name is asleep. */
  sleepLine(name: string): number | undefined {
    return this.sleeping.find((each) => each.name === name)?.line;
  }

  *sleep(channel: object, _priority: number, message: string): Task {
    const { curproc: process, trial, priority } = this;
    this.mayInterrupt();
    trial.note(`sleeps on ${describeChannel(channel)}`);
    process.channel = channel;
    process.waitMessage = message;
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
    process.interruptions.clear();
    if (!process.task?.next().done) (process.channel ? this.sleeping : this.ready).push(process);
    this.priority = 0;
  }

  private mayInterrupt(): void {
    if (this.priority > 0) return;
    const { trial, curproc, due } = this;
    const choice = trial.schedule.choose(1 + due.length);
    if (choice === 0) return;
    const transfer = due[choice - 1];
    if (trial.line) curproc.interruptions.set(Loan.of(transfer.bp)?.buf ?? transfer.bp, trial.line);
    this.interrupt(transfer, `, and interrupts ${curproc.name}${trial.line ? ` at line ${trial.line}` : ''}`);
  }

  private interrupt(transfer: Transfer, when: string): void {
    const level = this.splbio();
    this.trial.as('interrupt', () => this.disk.finish(transfer, when));
    this.splx(level);
  }
}
