// The `set` and `fault` commands.
import { alternatives, InputError, quote } from '../common/errors.ts';
import { ENGINES } from '../cpu/interpreter.ts';
import { DRIVE_FAULTS, type Rk05, SECTOR_FAULTS } from '../devices/rk05.ts';
import { PACK_BLOCKS } from '../formats/pack-image.ts';
import { KILOBYTE, type Machine } from '../machine/machine.ts';
import { type Pace, SLOWEST_PACE } from '../machine/pacing.ts';
import type { Device } from '../unibus/registers.ts';
import { type CommandLine, decimalNumber, driveNumber, expand } from './command-line.ts';
import { LONGEST_HISTORY } from './instruction-history.ts';
import { KERNELS, type KernelChoice } from './kernel-control.ts';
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

function setCpu(monitor: Monitor, option: string): void {
  const { machine, kernel } = monitor;
  const { cpu } = machine;
  const float = /^(no)?(fis|fpp)$/.exec(option);
  if (/^\d/.test(option)) {
    if (kernel.unix) monitor.notice('the hosted kernel has been synced and stopped; boot again');
    kernel.shutDown();
    if (option.includes('/')) machine.setModel(option);
    else machine.setMemory(memorySize(option));
  } else if (float) {
    const [, without, name] = float;
    if (name === cpu.model.floatOption) cpu.floatFitted = !without;
    else if (!without) throw new InputError(`an ${cpu.model.name} can have ${cpu.model.floatOption}, not ${name}`);
  } else if (option === 'fp11b' || option === 'fp11c') {
    if (cpu.model.floatOption !== 'fpp') throw new InputError(`an ${cpu.model.name} cannot have an FP11`);
    cpu.floatFitted = true;
    cpu.fp11.unit = option;
  } else if (!ALWAYS_SO.includes(option)) {
    throw new InputError(`set cpu takes a model, a memory size, fis, nofis, fpp or nofpp, not ${quote(option)}`);
  }
}

const DRIVE_SYNONYMS = new Map([
  ['writelocked', 'locked'],
  ['writelock', 'locked'],
  ['ro', 'locked'],
  ['readonly', 'locked'],
  ['rw', 'writeenabled'],
]);

function setDrive(drive: Rk05, option: string): void {
  const choice = choose(`set rk${drive.unit}`, DRIVE_SYNONYMS.get(option) ?? option, [
    'locked',
    'writeenabled',
    'enabled',
    'disabled',
  ]);
  if (choice === 'writeenabled' && drive.pack?.readOnly)
    throw new InputError(`${drive.pack.name} is attached read-only`);
  if (choice === 'disabled' && drive.pack) throw new InputError(`rk${drive.unit} holds a pack; detach it first`);
  if (choice === 'locked' || choice === 'writeenabled') drive.locked = choice === 'locked';
  else drive.present = choice === 'enabled';
}

function connect({ bus }: Machine, device: Device, choice: string): void {
  if (choice === 'enabled') bus.attach(device);
  else bus.detach(device);
}

function setController(machine: Machine, option: string): void {
  const [key, value] = option.split('=');
  const choice = choose('set rk', key, ['enabled', 'disabled', 'nextsector']);
  if (choice === 'nextsector') machine.rk11.transfer.nextSector = choose(choice, value ?? '', ['missed', 'caught']);
  else connect(machine, machine.rk11, choice);
}

function setKernel(monitor: Monitor, option: string): void {
  const { kernel } = monitor;
  const [name, value] = option.split(/=(.*)/);
  if (value === undefined) kernel.choice = choose('set kernel', option, [...KERNELS, 'KEY=VALUE']) as KernelChoice;
  else kernel.set(name, value);
  if (kernel.core && kernel.core.settings.nbuf !== kernel.settings.nbuf && name === 'nbuf') {
    monitor.notice('nbuf takes effect at the next boot');
  }
}

/** One device and one option, which change what the machine does. */
export function setMachine(monitor: Monitor, line: CommandLine): void {
  const { machine } = monitor;
  const [device, option] = line.words();
  if (device === 'cpu') setCpu(monitor, option);
  else if (device === 'kernel') setKernel(monitor, option);
  else if (device === 'rk') setController(machine, option);
  else if (device === 'clk') connect(machine, machine.lineClock, choose('set clk', option, ['enabled', 'disabled']));
  else if (device === 'tto')
    machine.console.outputMask = choose('set tto', option, ['7b', '8b']) === '7b' ? 0o177 : 0o377;
  else setDrive(machine.drive(driveNumber(device)), option);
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
  else if ((ours && device !== 'tti') || device === 'kernel')
    timeMachine.input({ type: 'set', line: `${device} ${option}` });
  else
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

export function fault({ machine }: Monitor, line: CommandLine): void {
  const drive = machine.drive(driveNumber(line.required('the drive')));
  const kind = choose('fault', line.required('the fault'), [...SECTOR_FAULTS, ...DRIVE_FAULTS, 'none']);
  const ofSector = SECTOR_FAULTS.find((name) => name === kind);
  if (ofSector) {
    const block = decimalNumber(line.required('the block'), 0, PACK_BLOCKS - 1);
    const times = line.ended ? Number.POSITIVE_INFINITY : decimalNumber(line.word(), 1);
    line.end();
    drive.sectorFaults.set(block, { fault: ofSector, times });
    return;
  }
  line.end();
  drive.fault = DRIVE_FAULTS.find((name) => name === kind);
  if (kind === 'none') drive.sectorFaults.clear();
}
