// Which machine is open, and what is done to its drives.
import { type Signal, signal } from '@preact/signals';
import { blaming, InputError } from '../../src/common/errors.ts';
import { RK11_DRIVES } from '../../src/devices/rk/registers.ts';
import { LARGEST_BODY, savedKindOf } from '../../src/formats/container.ts';
import { systemOn } from '../../src/formats/identify.ts';
import { checkImageFileSize, checkNotText, takeImage } from '../../src/formats/intake.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { STARTER_NAME, starterPack } from '../../src/kernel/starter-pack.ts';
import { SYSTEMS, systemNamed } from '../../src/monitor/catalogue.ts';
import type { Risk } from '../../src/monitor/host.ts';
import type { BootRequest, MachineSettings, PackImage } from '../protocol.ts';
import { claim } from './claim.ts';
import { change, DEFAULT_MACHINE_SETTINGS, link, machineSettings, settingsOfAddress } from './link.ts';
import { asking, failed, machine } from './machine.ts';
import { attempt, messageOf, news, problem, tell, warning } from './notices.ts';
import {
  contentsOfSaved,
  current,
  held,
  hold,
  imageOf,
  keeping,
  mayGiveUp,
  noteWork,
  packs,
  refreshListing,
  stopKeeping,
  store,
} from './packs.ts';
import { addMachine, freshPack, type HeldPack, loadMachine, type MachineContents } from './storage.ts';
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

/** A system of the catalogue logs in by itself, as long as its own pack is in drive 0. */
function bootRequest(settings: MachineSettings, first: string | undefined = packs.peek()[0]?.name): BootRequest {
  const system = systemNamed(current.peek()?.system ?? '');
  return { settings, logInTo: first?.startsWith(system?.packs[0].name.split('.')[0] ?? '') ? system?.name : undefined };
}

/** Boots again, with these settings changed. False if the user thinks better of it. */
export async function boot(changes: MachineSettings = {}, agreed: Risk[] = []): Promise<boolean> {
  const settings = { ...machineSettings(link.peek()), ...changes };
  if (!packs.peek()[0]) change(changes);
  const booted = await asking((each) => machine.boot(bootRequest(settings), each), agreed);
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
    ? { machine: { id, name: STANDARD_MACHINES[id], system: id, settings, drives: [] }, packs: [], resume: undefined }
    : undefined;
}

interface Opening {
  /** Settings to give it in place of its own. */
  readonly wanted?: MachineSettings;
  /** By drive: packs for those drives that are empty. */
  readonly arrived?: readonly HeldPack[];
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

async function fillEmptyDrives(arrived: readonly HeldPack[]): Promise<void> {
  const taken = arrived.filter((_, unit) => !packs.peek()[unit]);
  if (taken.length === 0) return;
  packs.value = Array.from({ length: RK11_DRIVES }, (_, unit) => packs.peek()[unit] ?? arrived[unit]);
  await store({ arrived: taken, changes: { drives: packs.peek().map((pack) => pack?.id) }, resume: null });
  if (taken.length < arrived.length) tell('The drives that had packs of yours in them have been left as they were.');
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
  change({ system: id, ...settings });
  if (!packs.peek()[0])
    await fillEmptyDrives(opening.arrived ?? (id === 'starter' ? [freshPack(STARTER_NAME, starterPack())] : []));
  if (!contents)
    problem.value =
      'This link is for a machine that this browser does not have. Open its pack or its snapshot, or choose another.';
  toDownload.value = !packs.peek()[0] && systemNamed(id) ? id : undefined;
  await refreshListing();
  const { speed, keys } = link.peek();
  const outcome = await machine.open({
    packs: packs.peek().map((pack) => pack && imageOf(pack)),
    resume: held()?.resume,
    play: opening.play ?? false,
    boot: bootRequest(settings),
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
export async function enterNew(contents: MachineContents, play = false): Promise<void> {
  const stored = await addMachine(contents, Object.hasOwn(STANDARD_MACHINES, contents.machine.id)).catch(
    () => undefined,
  );
  await enter(stored?.id ?? `${contents.machine.id}-new`, { play, unstored: stored ? undefined : contents });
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
  if (mayGiveUp()) await enterNew(contents, savedKindOf(bytes) === 'recording');
}

/** What the browser takes a file for, from its name. That counts only if there is no system on it. */
const OTHER_MEDIA: Readonly<Record<string, string>> = {
  image: 'a picture',
  video: 'a video',
  audio: 'a sound recording',
};

async function readPack(file: File): Promise<PackImage> {
  blaming(file.name, () => checkImageFileSize(file.size));
  const bytes = new Uint8Array(await file.arrayBuffer());
  return blaming(file.name, () => {
    const image = takeImage(bytes).bytes;
    const other = Object.entries(OTHER_MEDIA).find(
      ([type]) => file.type.startsWith(`${type}/`) && !/\.(img|dsk|rk05)$/i.test(file.name),
    );
    checkNotText(image);
    if (other && !systemOn(packContents(image))) throw new InputError(`not an RK05 pack: it seems to be ${other[1]}`);
    return { name: file.name, image };
  });
}

/**
 * The pack that was there stays in the user's list. Changing drive 0 starts the system again; the others can be changed
 * while it runs. False if the user thinks better of it.
 */
export async function putInDrive(unit: number, pack: PackImage | undefined): Promise<boolean> {
  if (!current.peek())
    throw new InputError('No machine is open. Choose one, or drop a pack on the console to make one.');
  if (!mayGiveUp([packs.peek()[unit]])) return false;
  const request = bootRequest(machineSettings(link.peek()), pack?.name);
  const done = await asking((agreed) => machine.attach(unit, pack, request, agreed));
  if (done && unit === 0) toDownload.value = !pack && systemNamed(link.peek().system) ? link.peek().system : undefined;
  if (done && unit === 0) terminal.focus();
  if (done) noteWork();
  return done !== undefined;
}

/** Puts the files in the open machine's drives from `first` upward or, with no drive, in a new machine. */
export function openFiles(files: readonly File[], first?: number): Promise<boolean> {
  return attempt(() =>
    inTurn(async () => {
      if (files.length === 0) return;
      if (savedKindOf(new Uint8Array(await files[0].slice(0, 64).arrayBuffer()))) return openSaved(files[0]);
      if ((first ?? 0) + files.length > RK11_DRIVES) throw new InputError(`There are only ${RK11_DRIVES} drives.`);
      const opened = await Promise.all(files.map(readPack));
      if (first !== undefined && (first > 0 || current.peek())) {
        // Drive 0 goes last, so that the system starts with the others in place.
        for (const [index, pack] of [...opened.entries()].reverse())
          if (!(await putInDrive(first + index, pack))) break;
      } else if (mayGiveUp()) {
        const own = opened.map(({ name, image }) => freshPack(name, image));
        const settings = machineSettings(link.peek());
        await enterNew({
          machine: { id: 'own', name: files[0].name, system: 'own', settings, drives: own.map(({ id }) => id) },
          packs: own,
          resume: undefined,
        });
      }
    }),
  );
}
