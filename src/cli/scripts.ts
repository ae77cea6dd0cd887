// Runs a script: as `do` does, or in place of SIMH, with the keyboard connected and a prompt afterwards.
import { InputError, RunFailure, TimedOut } from '../common/errors.ts';
import type { Frame } from '../monitor/frame.ts';
import { setOutputMode } from '../monitor/set-console.ts';
import { fileIdentity, isTextFile } from './files.ts';
import { report } from './report.ts';
import { Terminal, type TerminalOptions } from './terminal.ts';

/** SIMH runs this file if it is given no other. */
export const DEFAULT_SCRIPT = 'pdp11.ini';

export interface ScriptOptions extends TerminalOptions {
  readonly verbose?: boolean;
  readonly quiet?: boolean;
  readonly errorsEnd?: boolean;
}

async function play(
  terminal: Terminal,
  path: string,
  text: string,
  args: readonly string[],
  options: ScriptOptions,
): Promise<void> {
  const { monitor, session } = terminal;
  if (options.module !== undefined) session.useModule(await terminal.loadModule(options.module));
  monitor.modes.quiet = options.quiet ?? false;
  const prepare = (frame: Frame): void => {
    frame.verify = options.verbose ?? false;
    if (options.errorsEnd) frame.traps.enabled = true;
  };
  await terminal.pausing(monitor.runScript(path, text, args, prepare));
}

function readScript(terminal: Terminal, given: string): string {
  const path = !fileIdentity(given) && fileIdentity(`${given}.sim`) ? `${given}.sim` : given;
  if (fileIdentity(path) && !isTextFile(path))
    throw new InputError(`${path}: not a text file; to boot a disk or a tape, run pdp11-lab boot ${path}`);
  return terminal.readText(path);
}

export function runScript(path: string, args: readonly string[], options: ScriptOptions): Promise<number> {
  const terminal = new Terminal(options);
  return terminal.use(async () => {
    const text = readScript(terminal, path);
    if (process.stdin.isTTY) terminal.connectKeyboard();
    await play(terminal, path, text, args, options);
    if (terminal.monitor.interrupted) await terminal.converse();
  });
}

/** With no script, there is only the prompt. */
export function standIn(given: string | undefined, args: readonly string[], options: ScriptOptions): Promise<number> {
  const terminal = new Terminal({ ...options, create: true, standIn: true });
  const { monitor, session } = terminal;
  const path = given ?? (fileIdentity(DEFAULT_SCRIPT) && DEFAULT_SCRIPT);
  return terminal.use(async () => {
    const text = path === undefined ? '' : readScript(terminal, path);
    setOutputMode(monitor, '7p');
    if (process.stdin.isTTY && !options.quiet)
      session.console.say(
        path === undefined
          ? 'This is the monitor: "help" lists its commands, and "quit" leaves. For all else, see pdp11-lab --help.'
          : `Running ${path}. Ctrl-E stops the machine, and at the prompt "quit" leaves.`,
      );
    terminal.connectKeyboard();
    try {
      await play(terminal, path ?? '', text, args, options);
    } catch (error) {
      if (
        error instanceof TimedOut ||
        terminal.expired ||
        !(error instanceof InputError || error instanceof RunFailure)
      )
        throw error;
      session.console.endLine();
      monitor.modes.endStatus = report(error);
    }
    await terminal.converse();
  });
}
