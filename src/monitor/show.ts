// The `show` command.
import { InputError } from '../common/errors.ts';
import { octal } from '../common/words.ts';
import { RK11_REGISTERS } from '../devices/rk/registers.ts';
import { REGISTER_NAMES } from '../isa/instructions.ts';
import { KILOBYTE } from '../machine/machine.ts';
import { SECOND } from '../unibus/clock.ts';
import { decodeRegister } from '../unibus/registers.ts';
import { listBreakpoints } from './breakpoints.ts';
import { asLiteral, type CommandLine, decimalNumber } from './command-line.ts';
import type { Monitor } from './monitor.ts';
import { type DriveView, rkView } from './rk-view.ts';
import { choose } from './settings.ts';
import { showBuffers, showKernel, showProcesses, showQueue } from './show-kernel.ts';
import { missingDevice, SIMULATOR_VIEWS } from './simh-extras.ts';

function describeDrive({ unit, pack, cylinder, sector, seeking, locked, faults }: DriveView): string {
  const arm = seeking ? `arm moving to cylinder ${cylinder}` : `arm on cylinder ${cylinder}`;
  const facts = [pack, arm, `sector ${sector} under the heads`, locked ? 'write-locked' : 'writable'];
  return `rk${unit}: ${[...facts, ...faults.map((fault) => `fault: ${fault}`)].join(', ')}`;
}

function showRk({ machine }: Monitor): string[] {
  const view = rkView(machine);
  return [
    ...RK11_REGISTERS.flatMap((layout, index) => [
      `${layout.name} ${octal(view.words[index])}  ${layout.title}${layout.name === 'RKDA' ? `: block ${view.block}` : ''}`,
      ...decodeRegister(layout, view.words[index]).map(
        ({ bits, name, text, meaning }) => `  ${bits.padStart(5)}  ${name.padEnd(9)}  ${text.padEnd(13)}  ${meaning}`,
      ),
    ]),
    `Controller: ${view.activity}${view.interruptPending ? '; interrupt pending' : ''}`,
    ...(view.drives.length > 0 ? view.drives.map(describeDrive) : ['No drive holds a pack.']),
  ];
}

function showHistory({ history }: Monitor, word: string): string[] {
  const [name, most] = word.split('=');
  choose('show cpu', name, ['history']);
  if (history.length === 0) throw new InputError('no history is kept; begin with set cpu history=1000');
  return history.lines(most === undefined ? history.length : decimalNumber(most, 1));
}

function showCpu(monitor: Monitor, line: CommandLine): string[] {
  if (!line.ended) return showHistory(monitor, line.word());
  const { cpu, bus } = monitor.machine;
  const { name, floatOption } = cpu.model;
  return [
    `${name}, ${bus.memory.size / KILOBYTE} KB, ${cpu.floatFitted ? '' : 'no'}${floatOption}`,
    [...REGISTER_NAMES.map((register, index) => `${register} ${octal(cpu.r[index])}`), `PSW ${octal(cpu.psw)}`].join(
      '  ',
    ),
  ];
}

function showTime({ machine: { bus, interpreter } }: Monitor): string[] {
  const seconds = (time: number): string => `${(time / SECOND).toFixed(6)} s`;
  const { instructions, waited } = interpreter;
  return [
    `Time: ${seconds(bus.clock.now)} since power-on, ${seconds(waited)} of it waiting; ${instructions} instructions`,
  ];
}

const orNone = (lines: string[], none: string): string[] => (lines.length > 0 ? lines : [none]);

const VIEWS: Readonly<Record<string, (monitor: Monitor, line: CommandLine) => string[]>> = {
  rk: showRk,
  buffers: showBuffers,
  queue: showQueue,
  processes: showProcesses,
  kernel: showKernel,
  cpu: showCpu,
  time: showTime,
  breakpoints: (monitor) => orNone(listBreakpoints(monitor), 'No breakpoints.'),
  expect: ({ expectations }) =>
    orNone(
      expectations.all.map(({ text }) => asLiteral(text)),
      'No text is awaited.',
    ),
};

export const VIEW_NAMES: readonly string[] = Object.keys(VIEWS);

export function show(monitor: Monitor, line: CommandLine): void {
  const subject = line.peekWord();
  if (missingDevice(subject) || SIMULATOR_VIEWS.test(subject)) {
    monitor.host.notice(`show ${subject} means nothing here`);
    return;
  }
  const name = choose('show', line.required('what to show').replace(/^rk[0-7]$/, 'rk'), VIEW_NAMES);
  const lines = VIEWS[name](monitor, line);
  line.end();
  for (const text of lines) monitor.say(text);
}
