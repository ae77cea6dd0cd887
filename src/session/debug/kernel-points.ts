// The points in a kernel's work at which the machine can be stopped: a trace event, a call, or an interrupt.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { ROUTINES } from '../../common/calls.ts';
import { printable } from '../../common/text.ts';
import { CONTROLLER_TYPES } from '../../devices/registry.ts';
import { isSameName } from '../../guests/unix/kernel-files.ts';
import type { TraceEvent } from '../../unibus/trace.ts';

export type KernelPoint =
  | { readonly event: TraceEvent }
  | { readonly event?: undefined; readonly routine: string; readonly byInterrupt: boolean };

/** Which points to stop at. What is left out matches anything. */
export type KernelBreakpoint =
  | { readonly kind: 'event'; readonly type: string; readonly block?: number }
  | { readonly kind: 'call'; readonly routine?: string }
  | { readonly kind: 'interrupt' };

const KERNEL_EVENTS = {
  bio: ['hit', 'miss', 'readahead', 'evict', 'delay', 'queue', 'start', 'done'],
  sys: ['call', 'return'],
  proc: ['run', 'sleep', 'wakeup', 'exec', 'exit'],
};

export const KERNEL_EVENT_TYPES: readonly string[] = Object.entries(KERNEL_EVENTS).flatMap(([family, names]) =>
  names.map((name) => `${family}.${name}`),
);
export const EVENT_TYPES: readonly string[] = [
  ...KERNEL_EVENT_TYPES,
  ...CONTROLLER_TYPES.flatMap(({ name }) => ['command', 'done', 'interrupt'].map((kind) => `${name}.${kind}`)),
];

/** Whether events of that type name a block. */
export const hasBlock = (type: string): boolean => !/^(sys|proc)\.|\.(start|interrupt)$/.test(type);

/** As `nobreak` takes it. */
export function describeKernelBreakpoint(at: KernelBreakpoint): string {
  if (at.kind === 'event') return [at.type, at.block ?? []].flat().join(' ');
  return at.kind === 'call' && at.routine ? `${at.routine}()` : at.kind;
}

const spellings = new Map<string, readonly string[]>();

/** What a function is called in either kernel, in lower case: biodone is V6's iodone. */
export function namesOf(routine: string): readonly string[] {
  const isIt = (name: string | undefined): boolean => name?.toLowerCase() === routine;
  const found =
    spellings.get(routine) ??
    ROUTINES.flatMap(({ name, v6 }) => (isIt(name) || isIt(v6) ? [name.toLowerCase(), v6 ?? routine] : [])).concat(
      routine,
    );
  spellings.set(routine, found);
  return found;
}

function touches(event: TraceEvent, block: number): boolean {
  if (!('block' in event)) return false;
  const bytes = 'bytes' in event ? event.bytes : 'words' in event ? 2 * event.words : 0;
  return block >= event.block && block < event.block + Math.max(1, bytes / BLOCK_BYTES);
}

export function stopsAt(at: KernelBreakpoint, point: KernelPoint): boolean {
  if (point.event)
    return (
      at.kind === 'event' && at.type === point.event.type && (at.block === undefined || touches(point.event, at.block))
    );
  if (at.kind !== 'call') return at.kind === 'interrupt' && point.byInterrupt;
  const called = point.routine.toLowerCase();
  return !at.routine || namesOf(at.routine).some((name) => isSameName(name, called) || isSameName(called, name));
}

export function describePoint(point: KernelPoint): string {
  const { event } = point;
  if (!event) return `${point.byInterrupt ? 'An interrupt calls' : 'Call of'} ${printable(point.routine)}`;
  const details = [
    'function' in event && event.function,
    'block' in event && `block ${event.block}`,
    'buffer' in event && event.buffer,
    'pid' in event && `process ${event.pid}`,
    'text' in event ? event.text : 'name' in event && event.name,
    'on' in event && `waiting for ${event.on}`,
    'result' in event && `giving ${event.error ?? event.result}`,
  ].filter((each) => each);
  return printable(details.length > 0 ? `${event.type}: ${details.join(', ')}` : event.type);
}
