// Runs a user's code, and stops it if it throws, breaks a rule or does not end. The error gives the file and the line.
//
// It counts statements, so the same code is stopped at the same place on every computer. A loop whose statements are
// each very slow is stopped by the clock.
import type { Task } from '../block/host.ts';
import { BrokenRule } from '../block/rules.ts';
import type { Supervisor } from '../block/supervisor.ts';
import { InputError, quote, RunFailure } from '../common/errors.ts';

/** The statements that one call of the user's code may run. */
const MOST_STEPS = 20_000_000;
/** The wall time that it may take without a sleep, and how often the clock is read. */
const MOST_MILLISECONDS = 10_000;
const STEPS_BETWEEN_LOOKS = 256;
/** A call of one of the kernel's routines counts as this many, since it takes about as long. */
const STEPS_FOR_TOOL = 200;
/** The name of the user's code in a stack trace, and the lines that the Function constructor puts before it. */
export const SCRIPT_NAME = 'pdp11-lab-module';
const LINES_BEFORE = 2;

/** The user's code has been stopped. */
export class ModuleFailure extends RunFailure {
  override readonly name: string = 'ModuleFailure';

  constructor(
    readonly file: string,
    readonly line: number,
    /** The message without the file and the line. */
    readonly fault: string,
    cause?: unknown,
  ) {
    super(`${file}:${line}: ${fault}`, { cause });
  }
}

/** What the code that loads a module hears of it. */
export interface ModuleListener {
  /** A line from console.log. */
  log?(text: string): void;
  /** Called the moment that the code is stopped, before any `finally` runs. */
  failed?(failure: ModuleFailure): void;
  /** Called before each statement. */
  line?(line: number): void;
}

function describeThrown(thrown: unknown): string {
  if (thrown instanceof RunFailure || thrown instanceof InputError) return thrown.message;
  if (!(thrown instanceof Error)) return `it threw ${typeof thrown === 'object' ? 'an object' : quote(String(thrown))}`;
  if (/call stack size|too much recursion/.test(thrown.message)) return 'a function calls itself without end';
  const readOnly = /property "?(\w+)"? of .*only a getter|getter-only property "(\w+)"/.exec(thrown.message);
  if (readOnly) return `a policy may look at ${readOnly[1] ?? readOnly[2]}, but not change it`;
  return `${thrown.name}: ${thrown.message.replace(/\b_\w+\./g, '').replace(/\(\$at\(\.\.\.\) ?, ?(.*)\)/, '$1')}`;
}

export class Guard implements Supervisor {
  /** Once it is set, none of the module's code runs again. */
  failure: ModuleFailure | undefined = undefined;
  /** The line of the statement that was last begun. */
  line = 1;
  private steps = 0;
  /** The steps at which the outermost call began, at which it must end, and at which the clock is next read. */
  private firstStep = 0;
  private lastStep = 0;
  private nextLook = 0;
  private deadline: number | undefined = undefined;
  private depth = 0;
  /** By a loop's line: the step at which it began, and at which it last went round. */
  private readonly loopBegan: number[] = [];
  private readonly loopTurned: number[] = [];

  constructor(
    private readonly file: string,
    private readonly listener: ModuleListener,
  ) {}

  /** The marks that compile.ts puts in the code. */
  readonly marks = {
    $at: (line: number): void => {
      this.line = line;
      if (this.failure) throw this.failure;
      if (++this.steps > this.nextLook) this.checkLimits();
      this.listener.line?.(line);
    },
    $loop: (line: number): void => {
      this.loopBegan[line] = this.steps;
      this.marks.$at(line);
    },
    $turn: (line: number): void => {
      this.loopTurned[line] = this.steps;
      this.marks.$at(line);
    },
  };

  get place(): string {
    return `${this.file}:${this.line}`;
  }

  /** As `place`, but right even if the statement has just called another of the module's functions. It is far slower. */
  get exactPlace(): string {
    return `${this.file}:${this.lineOf(new Error())}`;
  }

  call<Result>(work: () => Result): Result {
    return this.enter(work, MOST_STEPS);
  }

  /** A task has one allowance of steps, however often it sleeps. */
  *run<Result>(task: Task<Result>): Task<Result> {
    let left = MOST_STEPS;
    let { line } = this;
    const resume = (): IteratorResult<unknown, Result> => {
      const before = this.steps;
      this.line = line;
      const step = task.next();
      left -= this.steps - before;
      ({ line } = this);
      return step;
    };
    for (;;) {
      const step = this.enter(resume, left);
      if (step.done) return step.value;
      yield step.value;
    }
  }

  /** The kernel's routines as the module gets them. A rule that one finds broken stops the code even if that catches it. */
  tools<Tools extends object>(tools: Tools): Tools {
    const counted = Object.entries(tools).map(([name, tool]: [string, unknown]) => {
      if (typeof tool !== 'function') return [name, tool];
      const call = (...args: unknown[]): unknown => {
        this.steps += STEPS_FOR_TOOL;
        return this.call(() => tool(...args));
      };
      return [name, call];
    });
    return Object.fromEntries(counted);
  }

  /** Runs `work`. If no other call is under way, it is allowed so many steps. */
  private enter<Result>(work: () => Result, steps: number): Result {
    const { line } = this;
    if (this.failure) throw this.failure;
    if (this.depth++ === 0) {
      this.firstStep = this.steps;
      this.lastStep = this.steps + steps;
      this.nextLook = this.steps + Math.min(steps, STEPS_BETWEEN_LOOKS);
      this.deadline = undefined;
    }
    try {
      const result = work();
      if (this.failure) throw this.failure;
      return result;
    } catch (thrown) {
      // A failure of the kernel's own, such as a panic, may pass through the user's code.
      const kernels =
        thrown instanceof RunFailure && thrown.constructor !== RunFailure && !(thrown instanceof BrokenRule);
      throw this.failure ?? (kernels ? thrown : this.fail(this.lineOf(thrown), describeThrown(thrown), thrown));
    } finally {
      this.depth--;
      this.line = line;
    }
  }

  /** An error of the language's has the exact line in its stack. Any other belongs to the statement last begun. */
  private lineOf(thrown: unknown): number {
    const stack = thrown instanceof Error && !(thrown instanceof RunFailure) ? (thrown.stack ?? '') : '';
    const found = new RegExp(`${SCRIPT_NAME}:(\\d+)`).exec(stack)?.[1];
    return found ? Number(found) - LINES_BEFORE : this.line;
  }

  private checkLimits(): void {
    const now = Date.now();
    this.nextLook = this.steps + STEPS_BETWEEN_LOOKS;
    this.deadline ??= now + MOST_MILLISECONDS;
    if (this.steps > this.lastStep || now > this.deadline) throw this.endless();
  }

  /** Of the loops that are still going round, the one that does not end is the one that began first. */
  private endless(): ModuleFailure {
    const turning = this.loopTurned.flatMap((step, line) =>
      step >= Math.min(this.steps - 2 * STEPS_BETWEEN_LOOKS, (this.firstStep + this.steps) / 2) ? [line] : [],
    );
    const [line] = turning.sort((a, b) => this.loopBegan[a] - this.loopBegan[b]);
    const what = line === undefined ? 'this code takes too long' : 'this loop does not end';
    return this.fail(line ?? this.line, `${what}, and has been stopped`);
  }

  private fail(line: number, fault: string, cause?: unknown): ModuleFailure {
    this.failure = new ModuleFailure(this.file, line, fault, cause);
    this.listener.failed?.(this.failure);
    return this.failure;
  }
}
