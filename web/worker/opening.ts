// Starting the page's machine: from where it was left, or with a boot.
import { InputError } from '../../src/common/errors.ts';
import type { ModelName } from '../../src/cpu/models.ts';
import { systemNamed } from '../../src/guests/catalogue.ts';
import { SETTINGS } from '../../src/kernel/settings.ts';
import type { Medium } from '../../src/media/medium.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { openSaved } from '../../src/session/history/open-saved.ts';
import { OtherPacks, readSaved } from '../../src/session/history/read-saved.ts';
import type { Saved } from '../../src/session/history/saved.ts';
import { writeSaved } from '../../src/session/history/write-saved.ts';
import type { Configuration, KernelPreference } from '../../src/session/options.ts';
import type { Session } from '../../src/session/session.ts';
import type { BootRequest, MachineSettings, OpenOutcome, OpenRequest, Resume } from '../protocol.ts';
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

function configurationOf(settings: MachineSettings): Configuration {
  return {
    model: settings.model as ModelName,
    kernel: settings.kernel as KernelPreference,
    settings: Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, settings[name]])),
  };
}

const hasBootPack = ({ machine, bootUnit }: Session): boolean => machine.drive(bootUnit).medium !== undefined;

/** Stops the system that is running. If that is not the hosted kernel, which can be synced, the user is asked. */
export function stopSystem(page: PageHost): void {
  const { session } = page;
  if (page.booted && !session.kernel.unix && session.machine.diskCommands > 0)
    page.warn('unsynced', 'This stops the system, and it loses whatever it has not written to its packs');
  session.reset();
  page.booted = false;
}

export function boot(page: PageHost, { settings, logInTo, unit = page.session.bootUnit }: BootRequest): void {
  const { session } = page;
  session.machine.mediumToBoot(unit);
  stopSystem(page);
  session.configure(configurationOf(settings));
  session.console.typist.cancel();
  page.clearScreen();
  session.boot(unit);
  const system = systemNamed(logInTo ?? '');
  if (system) session.logInTo(system);
  page.summary.clear();
  page.start('continue');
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
  return (
    settings.model !== session.machine.cpu.model.name ||
    !runsKernel(session, settings.kernel) ||
    (core !== undefined && settings.nbuf !== String(core.settings.nbuf))
  );
}

export async function open(page: PageHost, request: OpenRequest): Promise<OpenOutcome> {
  const { session, monitor } = page;
  const { settings, unit } = request.boot;
  const configuration = configurationOf(settings);
  const packs = new Map(Array.from(request.packs, ([name, pack]) => [name, page.packs.make(pack)]));
  page.used = true;
  for (const line of request.commands) await monitor.execute(line);
  for (const [name, medium] of packs) session.media.attach(name, () => medium);
  page.clearScreen();
  page.booted = await resume(page, packs, request);
  if (!page.booted) {
    session.configure(configuration);
    if (unit || hasBootPack(session)) boot(page, request.boot);
    return 'open';
  }
  const reboot = request.otherSettings && needsBoot(session, settings);
  if (reboot && session.kernel.unix) {
    boot(page, request.boot);
    return 'open';
  }
  if (request.otherSettings && !reboot) session.configure({ settings: configuration.settings });
  session.preferredKernel = settings.kernel === 'auto' && runsKernel(session, 'auto') ? 'auto' : session.kernel.choice;
  page.start('continue');
  return reboot ? 'needs a boot' : 'open';
}
