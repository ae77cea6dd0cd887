// Listens to what the shell starts, to tell when a command has gone wrong. An exit status cannot tell that, because
// most V6 programs leave theirs to chance.
import { RunFailure } from '../../common/errors.ts';
import { printable } from '../../common/text.ts';
import { DATA_SPACE, MODE_SPACE_SHIFT } from '../../cpu/mmu.ts';
import { USER } from '../../cpu/status.ts';
import { readerOf, stringAt, type WordReader } from '../../guests/unix/kernel-memory.ts';
import { Signal } from '../../kernel/proc/signal-numbers.ts';
import type { ProcessView } from '../../machine/guest-kernel.ts';
import type { TraceEvent } from '../../unibus/trace.ts';
import type { ShellSession } from '../shell-session.ts';

/** The shell, and the program to which V6's shell gives a command that has * or ? in it. */
const SHELLS = ['sh', 'glob'];
const OUTPUTS = [1, 2];
/** All that a shell prints when nothing is wrong: prompts, and the numbers of background jobs. */
const ROUTINE = /^([#%$] )*(\d+$)?/gm;
const SIGNAL_MASK = 0o177;
const LONGEST_COMPLAINT = 200;
const USER_DATA = (USER << MODE_SPACE_SHIFT) | DATA_SPACE;

interface Watched {
  program: string;
  /** Its latest system call, as C would write it. */
  call: string;
  /** Why the program that it tried to run did not start, until another does. */
  failedExec?: string;
}

export class Watch {
  /** When the last process that the shell started has ended so far, in microseconds. */
  lastExit = 0;
  private readonly watched = new Map<number, Watched>();
  /** The system's own processes, which were there before the first command. */
  private readonly system: ReadonlySet<number>;
  private readonly userWord: WordReader;
  private shellText = '';
  private failure: string | undefined = undefined;

  /** Begin at a prompt. `mustSucceed` says which calls of a program other than the shell may not fail. */
  constructor(
    private readonly session: ShellSession,
    private readonly mustSucceed: (call: string) => boolean = () => false,
  ) {
    this.system = new Set(this.processes.map(({ pid }) => pid));
    this.userWord = readerOf(session.machine, USER_DATA);
    for (const pid of session.shells) this.watched.set(pid, { program: 'sh', call: '' });
    session.onTrace((event) => this.add(event));
  }

  /** The processes that the commands have started, and that have not ended. A shell at its prompt is none of them. */
  get jobs(): ProcessView[] {
    const { system, session } = this;
    return this.processes.filter(
      ({ pid, state }) => state !== 'zombie' && !system.has(pid) && !session.shells.has(pid),
    );
  }

  /** What has gone wrong, if anything has. The shell's own words are preferred, once it has ended their line. */
  get trouble(): string | undefined {
    const lines = this.shellText.replace(ROUTINE, '').split('\n').slice(0, -1);
    const complaint = lines.find((line) => line.trim() !== '');
    return this.failure ?? (complaint && `the shell says: ${printable(complaint.slice(0, LONGEST_COMPLAINT))}`);
  }

  /** Throws a RunFailure if anything has gone wrong. */
  check(): void {
    const { trouble } = this;
    if (trouble) throw new RunFailure(trouble);
  }

  private get processes(): ProcessView[] {
    return this.session.kernel.guest?.processes() ?? [];
  }

  /** A process that is met for the first time has its parent's program. */
  private find(pid: number): Watched | undefined {
    const known = this.watched.get(pid);
    if (known || this.system.has(pid)) return known;
    const parent = this.processes.find((each) => each.pid === pid)?.parent ?? 0;
    const process = { program: this.watched.get(parent)?.program ?? 'sh', call: '' };
    this.watched.set(pid, process);
    return process;
  }

  private add(event: TraceEvent): void {
    const { type } = event;
    if (type !== 'sys.call' && type !== 'sys.return' && type !== 'proc.exec' && type !== 'proc.exit') return;
    const process = this.find(event.pid);
    if (!process) return;
    const isShell = SHELLS.includes(process.program);
    if (event.type === 'sys.call') {
      process.call = event.text;
      const [file, address, count] = event.args;
      if (isShell && event.name === 'write' && OUTPUTS.includes(file))
        this.shellText += stringAt(this.userWord, address, count);
    } else if (event.type === 'proc.exec') {
      process.program = event.name;
      process.failedExec = undefined;
    } else if (event.type === 'proc.exit') this.exited(process, event.status & SIGNAL_MASK, event.t);
    else if (event.error && !isShell) {
      const failure = `${process.program}: ${process.call} gave ${event.error}`;
      if (event.name === 'exec') process.failedExec ??= failure;
      else if (this.mustSucceed(event.name)) this.fail(failure);
    }
  }

  private exited({ program, failedExec }: Watched, signal: number, now: number): void {
    this.lastExit = now;
    // A writer whose reader has seen enough ends by SIGPIPE, and nothing is wrong.
    if (signal !== 0 && signal !== Signal.pipe) this.fail(`${program} was ended by signal ${signal}`);
    else if (failedExec) this.fail(failedExec);
  }

  private fail(failure: string): void {
    this.failure ??= this.trouble ?? printable(failure);
  }
}
