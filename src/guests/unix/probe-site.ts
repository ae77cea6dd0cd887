// Where a probe goes in a real kernel, and what it can see when it is reached.
import type { Machine } from '../../machine/machine.ts';
import { FIRST_ARGUMENT } from './arguments.ts';
import type { KernelRoutine, Site } from './kernel-code.ts';
import type { NativeUnix } from './native-unix.ts';
import type { ProbeRecord } from './probe-record.ts';
import type { NativeProc } from './structures.ts';
import { callerOf } from './unwind.ts';

export interface Probe {
  readonly address: number;
  readonly overlay: number;
  readonly run: () => void;
}

const R5 = 5;

/** Every probe lies in a C function whose frame has been made, so R5 leads to its arguments. */
export class ProbeContext {
  constructor(
    readonly machine: Machine,
    readonly unix: NativeUnix,
    readonly record: ProbeRecord,
  ) {}

  get frame(): number {
    return this.machine.cpu.r[R5];
  }

  /** What the call that has just returned gave. */
  get result(): number {
    return this.machine.cpu.r[0];
  }

  get caller(): KernelRoutine | undefined {
    return this.callerOf(this.frame);
  }

  get process(): NativeProc | undefined {
    const { structures } = this.unix;
    return structures.current === undefined ? undefined : structures.proc(structures.current);
  }

  get pid(): number {
    const { current = -1, word, edition } = this.unix.structures;
    return current < 0 ? 0 : word(current + edition.proc.pid);
  }

  /** As `caller === routine`, without a search. */
  isCalledBy({ start, end, overlay }: KernelRoutine): boolean {
    const { word } = this.unix.structures;
    const address = word(this.frame + 2);
    return address >= start && address < end && (overlay === 0 || overlay === word(this.frame - 2));
  }

  callerOf(frame: number): KernelRoutine | undefined {
    return callerOf(this.unix.structures, this.unix.structures.word, frame);
  }

  /** A word of the arguments of the probed function, or of the one whose frame is given. */
  argument(index: number, frame: number = this.frame): number {
    return this.unix.structures.word(frame + FIRST_ARGUMENT + 2 * index);
  }

  /** At the start of a function. There is no probe if the kernel lacks it. */
  atEntry(routine: string | KernelRoutine | undefined, run: () => void): Probe[] {
    const { body, overlay = 0 } = (typeof routine === 'string' ? this.unix.code.named(routine) : routine) ?? {};
    return body === undefined ? [] : [{ address: body, overlay, run }];
  }

  /** Just before each call of `callee`, in these functions. */
  before(callee: string, within: readonly string[], run: () => void): Probe[] {
    return this.sites(callee, within).map(({ at, routine }) => ({ address: at, overlay: routine.overlay, run }));
  }

  /** As each such call returns: in these functions, or in all. */
  after(callee: string, within: readonly string[] | undefined, run: () => void): Probe[] {
    return this.sites(callee, within).map(({ after, routine }) => ({ address: after, overlay: routine.overlay, run }));
  }

  private sites(callee: string, within: readonly string[] | undefined): Site[] {
    return this.unix.code.sitesOf(callee, within).filter(({ routine }) => routine.body !== undefined);
  }
}
