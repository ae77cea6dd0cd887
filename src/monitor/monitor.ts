// Runs commands and scripts against a session, and reports why the machine stops.
import { InputError, RunFailure } from '../common/errors.ts';
import { linesOf } from '../common/text.ts';
import type { Session } from '../session/session.ts';
import type { CommandContext } from './command.ts';
import { asLiteral, CommandLine } from './command-line.ts';
import { commandNamed } from './commands.ts';
import type { MonitorFiles } from './host.ts';
import { reportStop } from './show.ts';

const DEEPEST_SCRIPT = 10;
const BLANK_LINES_IN_TURN = 100_000;

export class Monitor implements CommandContext {
  exitStatus: number | undefined = undefined;
  /** The latest `stop` is not to be reported. */
  private quiet = false;
  /** The commands that are still to run: the one that was given, or those of an `expect` that has been met. */
  private actions: string[] = [];
  private scriptDepth = 0;

  constructor(
    readonly session: Session,
    readonly files: MonitorFiles,
  ) {}

  /** From `stop` until the next command. */
  get interrupted(): boolean {
    return this.session.runner.interrupted;
  }

  /** The user's stop: it ends the run in progress, and any script. */
  stop({ quietly = false }: { quietly?: boolean } = {}): void {
    this.session.runner.interrupted = true;
    this.quiet = quietly;
  }

  /** Runs one command, and the actions of any `expect` that it meets. Throws InputError or RunFailure. */
  async execute(text: string): Promise<void> {
    if (this.scriptDepth === 0) this.session.runner.interrupted = false;
    this.actions = [text];
    for (let next = this.actions.shift(); next !== undefined && !this.over; next = this.actions.shift()) {
      const line = new CommandLine(next);
      if (!line.ended && !line.peekWord().startsWith('#')) await commandNamed(line.word()).run(this, line);
    }
  }

  async runFile(path: string): Promise<void> {
    if (this.scriptDepth === DEEPEST_SCRIPT) throw new InputError(`scripts may nest ${DEEPEST_SCRIPT} deep`);
    await this.runScript(path, this.files.readText(path));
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
        if (line !== '' || index % BLANK_LINES_IN_TURN === 0) await this.session.runner.yieldToHost();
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

  async run({ steps = Number.POSITIVE_INFINITY, until }: { steps?: number; until?: string }): Promise<void> {
    const { session } = this;
    const { expectations } = session.console;
    if (until !== undefined) expectations.add({ text: until, actions: [] });
    let awaited = '';
    const { end, reason, hit, failure } = await session.runner.runPaced(steps, until !== undefined).finally(() => {
      awaited = expectations.all.map(({ text }) => asLiteral(text)).join(' or ');
      if (until !== undefined) expectations.remove(until);
    });
    const { met } = session.console;
    if (failure) throw awaited ? new RunFailure(`${failure.message}, waiting for ${awaited}`) : failure;
    if (hit || end !== 'requested' || (this.interrupted && !this.quiet)) reportStop(session, reason);
    if (end === 'halt' || end === 'double-error') session.advice.halted();
    if (this.interrupted) return;
    if (until !== undefined && !met.some(({ text }) => text === until)) {
      const cause = met.length > 0 ? `it printed ${asLiteral(met[0].text)}` : reason;
      throw new RunFailure(`the machine stopped before it printed ${asLiteral(until)} (${cause})`);
    }
    if (end === 'stalled' && awaited) throw new RunFailure(`the machine will never print ${awaited} (${reason})`);
    if (met.some(({ actions }) => actions.length > 0)) this.actions = met.flatMap(({ actions }) => actions);
  }

  private get over(): boolean {
    return this.exitStatus !== undefined || this.interrupted;
  }
}
