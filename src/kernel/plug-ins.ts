// Turns the names in a kernel's settings into policies, a driver and routines, from the user's module or built in.
import { DISCIPLINES, type Discipline } from '../block/disciplines.ts';
import type { QueueName, ReadAheadName, ReplacementName } from '../block/policy-names.ts';
import type { BlockSettings } from '../block/settings.ts';
import { type EntryFor, entriesFor, type ModuleEntries, type PlugInSetting } from '../modules/entries.ts';
import type { ModuleListener } from '../modules/guard.ts';
import { type ModuleText, mayRun } from '../modules/user-module.ts';
import type { KernelSettings } from './settings.ts';

/** For one kernel. The module's code is started when it is first needed, and again if it is replaced. */
export class PlugIns {
  private started: { module: ModuleText; entries: ModuleEntries } | undefined = undefined;

  constructor(private readonly listener: ModuleListener) {}

  /** Whether any code of the user's has run. Its variables cannot be copied, so neither can the kernel. */
  get inUse(): boolean {
    return this.started !== undefined;
  }

  /** The module's entry that the setting names. Undefined for something built in. */
  own<Setting extends PlugInSetting>(settings: KernelSettings, setting: Setting): EntryFor<Setting> | undefined {
    const { module, [setting]: name } = settings;
    if (!module || !mayRun(module) || !module.names[setting].includes(name)) return undefined;
    if (this.started?.module !== module) this.started = { module, entries: module.start(this.listener) };
    return entriesFor(this.started.entries, setting).find((entry) => entry.name === name);
  }

  block(settings: KernelSettings): BlockSettings {
    const { profile, raflg, maxphys } = settings;
    const replace = this.own(settings, 'replace') ?? (settings.replace as ReplacementName);
    const readahead = this.own(settings, 'readahead') ?? (settings.readahead as ReadAheadName);
    return { profile, raflg, maxphys, replace, readahead };
  }

  queue(settings: KernelSettings): Discipline {
    return this.own(settings, 'queue') ?? DISCIPLINES[settings.queue as QueueName];
  }
}
