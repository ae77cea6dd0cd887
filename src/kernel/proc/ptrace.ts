// ptrace, after V6's sig.c. A traced process stops at each signal. It then carries out its parent's requests itself,
// since only a process that is running is sure to be in core.
import type { Task } from '../../block/host.ts';
import { bytesOfWords, signedWord, wordAt } from '../../common/words.ts';
import { Priority, Yield } from '../core/thread.ts';
import { Errno, errorCode } from '../errno.ts';
import type { Parts } from '../parts.ts';
import { USER_AREA } from './address-space.ts';
import { Exit } from './exit.ts';
import { type Process, type PtraceRequest, processesOf } from './process.ts';
import { SIGNALS, Signal } from './signal-numbers.ts';
import { setUserWord, userArea } from './user-area.ts';

const RequestKind = {
  readCode: 1,
  readData: 2,
  readUser: 3,
  writeCode: 4,
  writeData: 5,
  writeUser: 6,
  resume: 7,
  exit: 8,
} as const;

/** With `kind` 0, a child asks to be traced. Otherwise a debugger gives its stopped child a request, and waits. */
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

/** Stops, and serves requests until the debugger lets the process go on, perhaps with another signal or none. */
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
    if (request.kind === RequestKind.exit) throw new Exit(Signal.kill);
    if (request.kind === RequestKind.resume) {
      process.signal = request.data !== undefined && request.data < SIGNALS ? request.data : 0;
      return;
    }
    request.data = answer(process, request);
  }
}

/** Carries out a request to read or write a word. Returns the word, or undefined if that fails. */
function answer(process: Process, { kind, address, data = 0 }: PtraceRequest): number | undefined {
  const { space } = process;
  if (kind === RequestKind.readCode || kind === RequestKind.readData)
    return space.peek(address, kind === RequestKind.readCode);
  if (kind === RequestKind.readUser) return address < USER_AREA ? wordAt(userArea(process, 0), address) : undefined;
  if (kind === RequestKind.writeUser) return setUserWord(process, address, data) ? data : undefined;
  if (kind !== RequestKind.writeCode && kind !== RequestKind.writeData) return undefined;
  try {
    space.store(address, bytesOfWords([data]), kind === RequestKind.writeCode);
    return data;
  } catch (thrown) {
    errorCode(thrown);
    return undefined;
  }
}
