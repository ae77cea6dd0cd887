// The machine and its monitor, as the page has them, and the reports that go out.
import { InputError, RunFailure } from '../../src/common/errors.ts';
import { Machine } from '../../src/machine/machine.ts';
import { Activity } from '../../src/monitor/activity.ts';
import type { MonitorHost, TimeChange } from '../../src/monitor/host.ts';
import { Monitor } from '../../src/monitor/monitor.ts';
import { SCREENFUL, startHere, writeSaved } from '../../src/monitor/time/write-saved.ts';
import { TraceRing } from '../../src/monitor/trace-ring.ts';
import { MICROSECOND } from '../../src/unibus/clock.ts';
import type { Report, Watch } from '../protocol.ts';
import { WorkerClock } from './clock.ts';
import { PackReports } from './pack-reports.ts';
import { machineView } from './view.ts';

/** Milliseconds between reports: in slow motion, while the machine works, and while it is idle. */
const Every = { slow: 15, busy: 30, idle: 500 } as const;
/** A report waits this long for writes in progress, so that the prompt after a sync comes with the data stored. */
const WRITE_GRACE_MS = 150;
/** While the machine works and writes nothing, where it has got to is stored this often. */
const RESUME_MS = 1000;

function noFiles(path: string): never {
  throw new InputError(`${path}: the page cannot open files by name; use the Drives tab`);
}

export class Workbench implements MonitorHost {
  readonly keyboard = true;
  readonly machine: Machine = new Machine();
  readonly monitor: Monitor = new Monitor(this.machine, this);
  readonly ring: TraceRing = new TraceRing();
  readonly activity: Activity = new Activity();
  readonly clock: WorkerClock = new WorkerClock();
  watching: Watch = {};
  listener: ((report: Report) => Promise<void>) | undefined = undefined;
  readonly packs: PackReports = new PackReports(this.machine);
  /** A system has been started, so there is something to resume. */
  booted = false;
  /** The file that the user has just opened. */
  opened: Uint8Array | undefined = undefined;
  readonly readText = noFiles;
  readonly openPack = noFiles;

  private output: number[] = [];
  private said = '';
  private lastNotice: string | undefined = undefined;
  private crash: string | undefined = undefined;
  private screen: Uint8Array | undefined = undefined;
  private files: [string, Uint8Array][] = [];
  private resumed = { at: 0, state: '' };
  private run: Promise<void> | undefined = undefined;
  private taken: Promise<void> | undefined = undefined;
  private reported = { at: 0, work: 0 };
  private jobs: Promise<unknown> = Promise.resolve();

  readonly wall = {
    now: (): number => performance.now(),
    sleep: async (milliseconds: number): Promise<void> => {
      if (this.reportDue(milliseconds > 0)) {
        await this.taken;
        this.report(milliseconds > 0);
      }
      await this.clock.sleep(milliseconds);
    },
  };

  constructor() {
    this.machine.bus.trace.listenToNew(this.ring.add);
    this.machine.bus.trace.listen(this.activity.add);
  }

  get running(): boolean {
    return this.run !== undefined;
  }

  printByte(byte: number): void {
    this.output.push(byte);
  }

  print(text: string): void {
    this.said += text;
  }

  notice(text: string): void {
    this.lastNotice = text;
  }

  readBytes(path: string): Uint8Array {
    return this.opened ?? noFiles(path);
  }

  writeBytes(path: string, bytes: Uint8Array): void {
    this.files.push([path, bytes.slice()]);
  }

  timeChanged(how: TimeChange): void {
    const { machine, monitor, ring, activity } = this;
    const now = machine.bus.clock.now / MICROSECOND;
    if (how !== 'moved') ring.cutAt(how === 'branched' ? now : -1);
    if (how === 'branched') return;
    this.screen = monitor.transcript.screen(machine.console.printed - monitor.unheard.length, SCREENFUL);
    this.output = [];
    activity.clear();
    for (const event of ring.between(0, now)) activity.add(event);
  }

  /** Sets the machine going with a monitor command. */
  start(line: string): void {
    this.run = this.monitor
      .execute(line)
      .catch((error) => {
        if (error instanceof InputError || error instanceof RunFailure) this.notice(error.message);
        else this.crash = String(error);
      })
      .finally(() => {
        this.run = undefined;
        this.report();
      });
  }

  /** Does jobs one at a time, each with the machine stopped. With `resume`, one that was running then goes on. */
  whileStopped<Result>(resume: boolean, job: () => Result | Promise<Result>): Promise<Result> {
    const result = this.jobs.then(async () => {
      const wasRunning = this.running;
      this.monitor.stop({ quietly: true });
      this.clock.wake();
      this.silent = true;
      await this.run;
      this.monitor.interrupted = false;
      try {
        return await job();
      } finally {
        if (resume && wasRunning && !this.running) this.start('continue');
        this.silent = false;
        this.report();
        await this.taken;
      }
    });
    this.jobs = result.catch(() => {});
    return result;
  }

  /** Set during a job, so that the page does not see the machine stop and start. */
  private silent = false;

  /** `resting` says that the machine is not in the midst of work. */
  report(resting = true): void {
    const { listener, said, crash, lastNotice: notice, screen, files, monitor } = this;
    if (!listener || this.silent || (monitor.hidden && this.running)) return;
    const packs = this.packs.take(monitor.timeMachine.present !== undefined);
    const resume = this.resumeFile(resting || packs.written.length > 0);
    this.taken = listener({
      screen,
      output: Uint8Array.from(this.output),
      said,
      notice,
      crash,
      ...packs,
      resume,
      files,
      view: machineView(this),
    });
    this.output = [];
    this.files = [];
    this.said = '';
    this.lastNotice = this.screen = undefined;
    this.reported = { at: performance.now(), work: this.work };
  }

  private resumeFile(wanted: boolean): Uint8Array | undefined {
    const { monitor, machine, resumed } = this;
    const { present, cursor } = monitor.timeMachine;
    const { instructions } = machine.interpreter;
    const state = `${this.work} ${cursor} ${this.running && wanted ? '' : instructions}`;
    if (!this.booted || present || this.crash || state === resumed.state) return undefined;
    if (!wanted && performance.now() - resumed.at < RESUME_MS) return undefined;
    this.resumed = { at: performance.now(), state };
    return writeSaved(monitor, 'snapshot', startHere(monitor), true);
  }

  /** Changes whenever something has happened that a panel would show. */
  private get work(): number {
    return this.machine.console.traffic + (this.ring.newest ?? 0);
  }

  private reportDue(resting: boolean): boolean {
    const { pace } = this.monitor;
    const since = performance.now() - this.reported.at;
    if (typeof pace === 'number' && pace < 1) return since >= Every.slow;
    if (this.packs.anyWritten && !this.machine.rk11.ready && !resting) return since >= WRITE_GRACE_MS;
    if (this.work === this.reported.work) return since >= Every.idle;
    return since >= Every.busy || (resting && this.output.length > 0);
  }
}
