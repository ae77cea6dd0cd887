// How each kind of input is stored. The quoted names are the file format.

import { PROFILES, type ProfileName } from '../../block/profiles.ts';
import {
  addedLater,
  COUNT,
  COUNT_OR_INFINITY,
  type Codec,
  FLAG,
  listOf,
  oneOf,
  optional,
  pairOf,
  record,
  State,
  TEXT,
  withDefault,
} from '../../common/state.ts';
import { DEVICE_TYPES, UNITS } from '../../devices/registry.ts';
import { DRIVE_FAULTS, SECTOR_FAULTS } from '../../devices/unit.ts';
import { DEFAULT_SETTINGS, type KernelSettings } from '../../kernel/settings.ts';
import type { MediumState } from '../../media/contents.ts';
import type { ModuleText } from '../../modules/user-module.ts';
import type { Input } from '../inputs.ts';
import { KERNELS } from '../kernel-control.ts';
import type { PlaceName } from '../places.ts';
import type { Setting } from '../settings.ts';

export const UNIT: Codec<string> = oneOf(UNITS);
const DEVICE = oneOf(DEVICE_TYPES.map(({ name }) => name));

/** Only its text is stored, so opening a file cannot run it. */
const MODULE = record<ModuleText>({ name: ['name', TEXT], source: ['source', TEXT] });

export const KERNEL_SETTINGS: Codec<KernelSettings> = record<KernelSettings>({
  raflg: ['raflg', oneOf([0, 1])],
  nbuf: ['nbuf', COUNT],
  queue: ['queue', TEXT],
  overlap: ['overlap', oneOf([0, 1])],
  maxphys: ['maxphys', COUNT],
  profile: ['profile', oneOf(Object.keys(PROFILES) as ProfileName[])],
  swap: ['swap', withDefault(TEXT, DEFAULT_SETTINGS.swap)],
  replace: ['replace', withDefault(TEXT, DEFAULT_SETTINGS.replace)],
  readahead: ['readahead', withDefault(TEXT, DEFAULT_SETTINGS.readahead)],
  driver: ['driver', withDefault(TEXT, DEFAULT_SETTINGS.driver)],
  bio: ['bio', withDefault(TEXT, DEFAULT_SETTINGS.bio)],
  module: ['module', addedLater(MODULE)],
});

/** For each value of the property `Tag`, how the rest of such an object is stored. */
type Cases<Union, Tag extends keyof Union> = {
  readonly [Each in Union as Each[Tag] & string]: Codec<Omit<Each, Tag | 'type'>>;
};

/** Objects of several shapes, told apart by `tag`. */
function variants<Union extends object, Tag extends keyof Union & string>(
  tag: Tag,
  cases: Cases<Union, Tag>,
): Codec<Union> {
  const codecs = cases as unknown as Record<string, Codec<object>>;
  const tags = oneOf(Object.keys(codecs));
  return {
    write: (value) => ({ [tag]: value[tag] as string, ...(codecs[value[tag] as string].write(value) as object) }),
    read: (plain) => {
      const name = State.load(plain, (state) => state.read(tag, tags));
      return { [tag]: name, ...codecs[name].read(plain) } as Union;
    },
  };
}

const SETTING = variants<Setting, 'setting'>('setting', {
  model: record({ model: ['model', TEXT] }),
  memory: record({ bytes: ['bytes', COUNT] }),
  float: record({ option: ['option', oneOf(['fis', 'fpp'])], fitted: ['fitted', FLAG] }),
  fp11: record({ kind: ['kind', oneOf(['fp11b', 'fp11c'])] }),
  controller: record({ device: ['device', DEVICE], enabled: ['enabled', FLAG] }),
  drive: record({ unit: ['unit', UNIT], enabled: ['enabled', FLAG] }),
  protect: record({ unit: ['unit', UNIT], locked: ['locked', FLAG] }),
  option: record({ device: ['device', DEVICE], name: ['name', TEXT], value: ['value', TEXT] }),
  address: record({ device: ['device', DEVICE], address: ['address', COUNT] }),
  vector: record({ device: ['device', DEVICE], vector: ['vector', COUNT] }),
  'unit-option': record({ unit: ['unit', UNIT], name: ['name', TEXT], value: ['value', TEXT] }),
  'drive-type': record({ unit: ['unit', UNIT], driveType: ['driveType', optional(TEXT)] }),
  'output-mask': record({ mask: ['mask', COUNT] }),
  kernel: record({ kernel: ['kernel', oneOf(KERNELS)] }),
  'kernel-setting': record({ name: ['name', TEXT], value: ['value', TEXT] }),
  module: record({ module: ['module', MODULE] }),
  'drive-fault': record({ unit: ['unit', UNIT], fault: ['fault', optional(oneOf(DRIVE_FAULTS))] }),
  'sector-fault': record({
    unit: ['unit', UNIT],
    block: ['block', COUNT],
    fault: ['fault', oneOf(SECTOR_FAULTS)],
    times: ['times', COUNT_OR_INFINITY],
  }),
});

const RANGE = pairOf(COUNT, COUNT);
const PLACE: Codec<PlaceName> = {
  write: (place) => (typeof place === 'string' ? place : RANGE.write(place)),
  read: (plain) => (typeof plain === 'string' ? plain : RANGE.read(plain)),
};

export function inputCodec(pack: Codec<MediumState>): Codec<Input> {
  const [nothing, ofDrive] = [record({}), record({ unit: ['unit', UNIT] })];
  return variants<Input, 'type'>('type', {
    keys: record({ keys: ['keys', TEXT] }),
    line: record({ line: ['line', TEXT], connected: ['connected', FLAG], keys: ['keys', TEXT] }),
    'no-keys': record({ line: ['line', optional(TEXT)] }),
    'key-delay': record({ nanoseconds: ['nanoseconds', COUNT] }),
    set: SETTING as Cases<Input, 'type'>['set'],
    deposit: record({
      places: ['places', listOf(PLACE)],
      virtual: ['virtual', FLAG],
      bytes: ['bytes', FLAG],
      value: ['value', COUNT],
      instruction: ['instruction', optional(listOf(COUNT))],
    }),
    load: record({ file: ['file', TEXT] }),
    boot: record({
      unit: ['unit', UNIT],
      old: ['old', addedLater(FLAG)],
      kernel: ['kernel', oneOf(KERNELS)],
      settings: ['settings', KERNEL_SETTINGS],
    }),
    attach: record({ unit: ['unit', UNIT], pack: ['pack', optional(pack)] }),
    put: record({ unit: ['unit', UNIT], path: ['path', TEXT], file: ['file', TEXT] }),
    date: record({ unit: ['unit', UNIT], time: ['time', COUNT] }),
    reset: nothing,
    sync: nothing,
    flush: nothing,
    'pack-leaving': ofDrive,
    'drive-changed': ofDrive,
    mark: nothing,
  });
}
