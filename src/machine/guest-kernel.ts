// What the views and the keyboard need to know of a running kernel, as plain data. The hosted kernel gives it from its
// own variables, and a real one is read out of memory. Looking has no side effect.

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
  readonly cylinder: number;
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
  /** Indexes into `buffers`, the next to be reused first. */
  readonly freeList: readonly number[];
  readonly discipline: string;
  readonly queue: readonly RequestView[];
  readonly sleepers: readonly ProcessView[];
  /** Of reads since the boot. */
  readonly counts?: { readonly hits: number; readonly misses: number; readonly readAheads: number };
}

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
}
