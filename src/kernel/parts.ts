// The parts of the running kernel that system calls and the rest of a process's kernel code work with. V6 keeps these
// in global variables. Here each function names the ones that it needs, as in `Parts<'core' | 'fs'>`.
import type { Core } from './core/core.ts';
import type { CharacterSwitch } from './drivers/character.ts';
import type { FileSystem } from './fs/file-system.ts';
import type { Process } from './proc/process.ts';
import type { Swapper } from './proc/swapper.ts';
import type { TextTable } from './proc/text-table.ts';

export interface KernelParts {
  /** The scheduler, the clock and the block layer. */
  readonly core: Core;
  readonly fs: FileSystem;
  readonly swapper: Swapper;
  readonly texts: TextTable;
  readonly cdevsw: CharacterSwitch;
  /** The processes that are in the middle of an exec. */
  readonly execs: Set<Process>;
  /** Process 1. Undefined until the root has been mounted. */
  readonly init: Process | undefined;
  /** While set, no process returns to its user program. The host sets it to have the kernel to itself. */
  readonly frozen: boolean;
  /** Puts a new process in the process table, with the main loop (proc/main-loop.ts) as its kernel code. */
  addProcess(process: Process): void;
}

export type Parts<Name extends keyof KernelParts> = Pick<KernelParts, Name>;
