// Everything that `set kernel` sets.
import { BSIZE } from '../block/buf.ts';
import { checkChoice, refuse } from '../block/checks.ts';
import { PROFILES, type ProfileName } from '../block/profiles.ts';
import { checkBlockSettings, checkBufferCount, DEFAULT_BLOCK_SETTINGS, DEFAULT_NBUF } from '../block/settings.ts';
import { InputError } from '../common/errors.ts';
import { BUILT_IN, PLUG_IN_SETTINGS, PLUG_INS, type PlugInSetting } from '../modules/entries.ts';
import { type ModuleText, mayRun } from '../modules/user-module.ts';
import { IO_PAGE } from '../unibus/io-page.ts';

/** Each of the plug-in settings is the name of something built in, or of an entry in `module`. */
export interface KernelSettings extends Readonly<Record<PlugInSetting, string>> {
  readonly profile: ProfileName;
  readonly raflg: 0 | 1;
  readonly maxphys: number;
  /** Buffers in the cache. */
  readonly nbuf: number;
  /** 1 lets drives seek while another transfers, which V6's driver never does. */
  readonly overlap: 0 | 1;
  /** The drive that processes are swapped to, or `root` for the disk that the kernel is started from. */
  readonly swap: string;
  /** The user's own code. */
  readonly module: ModuleText | undefined;
}

/** The settings whose values are words or numbers. */
export type SettingName = Exclude<keyof KernelSettings, 'module'>;

/** V6 as distributed. */
export const DEFAULT_SETTINGS: KernelSettings = {
  ...DEFAULT_BLOCK_SETTINGS,
  nbuf: DEFAULT_NBUF,
  queue: 'fifo',
  overlap: 0,
  swap: 'root',
  driver: BUILT_IN,
  bio: BUILT_IN,
  module: undefined,
};

interface SettingInfo {
  readonly meaning: string;
  readonly choices?: readonly (string | number)[];
  /** What the value is, for the help, if it is not a number. */
  readonly takes?: string;
}

export const SETTINGS: Readonly<Record<SettingName, SettingInfo>> = {
  raflg: { meaning: 'read-ahead', choices: [0, 1] },
  nbuf: { meaning: 'buffers in the cache' },
  queue: { meaning: 'the order in which the disk serves requests', choices: PLUG_INS.queue.builtIn },
  overlap: { meaning: 'seeks on one drive while another transfers', choices: [0, 1] },
  maxphys: { meaning: 'bytes in one piece of a raw transfer, where the profile splits' },
  profile: { meaning: 'whose rules the block layer follows', choices: Object.keys(PROFILES) },
  replace: { meaning: 'which free buffer is reused', choices: PLUG_INS.replace.builtIn },
  readahead: { meaning: 'what is read ahead', choices: PLUG_INS.readahead.builtIn },
  swap: { meaning: 'the drive to swap to, such as rf0, or root', takes: 'drive' },
  driver: { meaning: 'an RK11 driver from --module', takes: 'name' },
  bio: { meaning: 'getblk, bread and the like from --module', takes: 'name' },
};

/** These cannot change until the next boot. */
export const BOOT_SETTINGS = ['nbuf', 'swap', 'driver', 'bio'] as const;

/** The settings of a running kernel after `changes`. */
export function whileRunning(settings: KernelSettings, changes: Partial<KernelSettings>): KernelSettings {
  return { ...settings, ...changes, ...Object.fromEntries(BOOT_SETTINGS.map((name) => [name, settings[name]])) };
}

/** The real V6 kernel's size without its buffers. As much is set aside, so that processes have the same room. */
export const KERNEL_BYTES = 0o102300;
const LEAST_USER_MEMORY = 0o40000;
/** The root's super-block and exec's arguments each hold a buffer, and growing a huge file needs three more at once. */
const FEWEST_KERNEL_BUFFERS = 6;

export function mostBuffers(memoryBytes: number): number {
  return Math.floor((memoryBytes - KERNEL_BYTES - LEAST_USER_MEMORY) / BSIZE);
}

/** The values of a plug-in setting: the built-in ones, and then the module's. */
function choicesFor(setting: PlugInSetting, module: ModuleText | undefined): string[] {
  return [...PLUG_INS[setting].builtIn, ...(module && mayRun(module) ? module.names[setting] : [])];
}

function checkPlugIn(setting: PlugInSetting, { module, [setting]: value }: KernelSettings): void {
  const choices = choicesFor(setting, module);
  if (setting === 'replace' && value === 'opt')
    throw new InputError('replace=opt has to know every reference in advance, so only a replay can use it');
  if (choices.length === 1 && value !== BUILT_IN)
    refuse(setting, `${BUILT_IN}, or the name of one of the ${PLUG_INS[setting].list} in a module`, value);
  checkChoice(setting, value, choices);
}

/** Throws an InputError that gives the allowed values. `running` leaves out what was settled at the boot. */
export function checkSettings(settings: KernelSettings, memoryBytes: number, running = false): void {
  const { profile, raflg, maxphys, swap, driver } = settings;
  checkBlockSettings({ ...DEFAULT_BLOCK_SETTINGS, profile, raflg, maxphys });
  checkChoice('overlap', settings.overlap, [0, 1]);
  for (const name of PLUG_IN_SETTINGS) {
    if (!(running && BOOT_SETTINGS.some((each) => each === name))) checkPlugIn(name, settings);
  }
  if (!/^(root|r[a-z][0-7])$/.test(swap)) refuse('swap', 'root or a disk drive, such as rf0', swap);
  if (driver !== BUILT_IN && memoryBytes > IO_PAGE && Number.isFinite(memoryBytes))
    throw new InputError('a driver of your own has no Unibus map, so it needs a memory of 256k or less');
  checkBufferCount(settings.nbuf, FEWEST_KERNEL_BUFFERS, mostBuffers(memoryBytes));
}

/** The settings with one changed, as a user has typed it. The result is still to be checked. */
export function withSetting(settings: KernelSettings, name: string, text: string): KernelSettings {
  checkChoice('a kernel setting', name, Object.keys(SETTINGS));
  const plugIn = PLUG_IN_SETTINGS.find((each) => each === name);
  const named = plugIn && choicesFor(plugIn, settings.module).find((each) => each.toLowerCase() === text.toLowerCase());
  return { ...settings, [name]: named ?? (/^\d+$/.test(text) ? Number(text) : text) };
}

export const settingText = (settings: KernelSettings, name: string): string => String(settings[name as SettingName]);
