// What a program's I/O came to, in words.
import type { ProgramRecord } from '../../src/inspect/trace-summary.ts';
import { duration } from './widgets.tsx';

export function describeProgram({
  name,
  milliseconds,
  hits,
  misses,
  readAheads,
  delayed,
  written,
  raw,
}: ProgramRecord): string {
  const count = (number: number, one: string, many: string): string[] =>
    number > 0 ? [`${number} ${number === 1 ? one : many}`] : [];
  const parts = [
    ...count(hits, 'hit', 'hits'),
    ...count(misses, 'miss', 'misses'),
    ...count(readAheads, 'block read ahead', 'blocks read ahead'),
    ...count(delayed, 'delayed write', 'delayed writes'),
    ...count(written, 'write to the disk', 'writes to the disk'),
    ...count(raw, 'raw transfer', 'raw transfers'),
  ];
  return `${name} read and wrote for ${duration(1000 * milliseconds)}: ${parts.join(', ') || 'nothing on a disk'}.`;
}
