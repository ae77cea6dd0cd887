// The pieces of kernel work that take emulated time, and how long each takes on each model.
import { BLOCK_WORK } from '../../block/host.ts';
import type { ModelName } from '../../cpu/models.ts';
import fitted from './work-times.json';

/** A name that ends in a unit (Byte, Word, Click, Entry, Slot) is charged for each one of those. */
export const WORK = [
  ...BLOCK_WORK,
  // The processor and the scheduler
  'enter',
  'clock',
  'second',
  'sleep',
  'wakeup',
  'setrun',
  'setpri',
  'swtch',
  'mapUser',
  // Drivers
  'rkStrategy',
  'rkStart',
  'rkInterrupt',
  'ttyInput',
  'ttyOutput',
  'ttyStart',
  'ttyInterrupt',
  'ttyByte',
  // Files
  'readWrite',
  'transfer',
  'transferBlock',
  'copy',
  'copyWord',
  'copyByte',
  'bmap',
  'bmapIndirect',
  'allocBlock',
  'freeBlock',
  'allocInode',
  'inodeSlot',
  'freeInodeSlot',
  'iget',
  'igetSlot',
  'iput',
  'writeInode',
  'truncate',
  'truncateSlot',
  'pathName',
  'pathEntry',
  'open',
  'close',
  'stat',
  'pipe',
  'sync',
  // Processes
  'trap',
  'systemCall',
  'fork',
  'exec',
  'execByte',
  'exit',
  'wait',
  'layOut',
  'resize',
  'copyClick',
  'clearClick',
  'swap',
  'swapper',
] as const;

export type Work = (typeof WORK)[number];

/** In nanoseconds. `npm run fit` measures them on the real V6 kernel and writes the file. */
export function workTimes(model: ModelName): Map<Work, number> {
  const times: Readonly<Record<string, Readonly<Record<string, number>>>> = fitted;
  return new Map(WORK.map((work) => [work, times[work]?.[model] ?? 0]));
}
