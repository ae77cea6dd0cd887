// Grows the stack when a program runs off the bottom of it. Follows V6's grow (sig.c) and backup (m45.s).
import type { Task } from '../../block/host.ts';
import { signedByte } from '../../common/words.ts';
import { PC, SP } from '../../cpu/status.ts';
import { errorCode } from '../errno.ts';
import { ADDRESS_SPACE, CLICK } from './address-space.ts';
import type { Process } from './process.ts';
import type { Swapper } from './swapper.ts';

/** A program starts with this much stack, and gets this much more than it needs each time. */
export const STACK_STEP: number = 20 * CLICK;

/** Grows the stack to below `sp`. False if it reaches that far already, or cannot grow. */
export function* growStack(swapper: Swapper, process: Process, sp: number): Task<boolean> {
  const { space } = process;
  if (sp >= space.stackStart || sp === 0) return false;
  try {
    const stack = Math.floor((ADDRESS_SPACE - sp) / CLICK) * CLICK + STACK_STEP;
    yield* swapper.reshape(process, { ...space.layout, stack });
    return true;
  } catch (thrown) {
    errorCode(thrown);
    return false;
  }
}

/** After a memory-management abort: undoes the instruction, and grows the stack if that lets it be tried again. */
export function* restartOnLargerStack(swapper: Swapper, process: Process): Task<boolean> {
  const { registers, aborted } = process;
  const sp = registers[SP];
  for (const change of [aborted.registerChanges & 0o377, aborted.registerChanges >> 8]) {
    registers[change & 7] -= signedByte(change) >> 3;
  }
  registers[PC] = aborted.instructionAddress;
  return yield* growStack(swapper, process, sp);
}
