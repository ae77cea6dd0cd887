// The machine that is open, and the page's own copy of the packs in its drives. That copy is what gets stored, browsed
// and downloaded, so all of that still works if the worker has failed.

import { computed, type ReadonlySignal, type Signal, signal } from '@preact/signals';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { blocksIn, type PackImage } from '../pack-image.ts';
import type { MachineSettings, Report, Resume, SavedMachine } from '../protocol.ts';
import { isBootUnit } from './devices.ts';
import { download } from './download.ts';
import { TOUR_MACHINE } from './link.ts';
import { messageOf, tell, warning } from './notices.ts';
import {
  addMachine,
  type HeldPack,
  heldPack,
  heldPacks,
  idsOf,
  type Listing,
  list,
  type MachineContents,
  type MachineUpdate,
  type StoredMachine,
  updateMachine,
} from './storage.ts';

export const current: Signal<StoredMachine | undefined> = signal(undefined);
export const packs: Signal<ByUnit<HeldPack>> = signal(new Map());
/** While the machine is in the past: the packs as they were then. */
export const pastPacks: Signal<ByUnit<HeldPack> | undefined> = signal(undefined);
/** What the panels show. */
export const shownPacks: ReadonlySignal<ByUnit<HeldPack>> = computed(() => pastPacks.value ?? packs.value);
/** The disk drive that the user has chosen for the map and the file list. */
export const chosenDrive: Signal<string | undefined> = signal(undefined);
/** That one while it has a pack, and else the first that has. */
export const shownDrive: ReadonlySignal<string> = computed(() => {
  const loaded = [...shownPacks.value].flatMap(([unit, { kind }]) => (kind === 'disk' ? unit : []));
  return loaded.find((unit) => unit === chosenDrive.value) ?? loaded[0] ?? '';
});
/** All that the browser has stored. */
export const listing: Signal<Listing> = signal({ machines: [], packs: [] });
/** Whether changes go to the browser's storage. Once that has failed they no longer do, so what it has stays whole. */
export const keeping: Signal<boolean> = signal(false);
/** Whether the browser has promised not to clear its storage by itself. */
export const persistent: Signal<boolean | undefined> = signal(undefined);

const NOT_STORED = 'The browser will not store the packs';

let resume: Resume | undefined;
/** A stored pack that is on its way into a drive. */
let offered: HeldPack | undefined;
let storing = 0;
let askedToPersist = false;
/** Packs that the user may have changed since they were last stored or downloaded. */
const atRisk = new Set<string>();

addEventListener('beforeunload', (event) => {
  if (storing > 0 || atRisk.size > 0) event.preventDefault();
});
addEventListener('focus', () => refreshListing());

export async function refreshListing(): Promise<void> {
  listing.value = await list().catch(() => listing.peek());
}

function warnOfStorage(cause: unknown): void {
  warning.value = `${NOT_STORED} (${messageOf(cause) || 'no reason given'}). Changes last only in this tab: press Save, or download the packs from the Drives tab, to keep them.`;
}

export function stopKeeping(cause: unknown): void {
  keeping.value = false;
  warnOfStorage(cause);
}

function askToPersist(): void {
  if (askedToPersist) return;
  askedToPersist = true;
  Promise.resolve(navigator.storage?.persist?.() ?? false)
    .catch(() => false)
    .then((granted) => {
      persistent.value = granted;
    });
}

/** The user has done something, which would be lost if it is not being stored. The tour says that it keeps nothing. */
export function noteWork(): void {
  if (!keeping.peek() && current.peek()?.id !== TOUR_MACHINE)
    for (const pack of packs.peek().values()) atRisk.add(pack.id);
}

/** The user has a file with these packs in it. */
export function noteDownloaded(ids: readonly (string | undefined)[] = [...atRisk]): void {
  for (const id of ids) if (id) atRisk.delete(id);
}

/** Asks before any of these packs is given up with changes that are not stored. */
export function mayGiveUp(leaving: readonly (HeldPack | undefined)[] = [...packs.peek().values()]): boolean {
  const names = leaving.flatMap((pack) => (pack && atRisk.has(pack.id) ? pack.name : []));
  return (
    names.length === 0 || confirm(`Your changes to ${names.join(' and ')} are not stored or downloaded. Lose them?`)
  );
}

/** The page's copy becomes this machine's. */
export function hold(contents: MachineContents | undefined): void {
  current.value = contents?.machine;
  packs.value = contents?.packs ?? new Map();
  pastPacks.value = undefined;
  chosenDrive.value = undefined;
  resume = contents?.resume;
  atRisk.clear();
}

export function held(): MachineContents | undefined {
  const machine = current.peek();
  return machine && { machine, packs: packs.peek(), resume };
}

export const hasBootPack = (): boolean => [...packs.peek().keys()].some(isBootUnit);

/** For a pack that is stored already, so that it is known when the worker reports it in a drive. */
export function offer(pack: HeldPack): PackImage {
  offered = pack;
  return pack;
}

/** False if storage has failed just now. */
export async function store(update: MachineUpdate): Promise<boolean> {
  const machine = current.peek();
  if (!machine) return true;
  if (update.changes) current.value = { ...machine, ...update.changes };
  if (update.resume !== undefined) resume = update.resume ?? undefined;
  if (!keeping.peek()) return true;
  // The echo of a key stores only where the machine is. If that fails, the packs are still whole and the next may work.
  const ofPacks = Boolean(update.written?.length || update.resized?.size || update.changes);
  storing += Number(ofPacks);
  try {
    await updateMachine(machine.id, update);
    if (update.changes) await refreshListing();
    if (keeping.peek() && warning.peek().startsWith(NOT_STORED)) warning.value = '';
    askToPersist();
    return true;
  } catch (error) {
    (ofPacks ? stopKeeping : warnOfStorage)(error);
    noteWork();
    return !ofPacks;
  } finally {
    storing -= Number(ofPacks);
  }
}

export function contentsOfSaved(
  machine: Omit<StoredMachine, 'settings' | 'drives'>,
  saved: SavedMachine,
  settings: MachineSettings,
): MachineContents {
  const own = heldPacks(saved.packs);
  return {
    machine: { ...machine, settings, drives: idsOf(own) },
    packs: own,
    resume: { file: saved.file },
  };
}

/** It becomes a machine of its own, or else a file. */
async function keepOldFuture({ id, name, system, settings }: StoredMachine, saved: SavedMachine): Promise<void> {
  try {
    const kept = await addMachine(
      contentsOfSaved({ id: `${id}-old`, name: `${name}, old future`, system }, saved, settings),
    );
    await refreshListing();
    tell(`The old future is kept in the Machines tab, as "${kept.name}".`);
  } catch {
    download(`${id}-old-future.snapshot`, saved.file);
    tell('The old future could not be stored, so it has been downloaded as a snapshot.');
  }
}

/** The pack after a batch of writes, which has left a tape or paper with that `end`. */
function revised(pack: HeldPack, end: number | undefined): HeldPack {
  const { written, revision } = pack;
  if (end !== undefined) for (const block of written.keys()) if (block >= blocksIn(end)) written.delete(block);
  return { ...pack, end, revision: revision + 1 };
}

/** Follows a report. What it says of the packs and of where the machine is gets stored together. False if that has failed. */
export async function follow(report: Report): Promise<boolean> {
  const { written, resized, drives, abandoned } = report;
  const machine = current.peek();
  if (abandoned && machine) await keepOldFuture(machine, abandoned);
  const arrived = report.arrived.map(heldPack);
  const known = new Map(
    [offered, ...packs.peek().values(), ...arrived].flatMap((pack) => (pack ? [[pack.id, pack]] : [])),
  );
  for (const { pack, block, bytes } of written) known.get(pack)?.written.set(block, bytes);
  const touched = new Set([...written.map(({ pack }) => pack), ...resized.keys()]);
  for (const id of touched) {
    const pack = known.get(id);
    if (pack) known.set(id, revised(pack, resized.get(id)?.end));
  }
  const [before, now] = [idsOf(packs.peek()), drives ?? idsOf(packs.peek())];
  if (drives) noteDownloaded([...atRisk].filter((id) => !Object.values(drives).includes(id)));
  if (drives || touched.size > 0)
    packs.value = new Map(
      Object.keys(now).flatMap((unit) => [known.get(now[unit]) ?? []].flat().map((pack) => [unit, pack])),
    );
  if (!drives && touched.size === 0 && report.resume === undefined) return true;
  // Where the machine was is stored without its packs' contents, so it cannot outlast a change to them.
  const changed = touched.size > 0 || Object.keys({ ...before, ...now }).some((unit) => before[unit] !== now[unit]);
  return store({
    arrived,
    written,
    resized,
    resume: report.resume ?? (changed ? null : report.resume),
    changes: drives && { drives },
  });
}
