// A session and its monitor, joined to this process's terminal and files.

import { deflateRawSync } from 'node:zlib';
import { InputError, RunFailure, TimedOut } from '../common/errors.ts';
import { bytesOfText, printable } from '../common/text.ts';
import { UNITS } from '../devices/registry.ts';
import type { Unit } from '../devices/unit.ts';
import type { Deflate } from '../formats/container.ts';
import { QueryFilter } from '../formats/escape-sequences.ts';
import type { Medium } from '../media/medium.ts';
import { loadModule } from '../modules/module.ts';
import type { UserModule } from '../modules/user-module.ts';
import { type AttachOptions, CONSOLE_LINE, type MonitorFiles } from '../monitor/host.ts';
import { Monitor } from '../monitor/monitor.ts';
import type { TerminalType } from '../session/console/vt52.ts';
import type { Saved } from '../session/history/saved.ts';
import type { HostOutput, OutputKind, SessionHost, TimeChange } from '../session/host.ts';
import { describeDirty } from '../session/media-control.ts';
import { Session } from '../session/session.ts';
import { checkDeadline, setDeadline, timedOut } from './deadline.ts';
import { attemptAll, closeOnSignals, releaseSignals } from './ending.ts';
import { readBytes, readText } from './files.ts';
import { System } from './host-system.ts';
import { Terminals } from './host-terminals.ts';
import { onControlC } from './interrupt.ts';
import type { Keyboard } from './keyboard.ts';
import { MissingMedia } from './missing-media.ts';
import { readModule } from './module-file.ts';
import { stdout } from './output.ts';
import { checkNotAnOutput, OutputFile, protectInput } from './output-file.ts';
import { type PackFileListener, PackFiles } from './pack-files.ts';
import { complain } from './report.ts';
import { Rescue } from './rescue.ts';
import { Screen } from './screen.ts';
import { StandardInput } from './standard-input.ts';
import { TraceFile } from './trace-file.ts';
import { ProcessClock } from './wall-clock.ts';

export interface TerminalOptions {
  readonly trace?: string;
  /** In seconds of wall time. */
  readonly timeout?: number;
  readonly discard?: boolean;
  /** Lets every output of the run replace a medium. */
  readonly force?: boolean;
  /** A missing disk or tape is made. */
  readonly create?: boolean;
  /** A file of the user's own policies and drivers. */
  readonly module?: string;
  /** A script may run the host's commands, and remove or rename its files. */
  readonly allowShell?: boolean;
  readonly terminal?: TerminalType;
  /** For each guest that is booted, as `parseDate` takes it. */
  readonly date?: string;
  /** The run is in place of one of SIMH's. */
  readonly standIn?: boolean;
}

/** How often a reader that has fallen behind is tried again. */
const RETRY_MS = 2;

export class Terminal implements SessionHost, MonitorFiles {
  readonly session: Session = new Session({ kernel: 'native', keyDelay: 0 }, this);
  readonly monitor: Monitor;
  readonly screen: Screen = new Screen();
  readonly system: System;
  readonly terminals: Terminals;
  /** Only for a person at the terminal, and not with --discard. */
  readonly rescue: Rescue | undefined;
  private readonly packs: PackFiles;
  private readonly trace: TraceFile | undefined;
  private input: StandardInput | undefined = undefined;
  private readonly missing: MissingMedia;
  /** A query that is printed again in the past has had its answer. */
  private readonly filter = new QueryFilter();
  private warned = '';
  /** The time limit has passed. */
  expired = false;
  readonly checkDeadline = checkDeadline;
  readonly deflate: Deflate = (bytes) => deflateRawSync(bytes, { level: 2 });

  readonly wall: ProcessClock = new ProcessClock(() => {
    this.input?.attend();
    this.terminals.exchange();
    return this.drain();
  });

  constructor(private readonly options: TerminalOptions) {
    const listener: PackFileListener = {
      notice: (text) => this.notice(text),
      failed: (failure) => this.session.runner.fail(failure),
    };
    this.packs = new PackFiles(options.discard ?? false, listener);
    this.missing = new MissingMedia(this.packs, listener);
    this.system = new System(options, (work) => this.keys?.lend(work) ?? work());
    this.terminals = new Terminals(this, options.force ?? false);
    this.monitor = new Monitor(this.session, this);
    const { standIn = false, create = false, date } = options;
    Object.assign(this.monitor.modes, { standIn, expectsQuickDevices: standIn || create, date });
    if (options.terminal) this.terminals.setType(options.terminal);
    this.trace =
      options.trace === undefined
        ? undefined
        : new TraceFile(options.trace, options.force ?? false, this.session.machine.bus.trace);
    this.rescue = process.stdin.isTTY && !options.discard ? new Rescue(this.session) : undefined;
  }

  get keyboard(): boolean {
    return this.input?.mayType === true || this.terminals.ports.listening;
  }

  get keys(): Keyboard | undefined {
    return this.input?.keys;
  }

  wake(): void {
    this.wall.wake();
  }

  printByte(byte: number): void {
    const { inPast } = this.session.history;
    if (!process.stdout.isTTY) this.screen.show(byte);
    else for (const each of bytesOfText(this.filter.pass(String.fromCharCode(byte), inPast))) this.screen.show(each);
    this.terminals.printed(CONSOLE_LINE, byte);
  }

  print(text: string): void {
    stdout.text(text);
    this.terminals.said(text);
  }

  notice(text: string): void {
    complain(text);
    this.terminals.said(`${printable(text)}\n`);
  }

  readBytes(path: string): Uint8Array {
    checkNotAnOutput(path);
    return readBytes(path);
  }

  readText(path: string): string {
    protectInput(path, 'a script of this run');
    return readText(path);
  }

  async loadModule(path: string): Promise<UserModule> {
    return loadModule(await readModule(path), (text) => this.notice(text));
  }

  openOutput(path: string, kind: OutputKind, force: boolean): HostOutput {
    const role = kind === 'a recording' ? 'the recording' : undefined;
    return new OutputFile(path, { kind, role, force: force || this.options.force });
  }

  futureAbandoned(saved: Saved): void {
    this.rescue?.keep(saved, 'the old future is given up');
  }

  mediaLeaving(media: readonly Medium[]): void {
    this.rescue?.leaving(media);
  }

  mediaCopied(media: readonly Medium[]): void {
    this.rescue?.copied(media);
  }

  timeChanged(how: TimeChange): void {
    const { machine, console, history } = this.session;
    const loose = machine.units.filter(({ medium }) => medium && !medium.listener).map(({ name }) => name);
    if (how !== 'branched' && process.stdout.isTTY) {
      this.screen.redraw(console.screen);
      console.atLineStart = false;
    }
    if (how === 'moved') return;
    this.rescue?.watchPacks();
    if (loose.length === 0 || history.inPast) return;
    const advice = `In no file: ${loose.join(', ')}. To keep changes, use export or save.`;
    if (process.stdin.isTTY) console.say(advice);
    else if (how === 'branched' && this.packs.everWritable) this.notice(advice);
  }

  checkBootable(medium: Medium): void {
    this.missing.checkBootable(medium);
  }

  checkReady(): void {
    const failure = this.packs.flush();
    if (failure) throw failure;
  }

  openPack(path: string, drive: Unit, options: AttachOptions = {}): Medium {
    const others = this.session.machine.media.filter((medium) => medium !== drive.medium);
    const { create, force, standIn, discard } = this.options;
    if (standIn && MissingMedia.suits(path, drive, options)) return this.missing.open(path, drive, others, discard);
    return this.packs.open(path, drive, { create, force, ...options }, this.missing.onFiles(others));
  }

  /** From here on standard input goes to the guest, and Ctrl-E stops it. */
  connectKeyboard(): void {
    this.input = new StandardInput(this.monitor, this.terminals.ports, this.screen, () => this.wake());
    onControlC(() => this.monitor.stop());
  }

  /** Does `work`, which runs the machine. If a pack's file refuses a block, a user who is there gets the prompt. */
  async pausing(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      if (!(error instanceof RunFailure) || !this.keys || this.keys.exhausted || !this.packs.flush()) throw error;
      this.session.console.say(error.message);
      this.monitor.stop();
    }
  }

  /** Takes commands at a prompt until `quit` or the end of input. */
  async converse(): Promise<void> {
    const { monitor, keys } = this;
    while (keys && monitor.exitStatus === undefined) {
      this.session.console.endLine();
      this.warnOfDirtyBuffers('continue and type sync before you quit');
      this.terminals.exchange();
      await this.drain();
      const line = this.expired ? undefined : await keys.prompt(monitor.modes.prompt);
      if (this.expired) throw timedOut();
      if (line === undefined) return this.print('\n');
      this.terminals.said(`${monitor.modes.prompt}${line}\n`);
      const running = monitor.execute(line);
      // Only a command that is still running once the event loop turns has a use for keys.
      const handOver = setImmediate(() => keys.giveToGuest());
      try {
        await running;
      } catch (error) {
        if (error instanceof TimedOut || this.expired || !(error instanceof InputError || error instanceof RunFailure))
          throw error;
        this.session.console.say(error.message);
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
    closeOnSignals(() => this.close(true));
    const errors: unknown[] = [];
    await work().catch((error) => errors.push(error));
    clearTimeout(timer);
    if (errors.length > 0) this.session.console.endLine();
    errors.push(...this.close(!(errors[0] instanceof InputError)));
    const unwritten = this.packs.flush();
    if (unwritten && errors.length === 0)
      throw new RunFailure(unwritten.message.replace(/; the machine is paused.*/, ''));
    // The first says why the run ended. Any other that names a file says what else has not been written.
    for (const error of new Set(errors.slice(1))) if (error instanceof InputError) complain(error.message);
    if (errors.length > 0) throw errors[0];
    return this.monitor.exitStatus ?? this.monitor.modes.endStatus;
  }

  /** Once for each run of the machine. */
  private warnOfDirtyBuffers(advice: string): void {
    const { now } = this.session.machine.bus.clock;
    const due = this.packs.anyWritable && this.warned !== `${now} ${advice}`;
    const dirty = due ? this.session.kernel.dirtyNativeBlocks(UNITS) : 0;
    this.warned = `${now} ${advice}`;
    if (dirty === 0) return;
    this.session.console.endLine();
    this.notice(`${describeDirty(dirty)}; ${advice}`);
  }

  private expire(): void {
    this.expired = true;
    this.session.runner.fail(timedOut());
    this.wake();
    this.keys?.close();
  }

  /** A slow reader holds the machine back, so memory stays flat. Signals and the time limit are still heeded. */
  private async drain(): Promise<void> {
    for (const output of [stdout, this.trace?.output, ...this.terminals.outputs]) {
      while (output && !output.send() && !this.expired) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }

  /** Takes every step, whichever of them fail, and gives what went wrong. */
  private close(traceEvenIfEmpty: boolean): unknown[] {
    const { media, recorder, history } = this.session;
    return attemptAll([
      () => process.stdout.isTTY && this.session.console.endLine(),
      () => this.screen.close(),
      () => this.input?.close(),
      () => media.leaveAll({ warning: false }),
      () => recorder.active && this.rescue?.keep(history.saved, 'the recording could not be written'),
      () => this.warnOfDirtyBuffers('next time type sync before you quit'),
      // From here on a signal may end a wait for a reader.
      releaseSignals,
      () => this.trace?.close(traceEvenIfEmpty),
      () => this.terminals.close(),
      () => stdout.flush(),
    ]);
  }
}
