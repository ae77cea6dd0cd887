// Everything that `set kernel` sets.
import { BSIZE } from '../block/buf.ts';
import { checkChoice, refuse } from '../block/checks.ts';
import { DISCIPLINES, type Discipline, type QueueName } from '../block/disciplines.ts';
import { disciplineOf } from '../block/disk-queue.ts';
import { PROFILES } from '../block/profiles.ts';
import {
  type BlockSettings,
  checkBlockSettings,
  checkBufferCount,
  DEFAULT_BLOCK_SETTINGS,
  DEFAULT_NBUF,
} from '../block/settings.ts';
import { mediumKindOf, UNITS } from '../devices/registry.ts';

export interface KernelSettings extends BlockSettings {
  /** Buffers in the cache. */
  readonly nbuf: number;
  readonly queue: QueueName | Discipline;
  /** 1 lets drives seek while another transfers, which V6's driver never does. */
  readonly overlap: 0 | 1;
  /** The drive that processes are swapped to, or `root` for the disk that the kernel is started from. */
  readonly swap: string;
}

export type SettingName = keyof KernelSettings;

/** V6 as distributed. */
export const DEFAULT_SETTINGS: KernelSettings = {
  ...DEFAULT_BLOCK_SETTINGS,
  nbuf: DEFAULT_NBUF,
  queue: 'fifo',
  overlap: 0,
  swap: 'root',
};

export const SETTINGS: Readonly<Record<SettingName, { meaning: string; choices?: readonly (string | number)[] }>> = {
  raflg: { meaning: 'read-ahead', choices: [0, 1] },
  nbuf: { meaning: 'buffers in the cache' },
  queue: { meaning: 'the order in which the disk serves requests', choices: Object.keys(DISCIPLINES) },
  overlap: { meaning: 'seeks on one drive while another transfers', choices: [0, 1] },
  maxphys: { meaning: 'bytes in one piece of a raw transfer, where the profile splits' },
  profile: { meaning: 'whose rules the block layer follows', choices: Object.keys(PROFILES) },
  swap: { meaning: 'the drive to swap to, such as rf0, or root' },
};

/** The settings of a running kernel after `changes`. Some cannot change until the next boot. */
export function whileRunning(settings: KernelSettings, changes: Partial<KernelSettings>): KernelSettings {
  const { nbuf, swap } = settings;
  return { ...settings, ...changes, nbuf, swap };
}

export const blockSettingsOf = ({ profile, raflg, maxphys }: KernelSettings): BlockSettings => ({
  profile,
  raflg,
  maxphys,
});

/** The real V6 kernel's size without its buffers. As much is set aside, so that processes have the same room. */
export const KERNEL_BYTES = 0o102300;
const LEAST_USER_MEMORY = 0o40000;
/** The root's super-block and exec's arguments each hold a buffer, and growing a huge file needs three more at once. */
const FEWEST_KERNEL_BUFFERS = 6;

export function mostBuffers(memoryBytes: number): number {
  return Math.floor((memoryBytes - KERNEL_BYTES - LEAST_USER_MEMORY) / BSIZE);
}

/** Throws an InputError that gives the allowed values. */
export function checkSettings(settings: KernelSettings, memoryBytes: number): void {
  checkBlockSettings(settings);
  disciplineOf(settings.queue);
  checkChoice('overlap', settings.overlap, [0, 1]);
  if (settings.swap !== 'root' && !(UNITS.includes(settings.swap) && mediumKindOf(settings.swap) === 'disk'))
    refuse('swap', 'root or a disk drive, such as rf0', settings.swap);
  checkBufferCount(settings.nbuf, FEWEST_KERNEL_BUFFERS, mostBuffers(memoryBytes));
}

/** The settings with one changed, as a user has typed it. The result is still to be checked. */
export function withSetting(settings: KernelSettings, name: string, text: string): KernelSettings {
  checkChoice('a kernel setting', name, Object.keys(SETTINGS));
  return { ...settings, [name]: /^\d+$/.test(text) ? Number(text) : text };
}

export function settingText(settings: KernelSettings, name: string): string {
  const value = settings[name as SettingName];
  return typeof value === 'object' ? value.name : String(value);
}
