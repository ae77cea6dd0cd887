// The input that gives a Unix its date. A PDP-11 has no calendar, so Unix starts from the time in its root's super-block.
import { readVolume } from '../formats/identify.ts';
import { SUPER_BLOCK } from '../formats/unix-fs/layout.ts';
import type { InputTarget } from './kernel-control.ts';

export interface DateInput {
  readonly type: 'date';
  readonly unit: string;
  /** In seconds since 1970. */
  readonly time: number;
}

export function applyDate({ machine, kernel }: InputTarget, { unit, time }: DateInput): void {
  const pack = machine.mediumIn(unit);
  const volume = readVolume(pack);
  const block = volume.block(SUPER_BLOCK);
  volume.layout.superBlock.write(block, 0, { time });
  pack.update(SUPER_BLOCK * block.length, block);
  // A hosted kernel that is still running would write its own time over that at its last sync.
  if (kernel.core) kernel.core.clock.time = time;
}
