// The settings that change what the machine does, as inputs. The `set` and `fault` commands make them.
import { alternatives, InputError, quote } from '../common/errors.ts';
import type { FloatUnit } from '../cpu/float/fp11.ts';
import type { DeviceType } from '../devices/device-type.ts';
import type { Drive } from '../devices/disk/drive.ts';
import { capacity, type DriveType, titleOf } from '../devices/disk/drive-type.ts';
import { isAllowed } from '../devices/options.ts';
import type { DriveFault, SectorFault, Unit } from '../devices/unit.ts';
import { BOOT_SETTINGS } from '../kernel/settings.ts';
import { KILOBYTE, type Machine } from '../machine/machine.ts';
import type { ModuleText } from '../modules/user-module.ts';
import type { InputTarget, KernelChoice } from './kernel-control.ts';

export type Setting = { readonly type: 'set' } & Readonly<
  | { setting: 'model'; model: string }
  | { setting: 'memory'; bytes: number }
  | { setting: 'float'; option: 'fis' | 'fpp'; fitted: boolean }
  | { setting: 'fp11'; kind: FloatUnit }
  | { setting: 'controller'; device: string; enabled: boolean }
  | { setting: 'option'; device: string; name: string; value: string }
  | { setting: 'address'; device: string; address: number }
  | { setting: 'vector'; device: string; vector: number }
  | { setting: 'drive'; unit: string; enabled: boolean }
  /** With no type, the drive takes that of each pack that it is given. */
  | { setting: 'drive-type'; unit: string; driveType: string | undefined }
  | { setting: 'unit-option'; unit: string; name: string; value: string }
  | { setting: 'protect'; unit: string; locked: boolean }
  | { setting: 'output-mask'; mask: number }
  | { setting: 'kernel'; kernel: KernelChoice }
  | { setting: 'kernel-setting'; name: string; value: string }
  | { setting: 'module'; module: ModuleText }
  /** With no fault, the drive's bad sectors are mended too. */
  | { setting: 'drive-fault'; unit: string; fault: DriveFault | undefined }
  | { setting: 'sector-fault'; unit: string; block: number; fault: SectorFault; times: number }
>;

/** `256k` or `2m`, in bytes. */
export function memorySize(word: string): number {
  const found = /^(\d+)([km])$/i.exec(word);
  if (!found) throw new InputError(`${quote(word)} is not a memory size such as 256k or 2m`);
  return Math.min(Number(found[1]) * (found[2].toLowerCase() === 'k' ? KILOBYTE : KILOBYTE * KILOBYTE), 2 ** 32);
}

/** Throws an InputError if the drive cannot become that type now. */
function driveTypeNamed({ name: unit, types, medium }: Drive, name: string): DriveType {
  const type = types.find((each) => each.name === name);
  if (!type) throw new InputError(`${unit} is ${alternatives(types.map((each) => each.name))}, not ${quote(name)}`);
  if (medium && medium.length !== capacity(type))
    throw new InputError(`${unit} holds a pack of another size than an ${titleOf(type)}; detach it first`);
  return type;
}

function checkOption({ name: owner, options = {} }: DeviceType | Unit, name: string, value: string): void {
  if (!Object.hasOwn(options, name) || !isAllowed(options[name], value))
    throw new InputError(`${owner} has no option ${quote(`${name}=${value}`)}`);
}

/** Throws an InputError if this machine cannot take it. */
export function checkSetting({ machine, kernel }: InputTarget, change: Setting): void {
  const { name, floatOption } = machine.cpu.model;
  const medium = 'unit' in change ? machine.unit(change.unit).medium : undefined;
  if (change.setting === 'model') machine.checkModel(change.model);
  if (change.setting === 'memory') machine.checkMemory(change.bytes);
  if (change.setting === 'kernel-setting') kernel.settingsWith(change.name, change.value);
  if (change.setting === 'module') kernel.settingsWithModule(change.module);
  if (change.setting === 'option') checkOption(machine.slot(change.device).type, change.name, change.value);
  if (change.setting === 'unit-option') checkOption(machine.unit(change.unit), change.name, change.value);
  if (change.setting === 'drive-type' && change.driveType) driveTypeNamed(machine.drive(change.unit), change.driveType);
  if (change.setting === 'float' && change.fitted && change.option !== floatOption)
    throw new InputError(`an ${name} can have ${floatOption}, not ${change.option}`);
  if (change.setting === 'fp11' && floatOption !== 'fpp') throw new InputError(`an ${name} cannot have an FP11`);
  if (change.setting === 'protect' && !change.locked && medium?.base.readOnly)
    throw new InputError(`${medium.name} is attached read-only`);
  if (change.setting === 'drive' && !change.enabled && medium)
    throw new InputError(`${change.unit} holds a pack; detach it first`);
}

function setDriveType(drive: Drive, name: string | undefined): void {
  drive.typeFixed = name !== undefined;
  if (name) drive.setType(driveTypeNamed(drive, name));
}

function setUnit(machine: Machine, drive: Unit, change: Extract<Setting, { unit: string }>): void {
  switch (change.setting) {
    case 'drive':
      drive.present = change.enabled;
      break;
    case 'drive-type':
      setDriveType(machine.drive(drive.name), change.driveType);
      break;
    case 'unit-option':
      drive.setOption(change.name, change.value);
      break;
    case 'protect':
      drive.locked = change.locked;
      break;
    case 'drive-fault':
      drive.fault = change.fault;
      if (!change.fault) drive.sectorFaults.clear();
      break;
    case 'sector-fault':
      drive.sectorFaults.set(change.block, { fault: change.fault, times: change.times });
      break;
  }
}

/** A setting of a controller or of one of its drives also fits that controller. */
export function applySetting(target: InputTarget, change: Setting): void {
  const { machine, kernel, console } = target;
  const { cpu } = machine;
  if (change.setting === 'model' || change.setting === 'memory') {
    if (kernel.unix) console.notice('the hosted kernel has been synced and stopped; boot again');
    kernel.shutDown();
  }
  checkSetting(target, change);
  switch (change.setting) {
    case 'model':
      machine.setModel(change.model);
      break;
    case 'memory':
      machine.setMemory(change.bytes);
      break;
    case 'float':
      if (change.option === cpu.model.floatOption) cpu.floatFitted = change.fitted;
      break;
    case 'fp11':
      cpu.floatFitted = true;
      cpu.fp11.unit = change.kind;
      break;
    case 'controller':
      machine.slot(change.device).enable(change.enabled);
      break;
    case 'option':
      machine.slot(change.device).setOption(change.name, change.value);
      break;
    case 'address':
      machine.slot(change.device).setAddress(change.address);
      break;
    case 'vector':
      machine.slot(change.device).setVector(change.vector);
      break;
    case 'output-mask':
      machine.console.outputMask = change.mask;
      break;
    case 'kernel':
      kernel.choice = change.kernel;
      break;
    case 'kernel-setting':
      kernel.set(change.name, change.value);
      if (
        BOOT_SETTINGS.some(
          (name) => name === change.name && kernel.core && kernel.core.settings[name] !== kernel.settings[name],
        )
      )
        console.notice(`${change.name} takes effect at the next boot`);
      break;
    case 'module':
      kernel.setModule(change.module);
      break;
    default: {
      const unit = machine.unit(change.unit);
      machine.slot(unit.device).fit();
      setUnit(machine, unit, change);
      unit.onChange?.();
    }
  }
}
