// What the views and the keyboard need to know of a running kernel, as plain data. The hosted kernel gives it from its
// own variables, and a real one is read out of memory. Looking has no side effect.
import { printable } from '../common/text.ts';
import { octal } from '../common/words.ts';

export interface BufferView {
  readonly name: string;
  /** Absent from a buffer that holds no block. `device` is the name of a drive, or of a device that is not one. */
  readonly holds?: { readonly dev: number; readonly device: string; readonly block: number };
  readonly flags: readonly string[];
  /** The process that has it busy, where that is known. */
  readonly owner?: number;
}

export interface RequestView {
  readonly buffer: string;
  readonly unit: string;
  readonly block: number;
  /** Absent if it is not known where the partition begins. `block` then counts from there. */
  readonly cylinder: number | undefined;
  readonly read: boolean;
  readonly bytes: number;
  /** The controller or the arm is working on it. */
  readonly active: boolean;
}

export interface ProcessView {
  readonly pid: number;
  readonly parent: number;
  /** Of its program. Empty where the kernel does not keep that in its process table. */
  readonly name: string;
  readonly state: string;
  readonly priority: number;
  /** Absent from a process that has no memory of its own. */
  readonly memory?: { readonly bytes: number; readonly swapped: boolean };
  /** What it sleeps on, in words. */
  readonly waitsFor?: string;
}

export interface CacheView {
  readonly kernel: 'hosted' | 'native';
  readonly buffers: readonly BufferView[];
  /** Indexes into `buffers`, the longest unused first. */
  readonly freeList: readonly number[];
  readonly discipline: string;
  readonly queue: readonly RequestView[];
  readonly sleepers: readonly ProcessView[];
  /** Absent from a real kernel that has no probes in it. */
  readonly counts?: ReadCounts;
}

export interface ReadCounts {
  readonly hits: number;
  readonly misses: number;
  readonly readAheads: number;
  /** When the counting began, in microseconds, if that was after the boot. */
  readonly since?: number;
}

/** One call in a chain. */
export interface FrameView {
  readonly name: string;
  /** Such as "dev=0/0, blkno=203". */
  readonly args: string;
  /** Where the function has got to: a file and a line, or an address. */
  readonly place: string;
  /** In the hosted kernel. The file is named from `src/`. */
  readonly source?: { readonly file: string; readonly line: number; readonly v6: string | undefined };
  /** In a real kernel. */
  readonly code?: { readonly address: number; readonly overlay: number };
  /** The index of the cache buffer that it is working on. */
  readonly buffer?: number;
  /** An interrupt called it, so what comes next in the chain is what was interrupted. */
  readonly handler?: boolean;
}

export interface StackView {
  /** Absent while the processor is idle, or if the process is not known. */
  readonly pid?: number;
  /** Whose chain it is, such as "process 5 (sum), running". */
  readonly title: string;
  /** The innermost first. */
  readonly frames: readonly FrameView[];
  /** What lies under the last frame, such as the user's program. */
  readonly base?: string;
  /** What cannot be shown, and why. */
  readonly lack?: string;
}

/** "process 5 (sum)" */
export const describeProcess = ({ pid, name }: Pick<ProcessView, 'pid' | 'name'>): string =>
  `process ${pid}${name && ` (${printable(name)})`}`;

export const stackTitle = (process: ProcessView): string =>
  `${describeProcess(process)}, ${process.waitsFor ? `asleep, waiting for ${process.waitsFor}` : process.state}`;

export const programAt = (pc: number): string => `its own program, at ${octal(pc)}`;

/** What is known of a Unix guest's console. */
export interface GuestTty {
  readonly erase: number;
  readonly kill: number;
  readonly flags: number;
  readonly typedAhead: number;
  readonly unprinted: number;
  /** A process is asleep, waiting for a line. */
  readonly reading: boolean;
}

export interface GuestKernel {
  /** Undefined until the console has been opened. */
  tty(): GuestTty | undefined;
  cache(): CacheView;
  /** The requests that the disk drivers have. */
  queue(): RequestView[];
  processes(): ProcessView[];
  /** Of what is running, or of one of the processes. */
  stack(process?: ProcessView): StackView;
}

/** A copy of all of a kernel's views, which stays as it is when the kernel goes on. */
export function frozen(guest: GuestKernel): GuestKernel {
  const [tty, cache, processes, running] = [guest.tty(), guest.cache(), guest.processes(), guest.stack()];
  const stacks = new Map(processes.map((process) => [process.pid, guest.stack(process)]));
  return {
    tty: () => tty,
    cache: () => cache,
    queue: () => [...cache.queue],
    processes: () => processes,
    stack: (process) => (process && stacks.get(process.pid)) ?? running,
  };
}
