// The session and its monitor, as the page has them, and the reports that go out.

import { InputError, RunFailure } from '../../src/common/errors.ts';
import { bytesOfText } from '../../src/common/text.ts';
import { uncompressed } from '../../src/formats/container.ts';
import { QueryFilter } from '../../src/formats/escape-sequences.ts';
import { TraceRing } from '../../src/inspect/trace-ring.ts';
import { TraceSummary } from '../../src/inspect/trace-summary.ts';
import type { MonitorFiles } from '../../src/monitor/host.ts';
import type { Monitor } from '../../src/monitor/monitor.ts';
import { reportEnd } from '../../src/monitor/report-stop.ts';
import type { Typist } from '../../src/session/console/typist.ts';
import type { Saved } from '../../src/session/history/saved.ts';
import { writeSaved } from '../../src/session/history/write-saved.ts';
import type { HostOutput, OutputKind, Risk, SessionHost, TimeChange } from '../../src/session/host.ts';
import { Session } from '../../src/session/session.ts';
import { QUESTION, type Report, type SavedMachine, type Watch } from '../protocol.ts';
import { packImageOf } from './blob-image.ts';
import { WorkerClock } from './clock.ts';
import { copyAtMoments } from './kernel-view.ts';
import { PackReports } from './pack-reports.ts';
import type { PageLines } from './page-lines.ts';
import { machineView } from './view.ts';

/** Milliseconds between reports: in slow motion, while the machine works, while it is idle, and once it has long been. */
const Every = { slow: 15, busy: 30, idle: 500, longIdle: 4000 } as const;
/** A report waits this long for writes in progress, so that the prompt after a sync comes with the data stored. */
const WRITE_GRACE_MS = 150;
/** While the machine works and writes nothing, where it has got to is stored this often. */
const RESUME_MS = 1000;

/** An idle machine is shown too seldom for anyone to see that it runs in bursts this long. */
const IDLE_LEAD_MS = 180;
/** So many of the console's characters are shown again. */
const SCREENFUL = 16_384;

const NOT_STORED = 'unknown';

function noFiles(path: string): never {
  throw new InputError(`${path}: the page cannot open files by name; use the Drives tab`);
}

/** What was asked for is not done until the user has agreed. */
class Question extends Error {
  constructor(risk: Risk, text: string) {
    super(text);
    this.name = `${QUESTION} ${risk}`;
  }
}

export function savedMachine({ packs }: Saved, file: Uint8Array): SavedMachine {
  return { file, packs: new Map(Array.from(packs, ([unit, { state }]) => [unit, packImageOf(state)])) };
}

export class PageHost implements SessionHost, MonitorFiles {
  readonly keyboard = true;
  readonly session: Session = new Session({ keyDelay: 0 }, this);
  readonly ring: TraceRing = new TraceRing();
  readonly summary: TraceSummary = new TraceSummary();
  readonly clock: WorkerClock = new WorkerClock();
  watching: Watch = {};
  listener: ((report: Report) => Promise<void>) | undefined = undefined;
  readonly packs: PackReports = new PackReports(this.session.machine);
  /** A system has been started, so there is something to resume. */
  booted = false;
  /** It has been given a machine to run. */
  used = false;
  readonly readBytes = noFiles;
  readonly readText = noFiles;
  readonly openPack = noFiles;

  /** There are none until the machine has had a line. */
  lines: PageLines | undefined = undefined;

  /** It is fetched for the first command. */
  private monitor: Monitor | undefined = undefined;
  private output = '';
  /** What the guest prints in the past goes through this, since its queries have had their answers. */
  private filter = new QueryFilter();
  private said = '';
  private lastNotice: string | undefined = undefined;
  /** Until then, where the machine was left still stands. */
  private hasRun = false;
  private crash: string | undefined = undefined;
  private screen: Uint8Array | undefined = undefined;
  private files: Report['files'] = [];
  private abandoned: SavedMachine | undefined = undefined;
  /** For the job in hand: the risks that the user accepts, and the question about one that they have not. */
  private agreed: readonly Risk[] = [];
  private question: Question | undefined = undefined;
  private resumed = { at: 0, state: NOT_STORED };
  private run: Promise<void> | undefined = undefined;
  private taken: Promise<void> | undefined = undefined;
  private reported = { at: 0, work: 0, workAt: 0 };
  private jobs: Promise<unknown> = Promise.resolve();

  readonly wall = {
    idleLead: IDLE_LEAD_MS,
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
    this.session.onTrace(this.ring.add);
    this.session.machine.bus.trace.listen(this.summary.add);
    copyAtMoments(this.session, this.summary);
  }

  get running(): boolean {
    return this.run !== undefined;
  }

  printByte(byte: number): void {
    this.output += this.filter.pass(String.fromCharCode(byte), this.session.history.inPast);
  }

  get typists(): Typist[] {
    return [this.session.console.typist, ...(this.lines?.typists ?? [])];
  }

  async loadMonitor(): Promise<Monitor> {
    const { Monitor } = await import('../../src/monitor/monitor.ts');
    this.monitor ??= new Monitor(this.session, this);
    return this.monitor;
  }

  async loadLines(): Promise<PageLines> {
    const { PageLines } = await import('./page-lines.ts');
    this.lines ??= new PageLines(this.session);
    return this.lines;
  }

  print(text: string): void {
    this.said += text;
  }

  notice(text: string | undefined): void {
    this.lastNotice = text ?? this.lastNotice;
  }

  openOutput(name: string, kind: OutputKind): HostOutput {
    const write = (bytes: Uint8Array): void => {
      this.files = [...this.files, { name, bytes, kind }];
    };
    return { name, write, close: () => {} };
  }

  warn(risk: Risk, text: string): void {
    if (this.agreed.includes(risk)) return;
    this.question = new Question(risk, text);
    throw this.question;
  }

  futureAbandoned(saved: Saved): void {
    this.abandoned = savedMachine(saved, writeSaved(saved));
  }

  clearScreen(): void {
    this.screen = new Uint8Array();
    this.output = '';
    this.filter = new QueryFilter();
    this.lines?.forgetKeys();
  }

  /** The next report has all that each terminal shows. */
  redraw(): void {
    const { transcript, shown } = this.session.console;
    this.filter = new QueryFilter();
    this.screen = transcript.screen(shown, SCREENFUL, this.filter);
    this.output = '';
    this.lines?.redraw();
  }

  /** The next report says where the machine is, even if little has changed. */
  resumeIsStale(): void {
    this.resumed.state = NOT_STORED;
  }

  timeChanged(how: TimeChange): void {
    const { session, ring, summary } = this;
    const { now } = session;
    if (how !== 'moved') ring.cutAt(how === 'branched' ? now : -1);
    if (how === 'branched') return;
    this.lines?.forgetKeys();
    this.redraw();
    summary.clear();
    for (const event of ring.between(0, now)) summary.add(event);
  }

  /** Sets the machine going, with a command if the monitor has been loaded. Throws if that has to ask the user first. */
  start(line = 'continue'): void {
    this.question = undefined;
    this.run = (this.monitor?.execute(line) ?? this.runWithoutMonitor())
      .catch((error) => {
        if (error instanceof InputError || error instanceof RunFailure) this.notice(error.message);
        else if (error instanceof Question)
          this.notice(error === refused ? undefined : `${error.message}, so it is not done`);
        else this.crash = String(error);
      })
      .finally(() => {
        this.run = undefined;
        this.report();
      });
    const refused: Question | undefined = this.question;
    if (refused) throw refused;
    this.booted = this.hasRun = true;
  }

  /** Does jobs one at a time, each with the machine stopped. With `resume`, one that was running then goes on. */
  whileStopped<Result>(resume: boolean, agreed: readonly Risk[], job: () => Result | Promise<Result>): Promise<Result> {
    const result = this.jobs.then(async () => {
      const wasRunning = this.running;
      this.monitor?.stop({ quietly: true });
      this.session.runner.interrupted = true;
      this.clock.wake();
      this.silent = true;
      await this.run;
      this.session.runner.interrupted = false;
      this.agreed = agreed;
      try {
        return await job();
      } finally {
        this.agreed = [];
        // A command that has been refused is over in a moment.
        if (this.question) await this.run;
        this.question = undefined;
        if (resume && wasRunning && this.booted && !this.running) this.start();
        this.silent = false;
        this.report();
        await this.taken;
      }
    });
    this.jobs = result.catch(() => {});
    return result;
  }

  /** Until there has been a command, there is no breakpoint and no text is awaited. */
  private async runWithoutMonitor(): Promise<void> {
    const { session } = this;
    session.runner.interrupted = false;
    const stop = await session.runner.runPaced(Number.POSITIVE_INFINITY, false);
    if (stop.failure) throw stop.failure;
    reportEnd(session, stop, stop.end !== 'requested');
  }

  /** Set during a job, so that the page does not see the machine stop and start. */
  private silent = false;

  /** `resting` says that the machine is not in the midst of work. */
  report(resting = true): void {
    const { listener, said, crash, lastNotice: notice, screen, files, abandoned, session } = this;
    if (!listener || !this.used || this.silent || (session.console.muted && this.running)) return;
    const packs = this.packs.take(session.history.inPast);
    const changed = packs.written.length + packs.resized.size > 0 || packs.drives !== undefined;
    const resume = this.resumePoint(resting, changed);
    const view = machineView(this);
    if (!this.lines && Object.keys(view.lines).length > 0) this.loadLines().then(() => this.report());
    this.taken = listener({
      screen,
      output: bytesOfText(this.output),
      lines: this.lines?.take() ?? [],
      said,
      notice,
      crash,
      ...packs,
      abandoned,
      resume,
      files,
      view,
    });
    this.files = [];
    this.said = this.output = '';
    this.lastNotice = this.screen = this.abandoned = undefined;
    const [at, { work, reported }] = [performance.now(), this];
    this.reported = { at, work, workAt: work === reported.work ? reported.workAt : at };
  }

  /** A stored one goes only with the packs as they were then, so there must be another whenever they have `changed`. */
  private resumePoint(resting: boolean, changed: boolean): Report['resume'] {
    const { resumed } = this;
    const { machine, history, recorder } = this.session;
    const { present, cursor } = history;
    // A recording that is being played is stored already, and a machine that has failed would only fail again.
    if (present?.reached || this.crash || !this.hasRun) return undefined;
    const moment = present
      ? 'past'
      : `${this.work} ${cursor} ${this.running && resting ? '' : machine.interpreter.instructions}`;
    const state = this.booted ? `${moment} ${recorder.name}` : 'stopped';
    if (!changed && (state === resumed.state || (!resting && performance.now() - resumed.at < RESUME_MS)))
      return undefined;
    this.resumed = { at: performance.now(), state };
    if (!this.booted) return null;
    const { saved } = history;
    const recording = saved.kind === 'recording' ? recorder.name : undefined;
    return { file: writeSaved(saved, { withoutPacks: true, deflate: uncompressed }), recording };
  }

  /** Changes whenever something has happened that a panel would show. */
  private get work(): number {
    return this.session.machine.console.traffic + (this.ring.newest ?? 0);
  }

  private reportDue(resting: boolean): boolean {
    const { pace } = this.session.runner;
    const since = performance.now() - this.reported.at;
    if (typeof pace === 'number' && pace < 1) return since >= Every.slow;
    if (this.packs.anyWritten && this.session.machine.busy && !resting) return since >= WRITE_GRACE_MS;
    // Drawing the page costs more than running an idle machine does.
    const longIdle = resting && pace === 'fast' && this.reported.at - this.reported.workAt > Every.longIdle;
    if (this.work === this.reported.work) return since >= (longIdle ? Every.longIdle : Every.idle);
    return since >= Every.busy || (resting && (this.output !== '' || this.lines?.anyOutput === true));
  }
}
