// A machine and its monitor, joined to this process's terminal and files.
import { constants } from 'node:os';
import { deflateRawSync } from 'node:zlib';
import { InputError, RunFailure, TimedOut } from '../common/errors.ts';
import type { Pack } from '../devices/pack.ts';
import { ALL_DRIVES } from '../devices/rk/registers.ts';
import type { Deflate } from '../formats/container.ts';
import { Machine } from '../machine/machine.ts';
import type { WallClock } from '../machine/pacing.ts';
import type { HostOutput, MonitorHost, OutputKind, TimeChange } from '../monitor/host.ts';
import { describeDirty } from '../monitor/media.ts';
import { Monitor } from '../monitor/monitor.ts';
import { type Saved, SCREENFUL } from '../monitor/time/saved.ts';
import { checkDeadline, setDeadline, timedOut } from './deadline.ts';
import { onFile, readBytes, readText } from './files.ts';
import { GuestKeys } from './guest-keys.ts';
import { Keyboard } from './keyboard.ts';
import { stdout } from './output.ts';
import { checkNotAnOutput, OutputFile, protectInput } from './output-file.ts';
import { PackFiles } from './pack-files.ts';
import { complain, report } from './report.ts';
import { Rescue } from './rescue.ts';
import { TraceFile } from './trace-file.ts';

export interface TerminalOptions {
  readonly trace?: string;
  /** In seconds of wall time. */
  readonly timeout?: number;
  readonly discard?: boolean;
  /** Lets every output of the run replace a medium. */
  readonly force?: boolean;
}

const CLEAR_SCREEN = '\x1b[H\x1b[2J';
const PROMPT = 'pdp11> ';
const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const SIGNALLED = 128;
/** How often a reader that has fallen behind is tried again. */
const RETRY_MS = 2;

export class Terminal implements MonitorHost {
  readonly machine: Machine = new Machine();
  readonly monitor: Monitor = new Monitor(this.machine, this);
  /** Only for a person at the terminal, and not with --discard. */
  readonly rescue: Rescue | undefined;
  private readonly packs: PackFiles;
  private readonly trace: TraceFile | undefined;
  private readonly guestKeys = new GuestKeys(this.monitor);
  private keys: Keyboard | undefined = undefined;
  private wake: (() => void) | undefined = undefined;
  private warned = '';
  private expired = false;
  readonly checkDeadline = checkDeadline;
  readonly deflate: Deflate = (bytes) => deflateRawSync(bytes, { level: 2 });

  readonly wall: WallClock = {
    now: () => performance.now(),
    sleep: async (milliseconds) => {
      this.attendToKeys();
      await this.drain();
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
    this.trace =
      options.trace === undefined
        ? undefined
        : new TraceFile(options.trace, options.force ?? false, this.machine.bus.trace);
    this.rescue = process.stdin.isTTY && !options.discard ? new Rescue(this.monitor) : undefined;
  }

  get keyboard(): boolean {
    return this.keys !== undefined;
  }

  printByte(byte: number): void {
    stdout.byte(byte);
  }

  print(text: string): void {
    stdout.text(text);
  }

  notice(text: string): void {
    complain(text);
  }

  readBytes(path: string): Uint8Array {
    checkNotAnOutput(path);
    return readBytes(path);
  }

  readText(path: string): string {
    protectInput(path, 'a script of this run');
    return readText(path);
  }

  openOutput(path: string, kind: OutputKind, force: boolean): HostOutput {
    const role = kind === 'a recording' ? 'the recording' : undefined;
    return new OutputFile(path, { kind, role, force: force || this.options.force });
  }

  futureAbandoned(saved: Saved): void {
    this.rescue?.keep(saved, 'the old future is given up');
  }

  packsLeaving(packs: readonly Pack[]): void {
    this.rescue?.leaving(packs);
  }

  packsCopied(packs: readonly Pack[]): void {
    this.rescue?.copied(packs);
  }

  timeChanged(how: TimeChange): void {
    const { machine, monitor } = this;
    const loose = machine.rk11.drives.filter(({ pack }) => pack && !pack.listener).map(({ name }) => name);
    if (how !== 'branched' && process.stdout.isTTY) {
      this.print(CLEAR_SCREEN);
      for (const byte of monitor.transcript.screen(machine.console.printed - monitor.unheard.length, SCREENFUL))
        this.printByte(byte);
      monitor.atLineStart = false;
    }
    if (how === 'moved') return;
    this.rescue?.watchPacks();
    if (loose.length === 0 || monitor.timeMachine.present) return;
    const advice = `In no file: ${loose.join(', ')}. To keep changes, use export or save.`;
    if (process.stdin.isTTY) monitor.say(advice);
    else if (how === 'branched' && this.packs.everWritable) this.notice(advice);
  }

  changeFolder(path: string): void {
    onFile(path, () => process.chdir(path));
  }

  checkReady(): void {
    const failure = this.packs.flush();
    if (failure) throw failure;
  }

  openPack(path: string, readOnly: boolean, replacing: Pack | undefined): Pack {
    return this.packs.open(
      path,
      readOnly,
      this.machine.packs.filter((pack) => pack !== replacing),
    );
  }

  /** From here on standard input goes to the guest, and Ctrl-E stops it. */
  connectKeyboard(): void {
    this.keys = new Keyboard({
      guestIsRunning: () => this.monitor.running,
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
      await this.drain();
      const line = this.expired ? undefined : await keys.prompt(PROMPT);
      if (this.expired) throw timedOut();
      if (line === undefined) return this.print('\n');
      const running = monitor.execute(line);
      // Only a command that is still running once the event loop turns has a use for keys.
      const handOver = setImmediate(() => keys.giveToGuest());
      try {
        await running;
      } catch (error) {
        if (error instanceof TimedOut || this.expired || !(error instanceof InputError || error instanceof RunFailure))
          throw error;
        monitor.say(error.message);
      } finally {
        clearImmediate(handOver);
      }
    }
  }

  /** Does `work` under the time limit, and gives the exit status. However it ends, the packs are synced and the terminal restored. */
  async use(work: () => Promise<void>): Promise<number> {
    const { timeout } = this.options;
    if (timeout !== undefined) setDeadline(timeout);
    const timer = timeout === undefined ? undefined : setTimeout(() => this.expire(), timeout * 1000);
    for (const signal of ENDING_SIGNALS) {
      process.on(signal, () => {
        // No reader is waited for any longer.
        setDeadline(0);
        for (const error of this.close(true)) if (!(error instanceof TimedOut)) report(error);
        process.exit(SIGNALLED + constants.signals[signal]);
      });
    }
    const errors: unknown[] = [];
    await work().catch((error) => errors.push(error));
    clearTimeout(timer);
    if (errors.length > 0) this.monitor.endLine();
    errors.push(...this.close(!(errors[0] instanceof InputError)));
    const unwritten = this.packs.flush();
    if (unwritten && errors.length === 0)
      throw new RunFailure(unwritten.message.replace(/; the machine is paused.*/, ''));
    // The first says why the run ended. Any other that names a file says what else has not been written.
    for (const error of new Set(errors.slice(1))) if (error instanceof InputError) complain(error.message);
    if (errors.length > 0) throw errors[0];
    return this.monitor.exitStatus ?? 0;
  }

  /** The end of a pipe ends the run, once the guest has dealt with all that came through it. A terminal's ends it at once. */
  private attendToKeys(): void {
    const { keys, guestKeys, monitor } = this;
    keys?.poll();
    guestKeys.showProgress();
    if (!keys?.exhausted || this.expired || !(process.stdin.isTTY || guestKeys.finished)) return;
    monitor.exitStatus ??= 0;
    monitor.stop({ quietly: true });
  }

  /** Once for each run of the machine. */
  private warnOfDirtyBuffers(advice: string): void {
    const { now } = this.machine.bus.clock;
    const due = this.packs.anyWritable && this.warned !== `${now} ${advice}`;
    const dirty = due ? this.monitor.kernel.dirtyNativeBlocks(ALL_DRIVES) : 0;
    this.warned = `${now} ${advice}`;
    if (dirty === 0) return;
    this.monitor.endLine();
    this.notice(`${describeDirty(dirty)}; ${advice}`);
  }

  private expire(): void {
    this.expired = true;
    this.monitor.fail(timedOut());
    this.wake?.();
    this.keys?.close();
  }

  /** A slow reader holds the machine back, so memory stays flat. Signals and the time limit are still heeded. */
  private async drain(): Promise<void> {
    for (const output of [stdout, this.trace?.output]) {
      while (output && !output.send() && !this.expired) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }

  /** Takes every step, whichever of them fail, and gives what went wrong. */
  private close(traceEvenIfEmpty: boolean): unknown[] {
    const { monitor } = this;
    const steps = [
      () => process.stdout.isTTY && monitor.endLine(),
      () => this.guestKeys.showProgress(true),
      () => this.keys?.close(),
      () => monitor.media.leaveAll({ warn: false }),
      () =>
        monitor.recorder.active && this.rescue?.keep(monitor.timeMachine.saved, 'the recording could not be written'),
      () => this.warnOfDirtyBuffers('next time type sync before you quit'),
      // From here on a signal may end a wait for a reader.
      () => ENDING_SIGNALS.map((signal) => process.removeAllListeners(signal)),
      () => this.trace?.close(traceEvenIfEmpty),
      () => stdout.flush(),
    ];
    return steps.flatMap((step) => {
      try {
        step();
        return [];
      } catch (error) {
        return [error];
      }
    });
  }
}
