// Work that the host asks of the kernel, such as a sync before a pack is taken out. User programs are frozen meanwhile.
import type { Task } from '../block/host.ts';
import { RunFailure } from '../common/errors.ts';
import { SECOND } from '../unibus/clock.ts';
import { FROZEN_CHANNEL } from './proc/main-loop.ts';
import type { Unix } from './unix.ts';

/** The emulated time that a job is allowed. It is more than it takes to write out the largest cache. */
const TIME_LIMIT = 900 * SECOND;

/** Runs the machine until a new kernel thread has done `job`. False if it could not finish. */
export function runInKernel(unix: Unix, name: string, job: () => Task): boolean {
  const { machine, processor } = unix.core;
  const deadline = machine.bus.clock.now + TIME_LIMIT;
  let done = false;
  if (processor.failure) return false;
  unix.frozen = true;
  unix.core.spawn(name, function* () {
    yield* job();
    done = true;
    machine.interpreter.requestStop();
  });
  unix.core.scheduler.switchWanted = true;
  try {
    while (!done && machine.bus.clock.now < deadline) {
      if (!['requested', 'breakpoint'].includes(machine.run(deadline))) break;
    }
  } catch (error) {
    if (!(error instanceof RunFailure)) throw error;
  }
  unix.frozen = false;
  for (const process of unix.processes) if (process.channel === FROZEN_CHANNEL) unix.core.scheduler.makeReady(process);
  return done;
}

/** Lets system calls in progress finish, then syncs, and waits until the disk has it all. False if it could not. */
export function syncAndWait(unix: Unix): boolean {
  const { core, fs } = unix;
  const busy = (): boolean =>
    !core.driversIdle ||
    unix.processes.some(({ state, priority }) => state === 'ready' || (state === 'sleeping' && priority < 0));
  return runInKernel(unix, 'sync', function* () {
    do yield* core.delay(1);
    while (busy());
    yield* fs.sync();
    while (busy()) yield* core.delay(1);
  });
}
