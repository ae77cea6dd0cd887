// Making a new process. Follows V6's fork (sys1.c) and newproc (slp.c).
import type { Task } from '../../block/host.ts';
import { PC } from '../../cpu/status.ts';
import { Priority } from '../core/thread.ts';
import { Errno } from '../errno.ts';
import type { Parts } from '../parts.ts';
import { Process } from './process.ts';

const MOST_PROCESSES = 50;

/** The child resumes just after the system call, and the parent one word later. Each is given the other's pid. */
export function* fork(kernel: Parts<'core' | 'swapper' | 'addProcess'>, parent: Process): Task<number> {
  const { core, swapper } = kernel;
  const registers = parent.registers.slice();
  parent.registers[PC] += 2;
  if (core.scheduler.threads.length >= MOST_PROCESSES) throw new Errno('EAGAIN');
  core.charge('fork');

  parent.directory.references++;
  const child = new Process(core, core.newPid(), parent.name, parent.directory);
  const { uid, gid, realUid, realGid, nice, hasConsole, psw, profiling } = parent;
  Object.assign(child, { parent, uid, gid, realUid, realGid, nice, hasConsole, psw, profiling });
  child.registers.set(registers);
  child.registers[0] = parent.pid;
  child.floats.copy(parent.floats);
  child.handlers.set(parent.handlers);
  child.files.inherit(parent.files);

  // The child takes its slot in the table now. Until its memory has been copied, nothing may run, swap or wake it.
  Object.assign(child, { state: 'sleeping', loaded: false, priority: Priority.swap, waitMessage: 'its image' });
  kernel.addProcess(child);
  yield* swapper.duplicate(parent, child);
  // Priority 0 gives the child its first turn ahead of every user program, as in V6.
  child.place = 'born';
  child.priority = 0;
  child.state = 'ready';
  if (!child.loaded) swapper.wakeFor('work');
  return child.pid;
}
