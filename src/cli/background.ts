// V8 compiles hot code on four threads of its own. With few cores they would take turns with the one that runs the
// machine, and fall so far behind that a run of some seconds is over before its hottest code is ready.
import { readdirSync } from 'node:fs';
import { availableParallelism, constants, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

const ENOUGH_CORES = 6;
/** V8 complains of a flag that it does not know, so these are set only in the versions that are known to have them. */
const NEWEST_TUNED_V8 = 11;
/** Less inlining, and only the hottest WebAssembly compiled a second time. */
const LIGHTER_COMPILING = ['--max-inlined-bytecode-size-cumulative=400', '--wasm-tiering-budget=30000000'];

/** Gives the compiler's threads less to do, and on Linux, which can name them, lets the main thread go first. */
export function favourMainThread(): void {
  if (availableParallelism() >= ENOUGH_CORES) return;
  if (Number.parseInt(process.versions.v8, 10) <= NEWEST_TUNED_V8) LIGHTER_COMPILING.forEach(setFlagsFromString);
  if (process.platform !== 'linux') return;
  try {
    for (const thread of readdirSync('/proc/self/task').map(Number)) {
      if (thread !== process.pid) setPriority(thread, constants.priority.PRIORITY_BELOW_NORMAL);
    }
  } catch {
    // It is only a matter of speed.
  }
}
