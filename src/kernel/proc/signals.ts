// What a process does about a signal: ignore it, call a handler, stop for its debugger, or die. Follows V6's sig.c.
import type { Task } from '../../block/host.ts';
import { bytesOfWords } from '../../common/words.ts';
import { PC, SP, TRACE_BIT } from '../../cpu/status.ts';
import type { Core } from '../core/core.ts';
import { Errno, errorCode } from '../errno.ts';
import { truncate } from '../fs/block-map.ts';
import type { Inode } from '../fs/inode.ts';
import { Io } from '../fs/io.ts';
import { writei } from '../fs/read-write.ts';
import type { Parts } from '../parts.ts';
import { USER_AREA } from './address-space.ts';
import { Exit } from './exit.ts';
import type { Process } from './process.ts';
import { stopForDebugger } from './ptrace.ts';
import { Signal } from './signal-numbers.ts';
import { growStack } from './stack.ts';
import { userArea } from './user-area.ts';

const CORE_DUMPED = 0o200;
const dumpsCore = (signal: number): boolean =>
  signal >= Signal.quit && signal <= Signal.badSystemCall && signal !== Signal.kill;
/** A handler is reset when it is called, except for these signals. So a program can emulate missing instructions. */
const HANDLER_STAYS: readonly number[] = [Signal.illegalInstruction, Signal.trace];

/** Whether a signal is pending that is not ignored, as V6's issig. A traced process first stops for its debugger. */
export function* signalDue(kernel: Parts<'core' | 'init'>, process: Process): Task<boolean> {
  if (process.signal !== 0 && process.traced) yield* stopForDebugger(kernel, process);
  if (process.handlers[process.signal] & 1) process.signal = 0;
  return process.signal !== 0;
}

/** Abandons the system call with EINTR if a signal is due. It is called around each sleep that may be interrupted. */
export function* interruptIfSignalled(kernel: Parts<'core' | 'init'>, process: Process): Task {
  if (process.signal !== 0 && (yield* signalDue(kernel, process))) throw new Errno('EINTR');
}

/**
 * Ends the process, or makes it call its handler, as V6's psig does. A handler is entered as if by an interrupt, and
 * returns with RTI or RTT.
 */
export function* actOnSignal(kernel: Parts<'core' | 'fs' | 'swapper'>, process: Process): Task {
  const { signal, registers, handlers, space } = process;
  const handler = handlers[signal];
  process.signal = 0;
  if (handler === 0) {
    const dumped = dumpsCore(signal) && (yield* dumpCore(kernel, process, signal));
    throw new Exit(((registers[0] << 8) & 0o177777) | signal | (dumped ? CORE_DUMPED : 0));
  }
  if (!HANDLER_STAYS.includes(signal)) handlers[signal] = 0;
  const sp = (registers[SP] - 4) & 0o177777;
  yield* growStack(kernel.swapper, process, sp);
  if (!(sp & 1) && space.useracc(sp, 4, true)) space.store(sp, bytesOfWords([registers[PC], process.psw]));
  registers[SP] = sp;
  registers[PC] = handler;
  process.psw &= ~TRACE_BIT;
}

/** Writes the process's image to the file `core` in its working directory. True if that worked. */
function* dumpCore({ core, fs }: Parts<'core' | 'fs'>, process: Process, signal: number): Task<boolean> {
  process.u_error = 0;
  try {
    const slot = yield* fs.findSlot(process, 'core');
    const ip = yield* slot.number === 0 ? fs.create(process, slot, 0o666) : fs.inodeOfSlot(slot);
    return (yield* fs.inodes.using(ip, writeCore(core, process, ip, signal))) && process.u_error === 0;
  } catch (thrown) {
    errorCode(thrown);
    return false;
  }
}

function* writeCore(core: Core, process: Process, ip: Inode, signal: number): Task<boolean> {
  const { space } = process;
  ip.check('write', process);
  if (ip.kind !== 'file' || process.uid !== process.realUid) return false;
  yield* truncate(core, ip);
  yield* writei(core, ip, Io.of(core, 0, userArea(process, signal)));
  yield* writei(core, ip, space.imageIo(USER_AREA, space.bytes - USER_AREA));
  return true;
}
