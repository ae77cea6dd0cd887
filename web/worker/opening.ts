// Starting the page's machine: from where it was left, or with a boot.
import { InputError } from '../../src/common/errors.ts';
import { deviceTypeOf, mediumKindOf } from '../../src/devices/registry.ts';
import type { Unit } from '../../src/devices/unit.ts';
import { disksOf, systemNamed } from '../../src/guests/catalogue.ts';
import { needsOldBootstrap } from '../../src/guests/suited.ts';
import { BOOT_SETTINGS } from '../../src/kernel/settings.ts';
import type { Medium } from '../../src/media/medium.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { openSaved } from '../../src/session/history/open-saved.ts';
import { OtherPacks, readSaved } from '../../src/session/history/read-saved.ts';
import type { Saved } from '../../src/session/history/saved.ts';
import { writeSaved } from '../../src/session/history/write-saved.ts';
import type { Session } from '../../src/session/session.ts';
import { memoryOn, memoryText } from '../memory-sizes.ts';
import type { BootRequest, MachineSettings, OpenOutcome, OpenRequest, PackChange, Resume } from '../protocol.ts';
import { configurationOf } from './configuration.ts';
import type { PageHost } from './page-host.ts';

/** Undefined if the packs have been changed since, which is done only once they are synced. */
export function readResume(packs: ByUnit<Medium>, { file }: Resume): Saved | undefined {
  try {
    return readSaved(file, new Map(Array.from(packs, ([unit, medium]) => [unit, medium.save()])));
  } catch (error) {
    if (error instanceof OtherPacks) return undefined;
    throw error;
  }
}

const hasBootPack = ({ machine, bootUnit }: Session): boolean => machine.unit(bootUnit).medium !== undefined;

/** It is the first unit of a device that has a bootstrap, and holds something that is not a new blank. */
function mayHoldSystem({ name, number, medium }: Unit): boolean {
  const used = medium !== undefined && medium.base.image.length + medium.changes.size > 0;
  return used && number === 0 && deviceTypeOf(name).bootstrap !== undefined;
}

/** Whether the unit has the root of that system of the catalogue, or a copy of it. */
function holdsRootOf(system: string, { name, medium }: Unit): boolean {
  const named = systemNamed(system);
  const root = named && disksOf(named)[0];
  return root?.unit === name && medium?.name.startsWith(root.name.replace(/\.\w+$/, '')) === true;
}

/** Stops the system that is running. If that is not the hosted kernel, which can be synced, the user is asked. */
function stopSystem(page: PageHost): void {
  const { session } = page;
  if (page.booted && !session.kernel.unix && session.machine.diskCommands > 0)
    page.warn('unsynced', 'This stops the system, and it loses whatever it has not written to its packs');
  session.reset();
  page.booted = false;
}

/** Readies the system to run. */
function startSystem(page: PageHost, { settings, system, unit = page.session.bootUnit }: BootRequest): void {
  const { session } = page;
  const medium = session.machine.mediumToBoot(unit);
  session.machine.bootstrapFor(unit);
  stopSystem(page);
  session.configure(configurationOf(settings));
  session.console.typist.cancel();
  page.clearScreen();
  session.boot(unit, undefined, { oldBootstrap: mediumKindOf(unit) === 'tape' && needsOldBootstrap(medium) });
  const named = systemNamed(system);
  if (named && holdsRootOf(system, session.machine.unit(unit))) session.logInTo(named);
  page.summary.clear();
}

export function boot(page: PageHost, request: BootRequest): void {
  startSystem(page, request);
  page.start();
}

/** One that is refused has changed nothing. A tape can be changed under the program that was booted from it. */
export function attach(page: PageHost, { unit, pack, driveType }: PackChange, request: BootRequest): void {
  const { session } = page;
  const { machine, media } = session;
  const target = machine.unit(unit);
  const medium = pack && page.packs.make(pack);
  if (medium) machine.checkMedium(unit, medium);
  if (medium && !machine.slot(target.device).enabled)
    media.input({ type: 'set', setting: 'controller', device: target.device, enabled: true });
  if (unit === session.bootUnit && mediumKindOf(unit) === 'disk') stopSystem(page);
  media.attach(unit, () => medium);
  if (driveType && machine.drive(unit).type.name !== driveType)
    media.input({ type: 'set', setting: 'drive-type', unit, driveType });
  page.summary.forget(unit);
  if (!page.booted && mayHoldSystem(target)) boot(page, { ...request, unit });
}

/** A line that is refused is passed over, with a notice. */
async function executeAll(page: PageHost, lines: readonly string[] = []): Promise<void> {
  for (const line of lines) {
    try {
      await (await page.loadMonitor()).execute(line);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      page.notice(error.message);
    }
  }
}

/** False if there is nothing to go on from. The drives then have the packs, with every file that can be had. */
async function resume(page: PageHost, packs: ByUnit<Medium>, { resume: stored, play }: OpenRequest): Promise<boolean> {
  const { session } = page;
  try {
    const saved = stored && readResume(packs, stored);
    if (!saved) return false;
    const opened = await session.runner.perform(openSaved(session, saved, play));
    // Otherwise the packs that were stored stay in the user's list as they are, beside those that the machine has now.
    if (opened.how === 'exactly') page.packs.expect(packs);
    else
      page.notice(
        `This machine was stored by another release, and ${opened.remark.replace(/ Its packs are.*/, ' It is booted again, with its files')}.`,
      );
    if (stored.recording !== undefined && opened.how === 'exactly')
      session.recorder.resume(stored.recording, saved.run());
    else if (stored.recording !== undefined) page.openOutput(stored.recording, 'a recording').write(writeSaved(saved));
    return opened.how !== 'packs only';
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    page.notice(`The machine cannot go on from where it was (${error.message}), so it is booted again from its packs.`);
    return false;
  }
}

/** Whether the kernel that is running is the one that a boot with this preference would start. */
function runsKernel(session: Session, preference: string): boolean {
  const { kernel, bootUnit } = session;
  const running = kernel.unix ? 'hosted' : 'native';
  return !hasBootPack(session) || (preference === 'auto' ? kernel.suitedTo(bootUnit) : preference) === running;
}

function needsBoot(session: Session, settings: MachineSettings): boolean {
  const { core } = session.kernel;
  const { model } = session.machine.cpu;
  return (
    settings.model !== model.name ||
    memoryOn(model.name, settings.memory) !== memoryText(model.name, session.machine.bus.memory.size) ||
    !runsKernel(session, settings.kernel) ||
    (core !== undefined && BOOT_SETTINGS.some((name) => settings[name] !== String(core.settings[name])))
  );
}

export async function open(page: PageHost, request: OpenRequest): Promise<OpenOutcome> {
  const { session } = page;
  const { units } = session.machine;
  const { settings, system } = request.boot;
  const configuration = configurationOf(settings);
  const packs = new Map(Array.from(request.packs, ([name, pack]) => [name, page.packs.make(pack)]));
  page.used = true;
  session.runner.pace = 'fast';
  await executeAll(page, [...request.commands, ...(request.setup?.devices ?? [])]);
  for (const [name, medium] of packs) session.media.attach(name, () => medium);
  page.clearScreen();
  page.booted = await resume(page, packs, request);
  if (!page.booted) {
    session.configure(configuration);
    await executeAll(page, request.setup?.units);
    const found = units.find((each) => holdsRootOf(system, each)) ?? units.find(mayHoldSystem);
    const unit = request.boot.unit ?? found?.name;
    if (!unit) return 'open';
    startSystem(page, { ...request.boot, unit });
    page.booted = true;
    await executeAll(page, request.script?.lines);
    if (!request.script?.pause) page.start();
    return 'open';
  }
  const reboot = request.otherSettings && needsBoot(session, settings);
  if (reboot && session.kernel.unix) {
    boot(page, request.boot);
    return 'open';
  }
  if (request.otherSettings && !reboot) session.configure({ settings: configuration.settings });
  session.preferredKernel = settings.kernel === 'auto' && runsKernel(session, 'auto') ? 'auto' : session.kernel.choice;
  page.start();
  return reboot ? 'needs a boot' : 'open';
}
