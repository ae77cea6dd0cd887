// Which system is in the machine, and what is done to its packs.
import { type Signal, signal } from '@preact/signals';
import { blaming, InputError } from '../../src/common/errors.ts';
import { RK11_DRIVES } from '../../src/devices/rk11-registers.ts';
import { checkImageFileSize, takeImage } from '../../src/formats/intake.ts';
import { LARGEST_BODY, sealedKindOf } from '../../src/formats/sealed.ts';
import { STARTER_NAME, starterPack } from '../../src/kernel/starter-pack.ts';
import { systemNamed } from '../../src/monitor/catalogue.ts';
import type { KernelChoice } from '../../src/monitor/kernel-control.ts';
import { change, kernelSettings, link, machineSettings } from './link.ts';
import { machine } from './machine.ts';
import { attempt, messageOf, problem } from './notices.ts';
import { mayLeave, openShelf, packs, shelve, shownDrive } from './shelf.ts';
import { freshPack, type HeldPack, loadResume } from './storage.ts';
import { terminal } from './terminal.ts';

/** A system of the catalogue that has been chosen and is not here yet. */
export const toDownload: Signal<string | undefined> = signal(undefined);

const forWorker = (pack: HeldPack | undefined): { name: string; image: Uint8Array } | undefined =>
  pack && { name: pack.name, image: pack.bytes };

async function prepare(): Promise<void> {
  await machine.pause();
  terminal.reset();
  await machine.command(`set pace ${link.value.speed}`);
  await machine.command(`set keys ${link.value.keys}`);
}

export async function boot(): Promise<void> {
  const { model, kernel, system } = link.value;
  await prepare();
  await machine.boot({
    model,
    system,
    kernel: kernel === 'auto' ? undefined : (kernel as KernelChoice),
    settings: kernelSettings(link.value),
  });
  terminal.focus();
}

/** Stops the system that is running, and takes up another's packs. */
async function take(system: string): Promise<void> {
  await machine.replacePacks([]);
  await openShelf(system);
  change({ system });
  shownDrive.value = 0;
}

/** Goes on from where the system was left, if that is known and the address asks for nothing else. */
async function loadAndBoot(): Promise<void> {
  const stored = await loadResume(link.value.system).catch(() => undefined);
  await machine.replacePacks(packs.value.map(forWorker));
  await prepare();
  if (stored?.settings === machineSettings(link.value) && (await machine.resume(stored.file))) terminal.focus();
  else await boot();
}

/** A snapshot or a recording becomes a system of its own, so that it writes over no other's packs. */
async function openSaved(file: File): Promise<void> {
  if (file.size > LARGEST_BODY) throw new InputError(`${file.name}: larger than any snapshot or recording`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  await machine.checkSaved(file.name, bytes);
  if (!mayLeave()) return;
  const before = link.value.system;
  await take('restored');
  toDownload.value = undefined;
  if (!mayReplace([...packs.value.keys()])) return switchSystem(before);
  await shelve(new Map(packs.value.map((_, unit) => [unit, undefined] as const).filter(Boolean)));
  await prepare();
  await machine.openSaved(file.name, bytes);
  terminal.focus();
}

/** `arrived` are packs that have just been downloaded for it. */
export async function switchSystem(system: string, arrived: readonly HeldPack[] = []): Promise<void> {
  if (!mayLeave()) return;
  await take(system);
  if (!packs.value[0] && arrived.length > 0) await shelve(new Map(arrived.entries()));
  if (!packs.value[0] && system === 'starter') await shelve(new Map([[0, freshPack(STARTER_NAME, starterPack())]]));
  toDownload.value = !packs.value[0] && systemNamed(system) ? system : undefined;
  if (packs.value[0]) return loadAndBoot();
  await machine.replacePacks(packs.value.map(forWorker));
  terminal.reset();
  if (system === 'restored')
    problem.value = 'No snapshot or recording has been opened here. Open one, or drop it on the console.';
  if (system === 'own')
    problem.value = 'This browser has no pack of your own in rk0. Open one, or drop it on the console.';
}

/** Starts whatever the address asks for. */
export async function start(): Promise<void> {
  try {
    await switchSystem(link.value.system);
  } catch (error) {
    problem.value = messageOf(error);
  }
}

function mayReplace(units: readonly number[]): boolean {
  const changed = units.filter((unit) => packs.value[unit]?.revision).map((unit) => `rk${unit}`);
  return (
    changed.length === 0 ||
    confirm(
      `The pack in ${changed.join(' and ')} has changes, which will be lost unless you have downloaded it. Go on?`,
    )
  );
}

async function readPack(file: File): Promise<HeldPack> {
  blaming(file.name, () => checkImageFileSize(file.size));
  const bytes = new Uint8Array(await file.arrayBuffer());
  return blaming(file.name, () => freshPack(file.name, takeImage(bytes).bytes));
}

/** Changing drive 0 starts the system again. The others can be changed while it runs. False if the user thinks better of it. */
async function replace(changes: ReadonlyMap<number, HeldPack | undefined>): Promise<boolean> {
  if (!mayReplace([...changes.keys()])) return false;
  if (changes.has(0)) await machine.replacePacks([]);
  else for (const [unit, pack] of changes) await machine.attach(unit, forWorker(pack));
  await shelve(changes);
  if (changes.has(0)) await (packs.value[0] ? loadAndBoot() : machine.replacePacks(packs.value.map(forWorker)));
  return true;
}

/** Puts the files in drives from `first` upward. A pack for drive 0 makes a system of the user's own, and is booted. */
export function openPacks(files: readonly File[], first: number): Promise<boolean> {
  return attempt(async () => {
    const opening = files[0] && new Uint8Array(await files[0].slice(0, 64).arrayBuffer());
    if (opening && sealedKindOf(opening)) return openSaved(files[0]);
    if (first + files.length > RK11_DRIVES) throw new InputError(`There are only ${RK11_DRIVES} drives.`);
    const opened = await Promise.all(files.map(readPack));
    if (opened.length === 0) return;
    const before = link.value.system;
    if (first === 0 && before !== 'own') {
      if (!mayLeave()) return;
      await take('own');
      toDownload.value = undefined;
    }
    const replaced = await replace(new Map(opened.map((pack, index) => [first + index, pack])));
    if (!replaced && link.value.system !== before) await switchSystem(before);
  });
}

export function unloadPack(unit: number): Promise<boolean> {
  return attempt(() => replace(new Map([[unit, undefined]])));
}

/** Back to what it was when it was loaded. The starter pack becomes this release's. */
export function resetPack(unit: number): Promise<boolean> {
  const pack = packs.value[unit];
  const original = link.value.system === 'starter' && unit === 0 ? starterPack() : pack?.original;
  return attempt(() => pack && original && replace(new Map([[unit, freshPack(pack.name, original)]])));
}
