// V8 compiles hot code on four threads of its own. With few cores they would take turns with the one that runs the machine.
import { readdirSync } from 'node:fs';
import { availableParallelism, constants, setPriority } from 'node:os';

const ENOUGH_CORES = 6;

/** Lets the main thread go first. Only Linux can name a process's threads; elsewhere this does nothing. */
export function favourMainThread(): void {
  if (process.platform !== 'linux' || availableParallelism() >= ENOUGH_CORES) return;
  try {
    for (const thread of readdirSync('/proc/self/task').map(Number)) {
      if (thread !== process.pid) setPriority(thread, constants.priority.PRIORITY_BELOW_NORMAL);
    }
  } catch {
    // It is only a matter of speed.
  }
}
