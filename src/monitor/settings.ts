// The `set` and `fault` commands.

import { InputError, quote } from '../common/errors.ts';
import { ENGINES } from '../cpu/interpreter.ts';
import type { DeviceType } from '../devices/device-type.ts';
import { DRIVE_FAULTS, type Drive, SECTOR_FAULTS } from '../devices/disk/drive.ts';
import { blocksOn } from '../devices/disk/drive-type.ts';
import { CONSOLE } from '../devices/dl11.ts';
import { DEVICE_TYPES, DISK_TYPES, UNITS } from '../devices/registry.ts';
import type { Machine } from '../machine/machine.ts';
import { type Pace, SLOWEST_PACE } from '../machine/pacing.ts';
import { LONGEST_HISTORY } from '../session/debug/instruction-history.ts';
import { KERNELS, type KernelChoice } from '../session/kernel-control.ts';
import type { Session } from '../session/session.ts';
import type { Setting } from '../session/settings.ts';
import { memorySize } from '../session/settings.ts';
import { type CommandLine, choose, decimalNumber, expand, unitNamed } from './command-line.ts';
import { IDLE_OPTIONS, missingDevice, SIMULATOR_SETTINGS } from './simh-extras.ts';

/** `real`, `fast`, or slow motion such as `1/100`. */
export function paceNamed(word: string): Pace {
  if (word.startsWith('1/')) return 1 / decimalNumber(word.slice(2), 1, 1 / SLOWEST_PACE);
  return choose('the pace', word, ['real', 'fast', '1/N']) === 'real' ? 1 : 'fast';
}

/** SIMH options that describe this machine as it always is. */
const ALWAYS_SO = ['eis', 'mmu', 'u18'];

function cpuSetting(option: string): Setting | undefined {
  const [, without, float] = /^(no)?(fis|fpp)$/.exec(option) ?? [];
  if (/^\d.*\//.test(option)) return { type: 'set', setting: 'model', model: option };
  if (/^\d/.test(option)) return { type: 'set', setting: 'memory', bytes: memorySize(option) };
  if (float === 'fis' || float === 'fpp') return { type: 'set', setting: 'float', option: float, fitted: !without };
  if (option === 'fp11b' || option === 'fp11c') return { type: 'set', setting: 'fp11', kind: option };
  if (ALWAYS_SO.includes(option)) return undefined;
  throw new InputError(`set cpu takes a model, a memory size, fis, nofis, fpp or nofpp, not ${quote(option)}`);
}

/** Every device but the console can be disabled. */
const REMOVABLE = DEVICE_TYPES.filter((type) => type !== CONSOLE);
/** Whether a drive takes its type from each pack. */
const SIZINGS = ['autosize', 'noautosize'];

const DRIVE_SYNONYMS = new Map([
  ['writelocked', 'locked'],
  ['writelock', 'locked'],
  ['ro', 'locked'],
  ['readonly', 'locked'],
  ['rw', 'writeenabled'],
]);

function driveSetting({ name: unit, types, type }: Drive, option: string): Setting {
  const names = types.map(({ name }) => name);
  const choices = ['locked', 'writeenabled', 'enabled', 'disabled', ...names, ...(types.length > 1 ? SIZINGS : [])];
  const choice = choose(`set ${unit}`, DRIVE_SYNONYMS.get(option) ?? option, choices);
  if (choice === 'locked' || choice === 'writeenabled')
    return { type: 'set', setting: 'protect', unit, locked: choice === 'locked' };
  if (choice === 'enabled' || choice === 'disabled')
    return { type: 'set', setting: 'drive', unit, enabled: choice === 'enabled' };
  const driveType = choice === 'autosize' ? undefined : choice === 'noautosize' ? type.name : choice;
  return { type: 'set', setting: 'drive-type', unit, driveType };
}

function controllerSetting({ name: device, options = {} }: DeviceType, option: string): Setting {
  const [key, value = ''] = option.split('=');
  const name = choose(`set ${device}`, key, ['enabled', 'disabled', ...Object.keys(options)]);
  return Object.hasOwn(options, name)
    ? { type: 'set', setting: 'option', device, name, value: choose(name, value, options[name]) }
    : { type: 'set', setting: 'controller', device, enabled: name === 'enabled' };
}

function kernelSetting(option: string): Setting {
  const [name, value] = option.split(/=(.*)/);
  if (value !== undefined) return { type: 'set', setting: 'kernel-setting', name, value };
  return {
    type: 'set',
    setting: 'kernel',
    kernel: choose('set kernel', option, [...KERNELS, 'KEY=VALUE']) as KernelChoice,
  };
}

/** One option of one device of the machine. Undefined if it changes nothing. */
function parseSetting(machine: Machine, device: string, option: string): Setting | undefined {
  const type = REMOVABLE.find(({ name }) => name === device);
  if (device === 'cpu') return cpuSetting(option);
  if (device === 'kernel') return kernelSetting(option);
  if (type) return controllerSetting(type, option);
  if (device !== 'tto') return driveSetting(machine.drive(device), option);
  return {
    type: 'set',
    setting: 'output-mask',
    mask: choose('set tto', option, ['7b', '8b']) === '7b' ? 0o177 : 0o377,
  };
}

function setEngine({ machine: { interpreter }, host }: Session, word: string): void {
  interpreter.engine = choose('the engine', word, ENGINES);
  if (interpreter.engine === 'translate' && !interpreter.translator)
    host.notice('this host does not let code be generated, so the interpreter runs everything');
}

/** Whether the option is one of SIMH's that has nothing to change here. */
function meansNothing(machine: Machine, device: string, option: string): boolean {
  const sizing = UNITS.includes(device) && machine.drive(device).types.length > 1 && SIZINGS.includes(option);
  return (IDLE_OPTIONS.test(option) && !sizing) || (device === 'tti' && /^[78]b$/.test(option));
}

function setOption(session: Session, device: string, option: string): void {
  const { machine, host, instructionHistory, history, runner, console } = session;
  const [name, value] = option.split('=');
  const hardware = device === 'cpu' || REMOVABLE.some((type) => type.name === device.replace(/\d+$/, ''));
  if ((hardware || /^tt[io]$/.test(device)) && meansNothing(machine, device, option))
    host.notice(`set ${device} ${option} means nothing here`);
  else if (device === 'cpu' && /^hist(ory)?$/.test(name))
    instructionHistory.length =
      value === undefined ? instructionHistory.length : decimalNumber(value, 0, LONGEST_HISTORY);
  else if (device === 'cpu' && name === 'engine') setEngine(session, value ?? '');
  else if (device === 'pace') runner.pace = paceNamed(option);
  else if (device === 'keys') console.typist.raw = choose('set keys', option, ['modern', 'raw']) === 'raw';
  else if (device === 'checkpoints') history.periodic = choose('set checkpoints', option, ['on', 'off']) === 'on';
  // A script may disable any device that this machine lacks.
  else if (!hardware && device !== 'kernel' && expand(option, ['disabled'])) return;
  else if (hardware || device === 'tto' || device === 'kernel') {
    const setting = parseSetting(machine, device, option);
    if (setting) session.media.input(setting);
  } else {
    const devices = DISK_TYPES.map(({ name, units }) => `${name}, ${name}0 to ${name}${units - 1}`).join(', ');
    throw new InputError(
      `this machine has no ${quote(device)}; there is cpu, ${devices}, tto, clk, pace, keys, checkpoints and kernel`,
    );
  }
}

export function set(session: Session, line: CommandLine): void {
  const device = line.required('what to set');
  const missing = missingDevice(device);
  if (SIMULATOR_SETTINGS.test(device)) session.host.notice(`set ${device} means nothing here`);
  else if (missing && !line.ended && !expand(line.peekWord(), ['disabled']))
    session.host.notice(`${missing.lack}, so its setting is passed over`);
  else for (const option of [line.required('the setting'), ...line.words()]) setOption(session, device, option);
}

export function parseFault(machine: Machine, line: CommandLine): Setting {
  const unit = unitNamed(line.required('the drive'));
  const kind = choose('fault', line.required('the fault'), [...SECTOR_FAULTS, ...DRIVE_FAULTS, 'none']);
  const fault = SECTOR_FAULTS.find((name) => name === kind);
  if (fault) {
    const block = decimalNumber(line.required('the block'), 0, blocksOn(machine.drive(unit).type) - 1);
    const times = line.ended ? Number.POSITIVE_INFINITY : decimalNumber(line.word(), 1);
    line.end();
    return { type: 'set', setting: 'sector-fault', unit, block, fault, times };
  }
  line.end();
  return { type: 'set', setting: 'drive-fault', unit, fault: DRIVE_FAULTS.find((name) => name === kind) };
}
