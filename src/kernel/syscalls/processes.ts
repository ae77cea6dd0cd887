// System calls about the process itself and other processes. They follow V6's sys1.c and sys4.c.
import type { Task } from '../../block/host.ts';
import { signedWord } from '../../common/words.ts';
import { Priority } from '../core/thread.ts';
import { Errno } from '../errno.ts';
import { SUPERUSER } from '../fs/inode.ts';
import type { Parts } from '../parts.ts';
import { ADDRESS_SPACE, roundUp } from '../proc/address-space.ts';
import { type ExecParts, exec } from '../proc/exec.ts';
import { type Process, processesOf } from '../proc/process.ts';
import { SIGNALS, Signal } from '../proc/signal-numbers.ts';
import { TIMES } from '../proc/user-area.ts';

const NICEST = 20;

export function execute(kernel: ExecParts, process: Process, path: number, argv: number): Task {
  const { space } = process;
  function* args(): Generator<string | undefined> {
    for (let at = argv; space.peek(at) !== 0; at += 2) {
      const pointer = space.wordOrMinusOne(at);
      yield pointer === 0o177777 ? undefined : space.peekString(pointer);
    }
  }
  return exec(kernel, process, space.string(path), args());
}

/** Moves the end of the data segment. As in V6, an address that rounds up to 64 KB counts as 0. */
export function setBreak({ swapper }: Parts<'swapper'>, process: Process, address: number): Task {
  const { space } = process;
  const end = roundUp(address) % ADDRESS_SPACE;
  return swapper.reshape(process, { ...space.layout, data: Math.max(0, end - space.dataStart) });
}

export function times(process: Process, buffer: number): void {
  const bytes = new Uint8Array(TIMES.bytes);
  TIMES.write(bytes, 0, process);
  process.space.storeWherePossible(buffer, bytes);
}

/** A scale of 0 or 1 turns profiling off. */
export function profil(process: Process, buffer: number, bytes: number, offset: number, scale: number): void {
  process.profiling = scale > 1 ? { buffer: buffer & ~1, bytes, offset, scale } : undefined;
}

export function setuid(process: Process, word: number): void {
  const uid = word & 0o377;
  if (uid !== process.realUid) process.needSuperuser();
  process.uid = process.realUid = uid;
}

export function setgid(process: Process, word: number): void {
  const gid = word & 0o377;
  if (gid !== process.realGid) process.needSuperuser();
  process.gid = process.realGid = gid;
}

export function nice(process: Process, word: number): void {
  const value = Math.min(signedWord(word), NICEST);
  if (value < 0) {
    // As in V6, a process that is refused is still set back to 0.
    process.nice = 0;
    process.needSuperuser();
  }
  // Keep the priority from going negative, at which a signal cannot wake a process.
  process.nice = Math.max(value, -Priority.user);
}

/** Sets a signal's handler, and returns the old one. */
export function signal(process: Process, number: number, handler: number): number {
  if (number === 0 || number >= SIGNALS || number === Signal.kill) throw new Errno('EINVAL');
  const old = process.handlers[number];
  process.handlers[number] = handler;
  if (process.signal === number) process.signal = 0;
  return old;
}

/** Sends a signal. A pid of 0 means every other process at the same terminal, apart from init. */
export function kill({ core, init }: Parts<'core' | 'init'>, process: Process, pid: number, number: number): void {
  const targets = processesOf(core.scheduler)
    .filter((other) => (pid === 0 ? other !== init && other.hasConsole === process.hasConsole : other.pid === pid))
    .filter((other) => other !== process && (process.uid === SUPERUSER || process.uid === other.uid));
  if (targets.length === 0) throw new Errno('ESRCH');
  for (const target of targets) target.post(number);
}
