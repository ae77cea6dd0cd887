// The hosted kernel's call chains.
//
// The build adds three things to each function that kernel/routines.ts lists (tools/call-frames-plugin.ts): a call of
// `enter` at its top, a note of the line before each call that it makes, and a call of `leave` however it ends. So the
// kernel's own source has none of this, and its line numbers are those of the code that runs.

export interface Routine {
  /** As its source has it, with its class where that is needed to tell it from others. */
  readonly name: string;
  /** The name of the function that does the same job in V6, if there is one. */
  readonly v6: string | undefined;
  /** From `src/`. */
  readonly file: string;
  readonly firstLine: number;
  readonly lastLine: number;
  readonly parameters: readonly string[];
  /** It is called by an interrupt. */
  readonly handler: boolean;
}

/** One call that has not yet returned. */
export interface Frame {
  readonly routine: Routine;
  readonly args: readonly unknown[];
  readonly caller: Frame | undefined;
  line: number;
}

/** Kernel code that can be suspended, and that keeps its own frames meanwhile. */
export interface Suspendable {
  readonly task: Iterator<unknown> | undefined;
  innermost: Frame | undefined;
}

/** Every function that has frames. */
export const ROUTINES: Routine[] = [];

/** The one whose kernel is running. Outside a kernel, as when the block layer is used alone, no frames are kept. */
let active: CallStack | undefined;

export class CallStack {
  innermost: Frame | undefined = undefined;
  /** Hears of each call, before the function's first line. */
  onCall: ((frame: Frame) => void) | undefined = undefined;

  get recording(): boolean {
    return active === this;
  }

  /** Runs kernel code with its calls kept here. */
  record<Argument>(code: (argument: Argument) => void, argument: Argument): void {
    const outer = active;
    active = this;
    try {
      code(argument);
    } finally {
      active = outer;
    }
  }
}

/** Takes the task's next step, on top of the frames that it had when it last yielded. */
export function resume(thread: Suspendable): IteratorResult<unknown> | undefined {
  const stack = active;
  if (!stack) return thread.task?.next();
  stack.innermost = thread.innermost;
  try {
    return thread.task?.next();
  } finally {
    thread.innermost = stack.innermost;
    stack.innermost = undefined;
  }
}

export function routine(described: Routine): Routine {
  ROUTINES.push(described);
  return described;
}

export function enter(routine: Routine, args: readonly unknown[]): Frame {
  const frame = { routine, args, caller: active?.innermost, line: routine.firstLine };
  if (!active) return frame;
  active.innermost = frame;
  active.onCall?.(frame);
  return frame;
}

export function leave({ caller }: Frame): void {
  if (active) active.innermost = caller;
}
