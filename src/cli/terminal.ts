// A machine and its monitor, joined to this process's terminal and files.
import { constants } from 'node:os';
import { InputError, RunFailure } from '../common/errors.ts';
import type { Pack } from '../devices/pack.ts';
import { Machine } from '../machine/machine.ts';
import type { WallClock } from '../machine/pacing.ts';
import type { MonitorHost, TimeChange } from '../monitor/host.ts';
import { Monitor } from '../monitor/monitor.ts';
import { SCREENFUL } from '../monitor/time/write-saved.ts';
import { checkWritable, fileIdentity, onFile, readBytes, readText, writeWhole } from './files.ts';
import { GuestKeys } from './guest-keys.ts';
import { Keyboard } from './keyboard.ts';
import { Output, STDOUT } from './output.ts';
import { asOnlyWriter } from './pack-editing.ts';
import { PackFiles } from './pack-files.ts';
import { complain } from './report.ts';
import { TraceFile } from './trace-file.ts';

export interface TerminalOptions {
  readonly trace?: string;
  /** In seconds of wall time. */
  readonly timeout?: number;
  readonly discard?: boolean;
}

const CLEAR_SCREEN = '\x1b[H\x1b[2J';
const PROMPT = 'pdp11> ';
const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const SIGNALLED = 128;

export class Terminal implements MonitorHost {
  readonly machine: Machine = new Machine();
  readonly monitor: Monitor = new Monitor(this.machine, this);
  private readonly output = new Output(() => STDOUT);
  private readonly packs: PackFiles;
  private readonly trace: TraceFile | undefined;
  private readonly guestKeys = new GuestKeys(this.monitor);
  private keys: Keyboard | undefined = undefined;
  private wake: (() => void) | undefined = undefined;
  private warned = '';
  private timedOut: RunFailure | undefined = undefined;

  readonly wall: WallClock = {
    now: () => performance.now(),
    sleep: (milliseconds) => {
      this.attendToKeys();
      this.flush();
      return new Promise((resolve) => {
        if (milliseconds === 0) setImmediate(resolve);
        else {
          const timer = setTimeout(resolve, milliseconds);
          this.wake = () => {
            clearTimeout(timer);
            resolve();
          };
        }
      });
    },
  };

  constructor(private readonly options: TerminalOptions) {
    this.packs = new PackFiles(options.discard ?? false, {
      notice: (text) => this.notice(text),
      failed: (failure) => this.monitor.fail(failure),
    });
    this.trace = options.trace === undefined ? undefined : new TraceFile(options.trace, this.machine.bus.trace);
  }

  get keyboard(): boolean {
    return this.keys !== undefined;
  }

  printByte(byte: number): void {
    this.output.byte(byte);
  }

  print(text: string): void {
    this.output.text(text);
  }

  notice(text: string): void {
    this.output.flush();
    complain(text);
  }

  readBytes(path: string): Uint8Array {
    return readBytes(this.notTheTrace(path));
  }

  readText(path: string): string {
    return readText(this.notTheTrace(path));
  }

  writeBytes(path: string, bytes: Uint8Array): void {
    this.checkWritable(path);
    asOnlyWriter(path, () => writeWhole(path, bytes));
  }

  checkWritable(path: string): void {
    if (this.packs.holds(path)) throw new InputError(`${path}: is in a drive`);
    checkWritable(this.notTheTrace(path));
  }

  timeChanged(how: TimeChange): void {
    const { machine, monitor } = this;
    const loose = machine.rk11.drives.filter(({ pack }) => pack && !pack.listener).map(({ unit }) => `rk${unit}`);
    if (how !== 'branched' && process.stdout.isTTY) {
      this.print(CLEAR_SCREEN);
      for (const byte of monitor.transcript.screen(machine.console.printed - monitor.unheard.length, SCREENFUL))
        this.printByte(byte);
      monitor.atLineStart = false;
    }
    if (how !== 'moved' && loose.length > 0 && process.stdin.isTTY && !monitor.timeMachine.present) {
      monitor.say(`In no file: ${loose.join(', ')}. To keep changes, use export or save.`);
    }
  }

  changeFolder(path: string): void {
    onFile(path, () => process.chdir(path));
  }

  checkReady(): void {
    const failure = this.packs.flush();
    if (failure) throw failure;
  }

  openPack(path: string, readOnly: boolean, replacing: Pack | undefined): Pack {
    return this.packs.open(this.notTheTrace(path), readOnly, replacing);
  }

  /** From here on standard input goes to the guest, and Ctrl-E stops it. */
  connectKeyboard(): void {
    this.keys = new Keyboard({
      keys: (bytes) => {
        this.guestKeys.take(bytes);
        this.wake?.();
      },
      readyForMonitor: () => !this.guestKeys.used || this.guestKeys.finished || this.guestKeys.quiet,
      monitorKey: () => {
        this.monitor.stop();
        this.wake?.();
      },
    });
    this.keys.giveToGuest();
  }

  /** Does `work`, which runs the machine. If a pack's file refuses a block, a user who is there gets the prompt. */
  async pausing(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      if (!(error instanceof RunFailure) || !this.keys || this.keys.exhausted || !this.packs.flush()) throw error;
      this.monitor.say(error.message);
      this.monitor.stop();
    }
  }

  /** Takes commands at a prompt until `quit` or the end of input. */
  async converse(): Promise<void> {
    const { monitor, keys } = this;
    while (keys && monitor.exitStatus === undefined) {
      monitor.endLine();
      this.warnOfDirtyBuffers('continue and type sync before you quit');
      this.flush();
      const line = await keys.prompt(PROMPT);
      if (this.timedOut) throw this.timedOut;
      if (line === undefined) return this.print('\n');
      const running = monitor.execute(line);
      // Only a command that is still running once the event loop turns has a use for keys.
      const handOver = setImmediate(() => keys.giveToGuest());
      try {
        await running;
      } catch (error) {
        if (this.timedOut || !(error instanceof InputError || error instanceof RunFailure)) throw error;
        monitor.say(error.message);
      } finally {
        clearImmediate(handOver);
      }
    }
  }

  /** Does `work` under the time limit, and gives the exit status. However it ends, output is flushed and the terminal restored. */
  async use(work: () => Promise<void>): Promise<number> {
    const { timeout } = this.options;
    const timer = timeout === undefined ? undefined : setTimeout(() => this.expire(timeout), timeout * 1000);
    for (const signal of ENDING_SIGNALS) {
      process.once(signal, () => {
        try {
          this.close(true);
        } finally {
          process.exit(SIGNALLED + constants.signals[signal]);
        }
      });
    }
    let inputWasBad = false;
    try {
      await work();
    } catch (error) {
      inputWasBad = error instanceof InputError;
      this.monitor.endLine();
      throw error;
    } finally {
      clearTimeout(timer);
      this.close(!inputWasBad);
    }
    const unwritten = this.packs.flush();
    if (unwritten) throw new RunFailure(unwritten.message.replace(/; the machine is paused.*/, ''));
    return this.monitor.exitStatus ?? 0;
  }

  /** The end of a pipe ends the run, once the guest has dealt with all that came through it. */
  private attendToKeys(): void {
    const { keys, guestKeys, monitor } = this;
    keys?.poll();
    guestKeys.showProgress();
    if (!keys?.exhausted || !guestKeys.used || !guestKeys.finished) return;
    monitor.exitStatus ??= 0;
    monitor.stop({ quietly: true });
  }

  /** Once for each run of the machine. */
  private warnOfDirtyBuffers(advice: string): void {
    const { now } = this.machine.bus.clock;
    const dirty =
      this.packs.anyWritable && this.warned !== `${now} ${advice}` ? this.monitor.kernel.dirtyNativeBuffers : 0;
    this.warned = `${now} ${advice}`;
    if (dirty === 0) return;
    this.monitor.endLine();
    this.notice(
      `Unix has ${dirty} changed ${dirty === 1 ? 'block' : 'blocks'} in its cache that it has not written; ${advice}`,
    );
  }

  private expire(seconds: number): void {
    this.timedOut = new RunFailure(`timed out after ${seconds} s`);
    this.monitor.fail(this.timedOut);
    this.wake?.();
    this.keys?.close();
  }

  private notTheTrace(path: string): string {
    const identity = this.trace && fileIdentity(this.trace.path);
    if (identity && identity === fileIdentity(path))
      throw new InputError(`${path}: the trace would be written over it`);
    return path;
  }

  private flush(): void {
    this.output.flush();
    this.trace?.flush();
  }

  private close(traceEvenIfEmpty: boolean): void {
    if (process.stdout.isTTY) this.monitor.endLine();
    this.guestKeys.showProgress(true);
    this.keys?.close();
    this.warnOfDirtyBuffers('next time type sync before you quit');
    this.monitor.leave();
    this.trace?.close(traceEvenIfEmpty);
    this.output.flush();
  }
}
