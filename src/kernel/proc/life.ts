// A process's life in the kernel: out to its program and back, trap after trap, from fork to exit.
import type { Task } from '../../block/host.ts';
import { PC, Vector } from '../../cpu/status.ts';
import { Priority, Yield } from '../core/proc.ts';
import { Errno } from '../errno.ts';
import { carryOut, systemCall } from '../syscalls/dispatch.ts';
import { Exit, exit } from './exit.ts';
import { Process } from './process.ts';
import { Signal } from './signal-numbers.ts';
import { actOnSignal, signalDue } from './signals.ts';
import { restartOnLargerStack } from './stack.ts';

const MOST_PROCESSES = 50;
/** Every C program begins with it, whether or not the machine has floating point. */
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

/** `birth` is whatever the process has to do in the kernel before it has a program to run. */
export function live(process: Process, birth?: Task): Task {
  return mortal(process, born(process, birth));
}

/** A task that goes on from the process's `place`. For one in its program or in a call, the first step gets back there. */
export function relive(process: Process): Task {
  if (process.place === 'born') return live(process);
  return mortal(
    process,
    process.place === 'ready' ? undefined : process.place === 'user' ? outAndBack(process) : inCall(process),
  );
}

function* mortal(process: Process, opening: Task | undefined): Task {
  const { scheduler } = process.unix.core;
  try {
    if (opening) yield* opening;
    for (;;) {
      process.place = 'ready';
      while (scheduler.switchWanted || process.unix.frozen) yield process.unix.frozen ? freeze(process) : Yield.switch;
      process.leaveKernel();
      yield* outAndBack(process);
    }
  } catch (thrown) {
    if (!(thrown instanceof Exit)) throw thrown;
    yield* exit(process, thrown.status);
  }
}

function* born(process: Process, birth: Task | undefined): Task {
  process.place = 'kernel';
  if (birth) yield* birth;
  process.unix.core.scheduler.setpri(process);
}

function* outAndBack(process: Process): Task {
  process.place = 'user';
  yield Yield.user;
  process.place = 'kernel';
  if (process.trapVector !== undefined) yield* trap(process, process.trapVector);
  yield* endOfTrap(process);
}

function* inCall(process: Process): Task {
  yield* carryOut(process);
  yield* endOfTrap(process);
}

function* endOfTrap(process: Process): Task {
  const signalled = process.signal !== 0 && (yield* signalDue(process));
  if (signalled) yield* actOnSignal(process);
  if (signalled || process.trapVector !== undefined) process.unix.core.scheduler.setpri(process);
}

/** A sleep that leaves signals for later, and the priority as it is. */
function freeze(process: Process): typeof Yield.switch {
  Object.assign(process, { state: 'sleeping', channel: process.unix, waitMessage: 'the host' });
  return Yield.switch;
}

function* trap(process: Process, vector: number): Task {
  const { core } = process.unix;
  core.charge('enter');
  core.charge('trap');
  if (vector === Vector.trap) return yield* systemCall(process);
  if (vector === Vector.management && (yield* restartOnLargerStack(process))) return;
  const unhandledSetd =
    vector === Vector.reserved &&
    process.handlers[Signal.illegalInstruction] === 0 &&
    process.space.peek(process.registers[PC] - 2, true) === SETD;
  if (!unhandledSetd) process.post(TRAP_SIGNALS[vector] ?? Signal.illegalInstruction);
}

/** The child resumes just after the call, and the parent one word later. Each is given the other's number. */
export function* fork(parent: Process): Task<number> {
  const { unix } = parent;
  const { scheduler } = unix.core;
  const registers = parent.registers.slice();
  parent.registers[PC] += 2;
  if (scheduler.procs.length >= MOST_PROCESSES) throw new Errno('EAGAIN');
  unix.core.charge('fork');

  parent.directory.references++;
  const child = new Process(unix, unix.core.newPid(), parent.name, parent.directory);
  const { uid, gid, realUid, realGid, nice, hasConsole, psw, profiling } = parent;
  Object.assign(child, { parent, uid, gid, realUid, realGid, nice, hasConsole, psw, profiling });
  child.registers.set(registers);
  child.registers[0] = parent.pid;
  child.floats.copy(parent.floats);
  child.handlers.set(parent.handlers);
  child.files.inherit(parent.files);

  // It takes its slot now, but until it has an image nothing may run it, swap it or wake it.
  Object.assign(child, { state: 'sleeping', loaded: false, priority: Priority.swap, waitMessage: 'its image' });
  scheduler.add(child, live(child));
  yield* unix.swapper.duplicate(parent, child);
  // It gets its first turn ahead of the user programs, as it does in V6.
  child.place = 'born';
  child.priority = 0;
  child.state = 'ready';
  if (!child.loaded) unix.swapper.rouse('work');
  return child.pid;
}
