// The kernel code that every process runs from fork to exit: return to the user program, wait for its next trap or
// interrupt, handle that, act on signals, and go round again. The handling of traps follows V6's trap.c.
import type { Task } from '../../block/host.ts';
import { PC, Vector } from '../../cpu/status.ts';
import { Yield } from '../core/thread.ts';
import type { KernelParts } from '../parts.ts';
import { runCall, systemCall } from '../syscalls/dispatch.ts';
import { Exit, exit } from './exit.ts';
import type { Process } from './process.ts';
import { Signal } from './signal-numbers.ts';
import { actOnSignal, signalDue } from './signals.ts';
import { restartOnLargerStack } from './stack.ts';

/** The channel that processes sleep on while the kernel is `frozen`. */
export const FROZEN_CHANNEL: object = {};

/** Every C program begins with this instruction, whether or not the machine has floating point. */
const SETD = 0o170011;

const TRAP_SIGNALS: Readonly<Record<number, number>> = {
  [Vector.busError]: Signal.bus,
  [Vector.reserved]: Signal.illegalInstruction,
  [Vector.trace]: Signal.trace,
  [Vector.iot]: Signal.iot,
  [Vector.emt]: Signal.emt,
  [Vector.floating]: Signal.floating,
  [Vector.management]: Signal.segmentation,
};

/** The task of a new process. `setup` runs before its user program does: for init, it is the first exec. */
export function newProcessTask(kernel: KernelParts, process: Process, setup?: Task): Task {
  return mainLoop(kernel, process, begin(kernel, process, setup));
}

/**
 * The task of a process that has been restored from a snapshot, which goes on from the process's `place`. If that is in
 * its user program or in a system call, the task's first step takes it back there.
 */
export function restoredProcessTask(kernel: KernelParts, process: Process): Task {
  switch (process.place) {
    case 'born':
      return newProcessTask(kernel, process);
    case 'ready':
      return mainLoop(kernel, process);
    case 'user':
      return mainLoop(kernel, process, runUntilTrap(kernel, process));
    case 'kernel':
      return mainLoop(kernel, process, restartCall(kernel, process));
  }
}

/** Runs `first`, and then the user program, until something throws Exit. */
function* mainLoop(kernel: KernelParts, process: Process, first?: Task): Task {
  const { scheduler } = kernel.core;
  try {
    if (first) yield* first;
    for (;;) {
      process.place = 'ready';
      // The return to user mode is the only place where a process can be preempted.
      while (scheduler.switchWanted || kernel.frozen) {
        if (kernel.frozen) freeze(process);
        yield Yield.switch;
      }
      process.leaveKernel();
      yield* runUntilTrap(kernel, process);
    }
  } catch (thrown) {
    if (!(thrown instanceof Exit)) throw thrown;
    yield* exit(kernel, process, thrown.status);
  }
}

function* begin({ core }: KernelParts, process: Process, setup: Task | undefined): Task {
  process.place = 'kernel';
  if (setup) yield* setup;
  core.scheduler.setpri(process);
}

/** Lets the CPU run the user program, and handles the trap that ends its run. An interrupt has been handled already. */
function* runUntilTrap(kernel: KernelParts, process: Process): Task {
  process.place = 'user';
  yield Yield.user;
  process.place = 'kernel';
  if (process.trapVector !== undefined) yield* trap(kernel, process, process.trapVector);
  yield* endOfTrap(kernel, process);
}

function* restartCall(kernel: KernelParts, process: Process): Task {
  yield* runCall(kernel, process);
  yield* endOfTrap(kernel, process);
}

/** Acts on a pending signal, and works out the priority at which the user program goes on. */
function* endOfTrap(kernel: KernelParts, process: Process): Task {
  const signalled = process.signal !== 0 && (yield* signalDue(kernel, process));
  if (signalled) yield* actOnSignal(kernel, process);
  if (signalled || process.trapVector !== undefined) kernel.core.scheduler.setpri(process);
}

/** Marks the process as asleep. Unlike `sleep`, this neither looks at its signals nor changes its priority. */
function freeze(process: Process): void {
  Object.assign(process, { state: 'sleeping', channel: FROZEN_CHANNEL, waitMessage: 'the host' });
}

/** A trap is a system call, a stack that needs to grow, or else a fault that becomes a signal. */
function* trap(kernel: KernelParts, process: Process, vector: number): Task {
  const { core, swapper } = kernel;
  core.charge('enter');
  core.charge('trap');
  if (vector === Vector.trap) return yield* systemCall(kernel, process);
  if (vector === Vector.management && (yield* restartOnLargerStack(swapper, process))) return;
  const unhandledSetd =
    vector === Vector.reserved &&
    process.handlers[Signal.illegalInstruction] === 0 &&
    process.space.peek(process.registers[PC] - 2, true) === SETD;
  if (!unhandledSetd) process.post(TRAP_SIGNALS[vector] ?? Signal.illegalInstruction);
}
