// What a user's module may hold, and the check of its shape. docs/modules.md is the guide.
import type { Buf } from '../block/buf.ts';
import { checkHooks, checkNames } from '../block/checks.ts';
import type { Discipline } from '../block/disciplines.ts';
import type { OwnReplacement } from '../block/own-policies.ts';
import type { OwnBlockLayer } from '../block/own-routines.ts';
import type { ReadAheadPolicy } from '../block/policies.ts';
import { QUEUE_NAMES, READ_AHEAD_NAMES, REPLACEMENT_NAMES } from '../block/policy-names.ts';
import { InputError, quote } from '../common/errors.ts';

/** What a user's driver works with. */
export interface DriverTools {
  /** Reads one of the RK11's registers, by its address. */
  read(address: number): number;
  write(address: number, word: number): void;
  /** Holds the disk's interrupt off. Returns the old priority, for `splx`. */
  splbio(): number;
  splx(level: number): void;
  biodone(bp: Buf): void;
  /** Prints on the console, as the kernel's printf does. */
  print(text: string): void;
}

/** A driver for the RK11, in place of the kernel's own. */
export interface OwnDriver {
  readonly name: string;
  /** Called once, at the boot. */
  attach(tools: DriverTools): { strategy(bp: Buf): void; interrupt(): void };
}

/** The default export of a module. */
export interface ModuleEntries {
  readonly replacements?: readonly OwnReplacement[];
  readonly readAheads?: readonly ReadAheadPolicy[];
  readonly queues?: readonly Discipline[];
  readonly drivers?: readonly OwnDriver[];
  readonly blockLayers?: readonly OwnBlockLayer[];
}

/** The value of `driver` and of `bio` that stands for the kernel's own code. */
export const BUILT_IN = 'builtin';

/** For each setting that a module can add values to: the module's list, the built-in values, and an entry's functions. */
export const PLUG_INS = {
  replace: { list: 'replacements', builtIn: REPLACEMENT_NAMES, needs: ['victim'], may: ['found', 'filled'] },
  readahead: { list: 'readAheads', builtIn: READ_AHEAD_NAMES, needs: ['plan'], may: [] },
  queue: { list: 'queues', builtIn: QUEUE_NAMES, needs: ['place', 'choose'], may: [] },
  driver: { list: 'drivers', builtIn: [BUILT_IN], needs: ['attach'], may: [] },
  bio: { list: 'blockLayers', builtIn: [BUILT_IN], needs: ['attach'], may: [] },
} as const;

export type PlugInSetting = keyof typeof PLUG_INS;
export const PLUG_IN_SETTINGS = Object.keys(PLUG_INS) as PlugInSetting[];
export type EntryFor<Setting extends PlugInSetting> = NonNullable<
  ModuleEntries[(typeof PLUG_INS)[Setting]['list']]
>[number];
/** The names of a module's entries, by the setting that takes them. */
export type EntryNames = Readonly<Record<PlugInSetting, readonly string[]>>;

const LISTS = Object.values(PLUG_INS).map(({ list }) => list);

export const entriesFor = <Setting extends PlugInSetting>(
  entries: ModuleEntries | undefined,
  setting: Setting,
): readonly EntryFor<Setting>[] => (entries?.[PLUG_INS[setting].list] ?? []) as readonly EntryFor<Setting>[];

export const namesOf = (entries: ModuleEntries): EntryNames =>
  Object.fromEntries(
    PLUG_IN_SETTINGS.map((setting) => [setting, entriesFor(entries, setting).map(({ name }) => name)]),
  ) as Record<PlugInSetting, string[]>;

/** A name has to be one word of a command, and not a number. */
function checkEntryNames(entries: ModuleEntries, setting: PlugInSetting): void {
  const { list, builtIn } = PLUG_INS[setting];
  const taken: string[] = [...builtIn, ...(setting === 'replace' ? ['opt'] : [])];
  for (const { name } of entriesFor(entries, setting)) {
    if (!/^(?=.*[a-z])[\w.+-]{1,40}$/i.test(name))
      throw new InputError(`each of ${list} needs a name of up to 40 letters, digits and hyphens, not ${quote(name)}`);
    if (taken.includes(name.toLowerCase()))
      throw new InputError(`${setting} has a value ${quote(name)} already, so give that entry of ${list} another name`);
    taken.push(name.toLowerCase());
  }
}

/** Throws an InputError that says what is wrong with the shape of the entries. */
export function checkEntries(given: unknown): ModuleEntries {
  if (typeof given !== 'object' || given === null || Array.isArray(given) || Object.keys(given).length === 0)
    throw new InputError('a module must end with, for example, export default { replacements: [...] }');
  checkNames("a key of a module's default export", given, LISTS);
  for (const { list, needs, may } of Object.values(PLUG_INS)) {
    const entries: unknown = (given as ModuleEntries)[list] ?? [];
    if (!Array.isArray(entries)) throw new InputError(`${list} must be a list, in square brackets`);
    for (const entry of entries) {
      if (typeof entry?.name !== 'string') throw new InputError(`each of ${list} needs a name`);
      checkHooks(`in ${list},`, entry, needs, may);
    }
  }
  return given;
}

/** The same for a module's file, whose names will be typed in commands. */
export function checkExported(given: unknown): ModuleEntries {
  const entries = checkEntries(given);
  for (const setting of PLUG_IN_SETTINGS) checkEntryNames(entries, setting);
  return entries;
}
