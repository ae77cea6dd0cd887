// How `break`, `step` and `back` name a point in the kernel's work.
import { ROUTINES } from '../common/calls.ts';
import { alternatives, InputError, quote } from '../common/errors.ts';
import { lackOfKernel } from '../inspect/stack.ts';
import {
  EVENT_TYPES,
  hasBlock,
  KERNEL_EVENT_TYPES,
  type KernelBreakpoint,
  namesOf,
} from '../session/debug/kernel-points.ts';
import type { Session } from '../session/session.ts';
import { type CommandLine, decimalNumber } from './command-line.ts';

/** What `step` and `back` take, beside all that `break` does. */
const STEPS: Readonly<Record<string, KernelBreakpoint>> = {
  call: { kind: 'call' },
  sleep: { kind: 'event', type: 'proc.sleep' },
  wakeup: { kind: 'event', type: 'proc.wakeup' },
  interrupt: { kind: 'interrupt' },
};

function checkFunction({ kernel }: Session, routine: string): void {
  const names = namesOf(routine);
  const { code } = kernel.recognition;
  const known = kernel.unix
    ? ROUTINES.some(({ name }) => names.includes(name.toLowerCase()))
    : !code || names.some((name) => code.named(name)?.body !== undefined);
  if (!known) throw new InputError(`the kernel has no function ${quote(routine)} to stop at`);
}

/** An event with perhaps a block, or a function with its brackets. Undefined if the word is neither. */
export function kernelBreakpoint(session: Session, word: string, line: CommandLine): KernelBreakpoint | undefined {
  const routine = /^_?([\w.]+)\(\)$/.exec(word)?.[1];
  if (routine) {
    line.end();
    checkFunction(session, routine);
    return { kind: 'call', routine };
  }
  if (!word.includes('.')) return undefined;
  const family = EVENT_TYPES.filter((type) => type.split('.')[0] === word.split('.')[0]);
  if (family.length === 0) return undefined;
  if (!family.includes(word))
    throw new InputError(`there is no event ${quote(word)}; there is ${alternatives(family)}`);
  if (!line.ended && !hasBlock(word)) throw new InputError(`${word} has no block to stop at`);
  const block = line.ended ? undefined : decimalNumber(line.word(), 0);
  line.end();
  return { kind: 'event', type: word, block };
}

/** Why the kernel that is running can never reach that point, if it cannot. */
export function whyUnreachable(session: Session, at: KernelBreakpoint): string | undefined {
  const { unix, recognition, probing } = session.kernel;
  if (unix || (at.kind === 'event' && !KERNEL_EVENT_TYPES.includes(at.type))) return undefined;
  if (probing === 'off') return 'A real kernel gives no events while the probes are off; set probes auto.';
  return recognition.unix ? undefined : lackOfKernel(session);
}

/** Undefined if the word names no step in the kernel. One that could never end is an InputError. */
export function kernelStep(session: Session, word: string, line: CommandLine): KernelBreakpoint | undefined {
  const step = Object.hasOwn(STEPS, word) ? STEPS[word] : kernelBreakpoint(session, word, line);
  if (!step) return undefined;
  line.end();
  const cause = whyUnreachable(session, step);
  if (cause) throw new InputError(`there is no ${word} to go to. ${cause}`);
  return step;
}
