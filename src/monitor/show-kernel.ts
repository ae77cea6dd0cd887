// `show buffers`, `show queue`, `show processes` and `show kernel`.
import { deviceName } from '../block/buf.ts';
import { describeWait } from '../block/deadlock.ts';
import { printable, table } from '../common/text.ts';
import { Process } from '../kernel/proc/process.ts';
import { SETTINGS, settingText } from '../kernel/settings.ts';
import { KILOBYTE } from '../machine/machine.ts';
import type { CacheView } from './cache-view.ts';
import type { Monitor } from './monitor.ts';

const NO_CACHE = ['No kernel is running whose buffers can be read.'];

function describeCounts({ counts }: CacheView): string[] {
  if (!counts) return [];
  const { hits, misses, readAheads } = counts;
  const rate = hits + misses > 0 ? ` (${((100 * hits) / (hits + misses)).toFixed(1)}% hits)` : '';
  return [`Reads: ${hits} hits, ${misses} misses${rate}; ${readAheads} blocks read ahead`];
}

export function showBuffers({ kernel }: Monitor): string[] {
  const view = kernel.cacheView();
  if (!view) return NO_CACHE;
  const rows = view.buffers.map(({ holds, flags, owner }, index) => [
    index,
    holds ? deviceName(holds.dev) : '-',
    holds?.block ?? '-',
    owner ?? '-',
    flags.join(' '),
  ]);
  return [
    ...table(['buffer', 'dev', 'block', 'owner', 'flags'], rows),
    `Free list, oldest first: ${view.freeList.join(' ') || 'empty'}`,
    ...describeCounts(view),
  ];
}

export function showQueue({ kernel }: Monitor): string[] {
  const view = kernel.cacheView();
  if (!view) return NO_CACHE;
  const rows = view.queue.map(({ drive, active, read, block, cylinder, bytes, buffer }) => [
    `rk${drive}`,
    active ? 'active' : 'waiting',
    read ? 'read' : 'write',
    block,
    cylinder,
    bytes,
    buffer,
  ]);
  const heading = ['drive', 'state', 'request', 'block', 'cylinder', 'bytes', 'buf'];
  return [
    `Queue: ${view.discipline}${rows.length > 0 ? '' : ', empty'}`,
    ...(rows.length > 0 ? table(heading, rows) : []),
  ];
}

export function showProcesses({ kernel }: Monitor): string[] {
  const scheduler = kernel.core?.scheduler;
  if (!scheduler) return ['The hosted kernel is not running.'];
  const rows = scheduler.threads.map((proc) => {
    const user = proc instanceof Process && proc.state !== 'zombie' ? proc : undefined;
    return [
      proc.pid,
      (proc instanceof Process ? proc.parent?.pid : undefined) ?? 0,
      proc === scheduler.current && !scheduler.idle ? 'running' : proc.state,
      proc.priority,
      user ? `${Math.ceil(user.space.bytes / KILOBYTE)}k${user.loaded ? '' : ' swapped'}` : '-',
      printable(proc.name),
      proc.state === 'sleeping' ? describeWait(proc) : '',
    ];
  });
  return table(['pid', 'parent', 'state', 'priority', 'memory', 'program', 'waits for'], rows);
}

export function showKernel({ kernel }: Monitor): string[] {
  const settings = Object.keys(SETTINGS).map((name) => `${name}=${settingText(kernel.settings, name)}`);
  return [`Kernel: ${kernel.choice}; ${settings.join(' ')}`];
}
