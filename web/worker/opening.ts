// Starting the page's machine: from where it was left, or with a boot.
import { InputError } from '../../src/common/errors.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { SETTINGS, settingText } from '../../src/kernel/settings.ts';
import { chunksOf } from '../../src/media/chunks.ts';
import { repliesFor, systemNamed } from '../../src/monitor/catalogue.ts';
import type { KernelChoice } from '../../src/monitor/kernel-control.ts';
import { openSaved } from '../../src/monitor/time/open-saved.ts';
import { OtherPacks, readSaved } from '../../src/monitor/time/read-saved.ts';
import type { Saved } from '../../src/monitor/time/saved.ts';
import { writeSaved } from '../../src/monitor/time/write-saved.ts';
import type { BootRequest, MachineSettings, OpenOutcome, OpenRequest, PackImage, Resume } from '../protocol.ts';
import type { Workbench } from './workbench.ts';

/** Undefined if the packs have been changed since, which is done only once they are synced. */
export function readResume(packs: readonly (PackImage | undefined)[], { file }: Resume): Saved | undefined {
  try {
    return readSaved(
      file,
      packs.map((pack) => pack && chunksOf(packContents(pack.image))),
    );
  } catch (error) {
    if (error instanceof OtherPacks) return undefined;
    throw error;
  }
}

const kernelFor = ({ monitor }: Workbench, { kernel }: MachineSettings): KernelChoice =>
  kernel === 'auto' ? monitor.kernel.suitedTo(0) : (kernel as KernelChoice);

function setKernel({ monitor }: Workbench, settings: MachineSettings): void {
  for (const name of Object.keys(SETTINGS)) {
    if (settings[name] !== settingText(monitor.kernel.settings, name))
      monitor.media.input({ type: 'set', setting: 'kernel-setting', name, value: settings[name] });
  }
}

/** Stops the system that is running. If that is not the hosted kernel, which can be synced, the user is asked. */
export function stopSystem(bench: Workbench): void {
  const { monitor, machine } = bench;
  const hosted = monitor.kernel.unix !== undefined;
  if (bench.booted && !hosted && machine.rk11.commands > 0)
    monitor.warn('unsynced', 'This stops the system, and it loses whatever it has not written to its packs');
  monitor.reset();
  bench.booted = false;
}

export function boot(bench: Workbench, { settings, logInTo }: BootRequest): void {
  const { monitor, machine } = bench;
  machine.packToBoot(0);
  stopSystem(bench);
  monitor.media.input({ type: 'set', setting: 'model', model: settings.model });
  setKernel(bench, settings);
  bench.autoKernel = settings.kernel === 'auto';
  monitor.kernel.choice = kernelFor(bench, settings);
  monitor.typist.cancel();
  bench.clearScreen();
  monitor.boot(0);
  const entry = systemNamed(logInTo ?? '');
  if (entry) monitor.typist.replies = repliesFor(entry, monitor.kernel.choice === 'native');
  bench.activity.clear();
  bench.start('continue');
}

/** False if there is nothing to go on from. The drives then have the packs, with every file that can be had. */
async function resume(bench: Workbench, { packs, resume: stored, play }: OpenRequest): Promise<boolean> {
  const { monitor } = bench;
  try {
    const saved = stored && readResume(packs, stored);
    if (!saved) return false;
    const opened = await openSaved(monitor, saved, play);
    // Otherwise the packs that were stored stay in the user's list as they are, beside those that the machine has now.
    if (opened.how === 'exactly') bench.packs.expect(packs);
    else
      bench.notice(
        `This machine was stored by another release, and ${opened.remark.replace(/ Its packs are.*/, ' It is booted again, with its files')}.`,
      );
    if (stored.recording !== undefined && opened.how === 'exactly')
      monitor.recorder.resume(stored.recording, saved.run());
    else if (stored.recording !== undefined) bench.openOutput(stored.recording, 'a recording').write(writeSaved(saved));
    return opened.how !== 'packs only';
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    bench.notice(
      `The machine cannot go on from where it was (${error.message}), so it is booted again from its packs.`,
    );
    return false;
  }
}

function needsBoot(bench: Workbench, settings: MachineSettings): boolean {
  const { machine, monitor } = bench;
  const { core } = monitor.kernel;
  const otherKernel =
    machine.drive(0).pack !== undefined && kernelFor(bench, settings) !== (core ? 'hosted' : 'native');
  return (
    settings.model !== machine.cpu.model.name ||
    otherKernel ||
    (core !== undefined && settings.nbuf !== String(core.settings.nbuf))
  );
}

export async function open(bench: Workbench, request: OpenRequest): Promise<OpenOutcome> {
  const { machine, monitor } = bench;
  const { settings } = request.boot;
  bench.used = true;
  for (const line of request.commands) await monitor.execute(line);
  for (const [unit, pack] of request.packs.entries()) if (pack) machine.attach(unit, bench.packs.make(pack));
  bench.clearScreen();
  bench.autoKernel = settings.kernel === 'auto';
  bench.booted = await resume(bench, request);
  if (!bench.booted) {
    machine.setModel(settings.model);
    setKernel(bench, settings);
    if (settings.kernel !== 'auto') monitor.kernel.choice = settings.kernel as KernelChoice;
    if (machine.drive(0).pack) boot(bench, request.boot);
    return 'open';
  }
  const reboot = request.otherSettings && needsBoot(bench, settings);
  const hosted = monitor.kernel.unix !== undefined;
  if (reboot && hosted) {
    boot(bench, request.boot);
    return 'open';
  }
  if (request.otherSettings && !reboot) setKernel(bench, settings);
  bench.autoKernel &&= !machine.drive(0).pack || monitor.kernel.suitedTo(0) === (hosted ? 'hosted' : 'native');
  bench.start('continue');
  return reboot ? 'needs a boot' : 'open';
}
