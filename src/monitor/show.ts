// The `show` command.

import { InputError } from '../common/errors.ts';
import { printable } from '../common/text.ts';
import { octal } from '../common/words.ts';
import { PC } from '../cpu/status.ts';
import type { DeviceType } from '../devices/device-type.ts';
import { DEVICE_TYPES, deviceTypeNamed } from '../devices/registry.ts';
import { REGISTER_NAMES } from '../isa/instructions.ts';
import { KILOBYTE } from '../machine/machine.ts';
import { isLineName, lineNamed } from '../session/lines.ts';
import { instructionAt } from '../session/places.ts';
import type { Session } from '../session/session.ts';
import { SECOND } from '../unibus/clock.ts';
import { asLiteral, type CommandLine, choose, decimalNumber } from './command-line.ts';
import { showDevice, showDevices } from './show-device.ts';
import { showBuffers, showKernel, showProcesses, showQueue, showStack } from './show-kernel.ts';
import { missingDevice, SIMULATOR_VIEWS } from './simh-extras.ts';

function showHistory({ instructionHistory: history }: Session, word: string): string[] {
  const [name, most] = word.split('=');
  choose('show cpu', name, ['history']);
  if (history.length === 0) throw new InputError('no history is kept; begin with set cpu history=1000');
  return history.lines(most === undefined ? history.length : decimalNumber(most, 1));
}

function showCpu(session: Session, line: CommandLine): string[] {
  if (!line.ended) return showHistory(session, line.word());
  const { cpu, bus } = session.machine;
  const { name, floatOption } = cpu.model;
  return [
    `${name}, ${bus.memory.size / KILOBYTE} KB, ${cpu.floatFitted ? '' : 'no'}${floatOption}`,
    [...REGISTER_NAMES.map((register, index) => `${register} ${octal(cpu.r[index])}`), `PSW ${octal(cpu.psw)}`].join(
      '  ',
    ),
  ];
}

function showTime({ machine: { bus, interpreter } }: Session): string[] {
  const seconds = (time: number): string => `${(time / SECOND).toFixed(6)} s`;
  const { instructions, waited } = interpreter;
  return [
    `Time: ${seconds(bus.clock.now)} since power-on, ${seconds(waited)} of it waiting; ${instructions} instructions`,
  ];
}

const orNone = (lines: string[], none: string): string[] => (lines.length > 0 ? lines : [none]);

type View = (session: Session, line: CommandLine) => string[];

const viewsOf = (types: readonly DeviceType[]): Record<string, View> =>
  Object.fromEntries(types.map((type): [string, View] => [type.name, ({ machine }) => showDevice(machine, type)]));

/** An abbreviation means the first that it begins. */
const VIEWS: Readonly<Record<string, View>> = {
  buffers: showBuffers,
  queue: showQueue,
  processes: showProcesses,
  kernel: showKernel,
  cpu: showCpu,
  time: showTime,
  breakpoints: ({ breakpoints }) => orNone(breakpoints.all, 'No breakpoints.'),
  expect: ({ console: { expectations } }) =>
    orNone(
      expectations.all.map(({ text }) => asLiteral(text)),
      'No text is awaited.',
    ),
  devices: ({ machine }) => showDevices(machine),
  ...viewsOf(DEVICE_TYPES.toSorted((a, b) => Number(!a.standard) - Number(!b.standard))),
  stack: showStack,
};

export const VIEW_NAMES: readonly string[] = Object.keys(VIEWS);

export function show(session: Session, line: CommandLine): void {
  const subject = line.peekWord();
  if (missingDevice(subject) || SIMULATOR_VIEWS.test(subject)) {
    session.host.notice(`show ${subject} means nothing here`);
    return;
  }
  if (isLineName(subject)) {
    const { recent, connected } = lineNamed(session.machine, line.word());
    line.end();
    session.console.say(
      recent.replace(/[^\n\t -~]/g, '') ||
        (connected ? 'Nothing has been printed.' : `No terminal is connected; send ${subject} "" connects one.`),
    );
    return;
  }
  const word = line.required('what to show').replace(/^([a-z]+)\d+$|^(tt)[io]$/, '$1$2');
  const name = choose('show', deviceTypeNamed(word)?.name ?? word, VIEW_NAMES);
  const lines = VIEWS[name](session, line);
  line.end();
  for (const text of lines) session.console.say(text);
}

/** Says why the machine has stopped, and where. */
export function reportStop({ machine, console, breakpoints, shownKernel }: Session, reason: string): void {
  const pc = machine.cpu.r[PC];
  const { moment } = breakpoints.kernel;
  const [frame] = (moment && shownKernel?.stack().frames) ?? [];
  const within = frame && moment?.point.event ? `, in ${printable(frame.name)}` : '';
  const instruction = `, PC: ${octal(pc)} (${instructionAt(machine, pc, true)?.text ?? 'no instruction'})`;
  // The hosted kernel is no PDP-11 code, so PC says nothing of where it is.
  console.say(reason + within + (frame?.source ? ` at ${frame.place}` : instruction));
}
