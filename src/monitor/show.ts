// The `show` command.

import { version } from '../../package.json';
import { quote } from '../common/errors.ts';
import { octal } from '../common/words.ts';
import type { DeviceType } from '../devices/device-type.ts';
import { DEVICE_TYPES, deviceTypeNamed } from '../devices/registry.ts';
import { REGISTER_NAMES } from '../isa/instructions.ts';
import { KILOBYTE } from '../machine/machine.ts';
import { isLineName, lineNamed } from '../session/lines.ts';
import type { Session } from '../session/session.ts';
import { SECOND } from '../unibus/clock.ts';
import { describeBreakpoints } from './breakpoints.ts';
import { type CommandContext, passOver } from './command.ts';
import { type CommandLine, choose, decimalNumber, expand } from './command-line.ts';
import { CONSOLE_LINE } from './host.ts';
import { linesOf } from './line-commands.ts';
import { showDevice, showDevices } from './show-device.ts';
import { showBuffers, showKernel, showProcesses, showQueue, showStack } from './show-kernel.ts';
import { missingDevice } from './simh-extras.ts';
import { describeExpectations, describeSends } from './terminal-commands.ts';

function showHistory({ instructionHistory: history }: Session, word: string): string[] {
  const [, most] = word.split('=');
  if (history.length === 0) return ['No history is kept; begin with set cpu history=1000.'];
  return history.lines(most === undefined ? history.length : decimalNumber(most, 1));
}

function showCpu(session: Session, line: CommandLine): string[] {
  if (expand(line.peekWord().split('=')[0], ['history'])) return showHistory(session, line.word());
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

type View = (monitor: CommandContext, line: CommandLine) => string[];

const ofSession =
  (view: (session: Session, line: CommandLine) => string[]): View =>
  ({ session }, line) =>
    view(session, line);

function showDeviceAndPorts(monitor: CommandContext, type: DeviceType, line: CommandLine): string[] {
  const ports = monitor.files.terminals?.describe(linesOf(type)) ?? [];
  if (!type.floating || !expand(line.peekWord(), ['connections', 'summary']))
    return [...showDevice(monitor.session.machine, type), ...ports];
  line.word();
  return orNone(ports, `No port is open; attach ${type.name} PORT opens one.`);
}

const viewsOf = (types: readonly DeviceType[]): Record<string, View> =>
  Object.fromEntries(
    types.map((type): [string, View] => [type.name, (monitor, line) => showDeviceAndPorts(monitor, type, line)]),
  );

/** An abbreviation means the first that it begins. */
const VIEWS: Readonly<Record<string, View>> = {
  buffers: ofSession(showBuffers),
  queue: ofSession(showQueue),
  processes: ofSession(showProcesses),
  kernel: ofSession(showKernel),
  cpu: ofSession(showCpu),
  time: ofSession(showTime),
  breakpoints: (monitor) => orNone(describeBreakpoints(monitor), 'No breakpoints.'),
  expect: (monitor) => orNone(describeExpectations(monitor), 'No text is awaited.'),
  devices: ({ session }) => showDevices(session.machine),
  ...viewsOf(DEVICE_TYPES.toSorted((a, b) => Number(!a.standard) - Number(!b.standard))),
  stack: ofSession(showStack),
};

export const VIEW_NAMES: readonly string[] = Object.keys(VIEWS);

const SIMULATOR_VIEWS: Readonly<Record<string, View>> = {
  send: (monitor) => orNone(describeSends(monitor), 'No keys are waiting.'),
  configuration: VIEWS.devices,
  iospace: VIEWS.devices,
  version: () => [`pdp11-lab ${version}`],
  default: ({ files }) => [files.system?.fullPath('.') ?? 'There are no folders here.'],
  log: ({ files }) => [files.terminals?.logOf(CONSOLE_LINE) ?? 'No log is kept.'],
  console: ({ files }) => orNone(files.terminals?.describe([CONSOLE_LINE]) ?? [], 'The console has no port.'),
  telnet: (monitor, line) => SIMULATOR_VIEWS.console(monitor, line),
  environment: ({ variables }) =>
    orNone(
      [...variables.own].map((each) => each.join('=')),
      'No variable has been set.',
    ),
  on: ({ frame: { traps } }) => [
    `Traps are ${traps.enabled ? 'on' : 'off'}.`,
    ...[...traps.actions].map(([name, actions]) => `on ${name} ${actions.join('; ')}`),
  ],
  runlimit: ({ runs: { limit } }) => [limit ? `${limit.amount} ${limit.units}` : 'There is no run limit.'],
};

/** What else `show` would tell in SIMH. */
const IDLE_VIEWS = `modifiers names show throttle debug clocks timer asynch ethernet serial multiplexer mux features
  remote video do system synchronous realcons`.split(/\s+/);

function showLine({ session }: CommandContext, name: string): string[] {
  const { recent, connected } = lineNamed(session.machine, name);
  const nothing = connected ? 'Nothing has been printed.' : `No terminal is connected; send ${name} "" connects one.`;
  return [recent.replace(/[^\n\t -~]/g, '') || nothing];
}

export function show(monitor: CommandContext, line: CommandLine): void {
  line.switches('bcde');
  const subject = line.required('what to show');
  const word = subject.replace(/^([a-z]+)\d+$|^(tt)[io]$/, '$1$2');
  const views = { ...VIEWS, ...SIMULATOR_VIEWS };
  const name = expand(deviceTypeNamed(word)?.name ?? word, Object.keys(views));
  if (missingDevice(subject) || (!name && expand(word, IDLE_VIEWS))) {
    passOver(monitor, `show ${subject}`);
    return;
  }
  const lines = isLineName(subject)
    ? showLine(monitor, subject)
    : views[name ?? choose('show', word, VIEW_NAMES)](monitor, line);
  for (const text of lines) monitor.session.console.say(text);
  if (!line.ended) passOver(monitor, `${quote(line.rest())} after show ${subject}`);
}
