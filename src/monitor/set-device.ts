// `set` for a device of the registry, or for one of its units.
import { alternatives, InputError, quote } from '../common/errors.ts';
import type { DeviceType } from '../devices/device-type.ts';
import { Drive } from '../devices/disk/drive.ts';
import { titleOf } from '../devices/disk/drive-type.ts';
import { CONSOLE } from '../devices/dl11.ts';
import { isAllowed, type OptionValues } from '../devices/options.ts';
import { DEVICE_TYPES, deviceTypeNamed } from '../devices/registry.ts';
import type { Unit } from '../devices/unit.ts';
import { LAST_ADDRESS } from '../session/places.ts';
import type { Setting } from '../session/settings.ts';
import { IO_PAGE } from '../unibus/io-page.ts';
import { UNIBUS_ADDRESS } from '../unibus/unibus.ts';
import { type CommandContext, passOver } from './command.ts';
import { choose, expand, octalNumber, unitNamed } from './command-line.ts';
import { setLineOption } from './line-commands.ts';
import { IDLE_OPTIONS, SIMH_DEVICE_OPTIONS, SIMH_DRIVE_TYPES } from './simh-extras.ts';
import { failure } from './status.ts';

/** Every device but the console. */
export const SETTABLE: readonly DeviceType[] = DEVICE_TYPES.filter((type) => type !== CONSOLE);

function typeOf(word: string): DeviceType | undefined {
  const type = deviceTypeNamed(word.replace(/\d+$/, ''));
  return type && SETTABLE.includes(type) ? type : undefined;
}

export const isSettable = (word: string): boolean => typeOf(word) !== undefined;

/** Whether a drive takes its type from each pack. */
const SIZINGS = ['autosize', 'noautosize'];
const SWITCHES = ['locked', 'writeenabled', 'enabled', 'disabled'];
const JUMPERS = ['address', 'vector'];
/** Where the I/O page begins in an address of 16 bits. */
const SHORT_IO_PAGE = 0o160000;

const SYNONYMS = new Map([
  ['writelocked', 'locked'],
  ['writelock', 'locked'],
  ['ro', 'locked'],
  ['readonly', 'locked'],
  ['rw', 'writeenabled'],
  ['50hz', 'frequency=50'],
  ['60hz', 'frequency=60'],
]);

function unitChoices(unit: Unit): string[] {
  const types = unit instanceof Drive ? unit.types.map(({ name }) => name) : [];
  return [...SWITCHES, ...types, ...(types.length > 1 ? SIZINGS : []), ...Object.keys(unit.options)];
}

const deviceChoices = ({ options = {}, standard }: DeviceType): string[] => [
  'enabled',
  'disabled',
  ...Object.keys(options),
  ...(standard ? [] : JUMPERS),
];

function optionValue(name: string, text: string, values: OptionValues): string {
  if (!('least' in values)) return choose(name, text, values);
  if (isAllowed(values, text)) return text;
  const { least, most, step } = values;
  throw new InputError(`${name} is ${least} to ${most}${step ? `, in steps of ${step}` : ''}, not ${quote(text)}`);
}

function unitSetting(target: Unit, choice: string, text: string): Setting {
  const { name: unit, options } = target;
  if (choice === 'locked' || choice === 'writeenabled')
    return { type: 'set', setting: 'protect', unit, locked: choice === 'locked' };
  if (choice === 'enabled' || choice === 'disabled')
    return { type: 'set', setting: 'drive', unit, enabled: choice === 'enabled' };
  if (Object.hasOwn(options, choice))
    return {
      type: 'set',
      setting: 'unit-option',
      unit,
      name: choice,
      value: optionValue(choice, text, options[choice]),
    };
  const present = target instanceof Drive ? target.type.name : undefined;
  const driveType = choice === 'autosize' ? undefined : choice === 'noautosize' ? present : choice;
  return { type: 'set', setting: 'drive-type', unit, driveType };
}

/** A script may write it with 16, 18 or 22 bits. */
function busAddress(text: string): number {
  const address = octalNumber(text, LAST_ADDRESS);
  return address >= SHORT_IO_PAGE && address <= 0o177777 ? address | IO_PAGE : address & UNIBUS_ADDRESS;
}

function deviceSetting({ name: device, options = {} }: DeviceType, choice: string, text: string): Setting {
  if (choice === 'address') return { type: 'set', setting: 'address', device, address: busAddress(text) };
  if (choice === 'vector') return { type: 'set', setting: 'vector', device, vector: octalNumber(text, 0o177777) };
  return Object.hasOwn(options, choice)
    ? { type: 'set', setting: 'option', device, name: choice, value: optionValue(choice, text, options[choice]) }
    : { type: 'set', setting: 'controller', device, enabled: choice === 'enabled' };
}

/** Throws an InputError unless a file of SIMH's format of that name is a plain image. */
export function checkFormat(format: string): void {
  if (!/^(simh|auto|raw)$/.test(format))
    throw new InputError(`only SIMH's own format of disks and tapes is supported, not ${quote(format)}`);
}

/** `word` is settable. As in SIMH, a device's name stands for its first unit too. */
export function setDevice(monitor: CommandContext, word: string, name: string, value: string | undefined): void {
  const { machine, media, host } = monitor.session;
  const type = typeOf(word) as DeviceType;
  if (type.floating && setLineOption(monitor, type, word, name, value)) return;
  const [key, text = value?.toLowerCase() ?? ''] = (SYNONYMS.get(name) ?? name).split('=');
  const numbered = /\d$/.test(word);
  const unit = type.units ? machine.unit(unitNamed(word)) : undefined;
  const ofDevice = numbered ? [] : deviceChoices(type);
  const choices = [...new Set([...ofDevice, ...(unit ? unitChoices(unit) : [])])];
  const choice = expand(key, choices);
  const ofSimh = IDLE_OPTIONS.test(key) || (!type.standard && SIMH_DEVICE_OPTIONS.test(key));
  if (unit && key.length > 2 && 'format'.startsWith(key)) checkFormat(text);
  else if (unit instanceof Drive && !choices.includes(key) && SIMH_DRIVE_TYPES.test(key))
    host.notice(`there is no ${key.toUpperCase()} here, so ${unit.name} is still an ${titleOf(unit.type)}`);
  // One terminal line has no settings of its own.
  else if (!choices.includes(key) && (ofSimh || choices.length === 0))
    passOver(monitor, `set ${word} ${name}${value === undefined ? '' : `=${value}`}`);
  else if (!choice) throw failure('NXPAR', `set ${word} takes ${alternatives(choices)}, not ${quote(key)}`);
  else
    media.input(
      unit && !ofDevice.includes(choice) ? unitSetting(unit, choice, text) : deviceSetting(type, choice, text),
    );
}
