// The `boot` and `do` commands.

import { blaming, InputError } from '../common/errors.ts';
import { Pack } from '../devices/pack.ts';
import { RK11_DRIVES } from '../devices/rk/registers.ts';
import { checkNotText } from '../formats/intake.ts';
import { SETTINGS, type SettingName } from '../kernel/settings.ts';
import { STARTER_NAME, starterPack } from '../kernel/starter-pack.ts';
import { type CatalogueSystem, repliesFor, systemNamed, UNIX_HINT } from '../monitor/catalogue.ts';
import type { KernelChoice } from '../monitor/kernel-control.ts';
import { memorySize, paceNamed } from '../monitor/settings.ts';
import { open } from '../monitor/time/commands.ts';
import { fileIdentity } from './files.ts';
import { Status } from './report.ts';
import { isInstalled, repairOffers, workingPaths } from './systems.ts';
import { Terminal, type TerminalOptions } from './terminal.ts';

export interface BootOptions extends TerminalOptions, Partial<Record<SettingName, string>> {
  readonly kernel?: KernelChoice;
  readonly model: string;
  readonly memory?: string;
  readonly record?: string;
  readonly keys: 'modern' | 'raw';
  readonly pace: 'real' | 'fast';
}

/** The catalogue's system of that name, unless there is a file of that name. */
function systemFor(name: string | undefined): CatalogueSystem | undefined {
  const named = systemNamed(name ?? '');
  const system = named && !fileIdentity(named.name) ? named : undefined;
  if (system && !isInstalled(system))
    throw new InputError(`${name}: no such file; to download that system, run pdp11-lab get ${name}`);
  return system;
}

export function bootPacks(names: readonly string[], options: BootOptions): Promise<number> {
  const system = systemFor(names[0]);
  const images = system ? [...workingPaths(system), ...names.slice(1)] : names;
  if (images.length > RK11_DRIVES)
    throw new InputError(`${images.length} packs are too many for ${RK11_DRIVES} drives`);
  const terminal = new Terminal(options);
  const { machine, monitor } = terminal;
  const { model, memory } = options;
  return terminal.use(async () => {
    blaming('--model', () => machine.setModel(model));
    if (memory !== undefined) blaming('--memory', () => machine.setMemory(memorySize(memory)));
    for (const [unit, path] of images.entries()) machine.attach(unit, terminal.openPack(path, false, undefined));
    if (images.length === 0) machine.attach(0, new Pack(starterPack(), { name: STARTER_NAME }));
    const { name, bytes } = machine.packToBoot(0);
    blaming(name, () => checkNotText(bytes));
    const settings = (Object.keys(SETTINGS) as SettingName[]).filter((name) => options[name] !== undefined);
    for (const name of settings) monitor.kernel.set(name, options[name] ?? '');
    monitor.kernel.choice = options.kernel ?? (settings.length > 0 ? 'hosted' : monitor.kernel.suitedTo(0));
    if (monitor.kernel.choice === 'native' && settings.length > 0) {
      throw new InputError(`--${settings[0]} is a setting of the hosted kernel, not of the native one`);
    }
    monitor.pace = paceNamed(options.pace);
    monitor.typist.raw = options.keys === 'raw';
    if (options.record !== undefined) monitor.recorder.record(options.record);
    terminal.rescue?.watchPacks();
    try {
      monitor.boot(0);
    } catch (error) {
      monitor.recorder.cancel();
      throw error;
    }
    for (const offer of system ? repairOffers(system) : []) terminal.notice(offer);
    if (system) monitor.typist.replies = repliesFor(system, !monitor.kernel.unix);
    if (process.stdin.isTTY) monitor.say(`PDP-${model}, booting rk0. Ctrl-E opens the monitor, where "quit" leaves.`);
    const hint = system ? UNIX_HINT : process.stdin.isTTY && monitor.kernel.bootHint;
    if (hint) monitor.say(hint);
    terminal.connectKeyboard();
    await terminal.pausing(monitor.execute('continue'));
    await terminal.converse();
  });
}

/** Goes on from a snapshot, or plays a recording, and then leaves the machine to the user. */
export function resumeSaved(
  path: string,
  toPlay: boolean,
  options: TerminalOptions & Pick<BootOptions, 'pace'>,
): Promise<number> {
  const terminal = new Terminal(options);
  const { monitor } = terminal;
  return terminal.use(async () => {
    const attended = process.stdin.isTTY || !toPlay;
    const exact = await open(monitor, path, toPlay);
    if (attended) {
      monitor.pace = paceNamed(options.pace);
      terminal.connectKeyboard();
    }
    if (exact) await monitor.execute('continue');
    else if (!process.stdin.isTTY) monitor.exitStatus = Status.runFailed;
    await terminal.converse();
  });
}

export function runScript(path: string, options: TerminalOptions): Promise<number> {
  const terminal = new Terminal(options);
  return terminal.use(async () => {
    const script = terminal.readText(path);
    if (process.stdin.isTTY) terminal.connectKeyboard();
    await terminal.pausing(terminal.monitor.runScript(path, script));
    if (terminal.monitor.interrupted) await terminal.converse();
  });
}
