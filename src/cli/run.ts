// The `boot` and `do` commands.

import { alternatives, blaming, InputError } from '../common/errors.ts';
import type { ModelName } from '../cpu/models.ts';
import { freeUnitFor } from '../devices/images.ts';
import { mediumKindOf } from '../devices/registry.ts';
import { checkNotText } from '../formats/intake.ts';
import { bootHint } from '../guests/boot.ts';
import { type CatalogueSystem, disksOf, systemNamed } from '../guests/catalogue.ts';
import { needsOldBootstrap, type Suited, suitedMachine } from '../guests/suited.ts';
import { SETTINGS, type SettingName } from '../kernel/settings.ts';
import { STARTER_NAME, starterPack } from '../kernel/starter-pack.ts';
import { PLUG_IN_SETTINGS } from '../modules/entries.ts';
import { unitNamed } from '../monitor/command-line.ts';
import { openFile } from '../monitor/history-commands.ts';
import { giveDate } from '../monitor/run-commands.ts';
import { paceNamed } from '../monitor/settings.ts';
import type { KernelChoice } from '../session/kernel-control.ts';
import { mediumFor } from '../session/media-control.ts';
import type { Session } from '../session/session.ts';
import { fileIdentity } from './files.ts';
import { findImage } from './image-files.ts';
import { Status } from './report.ts';
import { isInstalled, repairOffers, workingPaths } from './systems.ts';
import { Terminal, type TerminalOptions } from './terminal.ts';

export interface BootOptions extends TerminalOptions, Partial<Record<SettingName, string>> {
  readonly kernel?: KernelChoice;
  readonly model?: ModelName;
  readonly memory?: string;
  readonly record?: string;
  readonly keys: 'modern' | 'raw';
  readonly pace: 'real' | 'fast';
}

/** The catalogue's system of that name, unless there is a file of that name. */
function systemFor(name: string | undefined): CatalogueSystem | undefined {
  const named = systemNamed(name ?? '');
  const system = named && !fileIdentity(name ?? '') ? named : undefined;
  if (system && !isInstalled(system))
    throw new InputError(`${name}: no such file; to download that system, run pdp11-lab get ${name}`);
  return system;
}

/** The drive for each image: the one in front of its name, as in `rl0=FILE`, or else the next that suits it. */
function placeImages(names: readonly string[]): [unit: string, path: string][] {
  const given = names.map((name) => (fileIdentity(name) ? undefined : /^([a-z]{2,3}\d*)=(.*)$/is.exec(name)?.slice(1)));
  const taken = given.flatMap((each) => (each ? unitNamed(each[0].toLowerCase()) : []));
  const twice = taken.find((unit, index) => taken.indexOf(unit) !== index);
  if (twice) throw new InputError(`${twice} is named twice, and a drive takes one pack`);
  return names.map((name, index) => {
    const [unit, path] = given[index] ?? [];
    if (path === '') throw new InputError(`${name}: the file name is missing`);
    if (unit && path) return [unitNamed(unit.toLowerCase()), path];
    let found = '';
    // An archive is shown again as its working copy, and gets the same drive.
    findImage(
      name,
      false,
      () => {},
      (image) => {
        found ||= freeUnitFor(image, taken, name);
      },
      'disk or tape',
    );
    taken.push(found);
    return [found, name];
  });
}

/** `suited` is for what the options leave open. */
function configure(session: Session, options: BootOptions, suited: Suited | undefined): void {
  const names = (Object.keys(SETTINGS) as SettingName[]).filter((name) => options[name] !== undefined);
  const [hostedOption] = [...names, ...(options.module === undefined ? [] : ['module'])];
  const {
    model = suited?.model,
    memory = options.model ? undefined : suited?.memory,
    kernel = hostedOption ? 'hosted' : 'auto',
  } = options;
  session.configure({ model });
  blaming('--memory', () => session.configure({ memory }));
  session.configure({ kernel, settings: Object.fromEntries(names.map((name) => [name, options[name]])) });
  if (kernel === 'native' && hostedOption)
    throw new InputError(`--${hostedOption} is a setting of the hosted kernel, not of the native one`);
  session.runner.pace = paceNamed(options.pace);
  session.console.typist.raw = options.keys === 'raw';
}

/** Loading a module changes nothing until a setting names one of its entries. */
function adviseOnModule({ kernel: { settings, modules }, host }: Session): void {
  const [module] = modules;
  if (!module || PLUG_IN_SETTINGS.some((name) => module.names[name].includes(settings[name]))) return;
  const flags = PLUG_IN_SETTINGS.flatMap((name) => module.names[name].map((entry) => `--${name} ${entry}`));
  if (flags.length > 0) host.notice(`nothing in ${module.name} is in use yet; add ${alternatives(flags)}`);
}

export function bootPacks(names: readonly string[], options: BootOptions): Promise<number> {
  const system = systemFor(names[0]);
  const terminal = new Terminal(options);
  const { session, monitor } = terminal;
  const { machine, media, console } = session;
  return terminal.use(async () => {
    if (options.module !== undefined) session.useModule(await terminal.loadModule(options.module));
    configure(session, options, undefined);
    adviseOnModule(session);
    const images = placeImages(
      system
        ? [...disksOf(system).map(({ unit }, index) => `${unit}=${workingPaths(system)[index]}`), ...names.slice(1)]
        : names,
    );
    const [[unit] = [session.bootUnit]] = images;
    for (const [each, path] of images) media.attach(each, (drive) => terminal.openPack(path, drive));
    if (images.length === 0) media.attach(unit, (drive) => mediumFor(drive, STARTER_NAME, starterPack()));
    const pack = machine.mediumToBoot(unit);
    const kind = mediumKindOf(unit);
    if (kind === 'disk') blaming(pack.name, () => checkNotText(pack));
    configure(session, options, system?.machine ?? suitedMachine(unit, pack));
    if (options.record !== undefined) session.recorder.record(options.record);
    terminal.rescue?.watchPacks();
    try {
      giveDate(monitor, unit);
      session.boot(unit, undefined, { oldBootstrap: kind === 'tape' && needsOldBootstrap(pack) });
    } catch (error) {
      session.recorder.cancel();
      throw error;
    }
    for (const offer of system ? repairOffers(system) : []) terminal.notice(offer);
    if (system) session.logInTo(system);
    if (process.stdin.isTTY)
      console.say(`PDP-${machine.cpu.model.name}, booting ${unit}. Ctrl-E opens the monitor, where "quit" leaves.`);
    const { bootDrive } = session.kernel;
    const hint = system
      ? [system.lacks ?? [], system.hint].flat().join(' ')
      : process.stdin.isTTY && bootDrive && bootHint(bootDrive);
    if (hint) console.say(hint);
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
    if (options.module !== undefined) terminal.session.kernel.modules.push(await terminal.loadModule(options.module));
    const exact = await openFile(monitor, path, toPlay);
    if (attended) {
      terminal.session.runner.pace = paceNamed(options.pace);
      terminal.connectKeyboard();
    }
    if (exact) await monitor.execute('continue');
    else if (!process.stdin.isTTY) monitor.exitStatus = Status.runFailed;
    await terminal.converse();
  });
}
