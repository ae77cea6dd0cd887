// What a command is, and what it is given to work with.
import type { Session } from '../session/session.ts';
import type { CommandLine } from './command-line.ts';
import type { MonitorFiles } from './host.ts';

export interface CommandContext {
  readonly session: Session;
  readonly files: MonitorFiles;
  /** Set by `quit`. No command runs after it. */
  exitStatus: number | undefined;
  /** Runs the machine to its next stop, and reports that. With `until`, any stop but that text is a RunFailure. */
  run(options: { steps?: number; until?: string }): Promise<void>;
  runFile(path: string): Promise<void>;
}

export interface Command {
  readonly name: string;
  readonly usage: string;
  /** Absent from a second name for another command. */
  readonly summary?: string;
  readonly run: (monitor: CommandContext, line: CommandLine) => void | Promise<void>;
}
