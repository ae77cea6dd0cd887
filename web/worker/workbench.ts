// The machine and its monitor, as the page has them, and the reports that go out.
import { InputError, RunFailure } from '../../src/common/errors.ts';
import { Pack } from '../../src/devices/pack.ts';
import { Machine } from '../../src/machine/machine.ts';
import { Activity } from '../../src/monitor/activity.ts';
import type { MonitorHost } from '../../src/monitor/host.ts';
import { Monitor } from '../../src/monitor/monitor.ts';
import { TraceRing } from '../../src/monitor/trace-ring.ts';
import type { Report, Watch, WrittenBlock } from '../protocol.ts';
import { WorkerClock } from './clock.ts';
import { machineView } from './view.ts';

/** Milliseconds between reports: in slow motion, while the machine works, and while it is idle. */
const Every = { slow: 15, busy: 30, idle: 500 } as const;
/** A report waits this long for writes in progress, so that the prompt after a sync comes with the data stored. */
const WRITE_GRACE_MS = 150;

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
  readonly readBytes = noFiles;
  readonly readText = noFiles;
  readonly writeBytes = noFiles;
  readonly openPack = noFiles;

  private output: number[] = [];
  private said = '';
  private lastNotice: string | undefined = undefined;
  private crash: string | undefined = undefined;
  private readonly written = new Map<string, WrittenBlock>();
  private run: Promise<void> | undefined = undefined;
  private taken: Promise<void> | undefined = undefined;
  private reported = { at: 0, work: 0 };
  private jobs: Promise<unknown> = Promise.resolve();

  readonly wall = {
    now: (): number => performance.now(),
    sleep: async (milliseconds: number): Promise<void> => {
      if (this.reportDue(milliseconds > 0)) {
        await this.taken;
        this.report();
      }
      await this.clock.sleep(milliseconds);
    },
  };

  constructor() {
    this.machine.bus.trace.listen(this.ring.add);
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

  /** A pack whose writes are reported to the page. */
  pack(unit: number, name: string, image: Uint8Array): Pack {
    const written = (block: number, bytes: Uint8Array): void => {
      this.written.set(`${unit} ${block}`, { unit, block, bytes: bytes.slice() });
    };
    return new Pack(image, { name, written });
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

  report(): void {
    const { listener, said, crash, lastNotice: notice } = this;
    if (!listener || this.silent) return;
    const written = [...this.written.values()];
    this.taken = listener({
      output: Uint8Array.from(this.output),
      said,
      notice,
      crash,
      written,
      view: machineView(this),
    });
    this.output = [];
    this.said = '';
    this.lastNotice = undefined;
    this.written.clear();
    this.reported = { at: performance.now(), work: this.work };
  }

  /** Changes whenever something has happened that a panel would show. */
  private get work(): number {
    return this.machine.console.traffic + (this.ring.newest ?? 0);
  }

  private reportDue(resting: boolean): boolean {
    const { pace } = this.monitor;
    const since = performance.now() - this.reported.at;
    if (typeof pace === 'number' && pace < 1) return since >= Every.slow;
    if (this.written.size > 0 && !this.machine.rk11.ready && !resting) return since >= WRITE_GRACE_MS;
    if (this.work === this.reported.work) return since >= Every.idle;
    return since >= Every.busy || (resting && this.output.length > 0);
  }
}
