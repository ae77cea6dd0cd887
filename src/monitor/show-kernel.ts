// `show buffers`, `show queue`, `show processes` and `show kernel`.

import { deviceName } from '../block/buf.ts';
import { printable, table } from '../common/text.ts';
import { SETTINGS, settingText } from '../kernel/settings.ts';
import type { CacheView } from '../machine/guest-kernel.ts';
import { KILOBYTE } from '../machine/machine.ts';
import type { Session } from '../session/session.ts';

const NO_CACHE = ['No kernel is running whose buffers can be read.'];

function describeCounts({ counts }: CacheView): string[] {
  if (!counts) return [];
  const { hits, misses, readAheads } = counts;
  const rate = hits + misses > 0 ? ` (${((100 * hits) / (hits + misses)).toFixed(1)}% hits)` : '';
  return [`Reads: ${hits} hits, ${misses} misses${rate}; ${readAheads} blocks read ahead`];
}

export function showBuffers({ kernel }: Session): string[] {
  const view = kernel.guest?.cache();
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

export function showQueue({ kernel }: Session): string[] {
  const view = kernel.guest?.cache();
  if (!view) return NO_CACHE;
  const rows = view.queue.map(({ unit, active, read, block, cylinder, bytes, buffer }) => [
    unit,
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

export function showProcesses({ kernel }: Session): string[] {
  if (!kernel.guest) return ['No kernel is running whose processes can be read.'];
  const rows = kernel.guest
    .processes()
    .map(({ pid, parent, state, priority, memory, name, waitsFor = '' }) => [
      pid,
      parent,
      state,
      priority,
      memory ? `${Math.ceil(memory.bytes / KILOBYTE)}k${memory.swapped ? ' swapped' : ''}` : '-',
      printable(name) || '-',
      waitsFor,
    ]);
  return table(['pid', 'parent', 'state', 'priority', 'memory', 'program', 'waits for'], rows);
}

export function showKernel({ kernel }: Session): string[] {
  const settings = Object.keys(SETTINGS).map((name) => `${name}=${settingText(kernel.settings, name)}`);
  return [`Kernel: ${kernel.choice}; ${settings.join(' ')}`];
}
