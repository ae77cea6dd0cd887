// From a TRAP instruction to a row of the table, and from its result back to the program's registers.
import type { Task } from '../../block/host.ts';
import { octal, signedWord } from '../../common/words.ts';
import { C, PC } from '../../cpu/status.ts';
import { ERRORS, errorCode, errorName } from '../errno.ts';
import type { KernelParts } from '../parts.ts';
import type { Process } from '../proc/process.ts';
import { Signal } from '../proc/signal-numbers.ts';
import { type Format, type Result, SYSTEM_CALLS, type SystemCall } from './table.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields {
    /** `text` is the call as C would write it. */
    'sys.call': { pid: number; name: string; args: number[]; text: string };
    /** `result` is R0. On failure it is -1, and `error` has the name. */
    'sys.return': { pid: number; name: string; result: number; error?: string };
  }
}

const SYS = 0o104400;
const NUMBER = 0o77;
/** Its one word points to another call, in data space, which a program with read-only text can fill in. */
const INDIRECT = 0;

export function* systemCall(kernel: KernelParts, process: Process): Task {
  const { trace } = kernel.core;
  const { number, args } = fetchCall(process);
  const call = SYSTEM_CALLS[number];
  if (!call) return process.post(Signal.badSystemCall);
  process.call = { number, args, done: 0 };
  if (trace.active)
    trace.emit('sys.call', { pid: process.pid, name: call.name, args, text: describe(process, call, args) });
  yield* runCall(kernel, process);
}

/** The process's `call`. */
export function* runCall(kernel: KernelParts, process: Process): Task {
  const { registers, pid } = process;
  const { core } = kernel;
  const { trace } = core;
  const { number, args } = process.call;
  const call = SYSTEM_CALLS[number] as SystemCall;
  const { name } = call;
  core.charge('systemCall');
  process.u_error = 0;
  process.psw &= ~C;
  try {
    const started = call.run(kernel, process, ...args);
    const result: Result = typeof started === 'object' && 'next' in started ? yield* started : started;
    if (result !== undefined) registers.set(typeof result === 'number' ? [result] : result);
  } catch (thrown) {
    process.u_error = errorCode(thrown);
  }

  const error = process.u_error;
  if (error >= ERRORS.ENOSYS) process.post(Signal.badSystemCall);
  else if (error !== 0) {
    process.psw |= C;
    registers[0] = error;
  }
  if (!trace.active) return;
  trace.emit('sys.return', {
    pid,
    name,
    ...(error ? { result: -1, error: errorName(error) } : { result: registers[0] }),
  });
}

/** Steps the program over its argument words. R0 comes first among the arguments, if the call takes it. */
function fetchCall({ registers, space }: Process): { number: number; args: number[] } {
  const wordAfter = (address: number, inCode: boolean): number => space.peek(address & 0o177777, inCode) ?? 0o177777;
  let number = wordAfter(registers[PC] - 2, true) & NUMBER;
  let address = registers[PC];
  const indirect = number === INDIRECT;
  if (indirect) {
    address = wordAfter(address, true) + 2;
    const instruction = wordAfter(address - 2, false);
    number = (instruction & ~NUMBER) === SYS ? instruction & NUMBER : NUMBER;
  }
  const call = SYSTEM_CALLS[number];
  const words = (call?.words ?? []).map((_, index) => wordAfter(address + 2 * index, !indirect));
  registers[PC] += indirect ? 2 : 2 * words.length;
  return { number, args: call?.r0 ? [registers[0], ...words] : words };
}

function describe({ space }: Process, { name, r0, words = [] }: SystemCall, args: readonly number[]): string {
  const show = (format: Format, value: number): string => {
    if (format === 'int' || format === 'count') return `${format === 'int' ? signedWord(value) : value}`;
    try {
      if (format === 'path') return JSON.stringify(space.string(value));
    } catch (thrown) {
      errorCode(thrown);
    }
    return `0${octal(value, 1)}`;
  };
  return `${name}(${(r0 ? [r0, ...words] : words).map((format, index) => show(format, args[index])).join(', ')})`;
}
