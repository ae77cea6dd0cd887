// What `new Session` takes. A caller in plain JavaScript may pass anything, so each option is checked.
import { alternatives, InputError, quote } from '../common/errors.ts';
import { ENGINES, type Engine } from '../cpu/interpreter.ts';
import { MODEL_NAMES, type ModelName } from '../cpu/models.ts';
import { deviceTypeOf } from '../devices/registry.ts';
import type { SettingName } from '../kernel/settings.ts';
import { KERNELS, type KernelChoice } from './kernel-control.ts';

/** `auto` is the pack's own kernel, unless the pack can start only under the hosted one. */
export type KernelPreference = KernelChoice | 'auto';

/** What can be changed between one boot and the next. */
export interface Configuration {
  /** The default is the 11/45. */
  readonly model?: ModelName;
  /** In bytes, or such as '256k', which is the default. */
  readonly memory?: number | string;
  /** The default is `auto`, or `hosted` if there are `settings`. */
  readonly kernel?: KernelPreference;
  /** Of the hosted kernel, as `set kernel` takes them. */
  readonly settings?: Readonly<Partial<Record<SettingName, string | number>>>;
}

export interface SessionOptions extends Configuration {
  /** A disk image, or an archive of one, for each drive that is named. It is neither written nor copied, so leave it unchanged. */
  readonly media?: Readonly<Record<string, Uint8Array>>;
  /** The least emulated microseconds between two keys. The default is 20,000. */
  readonly keyDelay?: number;
  /** Both engines give the same results. The default, `translate`, is the faster. */
  readonly engine?: Engine;
  /** Hears the remarks that the terminal would print on stderr. */
  readonly onNotice?: (text: string) => void;
}

export interface BootOptions {
  /** Starts a tape's first record and not its second, as `boot -o` does. */
  readonly oldBootstrap?: boolean;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);

const shown = (value: unknown): string =>
  typeof value === 'string' ? quote(value) : typeof value === 'object' && value ? 'that object' : String(value);

/** Throws an InputError that says what is `allowed`, unless the value is `right`. */
export function checkValue(name: string, value: unknown, right: boolean, allowed: string): void {
  if (!right) throw new InputError(`${name} is ${allowed}, not ${shown(value)}`);
}

const choice = (choices: readonly string[]): Rule => [
  (value) => choices.includes(value as string),
  alternatives(choices),
];

type Rule = readonly [accepts: (value: unknown) => boolean, allowed: string];

const RULES: Readonly<Record<keyof SessionOptions, Rule>> = {
  model: choice(MODEL_NAMES),
  memory: [(value) => typeof value === 'string' || Number.isInteger(value), "bytes, or a size such as '256k'"],
  kernel: choice([...KERNELS, 'auto']),
  settings: [isRecord, 'an object such as { nbuf: 30 }'],
  media: [isRecord, 'an object with the bytes of an image for each drive, by its name'],
  keyDelay: [
    (value) => Number.isInteger(value) && (value as number) >= 0 && (value as number) <= 3600e6,
    '0 to 3600000000 microseconds',
  ],
  engine: choice(ENGINES),
  onNotice: [(value) => typeof value === 'function', 'a function'],
};

/** `names` are the options that may be given. */
export function checkOptions(options: SessionOptions, names: readonly string[] = Object.keys(RULES)): void {
  checkValue('the argument', options, isRecord(options), 'an object of options');
  for (const [name, value] of Object.entries(options)) {
    checkValue('an option', name, names.includes(name), alternatives(names));
    const [accepts, allowed] = RULES[name as keyof SessionOptions];
    checkValue(name, value, value === undefined || accepts(value), allowed);
  }
  for (const unit of Object.keys(options.media ?? {})) deviceTypeOf(unit);
  if (options.kernel === 'native' && Object.keys(options.settings ?? {}).length > 0)
    throw new InputError('settings are for the hosted kernel, so kernel is hosted or auto, not "native"');
}
