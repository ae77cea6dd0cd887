// Makes a system call: decodes the TRAP instruction and its arguments, runs the call's row of the table, and puts the
// result in the program's registers. Follows the system-call case of V6's trap.c.
import type { Task } from '../../block/host.ts';
import { C, PC } from '../../cpu/status.ts';
import { callText } from '../../machine/system-calls.ts';
import { ERRORS, errorCode, errorName } from '../errno.ts';
import type { KernelParts } from '../parts.ts';
import type { Process } from '../proc/process.ts';
import { Signal } from '../proc/signal-numbers.ts';
import { type CallResult, SYSTEM_CALLS, type SystemCall } from './table.ts';

/** The TRAP instruction, which the assembler calls `sys`. Its low bits are the number of the call. */
const SYS = 0o104400;
const CALL_NUMBER_MASK = 0o77;
/**
 * Call 0 is indirect: its argument points to the real call, in data space. A program with read-only text needs that,
 * because the arguments follow the instruction.
 */
const INDIRECT = 0;

export function* systemCall(kernel: KernelParts, process: Process): Task {
  const { trace } = kernel.core;
  const { number, args } = fetchCall(process);
  const call = SYSTEM_CALLS[number];
  if (!call) return process.post(Signal.badSystemCall);
  process.call = { number, args, done: 0 };
  if (trace.active)
    trace.emit('sys.call', { pid: process.pid, name: call.name, args, text: textOf(process, call, args) });
  yield* runCall(kernel, process);
}

/** Runs the system call in `process.call`. On failure the carry bit is set, and R0 has the error number. */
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
    const result: CallResult = typeof started === 'object' && 'next' in started ? yield* started : started;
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

/** Reads the call's number and arguments, and steps PC over them. R0 is the first argument, if the call takes it. */
function fetchCall({ registers, space }: Process): { number: number; args: number[] } {
  const wordAfter = (address: number, inCode: boolean): number => space.wordOrMinusOne(address, inCode);
  let number = wordAfter(registers[PC] - 2, true) & CALL_NUMBER_MASK;
  let address = registers[PC];
  const indirect = number === INDIRECT;
  if (indirect) {
    address = wordAfter(address, true) + 2;
    const instruction = wordAfter(address - 2, false);
    number = (instruction & ~CALL_NUMBER_MASK) === SYS ? instruction & CALL_NUMBER_MASK : CALL_NUMBER_MASK;
  }
  const call = SYSTEM_CALLS[number];
  const words = (call?.words ?? []).map((_, index) => wordAfter(address + 2 * index, !indirect));
  registers[PC] += indirect ? 2 : 2 * words.length;
  return { number, args: call?.r0 ? [registers[0], ...words] : words };
}

/** The call as C would write it, for the trace. */
function textOf({ space }: Process, { name, r0, words = [] }: SystemCall, args: readonly number[]): string {
  return callText(name, r0 ? [r0, ...words] : words, args, (address) => space.peekString(address));
}
