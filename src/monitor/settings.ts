// The `set` and `fault` commands.

import { alternatives, InputError, quote } from '../common/errors.ts';
import { ENGINES } from '../cpu/interpreter.ts';
import { DRIVE_FAULTS, SECTOR_FAULTS } from '../devices/disk/drive.ts';
import { PACK_BLOCKS } from '../formats/pack-image.ts';
import { KILOBYTE } from '../machine/machine.ts';
import { type Pace, SLOWEST_PACE } from '../machine/pacing.ts';
import { type CommandLine, decimalNumber, driveNumber, expand } from './command-line.ts';
import { LONGEST_HISTORY } from './instruction-history.ts';
import { KERNELS, type KernelChoice } from './kernel-control.ts';
import type { Setting } from './machine-settings.ts';
import type { Monitor } from './monitor.ts';
import { IDLE_OPTIONS, missingDevice, SIMULATOR_SETTINGS } from './simh-extras.ts';

/** One of `choices`, perhaps abbreviated. */
export function choose<Choice extends string>(what: string, word: string, choices: readonly Choice[]): Choice {
  const choice = expand(word, choices);
  if (!choice) throw new InputError(`${what} takes ${alternatives(choices)}, not ${quote(word)}`);
  return choice;
}

/** `256k` or `2m`, in bytes. */
export function memorySize(word: string): number {
  const found = /^(\d+)([km])$/i.exec(word);
  if (!found) throw new InputError(`${quote(word)} is not a memory size such as 256k or 2m`);
  return Number(found[1]) * (found[2].toLowerCase() === 'k' ? KILOBYTE : KILOBYTE * KILOBYTE);
}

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
  if (/^\d/.test(option)) return { type: 'set', setting: 'memory', bytes: Math.min(memorySize(option), 2 ** 32) };
  if (float === 'fis' || float === 'fpp') return { type: 'set', setting: 'float', option: float, fitted: !without };
  if (option === 'fp11b' || option === 'fp11c') return { type: 'set', setting: 'fp11', kind: option };
  if (ALWAYS_SO.includes(option)) return undefined;
  throw new InputError(`set cpu takes a model, a memory size, fis, nofis, fpp or nofpp, not ${quote(option)}`);
}

const DRIVE_SYNONYMS = new Map([
  ['writelocked', 'locked'],
  ['writelock', 'locked'],
  ['ro', 'locked'],
  ['readonly', 'locked'],
  ['rw', 'writeenabled'],
]);

function driveSetting(unit: number, option: string): Setting {
  const choice = choose(`set rk${unit}`, DRIVE_SYNONYMS.get(option) ?? option, [
    'locked',
    'writeenabled',
    'enabled',
    'disabled',
  ]);
  return choice === 'locked' || choice === 'writeenabled'
    ? { type: 'set', setting: 'protect', unit, locked: choice === 'locked' }
    : { type: 'set', setting: 'drive', unit, enabled: choice === 'enabled' };
}

function controllerSetting(device: 'rk' | 'clk', option: string): Setting {
  const [key, value] = device === 'rk' ? option.split('=') : [option];
  const choice = choose(`set ${device}`, key, ['enabled', 'disabled', ...(device === 'rk' ? ['nextsector'] : [])]);
  return choice === 'nextsector'
    ? { type: 'set', setting: 'next-sector', nextSector: choose(choice, value ?? '', ['missed', 'caught']) }
    : { type: 'set', setting: 'controller', device, enabled: choice === 'enabled' };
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
export function parseSetting(device: string, option: string): Setting | undefined {
  if (device === 'cpu') return cpuSetting(option);
  if (device === 'kernel') return kernelSetting(option);
  if (device === 'rk' || device === 'clk') return controllerSetting(device, option);
  if (device !== 'tto') return driveSetting(driveNumber(device), option);
  return {
    type: 'set',
    setting: 'output-mask',
    mask: choose('set tto', option, ['7b', '8b']) === '7b' ? 0o177 : 0o377,
  };
}

function setEngine({ machine: { interpreter }, host }: Monitor, word: string): void {
  interpreter.engine = choose('the engine', word, ENGINES);
  if (interpreter.engine === 'translate' && !interpreter.translator)
    host.notice('this host does not let code be generated, so the interpreter runs everything');
}

function setOption(monitor: Monitor, device: string, option: string): void {
  const { host, history, timeMachine } = monitor;
  const [name, value] = option.split('=');
  const ours = /^(cpu|rk\d*|clk|tt[io])$/.test(device);
  const unwanted = !/^(cpu|rk\d*|clk|kernel)$/.test(device) && expand(option, ['disabled']);
  if ((ours && IDLE_OPTIONS.test(option)) || (device === 'tti' && /^[78]b$/.test(option)))
    host.notice(`set ${device} ${option} means nothing here`);
  else if (device === 'cpu' && /^hist(ory)?$/.test(name))
    history.length = value === undefined ? history.length : decimalNumber(value, 0, LONGEST_HISTORY);
  else if (device === 'cpu' && name === 'engine') setEngine(monitor, value ?? '');
  else if (device === 'pace') monitor.pace = paceNamed(option);
  else if (device === 'keys') monitor.typist.raw = choose('set keys', option, ['modern', 'raw']) === 'raw';
  else if (device === 'checkpoints') timeMachine.periodic = choose('set checkpoints', option, ['on', 'off']) === 'on';
  else if (unwanted) return;
  else if ((ours && device !== 'tti') || device === 'kernel') {
    const setting = parseSetting(device, option);
    if (setting) monitor.media.input(setting);
  } else
    throw new InputError(
      `this machine has no ${quote(device)}; there is cpu, rk, rk0 to rk7, tto, clk, pace, keys, checkpoints and kernel`,
    );
}

export function set(monitor: Monitor, line: CommandLine): void {
  const device = line.required('what to set');
  const missing = missingDevice(device);
  if (SIMULATOR_SETTINGS.test(device)) monitor.host.notice(`set ${device} means nothing here`);
  else if (missing && !line.ended && !expand(line.peekWord(), ['disabled']))
    monitor.host.notice(`${missing.lack}, so its setting is passed over`);
  else for (const option of [line.required('the setting'), ...line.words()]) setOption(monitor, device, option);
}

export function parseFault(line: CommandLine): Setting {
  const unit = driveNumber(line.required('the drive'));
  const kind = choose('fault', line.required('the fault'), [...SECTOR_FAULTS, ...DRIVE_FAULTS, 'none']);
  const fault = SECTOR_FAULTS.find((name) => name === kind);
  if (fault) {
    const block = decimalNumber(line.required('the block'), 0, PACK_BLOCKS - 1);
    const times = line.ended ? Number.POSITIVE_INFINITY : decimalNumber(line.word(), 1);
    line.end();
    return { type: 'set', setting: 'sector-fault', unit, block, fault, times };
  }
  line.end();
  return { type: 'set', setting: 'drive-fault', unit, fault: DRIVE_FAULTS.find((name) => name === kind) };
}
