// Version 1 kept settings, faults and deposits as lines of the monitor's language, even a line that it had refused.
// This reads them as that release did, whatever the monitor's language has become since, into inputs of version 2.
import { InputError } from '../../../common/errors.ts';
import type { Fields } from '../../../common/state.ts';
import { CONTROLLER } from '../version-2.ts';
import { assembledWords, instructionNamed, refused } from './instruction.ts';

const SECTOR_FAULTS = ['checksum', 'header', 'timing', 'late'];
const LAST_BLOCK = 4871;
const DRIVE_SYNONYMS: Readonly<Record<string, string>> = {
  writelocked: 'locked',
  writelock: 'locked',
  ro: 'locked',
  readonly: 'locked',
  rw: 'writeenabled',
};
/** Switches, perhaps a device's name, places joined by commas, and the value. */
const DEPOSIT = new RegExp(
  `^((?:\\s*-[bmv]+\\b)*)\\s*(?:(?:cpu|system|${CONTROLLER}|tti|tto|clk)[\\s,]+)?([^\\s,]+(?:\\s*,[\\s,]*[^\\s,]+)*)\\s+(.*\\S)`,
  'i',
);

/** The first of the choices that the word begins. */
const oneOf = (word: string | undefined, choices: readonly string[]): string =>
  choices.find((choice) => word && choice.startsWith(word)) ?? refused();

function number(text: string | undefined, radix: 8 | 10, least: number, most: number): number {
  const value = (radix === 8 ? /^[0-7]+$/ : /^\d+$/).test(text ?? '') ? Number.parseInt(text ?? '', radix) : -1;
  return value >= least && value <= most ? value : refused();
}

const drive = (word = ''): number => Number((new RegExp(`^${CONTROLLER}([0-7]?)$`).exec(word) ?? refused())[1]);

function cpuSetting(option: string): Fields {
  const [, count, unit] = /^(\d+)([km])$/.exec(option) ?? [];
  const [, without, float] = /^(no)?(fis|fpp)$/.exec(option) ?? [];
  if (/^\d.*\//.test(option)) return { setting: 'model', model: option };
  if (count) return { setting: 'memory', bytes: Math.min(Number(count) * 1024 ** (unit === 'k' ? 1 : 2), 2 ** 32) };
  if (float) return { setting: 'float', option: float, fitted: !without };
  return /^fp11[bc]$/.test(option) ? { setting: 'fp11', kind: option } : refused();
}

function setting([device, option = '']: string[]): Fields {
  const [name, value] = option.split(/=(.*)/);
  if (device === 'cpu') return cpuSetting(option);
  if (device === 'tto') return { setting: 'output-mask', mask: oneOf(option, ['7b', '8b']) === '7b' ? 0o177 : 0o377 };
  if (device === 'kernel' && value !== undefined) return { setting: 'kernel-setting', name, value };
  if (device === 'kernel') return { setting: 'kernel', kernel: oneOf(option, ['native', 'hosted']) };
  if (device === 'clk' || device === CONTROLLER) {
    const choice =
      device === 'clk' ? oneOf(option, ['enabled', 'disabled']) : oneOf(name, ['enabled', 'disabled', 'nextsector']);
    return choice === 'nextsector'
      ? { setting: 'next-sector', nextSector: oneOf(value, ['missed', 'caught']) }
      : { setting: 'controller', device, enabled: choice === 'enabled' };
  }
  const word = Object.hasOwn(DRIVE_SYNONYMS, option) ? DRIVE_SYNONYMS[option] : option;
  const choice = oneOf(word, ['locked', 'writeenabled', 'enabled', 'disabled']);
  return choice === 'locked' || choice === 'writeenabled'
    ? { setting: 'protect', unit: drive(device), locked: choice === 'locked' }
    : { setting: 'drive', unit: drive(device), enabled: choice === 'enabled' };
}

function fault([device, word, block, times, ...more]: string[]): Fields {
  const unit = drive(device);
  const kind = oneOf(word, [...SECTOR_FAULTS, 'offline', 'unsafe', 'power', 'seek', 'none']);
  if (!SECTOR_FAULTS.includes(kind))
    return block ? refused() : { setting: 'drive-fault', unit, fault: kind === 'none' ? null : kind };
  if (more.length > 0) refused();
  const count = times ? number(times, 10, 1, Number.MAX_SAFE_INTEGER) : null;
  return { setting: 'sector-fault', unit, block: number(block, 10, 0, LAST_BLOCK), fault: kind, times: count };
}

function placesOf(word: string, lastAddress: number, bytes: boolean): (string | number[])[] {
  if (!/^\d/.test(word)) return word === 'state' ? ['R0', 'R1', 'R2', 'R3', 'R4', 'R5', 'SP', 'PC', 'PSW'] : [word];
  const [, from, separator, to] = /^([^-:/]*)([-:/]?)(.*)$/.exec(word) ?? [];
  const first = number(from, 8, 0, lastAddress);
  if (first & 1 && !bytes) refused();
  if (separator === '/') return [[first, first + number(to, 8, 1, lastAddress + 1 - first) - 1]];
  return [[first, separator ? number(to, 8, first, lastAddress) : first]];
}

function deposit(text: string): Fields {
  const [, switches, list, rest] = DEPOSIT.exec(text) ?? refused();
  const [bytes, virtual, mnemonic] = [/b/i, /v/i, /m/i].map((letter) => letter.test(switches));
  const places = list
    .toLowerCase()
    .split(/[\s,]+/)
    .flatMap((word) => placesOf(word, virtual ? 0o177777 : 0o17777777, bytes));
  const [first] = places;
  const common = { places, virtual, bytes };
  if (typeof first !== 'string' && (mnemonic || instructionNamed(rest.toLowerCase().split(/[\s,]/)[0])))
    return { ...common, value: 0, instruction: assembledWords(rest, first[0]) };
  return {
    ...common,
    value: number(rest, 8, 0, bytes && typeof first !== 'string' ? 0o377 : 0o177777),
    instruction: null,
  };
}

/** A line that was refused becomes a mark, which does nothing. */
export function inputOfLine(type: string, line: string): Fields {
  const [text] = line.split(';');
  const words = text.toLowerCase().match(/[^\s,]+/g) ?? [];
  try {
    return type === 'deposit'
      ? { type, ...deposit(text) }
      : { type: 'set', ...(type === 'set' ? setting : fault)(words) };
  } catch (error) {
    if (error instanceof InputError) return { type: 'mark' };
    throw error;
  }
}
