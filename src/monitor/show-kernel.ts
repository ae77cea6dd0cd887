// `show buffers`, `show queue`, `show processes`, `show stack` and `show kernel`.

import { deviceName } from '../block/buf.ts';
import { printable, table } from '../common/text.ts';
import { lackOfKernel, stackLines, stackOf } from '../inspect/stack.ts';
import { SETTINGS, settingText } from '../kernel/settings.ts';
import type { CacheView } from '../machine/guest-kernel.ts';
import { KILOBYTE } from '../machine/machine.ts';
import { inSeconds } from '../session/history/history.ts';
import type { Session } from '../session/session.ts';
import { MICROSECOND } from '../unibus/clock.ts';
import { type CommandLine, decimalNumber } from './command-line.ts';

const noKernel = (session: Session, what: string): string[] => [
  `No kernel is running whose ${what} can be read.`,
  lackOfKernel(session),
];

function describeCounts({ counts }: CacheView): string[] {
  if (!counts) return ['A real kernel keeps no owners or hit counts. To have them from now on: set probes on'];
  const { hits, misses, readAheads, since } = counts;
  const reads = since === undefined ? 'Reads' : `Reads since ${inSeconds(since * MICROSECOND)}`;
  const rate = hits + misses > 0 ? ` (${((100 * hits) / (hits + misses)).toFixed(1)}% hits)` : '';
  return [`${reads}: ${hits} hits, ${misses} misses${rate}; ${readAheads} blocks read ahead`];
}

export function showBuffers(session: Session): string[] {
  const view = session.shownKernel?.cache();
  if (!view) return noKernel(session, 'buffers');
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

export function showQueue(session: Session): string[] {
  const view = session.shownKernel?.cache();
  if (!view) return noKernel(session, 'buffers');
  const rows = view.queue.map(({ unit, active, read, block, cylinder, bytes, buffer }) => [
    unit,
    active ? 'active' : 'waiting',
    read ? 'read' : 'write',
    block,
    cylinder ?? '-',
    bytes,
    buffer,
  ]);
  const heading = ['drive', 'state', 'request', 'block', 'cylinder', 'bytes', 'buf'];
  return [
    `Queue: ${view.discipline}${rows.length > 0 ? '' : ', empty'}`,
    ...(rows.length > 0 ? table(heading, rows) : []),
  ];
}

export function showProcesses(session: Session): string[] {
  if (!session.shownKernel) return noKernel(session, 'processes');
  const rows = session.shownKernel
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

export function showStack(session: Session, line: CommandLine): string[] {
  return stackLines(stackOf(session, line.ended ? undefined : decimalNumber(line.word(), 0)));
}

export function showKernel({ kernel }: Session): string[] {
  const { module } = kernel.settings;
  const names = Object.keys(SETTINGS).filter((name) => module || (name !== 'driver' && name !== 'bio'));
  const settings = names.map((name) => `${name}=${settingText(kernel.settings, name)}`);
  if (module) settings.push(`module=${printable(module.name)}`);
  return [`Kernel: ${kernel.choice}; ${settings.join(' ')}`];
}
