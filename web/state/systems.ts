// Which machine is open, and what is done to its drives.

import { type Signal, signal } from '@preact/signals';
import type { ByteSource } from '../../src/common/bytes.ts';
import { blaming, InputError } from '../../src/common/errors.ts';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { driveTypeFor, freeUnitFor, LARGEST_UNPACKED, stemOf } from '../../src/devices/images.ts';
import { diskTypeOf, UNITS, unitsOf } from '../../src/devices/registry.ts';
import { LARGEST_BODY, savedKindOf } from '../../src/formats/container.ts';
import { systemOn } from '../../src/formats/identify.ts';
import { checkNotText, notAnImage, SAMPLE_BYTES, takeImage } from '../../src/formats/intake.ts';
import { SYSTEMS, systemNamed } from '../../src/guests/catalogue.ts';
import { STARTER_NAME, starterPack } from '../../src/kernel/starter-pack.ts';
import type { BootRequest, MachineSettings, PackImage } from '../protocol.ts';
import { claim } from './claim.ts';
import { change, DEFAULT_MACHINE_SETTINGS, link, machineSettings, settingsOfAddress } from './link.ts';
import { asking, failed, machine, view } from './machine.ts';
import { attempt, messageOf, news, problem, tell, warning } from './notices.ts';
import { bytesOfBlob, contentsOver } from './pack-contents.ts';
import {
  contentsOfSaved,
  current,
  hasBootPack,
  held,
  hold,
  keeping,
  mayGiveUp,
  noteWork,
  packs,
  refreshListing,
  shownDrive,
  stopKeeping,
  store,
} from './packs.ts';
import { addMachine, heldPacks, idsOf, loadMachine, type MachineContents, packOfImage } from './storage.ts';
import { showAgain, terminal } from './terminal.ts';

/** The machines that can always be chosen, by id. Each is made when it is first opened. */
export const STANDARD_MACHINES: Readonly<Record<string, string>> = {
  starter: 'Starter pack',
  ...Object.fromEntries(SYSTEMS.map(({ name }) => [name, `Unix ${name.toUpperCase()}`])),
};

/** A system of the catalogue that has been chosen and is not here yet. */
export const toDownload: Signal<string | undefined> = signal(undefined);
/** Another tab has the machine, so this one works on a copy. */
export const inOtherTab: Signal<boolean> = signal(false);

let release: (() => void) | undefined;
let turn: Promise<unknown> = Promise.resolve();

/** One change of machine or of packs at a time, however fast the user asks for them. */
export function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
  const result = turn.then(work);
  turn = result.catch(() => undefined);
  return result;
}

/** A system of the catalogue logs in by itself, as long as its own pack is the one that is booted. */
function bootRequest(
  settings: MachineSettings,
  first: string | undefined = packs.peek().get(UNITS[0])?.name,
): BootRequest {
  const system = systemNamed(current.peek()?.system ?? '');
  return { settings, logInTo: first?.startsWith(system?.packs[0].name.split('.')[0] ?? '') ? system?.name : undefined };
}

/** Boots again, with these settings changed, and perhaps from another drive. False if the user thinks better of it. */
export async function boot(
  changes: MachineSettings = {},
  unit: string | undefined = view.peek()?.bootUnit,
): Promise<boolean> {
  const settings = { ...machineSettings(link.peek()), ...changes };
  const request = { ...bootRequest(settings, packs.peek().get(unit ?? '')?.name ?? ''), unit };
  if (!hasBootPack()) change(changes);
  const booted = await asking((agreed) => machine.boot(request, agreed));
  terminal.focus();
  return booted !== undefined;
}

/** The machine is stored as it is, and another tab may have it. */
export async function closeMachine(): Promise<void> {
  await machine.close();
  await showAgain(new Uint8Array());
  hold(undefined);
  release?.();
  release = toDownload.value = news.value = undefined;
  inOtherTab.value = failed.value = false;
  warning.value = '';
}

function standardMachine(id: string, settings: MachineSettings): MachineContents | undefined {
  const known = Object.hasOwn(STANDARD_MACHINES, id);
  return known
    ? {
        machine: { id, name: STANDARD_MACHINES[id], system: id, settings, drives: {} },
        packs: new Map(),
        resume: undefined,
      }
    : undefined;
}

interface Opening {
  /** Settings to give it in place of its own. */
  readonly wanted?: MachineSettings;
  /** Packs for the standard controller's drives from 0 upward, for those of them that are empty. */
  readonly arrived?: readonly PackImage[];
  /** The drive to boot, if the machine has not run before. */
  readonly bootUnit?: string;
  /** The machine itself, if the browser would not store it. */
  readonly unstored?: MachineContents;
  readonly play?: boolean;
}

async function load(id: string, { wanted = {}, unstored }: Opening): Promise<MachineContents | undefined> {
  const made = unstored ?? standardMachine(id, wanted);
  try {
    const stored = unstored ? undefined : await loadMachine(id);
    return stored ?? (made && keeping.peek() ? { ...made, machine: await addMachine(made) } : made);
  } catch (error) {
    stopKeeping(error);
    return made;
  }
}

async function fillEmptyDrives(arrived: readonly PackImage[]): Promise<void> {
  const taken = heldPacks(
    new Map(arrived.flatMap((pack, index) => (packs.peek().has(UNITS[index]) ? [] : [[UNITS[index], pack]]))),
  );
  if (taken.size === 0) return;
  packs.value = new Map([...taken, ...packs.peek()]);
  await store({ arrived: [...taken.values()], changes: { drives: idsOf(packs.peek()) }, resume: null });
  if (taken.size < arrived.length) tell('The drives that had packs of yours in them have been left as they were.');
}

/** Goes on from where the machine was left. If other settings are `wanted`, it is synced before it is booted with them. */
async function enter(id: string, opening: Opening = {}): Promise<void> {
  await closeMachine();
  release = await claim(id);
  keeping.value = release !== undefined;
  inOtherTab.value = release === undefined;
  const contents = await load(id, opening);
  const own = { ...DEFAULT_MACHINE_SETTINGS, ...contents?.machine.settings };
  const settings = opening.wanted ?? own;
  hold(contents);
  if (opening.bootUnit) shownDrive.value = opening.bootUnit;
  change({ system: id, ...settings });
  if (opening.arrived || !hasBootPack())
    await fillEmptyDrives(opening.arrived ?? (id === 'starter' ? [packOfImage(STARTER_NAME, starterPack())] : []));
  if (!contents)
    problem.value =
      'This link is for a machine that this browser does not have. Open its pack or its snapshot, or choose another.';
  toDownload.value = !hasBootPack() && systemNamed(id) ? id : undefined;
  await refreshListing();
  const { speed, keys } = link.peek();
  const outcome = await machine.open({
    packs: packs.peek(),
    resume: held()?.resume,
    play: opening.play ?? false,
    boot: { ...bootRequest(settings), unit: opening.bootUnit },
    otherSettings: Object.keys(own).some((name) => own[name] !== settings[name]),
    commands: [`set pace ${speed}`, `set keys ${keys}`],
  });
  if (outcome === 'needs a boot') await boot(settings);
  terminal.focus();
}

export const openMachine = (id: string, opening?: Opening): Promise<void> =>
  inTurn(async () => {
    if (mayGiveUp()) await enter(id, opening);
    // So that the list of machines shows the one that is still open.
    else link.value = { ...link.peek() };
  });

/** Stores a machine that is new, and opens it. */
export async function enterNew(contents: MachineContents, opening: Opening = {}): Promise<void> {
  const stored = await addMachine(contents, Object.hasOwn(STANDARD_MACHINES, contents.machine.id)).catch(
    () => undefined,
  );
  await enter(stored?.id ?? `${contents.machine.id}-new`, { ...opening, unstored: stored ? undefined : contents });
}

/** Opens whatever the address asks for. */
export async function start(): Promise<void> {
  try {
    await openMachine(link.peek().system, { wanted: settingsOfAddress });
  } catch (error) {
    problem.value = messageOf(error);
  }
}

async function openSaved(file: File): Promise<void> {
  if (file.size > LARGEST_BODY) throw new InputError(`${file.name}: larger than any snapshot or recording`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const saved = await machine.readSaved(file.name, bytes);
  const contents = contentsOfSaved({ id: 'restored', name: file.name, system: 'restored' }, saved, {});
  if (mayGiveUp()) await enterNew(contents, { play: savedKindOf(bytes) === 'recording' });
}

/** What the browser takes a file for, from its name. That counts only if there is no system on it. */
const OTHER_MEDIA: Readonly<Record<string, string>> = {
  image: 'a picture',
  video: 'a video',
  audio: 'a sound recording',
};

/** `place` gives the drive that the image is for. */
async function readPack(file: File, place: (image: ByteSource) => string): Promise<[unit: string, pack: PackImage]> {
  // One that is larger than any pack is refused for that, without being read.
  const bytes = await bytesOfBlob(file.size > LARGEST_UNPACKED ? file.slice(0, SAMPLE_BYTES) : file);
  const source = { length: file.size, subarray: (start: number, end: number) => bytes.subarray(start, end) };
  return blaming(file.name, () => {
    const { image } = takeImage(source, LARGEST_UNPACKED);
    const other = Object.entries(OTHER_MEDIA).find(
      ([type]) => file.type.startsWith(`${type}/`) && stemOf(file.name) === file.name,
    );
    checkNotText(image);
    if (
      other &&
      !systemOn(contentsOver(image.subarray(0, SAMPLE_BYTES), { size: LARGEST_UNPACKED, written: new Map() }))
    )
      throw notAnImage(other[1]);
    const unit = place(image);
    const size = capacity(driveTypeFor(image, unit, diskTypeOf(unit).driveTypes));
    return [unit, packOfImage(file.name, image.subarray(0, size), size)];
  });
}

/**
 * The pack that was there stays in the user's list. Changing the drive that the system started from starts it again; the
 * others can be changed while it runs. False if the user thinks better of it.
 */
export async function putInDrive(unit: string, pack: PackImage | undefined): Promise<boolean> {
  if (!current.peek())
    throw new InputError('No machine is open. Choose one, or drop a pack on the console to make one.');
  if (!mayGiveUp([packs.peek().get(unit)])) return false;
  const request = bootRequest(machineSettings(link.peek()), pack?.name);
  const { system } = link.peek();
  if (!(await asking((agreed) => machine.attach(unit, pack, request, agreed)))) return false;
  toDownload.value = !hasBootPack() && systemNamed(system) ? system : undefined;
  if (unit === view.peek()?.bootUnit) terminal.focus();
  noteWork();
  return true;
}

/** Each file with its drive: those from `first` upward or, with none, the next that suits it. */
async function readPacks(files: readonly File[], first: string | undefined): Promise<Map<string, PackImage>> {
  const units = first === undefined ? undefined : unitsOf(diskTypeOf(first)).filter((unit) => unit >= first);
  if (first && units && files.length > units.length)
    throw new InputError(`There are only ${diskTypeOf(first).units} drives.`);
  const read = new Map<string, PackImage>();
  for (const file of files)
    read.set(...(await readPack(file, (image) => units?.[read.size] ?? freeUnitFor(image, [...read.keys()]))));
  return read;
}

/** Puts the files in the open machine's drives from `first` upward or, with no drive, in a new machine. */
export function openFiles(files: readonly File[], first?: string): Promise<boolean> {
  return attempt(() =>
    inTurn(async () => {
      if (files.length === 0) return;
      if (savedKindOf(await bytesOfBlob(files[0].slice(0, 64)))) return openSaved(files[0]);
      const opened = await readPacks(files, first);
      if (first !== undefined && (!first.endsWith('0') || current.peek())) {
        // Drive 0 goes last, so that the system starts with the others in place.
        for (const [unit, pack] of [...opened].reverse()) if (!(await putInDrive(unit, pack))) break;
      } else if (mayGiveUp()) {
        const own = heldPacks(opened);
        const settings = machineSettings(link.peek());
        const stored = { id: 'own', name: files[0].name, system: 'own', settings, drives: idsOf(own) };
        await enterNew({ machine: stored, packs: own, resume: undefined }, { bootUnit: [...own.keys()][0] });
      }
    }),
  );
}
