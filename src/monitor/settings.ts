// The `set` and `fault` commands.

import { InputError, quote } from '../common/errors.ts';
import { ENGINES } from '../cpu/interpreter.ts';
import { Drive } from '../devices/disk/drive.ts';
import { blocksOn } from '../devices/disk/drive-type.ts';
import { mediumKindOf } from '../devices/registry.ts';
import { DRIVE_FAULTS, SECTOR_FAULTS } from '../devices/unit.ts';
import type { Machine } from '../machine/machine.ts';
import { type Pace, SLOWEST_PACE } from '../machine/pacing.ts';
import { LONGEST_HISTORY } from '../session/debug/instruction-history.ts';
import { KERNELS, type KernelChoice, PROBING } from '../session/kernel-control.ts';
import type { Session } from '../session/session.ts';
import type { Setting } from '../session/settings.ts';
import { memorySize } from '../session/settings.ts';
import type { CommandContext } from './command.ts';
import { type CommandLine, choose, decimalNumber, expand, unitNamed } from './command-line.ts';
import { isSettable, SETTABLE, setDevice } from './set-device.ts';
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

function kernelSetting(option: string): Setting {
  const [name, value] = option.split(/=(.*)/);
  if (value !== undefined) return { type: 'set', setting: 'kernel-setting', name, value };
  return {
    type: 'set',
    setting: 'kernel',
    kernel: choose('set kernel', option, [...KERNELS, 'KEY=VALUE']) as KernelChoice,
  };
}

function setEngine({ machine: { interpreter }, host }: Session, word: string): void {
  interpreter.engine = choose('the engine', word, ENGINES);
  if (interpreter.engine === 'translate' && !interpreter.translator)
    host.notice('this host does not let code be generated, so the interpreter runs everything');
}

/** The options of the processor, the console's two halves, and the session itself. */
function setOption(session: Session, subject: string, option: string): void {
  const { host, instructionHistory, history, runner, console, media } = session;
  const [name, value] = option.split('=');
  const idle = /^(cpu|tt[io])$/.test(subject) && IDLE_OPTIONS.test(option);
  if (idle || (subject === 'tti' && /^[78]b$/.test(option))) host.notice(`set ${subject} ${option} means nothing here`);
  else if (subject === 'cpu' && /^hist(ory)?$/.test(name))
    instructionHistory.length =
      value === undefined ? instructionHistory.length : decimalNumber(value, 0, LONGEST_HISTORY);
  else if (subject === 'cpu' && name === 'engine') setEngine(session, value ?? '');
  else if (subject === 'pace') runner.pace = paceNamed(option);
  else if (subject === 'keys') console.typist.raw = choose('set keys', option, ['modern', 'raw']) === 'raw';
  else if (subject === 'checkpoints') history.periodic = choose('set checkpoints', option, ['on', 'off']) === 'on';
  else if (subject === 'probes') session.kernel.probing = choose('set probes', option, PROBING);
  else if (subject === 'cpu') {
    const setting = cpuSetting(option);
    if (setting) media.input(setting);
  }
  // A script may disable any device that this machine lacks.
  else if (expand(option, ['disabled'])) return;
  else if (subject === 'tto') {
    const mask = choose('set tto', option, ['7b', '8b']) === '7b' ? 0o177 : 0o377;
    media.input({ type: 'set', setting: 'output-mask', mask });
  } else {
    const devices = SETTABLE.map(({ name }) => name).join(', ');
    throw new InputError(
      `this machine has no ${quote(subject)}; there is cpu, ${devices} and their drives, tto, pace, keys, checkpoints, probes and kernel`,
    );
  }
}

/** `module=FILE` is taken first, so that the other settings may name its entries. */
async function setKernel({ session, files }: CommandContext, line: CommandLine): Promise<void> {
  const options: string[] = [];
  do {
    const path = line.pathOption('module');
    if (path === undefined) options.push(line.required('the setting'));
    else if (files.loadModule) session.useModule(await files.loadModule(path));
    else throw new InputError('a module runs only in the Code tab here, where it cannot reach your machines');
  } while (!line.ended);
  for (const option of options) session.media.input(kernelSetting(option));
}

export function set(monitor: CommandContext, line: CommandLine): void | Promise<void> {
  const { session } = monitor;
  const device = line.required('what to set');
  if (device === 'kernel') return setKernel(monitor, line);
  const missing = missingDevice(device);
  if (SIMULATOR_SETTINGS.test(device)) session.host.notice(`set ${device} means nothing here`);
  else if (missing && !line.ended && !expand(line.peekWord(), ['disabled']))
    session.host.notice(`${missing.lack}, so its setting is passed over`);
  else {
    const setOne = isSettable(device) ? setDevice : setOption;
    for (const option of [line.required('the setting'), ...line.words()]) setOne(session, device, option);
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
