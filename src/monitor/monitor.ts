// Runs commands and scripts against one machine, and reports why it stops.

import { InputError, RunFailure, TimedOut } from '../common/errors.ts';
import { linesOf, printable, textOfBytes } from '../common/text.ts';
import { octal } from '../common/words.ts';
import type { RunEnd } from '../cpu/interpreter.ts';
import { PC } from '../cpu/status.ts';
import { ALL_DRIVES } from '../devices/rk/registers.ts';
import type { Machine } from '../machine/machine.ts';
import { type Pace, runPaced } from '../machine/pacing.ts';
import { Advice } from './advice.ts';
import { asLiteral, CommandLine } from './command-line.ts';
import { commandNamed } from './commands.ts';
import { DiskBreakpoints } from './disk-breakpoints.ts';
import { type Expectation, Expectations } from './expectations.ts';
import type { MonitorHost, Risk, TimeChange } from './host.ts';
import { History } from './instruction-history.ts';
import { KernelControl } from './kernel-control.ts';
import { Media } from './media.ts';
import { instructionAt } from './places.ts';
import { SymbolFinder } from './symbols.ts';
import { Recorder } from './time/recorder.ts';
import type { Saved } from './time/saved.ts';
import { inSeconds, TimeMachine } from './time/time-machine.ts';
import { Transcript } from './time/transcript.ts';
import { Typist } from './typist.ts';
import { Watchpoints } from './watchpoints.ts';

const STOPS: Readonly<Record<RunEnd, string>> = {
  halt: 'HALT instruction',
  'double-error': 'Double bus error',
  steps: 'Step expired',
  breakpoint: 'Breakpoint',
  requested: 'Simulation stopped',
  deadline: 'Simulation stopped',
  stalled: 'WAIT with no interrupt to come',
};

const DEEPEST_SCRIPT = 10;
/** Long work gives the host a turn about this often, in milliseconds. */
const TURN_MS = 50;
const BLANK_LINES_IN_TURN = 100_000;
const NEWLINE = 0o12;

export class Monitor {
  readonly expectations: Expectations = new Expectations();
  readonly kernel: KernelControl;
  readonly typist: Typist;
  readonly diskBreakpoints: DiskBreakpoints;
  readonly watchpoints: Watchpoints;
  readonly history: History;
  readonly timeMachine: TimeMachine = new TimeMachine(this);
  readonly media: Media = new Media(this);
  readonly recorder: Recorder = new Recorder(this);
  readonly transcript: Transcript = new Transcript();
  readonly advice: Advice;
  readonly symbols: SymbolFinder;
  /** Until it is set, a run that a person is typing at goes `fast` and any other flat out. */
  pace: Pace | undefined = undefined;
  /** Set by `quit`. No command runs after it. */
  exitStatus: number | undefined = undefined;
  /** From `stop` until the next command. */
  interrupted = false;
  /** Within `run`, which is when the guest can take keys. */
  running = false;
  private quiet = false;
  private failure: RunFailure | undefined = undefined;
  private met: Expectation[] = [];
  /** The hosted kernel may print a little more before it can stop. That belongs to the next run. */
  readonly unheard: number[] = [];
  /** Set while the machine is hurried to another moment, when nothing that it does is shown. */
  hidden = false;
  private actions: string[] = [];
  atLineStart = true;
  private scriptDepth = 0;
  private yieldedAt = 0;

  constructor(
    readonly machine: Machine,
    readonly host: MonitorHost,
  ) {
    this.kernel = new KernelControl(machine);
    this.typist = new Typist(
      machine.console,
      (keys) => this.timeMachine.input({ type: 'keys', keys: textOfBytes(Uint8Array.from(keys)) }),
      () => this.kernel.tty,
    );
    this.diskBreakpoints = new DiskBreakpoints(machine);
    this.watchpoints = new Watchpoints(machine);
    this.history = new History(machine);
    this.advice = new Advice(machine, (text) => this.notice(text));
    this.timeMachine.onBranch = (abandoned) => this.branched(abandoned);
    this.symbols = new SymbolFinder(machine);
    machine.console.listen((byte) => {
      if (this.hidden) this.transcript.show(machine.console.printed - 1, byte, () => [byte]);
      else {
        this.unheard.push(byte);
        this.hear();
      }
    });
  }

  /** Prints a line of the monitor's own, never on the end of one of the guest's. */
  say(text: string): void {
    this.endLine();
    this.host.print(`${text}\n`);
  }

  /** For what the machine has to tell, which it does only once. */
  notice(text: string): void {
    if (!this.hidden) this.host.notice(text);
  }

  /** Throws if the host wants the user's word first. */
  warn(risk: Risk, text: string): void {
    if (this.host.warn) this.host.warn(risk, text);
    else if (risk === 'unsynced') this.host.notice(text);
  }

  /** For work that is no run of the machine. It lets the host see to its signals, and throws if the time is up. */
  async yieldToHost(): Promise<void> {
    const { host } = this;
    if (host.wall.now() - this.yieldedAt < TURN_MS) return;
    await host.wall.sleep(0);
    this.yieldedAt = host.wall.now();
    host.checkDeadline?.();
  }

  /** Does `work` with nothing shown of what the machine does. */
  silently(work: () => void): void {
    this.hidden = true;
    try {
      work();
    } finally {
      this.hidden = false;
    }
  }

  /** Does `work`, which takes the machine to another moment, and then tells the host. */
  async unseen<Result>(work: () => Promise<Result>, how: TimeChange = 'moved'): Promise<Result> {
    const { typist, unheard, transcript, machine } = this;
    for (const [index, byte] of unheard.entries())
      transcript.show(machine.console.printed - unheard.length + index, byte, () => [byte]);
    unheard.length = 0;
    typist.cancel();
    typist.forget();
    this.hidden = true;
    try {
      return await work();
    } finally {
      this.hidden = false;
      this.host.timeChanged?.(how);
    }
  }

  endLine(): void {
    if (!this.atLineStart) this.host.print('\n');
    this.atLineStart = true;
  }

  /** The user's stop: it ends the run in progress, and any script. */
  stop({ quietly = false }: { quietly?: boolean } = {}): void {
    this.interrupted = true;
    this.quiet = quietly;
  }

  /** Ends the run in progress with this failure. If the time is up, it ends the next one too. */
  fail(failure: RunFailure): void {
    this.failure = failure;
    this.machine.interpreter.requestStop();
  }

  /** Runs one command, and the actions of any `expect` that it meets. Throws InputError or RunFailure. */
  async execute(text: string): Promise<void> {
    if (this.scriptDepth === 0) this.interrupted = false;
    this.actions = [text];
    for (let next = this.actions.shift(); next !== undefined && !this.over; next = this.actions.shift()) {
      const line = new CommandLine(next);
      if (!line.ended && !line.peekWord().startsWith('#')) await commandNamed(line.word()).run(this, line);
    }
  }

  async runFile(path: string): Promise<void> {
    if (this.scriptDepth === DEEPEST_SCRIPT) throw new InputError(`scripts may nest ${DEEPEST_SCRIPT} deep`);
    await this.runScript(path, this.host.readText(path));
  }

  /** Stops at the first command that fails, and names its line. */
  async runScript(name: string, text: string): Promise<void> {
    const { actions } = this;
    const folder = name.replace(/[^/\\]*$/, '') || './';
    let index = 0;
    this.scriptDepth++;
    try {
      for (const line of linesOf(text)) {
        if (this.over) break;
        if (line !== '') await this.execute(line.replace(/%~d?p0/g, () => folder));
        if (line !== '' || index % BLANK_LINES_IN_TURN === 0) await this.yieldToHost();
        index++;
      }
      this.actions = actions;
    } catch (error) {
      const ours = error instanceof InputError || error instanceof RunFailure;
      // The innermost script is the one to mend.
      if (ours && error.cause === undefined)
        Object.assign(error, { cause: name, message: `${name}:${index + 1}: ${error.message}` });
      throw error;
    } finally {
      this.scriptDepth--;
    }
  }

  reset(): void {
    this.media.input({ type: 'reset' });
    this.advice.watching = false;
  }

  boot(unit: number): void {
    this.media.input({ type: 'boot', unit, kernel: this.kernel.choice, settings: this.kernel.settings });
    this.advice.watching = !this.kernel.unix;
    this.typist.forget();
    this.unheard.length = 0;
  }

  /** Runs the machine to its next stop. With `until`, any stop but that text is a RunFailure. */
  async run({ steps = Number.POSITIVE_INFINITY, until }: { steps?: number; until?: string }): Promise<void> {
    const { machine, host, expectations } = this;
    host.checkReady?.();
    if (!(this.failure instanceof TimedOut)) this.failure = undefined;
    if (until !== undefined) expectations.add({ text: until, actions: [] });
    const stepping = steps !== Number.POSITIVE_INFINITY;
    const attended = host.keyboard && !stepping && until === undefined;
    this.met = [];
    this.hear();
    const dormant = (): boolean =>
      !host.keyboard && !stepping && !this.timeMachine.present && this.kernel.unix?.waitsOnlyForKey === true;
    this.running = true;
    const end = await runPaced(machine, host.wall, {
      steps,
      keyboard: host.keyboard && !stepping,
      pace: () => this.pace ?? (attended ? 'fast' : 'flat'),
      interrupted: () => this.interrupted || this.failure !== undefined || this.met.length > 0,
      advance: (deadline, most) => this.advance(deadline, most),
      afterTurn: () => {
        this.typist.turn();
        return dormant() ? 'stalled' : this.typist.busy ? 'busy' : undefined;
      },
    }).finally(() => {
      this.running = false;
    });
    const { met, failure } = this;
    const hit = this.diskBreakpoints.hit ?? this.watchpoints.hit;
    this.diskBreakpoints.hit = this.watchpoints.hit = undefined;
    const awaited = expectations.all.map(({ text }) => asLiteral(text)).join(' or ');
    this.failure = undefined;
    if (until !== undefined) expectations.remove(until);
    if (failure) throw awaited ? new RunFailure(`${failure.message}, waiting for ${awaited}`) : failure;
    // A step that could never end is over at once.
    const stall = stepping ? STOPS.steps : dormant() ? this.sleepers() : STOPS.stalled;
    const reason = hit ?? (end === 'stalled' ? stall : STOPS[end]);
    if (hit || end !== 'requested' || (this.interrupted && !this.quiet)) this.reportStop(reason);
    if (end === 'halt' || end === 'double-error') this.advice.halted();
    if (this.interrupted) return;
    if (until !== undefined && !met.some(({ text }) => text === until)) {
      const cause = met.length > 0 ? `it printed ${asLiteral(met[0].text)}` : reason;
      throw new RunFailure(`the machine stopped before it printed ${asLiteral(until)} (${cause})`);
    }
    if (end === 'stalled' && !stepping && awaited)
      throw new RunFailure(`the machine will never print ${awaited} (${reason})`);
    if (met.some(({ actions }) => actions.length > 0)) this.actions = met.flatMap(({ actions }) => actions);
  }

  /** If the hosted kernel stops, what it had not written still goes to the packs. */
  private advance(deadline: number, steps: number): RunEnd {
    try {
      return this.timeMachine.advance(deadline, steps);
    } catch (error) {
      if (this.kernel.core?.processor.failure && !this.timeMachine.present) this.media.sync(ALL_DRIVES);
      throw error;
    }
  }

  private get over(): boolean {
    return this.exitStatus !== undefined || this.interrupted;
  }

  private hear(): void {
    while (this.met.length === 0 && this.unheard.length > 0) {
      const byte = this.unheard.shift() ?? 0;
      const number = this.machine.console.printed - this.unheard.length - 1;
      for (const shown of this.transcript.show(number, byte, () => this.typist.shown(byte))) this.host.printByte(shown);
      if (byte >= 0o40 || byte === NEWLINE) this.atLineStart = byte === NEWLINE;
      this.met = this.expectations.hear(byte);
      if (this.met.length > 0) this.machine.interpreter.requestStop();
    }
  }

  private sleepers(): string {
    const waits = this.kernel.cacheView()?.sleepers.filter(({ pid }) => pid !== 0) ?? [];
    return `Every process sleeps: ${waits.map(({ name, on }) => `${printable(name)} waits for ${on}`).join(', ')}`;
  }

  private branched(abandoned: Saved | undefined): void {
    const { transcript, machine, recorder, host, unheard } = this;
    transcript.keep(transcript.part(0, machine.console.printed - unheard.length));
    recorder.branched();
    this.notice(`a new future begins at ${inSeconds(machine.bus.clock.now)}`);
    if (abandoned) host.futureAbandoned?.(abandoned);
    host.timeChanged?.('branched');
  }

  reportStop(reason: string): void {
    const pc = this.machine.cpu.r[PC];
    this.say(`${reason}, PC: ${octal(pc)} (${instructionAt(this.machine, pc, true)?.text ?? 'no instruction'})`);
  }
}
