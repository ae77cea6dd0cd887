// The settings that change what the machine does, as inputs. The `set` and `fault` commands make them.
import { InputError } from '../common/errors.ts';
import type { FloatUnit } from '../cpu/float/fp11.ts';
import type { DriveFault, SectorFault } from '../devices/disk/drive.ts';
import type { NextSector } from '../devices/rk/transfer.ts';
import type { KernelChoice } from './kernel-control.ts';
import type { Monitor } from './monitor.ts';

export type Setting = { readonly type: 'set' } & Readonly<
  | { setting: 'model'; model: string }
  | { setting: 'memory'; bytes: number }
  | { setting: 'float'; option: 'fis' | 'fpp'; fitted: boolean }
  | { setting: 'fp11'; kind: FloatUnit }
  | { setting: 'controller'; device: 'rk' | 'clk'; enabled: boolean }
  | { setting: 'drive'; unit: number; enabled: boolean }
  | { setting: 'protect'; unit: number; locked: boolean }
  | { setting: 'next-sector'; nextSector: NextSector }
  | { setting: 'output-mask'; mask: number }
  | { setting: 'kernel'; kernel: KernelChoice }
  | { setting: 'kernel-setting'; name: string; value: string }
  /** With no fault, the drive's bad sectors are mended too. */
  | { setting: 'drive-fault'; unit: number; fault: DriveFault | undefined }
  | { setting: 'sector-fault'; unit: number; block: number; fault: SectorFault; times: number }
>;

/** Throws an InputError if this machine cannot take it. */
export function checkSetting({ machine, kernel }: Monitor, change: Setting): void {
  const { name, floatOption } = machine.cpu.model;
  const pack = 'unit' in change ? machine.drive(change.unit).pack : undefined;
  if (change.setting === 'model') machine.checkModel(change.model);
  if (change.setting === 'memory') machine.checkMemory(change.bytes);
  if (change.setting === 'kernel-setting') kernel.settingsWith(change.name, change.value);
  if (change.setting === 'float' && change.fitted && change.option !== floatOption)
    throw new InputError(`an ${name} can have ${floatOption}, not ${change.option}`);
  if (change.setting === 'fp11' && floatOption !== 'fpp') throw new InputError(`an ${name} cannot have an FP11`);
  if (change.setting === 'protect' && !change.locked && pack?.readOnly)
    throw new InputError(`${pack.name} is attached read-only`);
  if (change.setting === 'drive' && !change.enabled && pack)
    throw new InputError(`rk${change.unit} holds a pack; detach it first`);
}

export function applySetting(monitor: Monitor, change: Setting): void {
  const { machine, kernel } = monitor;
  const { cpu, bus, rk11 } = machine;
  if (change.setting === 'model' || change.setting === 'memory') {
    if (kernel.unix) monitor.notice('the hosted kernel has been synced and stopped; boot again');
    kernel.shutDown();
  }
  checkSetting(monitor, change);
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
      bus[change.enabled ? 'attach' : 'detach'](change.device === 'rk' ? rk11 : machine.lineClock);
      break;
    case 'drive':
      machine.drive(change.unit).present = change.enabled;
      break;
    case 'protect':
      machine.drive(change.unit).locked = change.locked;
      break;
    case 'next-sector':
      rk11.setOption('nextsector', change.nextSector);
      break;
    case 'output-mask':
      machine.console.outputMask = change.mask;
      break;
    case 'kernel':
      kernel.choice = change.kernel;
      break;
    case 'kernel-setting':
      kernel.set(change.name, change.value);
      if (change.name === 'nbuf' && kernel.core && kernel.core.settings.nbuf !== kernel.settings.nbuf)
        monitor.notice('nbuf takes effect at the next boot');
      break;
    case 'drive-fault':
      machine.drive(change.unit).fault = change.fault;
      if (!change.fault) machine.drive(change.unit).sectorFaults.clear();
      break;
    case 'sector-fault':
      machine.drive(change.unit).sectorFaults.set(change.block, { fault: change.fault, times: change.times });
      break;
  }
}
