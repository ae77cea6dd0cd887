// The `set` and `fault` commands.

import { InputError, quote } from '../common/errors.ts';
import { Drive } from '../devices/disk/drive.ts';
import { blocksOn } from '../devices/disk/drive-type.ts';
import { mediumKindOf } from '../devices/registry.ts';
import { DRIVE_FAULTS, SECTOR_FAULTS } from '../devices/unit.ts';
import type { Machine } from '../machine/machine.ts';
import { type Pace, SLOWEST_PACE } from '../machine/pacing.ts';
import { TERMINAL_TYPES } from '../session/console/vt52.ts';
import { parseDate } from '../session/guest-date.ts';
import { KERNELS, type KernelChoice, PROBING } from '../session/kernel-control.ts';
import type { Setting } from '../session/settings.ts';
import { type CommandContext, type Outcome, passOver } from './command.ts';
import { type CommandLine, choose, decimalNumber, expand, unitNamed } from './command-line.ts';
import { setConsoleHalf } from './set-console.ts';
import { setCpu } from './set-cpu.ts';
import { isSettable, SETTABLE, setDevice } from './set-device.ts';
import { SIMULATOR_SETTERS } from './set-simulator.ts';
import { missingDevice } from './simh-extras.ts';
import { failure } from './status.ts';

/** SIMH takes any letter, and each subject looks for its own. */
const ANY_SWITCH = 'abcdefghijklmnopqrstuvwxyz';
const SIMULATOR_SUBJECTS = Object.keys(SIMULATOR_SETTERS);

/** `real`, `fast`, or slow motion such as `1/100`. */
export function paceNamed(word: string): Pace {
  if (word.startsWith('1/')) return 1 / decimalNumber(word.slice(2), 1, 1 / SLOWEST_PACE);
  return choose('the pace', word, ['real', 'fast', '1/N']) === 'real' ? 1 : 'fast';
}

/** Each takes one word. */
const SESSION_SETTERS: Readonly<Record<string, (monitor: CommandContext, word: string) => void>> = {
  pace: ({ session }, word) => {
    session.runner.pace = paceNamed(word);
  },
  keys: ({ session }, word) => {
    session.console.typist.raw = choose('set keys', word, ['modern', 'raw']) === 'raw';
  },
  checkpoints: ({ session }, word) => {
    session.history.periodic = choose('set checkpoints', word, ['on', 'off']) === 'on';
  },
  probes: ({ session }, word) => {
    session.kernel.probing = choose('set probes', word, PROBING);
  },
  terminal: (monitor, word) => {
    const type = choose('set terminal', word, TERMINAL_TYPES);
    if (monitor.files.terminals) monitor.files.terminals.setType(type);
    else passOver(monitor, 'set terminal', 'choose the type in the list above the console');
  },
  date: ({ modes }, word) => {
    if (word !== 'none') parseDate(word, Date.now);
    modes.date = word === 'none' ? undefined : word;
  },
};

function kernelSetting(name: string, value: string | undefined): Setting {
  if (value !== undefined) return { type: 'set', setting: 'kernel-setting', name, value: value.toLowerCase() };
  return {
    type: 'set',
    setting: 'kernel',
    kernel: choose('set kernel', name, [...KERNELS, 'KEY=VALUE']) as KernelChoice,
  };
}

/** `module=FILE` is taken first, so that the other settings may name its entries. */
async function setKernel({ session, files }: CommandContext, line: CommandLine): Promise<void> {
  const others: Setting[] = [];
  do {
    const { name, value } = line.option('the setting');
    if (name !== 'module' || value === undefined) others.push(kernelSetting(name, value));
    else if (value === '') throw new InputError('the file name is missing');
    else if (files.loadModule) session.useModule(await files.loadModule(value));
    else throw new InputError('a module runs only in the Code tab here, where it cannot reach your machines');
  } while (!line.ended);
  for (const setting of others) session.media.input(setting);
}

/** Undefined if the word names nothing that has options. */
function optionSetter(monitor: CommandContext, subject: string): ((name: string, value?: string) => void) | undefined {
  if (isSettable(subject)) return (name, value) => setDevice(monitor, subject, name, value);
  if (/^cpu0?$/.test(subject)) return (name, value) => setCpu(monitor, name, value?.toLowerCase());
  if (/^tt[io]0?$/.test(subject)) return (name) => setConsoleHalf(monitor, subject.slice(0, 3), name);
  return Object.hasOwn(SESSION_SETTERS, subject) ? (name) => SESSION_SETTERS[subject](monitor, name) : undefined;
}

export function set(monitor: CommandContext, line: CommandLine): Outcome | Promise<Outcome> {
  const before = line.switches(ANY_SWITCH);
  const subject = line.match(/\s*([a-z]+)=/iy)?.[1].toLowerCase() ?? line.required('what to set');
  if (subject === 'kernel') return setKernel(monitor, line);
  const setOption = optionSetter(monitor, subject);
  const missing = missingDevice(subject);
  const simulator = setOption || missing ? undefined : expand(subject, SIMULATOR_SUBJECTS);
  const switches = /break$/.test(simulator ?? '') ? before : before + line.switches(ANY_SWITCH);
  if (simulator) return SIMULATOR_SETTERS[simulator](monitor, line, switches);
  if (setOption) {
    do {
      const { name, value } = line.option('the setting');
      setOption(name, value);
    } while (!line.ended);
  }
  // A script may disable any device that this machine lacks.
  else if (expand(line.required('the setting'), ['disabled'])) return;
  else if (missing) monitor.session.host.notice(`${missing}, so its setting is passed over`);
  else {
    const others = ['tto', 'console', ...Object.keys(SESSION_SETTERS)].join(', ');
    const devices = SETTABLE.map(({ name }) => name).join(', ');
    throw failure(
      'NXDEV',
      `this machine has no ${quote(subject)}; there is cpu, ${devices} and their drives, ${others} and kernel`,
    );
  }
}

export function parseFault(machine: Machine, line: CommandLine): Setting {
  const unit = unitNamed(line.required('the drive'));
  const kind = choose('fault', line.required('the fault'), [...SECTOR_FAULTS, ...DRIVE_FAULTS, 'none']);
  const fault = SECTOR_FAULTS.find((name) => name === kind);
  if (fault) {
    const drive = machine.unit(unit);
    if (mediumKindOf(unit) === 'paper') throw new InputError(`${unit} has no blocks; it can be made to go offline`);
    const block = decimalNumber(
      line.required('the block'),
      0,
      drive instanceof Drive ? blocksOn(drive.type) - 1 : undefined,
    );
    const times = line.ended ? Number.POSITIVE_INFINITY : decimalNumber(line.word(), 1);
    line.end();
    return { type: 'set', setting: 'sector-fault', unit, block, fault, times };
  }
  line.end();
  return { type: 'set', setting: 'drive-fault', unit, fault: DRIVE_FAULTS.find((name) => name === kind) };
}
