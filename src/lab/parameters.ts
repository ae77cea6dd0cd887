// Everything that an experiment can set or sweep. A point is one value for each.
import { refuse } from '../block/checks.ts';
import { BLOCK_SIZES } from '../block/settings.ts';
import { alternatives, InputError, quote } from '../common/errors.ts';
import { MODEL_NAMES } from '../cpu/models.ts';
import { DEFAULT_SETTINGS, SETTINGS, type SettingName, settingText } from '../kernel/settings.ts';
import { type EntryNames, PLUG_INS, type PlugInSetting } from '../modules/entries.ts';
import { DISKS } from './disks.ts';

export const SECTIONS = ['machine', 'kernel', 'pack', 'workload'] as const;
export type Section = (typeof SECTIONS)[number];
export type Value = string | number;

export interface Parameter {
  readonly section: Section;
  /** As an axis or a column is headed. */
  readonly label: string;
  readonly unit?: string;
  readonly initial: Value;
  readonly choices?: readonly Value[];
  readonly range?: readonly [least: number, most: number];
  /** A number must be a multiple of this. The default is 1. */
  readonly step?: number;
}

const number = (
  section: Section,
  label: string,
  initial: number,
  range: [number, number],
  unit?: string,
  step?: number,
): Parameter => ({ section, label, initial, range, unit, step });
const choice = (section: Section, label: string, ...choices: Value[]): Parameter => ({
  section,
  label,
  initial: choices[0],
  choices,
});
const setting = (name: SettingName, label: string): Parameter => ({
  section: 'kernel',
  label,
  initial: name === 'raflg' || name === 'overlap' ? DEFAULT_SETTINGS[name] : settingText(DEFAULT_SETTINGS, name),
  choices: SETTINGS[name].choices,
});

export const SITUATIONS = [
  'read fails',
  'read-ahead fails',
  'delayed write fails',
  'raw write fails',
  'raw read at the end',
  'raw write at the end',
  'bad address',
] as const;
export const ASSEMBLED = ['as', 'bas', 'roff', 'dc'] as const;

const WORKLOAD_TYPES = [
  'access',
  'shell',
  'power-cut',
  'fault',
  'assembly',
  'replay',
  'compile-replay',
  'large-blocks',
  'interleave-search',
  'swapping',
  'tape',
] as const;
export type WorkloadType = (typeof WORKLOAD_TYPES)[number];

export const PARAMETERS = {
  model: { ...choice('machine', 'Model', ...MODEL_NAMES), initial: '11/45' },
  memory: number('machine', 'Memory', 256, [64, 4096], 'KB', 8),
  nextSector: choice('machine', 'The very next sector', 'missed', 'caught'),
  disk: choice('machine', 'Disk', ...Object.keys(DISKS)),

  kernel: choice('kernel', 'Kernel', 'hosted', 'native'),
  raflg: setting('raflg', 'raflg'),
  nbuf: number('kernel', 'Buffers', DEFAULT_SETTINGS.nbuf, [1, 100_000]),
  queue: setting('queue', 'Queue'),
  overlap: setting('overlap', 'Overlapped seeks'),
  maxphys: number('kernel', 'maxphys', DEFAULT_SETTINGS.maxphys, [512, 65_536], 'bytes', 512),
  profile: setting('profile', 'Profile'),
  replace: { ...setting('replace', 'Replacement'), choices: [...PLUG_INS.replace.builtIn, 'opt'] },
  readahead: setting('readahead', 'Read-ahead'),
  driver: { ...setting('driver', 'Driver'), choices: PLUG_INS.driver.builtIn },
  bio: { ...setting('bio', 'Block layer'), choices: PLUG_INS.bio.builtIn },
  swap: choice('kernel', 'Swap device', 'root', ...Object.keys(DISKS)),
  bsize: { ...choice('kernel', 'Block size', ...BLOCK_SIZES), unit: 'bytes' },
  writes: choice('kernel', 'Writes', 'profile', 'synchronous', 'asynchronous', 'delayed'),
  sync: number('kernel', 'Time between syncs', 0, [0, 3600], 's'),

  interleave: number('pack', 'Interleave', 3, [1, 23], 'blocks apart'),
  age: number('pack', 'Files made before the test', 0, [0, 200_000]),

  type: choice('workload', 'Workload', ...WORKLOAD_TYPES),
  operation: choice('workload', 'Operation', 'read', 'write'),
  via: choice('workload', 'Through', 'file', 'block', 'raw'),
  pattern: choice('workload', 'Pattern', 'sequential', 'random'),
  run: number('workload', 'Calls between jumps', 1, [1, 4000]),
  blocks: number('workload', 'Blocks for each process', 200, [1, 3600]),
  size: number('workload', 'Size of a call', 512, [2, 49_152], 'bytes', 2),
  work: number('workload', 'Work on each block', 0, [0, 1000], 'ms', 0.1),
  processes: number('workload', 'Processes', 1, [1, 32]),
  processSize: number('workload', 'Size of a process', 16_000, [3200, 56_000], 'bytes', 64),
  files: choice('workload', 'Files', 'separate', 'shared'),
  drives: choice('workload', 'Drives', 'one', 'two', 'striped'),
  situation: choice('workload', 'Situation', ...SITUATIONS),
  program: choice('workload', 'Program assembled', ...ASSEMBLED),
  seed: number('workload', 'Seed', 1, [0, 2 ** 31 - 1]),
  limit: number('workload', 'Limit of emulated time', 900, [1, 36_000], 's'),
} as const satisfies Record<string, Parameter>;

export type ParameterName = keyof typeof PARAMETERS;

type Words =
  | 'model'
  | 'nextSector'
  | 'kernel'
  | PlugInSetting
  | 'disk'
  | 'swap'
  | 'profile'
  | 'writes'
  | 'type'
  | 'operation'
  | 'via'
  | 'pattern'
  | 'files'
  | 'drives'
  | 'situation'
  | 'program';
export type Point = { readonly [Name in ParameterName]: Name extends Words ? string : number };

export const INITIAL_POINT = Object.fromEntries(
  Object.entries(PARAMETERS).map(([name, { initial }]) => [name, initial]),
) as Point;

export function parameterNamed(name: string): Parameter {
  if (Object.hasOwn(PARAMETERS, name)) return PARAMETERS[name as ParameterName];
  throw new InputError(`there is no parameter ${quote(name)}; there is ${alternatives(Object.keys(PARAMETERS))}`);
}

export function describeAllowed({ choices, range = [0, 0], step = 1 }: Parameter): string {
  return choices
    ? alternatives(choices.map(String))
    : `${range[0]} to ${range[1]}${step === 1 ? '' : `, in steps of ${step}`}`;
}

/** The value in its proper type, from a number or from text. `own` are the names in the user's module. */
export function checkedValue(name: string, given: unknown, own?: EntryNames): Value {
  const known = parameterNamed(name);
  const added = own?.[name as PlugInSetting];
  const parameter = added ? { ...known, choices: [...(known.choices ?? []), ...added] } : known;
  const { choices, range = [0, 0], step = 1 } = parameter;
  const text = typeof given === 'string' || typeof given === 'number' ? String(given).trim().toLowerCase() : '';
  const value = choices
    ? choices.find((each) => String(each).toLowerCase() === text)
    : /^[\d.]+$/.test(text)
      ? Number(text)
      : undefined;
  const inRange = (each: number): boolean =>
    each >= range[0] && each <= range[1] && Math.abs(each / step - Math.round(each / step)) < 1e-6;
  if (value === undefined || (!choices && !inRange(Number(value)))) {
    refuse(name, describeAllowed(parameter), typeof given === 'object' ? JSON.stringify(given) : given);
  }
  return value;
}
