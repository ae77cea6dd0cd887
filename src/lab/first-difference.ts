// Finds where two kernels that were given the same command first did something different.
import { printable } from '../common/text.ts';
import type { TraceEvent } from '../unibus/trace.ts';
import type { SideRun } from './side-by-side.ts';

/** How many steps were alike; and for each machine, what it did next and when. */
export interface Difference {
  readonly alike: number;
  readonly sides: readonly { readonly t: number; readonly did: string }[];
}

/** What a kernel did, apart from when, for whom and in which buffer. Undefined for an event that is not compared. */
function stepOf(event: TraceEvent): string | undefined {
  if (event.type === 'sys.call') return `calls ${event.name}`;
  if (!('buffer' in event)) return undefined;
  const block = `block ${event.block}`;
  if (event.type === 'bio.queue')
    return event.phys
      ? `queues a raw transfer of ${event.bytes} bytes at ${block}`
      : event.read
        ? undefined
        : `queues a write of ${block}`;
  const steps: Readonly<Record<string, string>> = {
    'bio.hit': `finds ${block} in the cache`,
    'bio.miss': `misses ${block}`,
    'bio.readahead': `reads ${block} ahead`,
    'bio.delay': `leaves ${block} dirty`,
  };
  return steps[event.type];
}

/** `sides` is empty if both made the same system calls and the same use of the cache, in the same order. */
export function firstDifference(runs: readonly SideRun[]): Difference {
  const steps = runs.map(({ events }) =>
    events.flatMap((event) => (stepOf(event) ? { t: event.t, did: printable(stepOf(event) ?? '') } : [])),
  );
  // A run that was cut short says nothing of what came after.
  const known = Math.min(
    Math.max(...steps.map(({ length }) => length)),
    ...steps.map(({ length }, side) => (runs[side].cutShort ? length : Number.POSITIVE_INFINITY)),
  );
  let alike = 0;
  while (alike < known && steps.every((each) => each[alike]?.did === steps[0][alike]?.did)) alike++;
  const sides =
    alike === known ? [] : steps.map((each, side) => each[alike] ?? { t: runs[side].took, did: 'has finished' });
  return { alike, sides };
}
