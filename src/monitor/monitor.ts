// Runs commands and scripts against a session, and decides what follows when a command fails.
import { InputError, RunFailure } from '../common/errors.ts';
import { firstNonAscii, withoutInvisible } from '../common/typography.ts';
import type { Session } from '../session/session.ts';
import type { CommandContext } from './command.ts';
import { commandNamed, findCommand } from './commands.ts';
import { expandCommand } from './expansion.ts';
import { type Action, Frame, Script } from './frame.ts';
import type { MonitorFiles } from './host.ts';
import { Modes } from './modes.ts';
import { Runs } from './runs.ts';
import { failure, OK, type Status, statusOfError } from './status.ts';
import { Variables } from './variables.ts';

const DEEPEST_SCRIPT = 10;
const BLANK_LINES_IN_TURN = 100_000;
/** Stopping the machine twice at one line of a script within so many milliseconds ends the script. */
const SECOND_STOP_MS = 2000;
/** A tutorial's line may have been copied with the prompt. */
const COPIED_PROMPT = /^(sim|pdp11)>\s*/;
/** Nothing, a comment or a label. */
const NO_COMMAND = /^($|[;#:])/;

export class Monitor implements CommandContext {
  exitStatus: number | undefined = undefined;
  frame: Frame = new Frame(undefined, [], 0);
  readonly modes: Modes = new Modes();
  readonly variables: Variables;
  readonly runs: Runs;
  private lastStop: { readonly place: string | undefined; readonly at: number } | undefined = undefined;

  constructor(
    readonly session: Session,
    readonly files: MonitorFiles,
  ) {
    this.runs = new Runs(this);
    this.variables = new Variables(files.system, () => ({
      SIM_VERIFY: this.frame.verify ? '-V' : '',
      SIM_VERBOSE: this.frame.verify ? '-V' : '',
      SIM_QUIET: this.modes.quiet ? '-Q' : '',
      SIM_MESSAGE: this.modes.messages ? '' : '-Q',
      SIM_RUNLIMIT: this.runs.limit?.amount,
      SIM_RUNLIMIT_UNITS: this.runs.limit?.units,
    }));
  }

  /** From `stop` until the next command. */
  get interrupted(): boolean {
    return this.session.runner.interrupted;
  }

  /** The user's stop. It ends the run in progress and, unless the monitor stands in for SIMH, any script. */
  stop({ quietly = false }: { quietly?: boolean } = {}): void {
    this.session.runner.interrupted = true;
    this.runs.stoppedQuietly = quietly;
  }

  /** Runs one command, and the actions that follow from it. Throws InputError or RunFailure. */
  execute(text: string): Promise<void> {
    this.session.runner.interrupted = false;
    return this.runLine(text);
  }

  /** Throws the error that ends it, if one does. The message names the line. */
  async runScript(
    name: string,
    text: string,
    args: readonly string[] = [],
    prepare?: (frame: Frame) => void,
  ): Promise<void> {
    await this.enter(new Script(name, this.files.system?.fullPath(name) ?? name, text), args, prepare);
  }

  async enter(script: Script, args: readonly string[], prepare?: (frame: Frame) => void): Promise<Status> {
    const { frame: caller, session, modes } = this;
    if (caller.depth === DEEPEST_SCRIPT) throw failure('NEST', `scripts may nest ${DEEPEST_SCRIPT} deep`);
    const frame = new Frame(script, [script.name, ...args], caller.depth + 1);
    const { quiet, messages } = modes;
    frame.verify = caller.verify;
    if (caller.traps.inherited) frame.inheritTraps(caller);
    prepare?.(frame);
    this.frame = frame;
    try {
      for (let line = frame.nextLine(); line !== undefined && !this.over; line = frame.nextLine()) {
        if (line !== '') await this.runLine(line);
        if (line !== '' || frame.position.lines % BLANK_LINES_IN_TURN === 0) await session.runner.yieldToHost();
        const onStopKey = this.interrupted && frame.traps.actions.get('CONTROL_C');
        if (!onStopKey) continue;
        session.runner.interrupted = false;
        await this.runCommands(onStopKey);
      }
      return frame.returned ?? OK;
    } catch (error) {
      throw this.located(error);
    } finally {
      this.frame = caller;
      Object.assign(modes, { quiet, messages });
    }
  }

  isCommand(text: string): boolean {
    return findCommand(text) !== undefined;
  }

  /** Whether the command on this line may run the machine, or move it in time. */
  startsMachine(text: string): boolean {
    return findCommand(text.trim().replace(COPIED_PROMPT, ''))?.starts === true;
  }

  private get over(): boolean {
    return this.exitStatus !== undefined || this.interrupted;
  }

  private async runLine(text: string): Promise<void> {
    const { frame } = this;
    const command = withoutInvisible(text).trim().replace(COPIED_PROMPT, '');
    if (NO_COMMAND.test(command)) return;
    frame.conditions = { previous: frame.conditions.current };
    await this.runCommands([command]);
  }

  private async runCommands(commands: readonly string[]): Promise<void> {
    const { frame, runs, session } = this;
    frame.actions = commands.map((text) => ({ text }));
    frame.jumped = false;
    try {
      for (let next = frame.actions.shift(); next && !this.over; next = frame.actions.shift()) {
        await this.attempt(next);
        if (frame.actions.length > 0) await session.runner.yieldToHost();
      }
      runs.endLine(frame, this.over || frame.jumped);
    } finally {
      runs.endLine(frame, true);
    }
  }

  /** Runs one command, and springs the trap that its status calls for. */
  private async attempt(action: Action): Promise<void> {
    const { frame, variables, session } = this;
    if (NO_COMMAND.test(action.text)) return;
    let status: Status;
    try {
      const keepPercent = action.text.includes('%') && this.keepsPercent(action.text);
      const line = expandCommand(action.text, this, keepPercent);
      if (line.ended) return;
      if (frame.verify && frame.script) session.console.say(`${frame.place}> ${line.written}`);
      const command = commandNamed(line.match(/!/y)?.[0] ?? line.word());
      const outcome = await command.run(this, line);
      if (!outcome && command.keepsStatus) return;
      status = outcome ?? OK;
    } catch (error) {
      status = this.passOver(error, action);
    }
    variables.status = status;
    if (status.name === 'STOP' && this.interrupted) this.goOnAfterStop();
    if (status === OK || !frame.traps.enabled) return;
    const actions = frame.trapFor(status);
    if (actions) frame.runNext(actions);
    else if (frame.script) frame.end(status);
  }

  /** A script that has neither arguments nor variables may mean the `%` in the guest's text as it stands. */
  private keepsPercent(text: string): boolean {
    return (
      !this.modes.standIn && findCommand(text)?.types === true && !this.variables.used && this.frame.args.length < 2
    );
  }

  /** Reports an error after which the script goes on, and throws any other. */
  private passOver(error: unknown, { text, doubtful }: Action): Status {
    const { frame, modes, session } = this;
    const status = statusOfError(error);
    if (!status || !(error instanceof Error)) throw error;
    const character = error instanceof InputError && error.cause === undefined && firstNonAscii(text);
    if (character) error.message += ` (the command has ${character}, which is not ASCII)`;
    const { enabled } = frame.traps;
    const isFatal = status.name === 'AFAIL';
    const goesOn = enabled ? frame.trapFor(status) : !isFatal && (modes.standIn || enabled === false || doubtful);
    if (!goesOn || !(frame.script || enabled)) throw error;
    session.console.endLine();
    session.host.notice(this.located(error).message);
    return status;
  }

  /** The innermost script is the one to mend, so it is named once. */
  private located<Thrown>(error: Thrown): Thrown {
    const { place } = this.frame;
    if (place && (error instanceof InputError || error instanceof RunFailure) && error.cause === undefined)
      Object.assign(error, { cause: place, message: `${place}: ${error.message}` });
    return error;
  }

  private goOnAfterStop(): void {
    const { frame, modes, session, lastStop } = this;
    if (!modes.standIn || !frame.script) return;
    this.lastStop = { place: frame.place, at: session.host.wall.now() };
    const again = lastStop?.place === frame.place && this.lastStop.at - (lastStop?.at ?? 0) < SECOND_STOP_MS;
    session.runner.interrupted = again;
  }
}
