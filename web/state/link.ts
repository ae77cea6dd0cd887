// The system and its settings, which live in the page's address so that they can be handed out as a link.

import { effect, type Signal, signal } from '@preact/signals';
import { checkChoice } from '../../src/block/checks.ts';
import { InputError, quote } from '../../src/common/errors.ts';
import { MODEL_NAMES } from '../../src/cpu/models.ts';
import { checkSettings, DEFAULT_SETTINGS, SETTINGS, settingText, withSetting } from '../../src/kernel/settings.ts';
import { IO_PAGE } from '../../src/unibus/io-page.ts';
import { checkMemoryText } from '../memory-sizes.ts';
import type { MachineSettings } from '../protocol.ts';
import { DEFAULT_MIRROR, offeredAs } from './catalogue.ts';
import { messageOf, problem } from './notices.ts';

export const TABS = [
  'path',
  'kernel',
  'cache',
  'timeline',
  'controller',
  'compare',
  'drives',
  'machines',
  'files',
  'debugger',
  'lab',
  'code',
] as const;
/** The id of the machine that the tour runs on. */
export const TOUR_MACHINE = 'tour';
export const SPEEDS = {
  '1/1000': '1000 times slower',
  '1/100': '100 times slower',
  '1/10': '10 times slower',
  real: 'As in 1975',
  fast: 'Flat out',
} as const;

const DEFAULTS = {
  system: 'starter',
  model: '11/45',
  memory: '256k',
  kernel: 'auto',
  speed: 'fast',
  keys: 'modern',
  /** The console's, and then those of any lines that differ, as in `vt100,dz:0=vt52-24x80`. */
  terminal: 'vt100',
  tab: 'path',
  /** `on` for the tour's first step, or the name of a step. */
  tour: 'off',
  mirror: DEFAULT_MIRROR,
  /** The Lab's experiment, and its parameters as `--set` takes them, joined by semicolons. */
  experiment: '',
  set: '',
  /** The user's own experiment, packed. */
  own: '',
  /** The Code tab's file, its text if that has been changed, packed, and the experiment and parameters that it is run in. */
  file: '',
  code: '',
  on: '',
  with: '',
  ...Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, settingText(DEFAULT_SETTINGS, name)])),
};

export type Link = typeof DEFAULTS & Readonly<Record<string, string>>;

/** A system of the catalogue has a model and memory of its own. */
const defaultsFor = (system: string | undefined): Link => ({ ...DEFAULTS, ...offeredAs(system)?.machine });

const CHOICES: Readonly<Record<string, readonly string[]>> = {
  model: MODEL_NAMES,
  kernel: ['auto', 'native', 'hosted'],
  speed: Object.keys(SPEEDS),
  keys: ['modern', 'raw'],
  tab: TABS,
};

function checkValue(name: string, value: string): void {
  if (!Object.hasOwn(DEFAULTS, name)) throw new InputError(`there is no setting ${quote(name)}`);
  if (Object.hasOwn(CHOICES, name)) checkChoice(name, value, CHOICES[name]);
  if (Object.hasOwn(SETTINGS, name)) checkSettings(withSetting(DEFAULT_SETTINGS, name, value), IO_PAGE);
  if (name === 'memory') checkMemoryText(value);
  if (name === 'system' && !/^[\w.-]{1,200}$/.test(value)) throw new InputError(`there is no system ${quote(value)}`);
  if (name === 'tour' && !/^[a-z-]{1,40}$/.test(value)) throw new InputError(`the tour has no step ${quote(value)}`);
  if (name === 'terminal' && !/^vt(100|52)(-24x80)?(,[a-z]+:\d+=vt(100|52)(-24x80)?)*$/.test(value))
    throw new InputError(`terminal is vt100, vt52, vt100-24x80 or vt52-24x80, not ${quote(value)}`);
  if (name === 'mirror' && !/^https?:\/\/[^\s]+$/.test(value)) throw new InputError('mirror is a web address');
}

/** What is wrong in the address is said, and left at its default. */
function readAddress(): Record<string, string> {
  const faults: string[] = [];
  const given = [...new URLSearchParams(location.hash.slice(1))].filter(([name, value]) => {
    try {
      checkValue(name, value);
      return true;
    } catch (error) {
      faults.push(messageOf(error));
      return false;
    }
  });
  if (faults.length > 0) problem.value = `Part of this link was passed over: ${faults.slice(0, 3).join('; ')}.`;
  return Object.fromEntries(given);
}

const address = readAddress();

export const link: Signal<Link> = signal({ ...defaultsFor(address.system), ...address });

export function change(changes: Readonly<Record<string, string>>): void {
  if (Object.entries(changes).some(([name, value]) => link.peek()[name] !== value))
    link.value = { ...link.peek(), ...changes };
}

const MACHINE_SETTINGS = ['model', 'memory', 'kernel', ...Object.keys(SETTINGS)];

/** The settings that belong to a machine, and not to the page. */
export const machineSettings = (of: Link): MachineSettings =>
  Object.fromEntries(MACHINE_SETTINGS.map((name) => [name, of[name]]));
export const defaultSettingsOf = (system: string): MachineSettings => machineSettings(defaultsFor(system));
/** An address that gives one of them means the defaults for the rest. One that gives none leaves the machine its own. */
export const settingsOfAddress: MachineSettings | undefined = MACHINE_SETTINGS.some((name) => name in address)
  ? machineSettings(link.peek())
  : undefined;
export const terminalOfAddress: string | undefined = address.terminal;

effect(() => {
  const defaults = defaultsFor(link.value.system);
  // A step of the tour sets its own machine up.
  const onTour = link.value.system === TOUR_MACHINE;
  const ofMachine = (name: string): boolean => ['system', 'speed', ...MACHINE_SETTINGS].includes(name);
  const changed = Object.entries(link.value).filter(
    ([name, value]) => value !== defaults[name] && !(onTour && ofMachine(name)),
  );
  const hash = new URLSearchParams(changed).toString().replace(/%(2F|3A|2C|3D)/g, (code) => decodeURIComponent(code));
  history.replaceState(undefined, '', hash ? `#${hash}` : location.pathname + location.search);
});

// A link that is opened in this very tab changes only the part after the #.
addEventListener('hashchange', () => location.reload());
