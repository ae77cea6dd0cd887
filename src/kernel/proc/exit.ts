// The end of a process, and its parent's wait. Follows V6's exit and wait in sys1.c.
import { BSIZE } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { Panic } from '../core/processor.ts';
import { Priority } from '../core/thread.ts';
import { Errno } from '../errno.ts';
import type { Parts } from '../parts.ts';
import { type Process, processesOf } from './process.ts';
import { readExitRecord, userArea } from './user-area.ts';

/** Thrown to end the running process. It unwinds whatever the process was doing in the kernel. */
export class Exit {
  /** The high byte is the program's own status, and the low byte the signal that killed it. */
  constructor(readonly status: number) {}
}

const IGNORE = 1;
/** The low byte of the status of a child that has only stopped. */
const STOPPED = 0o177;

/**
 * Frees the process's files and memory, and makes it a zombie. As in V6, its status and times are written to one block
 * of the swap device, where they stay until its parent waits.
 */
export function* exit(
  kernel: Parts<'core' | 'fs' | 'swapper' | 'texts' | 'init'>,
  process: Process,
  status: number,
): Task {
  const { core, fs, swapper, texts, init } = kernel;
  const { space } = process;
  if (process === init) throw new Panic(`init has ended, with status ${status >> 8} and signal ${status & 0o177}`);
  core.charge('exit');
  process.traced = false;
  process.handlers.fill(IGNORE);
  yield* process.files.closeAll();
  yield* fs.inodes.put(process.directory);
  yield* texts.detach(process);

  const block = swapper.swap.allocate(BSIZE);
  const bp = yield* core.bio.getblk(...swapper.swap.deviceBlock(block));
  bp.b_data.set(userArea(process, status).subarray(0, BSIZE));
  yield* core.bio.bwrite(bp);
  swapper.memory.free(space.address, space.bytes);
  space.address = block;
  process.loaded = false;
  process.state = 'zombie';

  for (const orphan of processesOf(core.scheduler).filter(({ parent }) => parent === process)) {
    orphan.parent = init;
    if (orphan.state === 'stopped') core.scheduler.setrun(orphan);
  }
  for (const waiter of [init, process.parent]) if (waiter) core.wakeup(waiter);
  if (core.trace.active) core.trace.emit('proc.exit', { pid: process.pid, status });
}

/** Sleeps until a child has ended or has stopped for its debugger, and returns the child's pid and status. */
export function* wait(kernel: Parts<'core' | 'swapper'>, process: Process): Task<[number, number]> {
  const { core } = kernel;
  for (;;) {
    core.charge('wait');
    const children = processesOf(core.scheduler).filter(({ parent }) => parent === process);
    if (children.length === 0) throw new Errno('ECHILD');
    for (const child of children) {
      if (child.state === 'zombie') return [child.pid, yield* reap(kernel, process, child)];
      if (child.state !== 'stopped') continue;
      child.stopReported = !child.stopReported;
      if (child.stopReported) return [child.pid, (child.signal << 8) | STOPPED];
      // The parent was told of this stop and has waited again without using ptrace. So stop tracing the child.
      child.traced = false;
      core.scheduler.setrun(child);
    }
    yield* core.sleep(process, Priority.wait, 'a child');
  }
}

/** Reads a zombie's status and times back from the swap device, and frees its slot. Returns the status. */
function* reap({ core, swapper }: Parts<'core' | 'swapper'>, parent: Process, child: Process): Task<number> {
  const bp = yield* core.bio.bread(...swapper.swap.deviceBlock(child.space.address));
  const record = readExitRecord(bp.b_data);
  core.bio.brelse(bp);
  swapper.swap.free(child.space.address, BSIZE);
  core.scheduler.remove(child);
  parent.childUserTicks += record.userTicks + record.childUserTicks;
  parent.childSystemTicks += record.systemTicks + record.childSystemTicks;
  return record.status;
}
