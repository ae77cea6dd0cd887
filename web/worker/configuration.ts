// A machine's settings as the page has them, in the form that a session takes.
import type { ModelName } from '../../src/cpu/models.ts';
import { SETTINGS } from '../../src/kernel/settings.ts';
import type { Configuration, KernelPreference } from '../../src/session/options.ts';
import { memoryOn } from '../memory-sizes.ts';
import type { MachineSettings } from '../protocol.ts';

export function configurationOf(settings: MachineSettings): Configuration {
  return {
    model: settings.model as ModelName,
    memory: memoryOn(settings.model, settings.memory),
    kernel: settings.kernel as KernelPreference,
    settings: Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, settings[name]])),
  };
}
