// ptrace. A traced process stops at each signal, and then carries out its parent's requests itself, since only
// a process that is running is sure to be in core.
import type { Task } from '../../block/host.ts';
import { bytesOfWords, signedWord, wordAt } from '../../common/words.ts';
import { Priority, Yield } from '../core/proc.ts';
import { Errno, errorCode } from '../errno.ts';
import type { Parts } from '../parts.ts';
import { USER_AREA } from './address-space.ts';
import { Exit } from './exit.ts';
import { type Process, type PtraceRequest, processesOf } from './process.ts';
import { SIGNALS, Signal } from './signal-numbers.ts';
import { setUserWord, userArea } from './user-area.ts';

const Request = {
  readCode: 1,
  readData: 2,
  readUser: 3,
  writeCode: 4,
  writeData: 5,
  writeUser: 6,
  resume: 7,
  exit: 8,
} as const;

export function* ptrace(
  { core }: Parts<'core'>,
  process: Process,
  data: number,
  pid: number,
  address: number,
  kind: number,
): Task<number> {
  if (signedWord(kind) <= 0) {
    process.traced = true;
    return data;
  }
  const child = processesOf(core.scheduler).find(
    (each) => each.pid === pid && each.parent === process && each.state === 'stopped',
  );
  if (!child) throw new Errno('ESRCH');
  const request: PtraceRequest = { kind, address: address & ~1, data };
  child.ptraceRequest = request;
  child.stopReported = false;
  core.scheduler.setrun(child);
  while (child.ptraceRequest) yield* core.sleep(request, Priority.trace, `process ${pid}, which it traces`);
  if (request.data === undefined) throw new Errno('EIO');
  return request.data;
}

/** Returns when the debugger lets the process go on, perhaps with another signal or none. */
export function* stopForDebugger({ core, init }: Parts<'core' | 'init'>, process: Process): Task {
  while (process.traced) {
    if (!process.parent || process.parent === init) throw new Exit(Signal.kill);
    core.wakeup(process.parent);
    process.state = 'stopped';
    yield Yield.switch;
    const request = process.ptraceRequest;
    if (!request) continue;
    process.ptraceRequest = undefined;
    core.wakeup(request);
    if (request.kind === Request.exit) throw new Exit(Signal.kill);
    if (request.kind === Request.resume) {
      process.signal = request.data !== undefined && request.data < SIGNALS ? request.data : 0;
      return;
    }
    request.data = answer(process, request);
  }
}

function answer(process: Process, { kind, address, data = 0 }: PtraceRequest): number | undefined {
  const { space } = process;
  if (kind === Request.readCode || kind === Request.readData) return space.peek(address, kind === Request.readCode);
  if (kind === Request.readUser) return address < USER_AREA ? wordAt(userArea(process, 0), address) : undefined;
  if (kind === Request.writeUser) return setUserWord(process, address, data) ? data : undefined;
  if (kind !== Request.writeCode && kind !== Request.writeData) return undefined;
  try {
    space.store(address, bytesOfWords([data]), kind === Request.writeCode);
    return data;
  } catch (thrown) {
    errorCode(thrown);
    return undefined;
  }
}
