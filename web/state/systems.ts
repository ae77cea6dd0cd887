// Which machine is open, and what is done to its drives.

import { type Signal, signal } from '@preact/signals';
import { InputError } from '../../src/common/errors.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import type { PackImage } from '../pack-image.ts';
import type { BootRequest, MachineSettings, Script } from '../protocol.ts';
import { OFFERED, offeredAs } from './catalogue.ts';
import { claim } from './claim.ts';
import { devices, standardUnit } from './devices.ts';
import {
  change,
  defaultSettingsOf,
  link,
  machineSettings,
  settingsOfAddress,
  TOUR_MACHINE,
  terminalOfAddress,
} from './link.ts';
import { asking, failed, holdKeys, lines, machine, view } from './machine.ts';
import { messageOf, news, problem, tell, warning } from './notices.ts';
import {
  chosenDrive,
  current,
  hasBootPack,
  held,
  hold,
  keeping,
  mayGiveUp,
  noteWork,
  packs,
  refreshListing,
  stopKeeping,
  store,
} from './packs.ts';
import { addMachine, heldPacks, idsOf, loadMachine, type MachineContents } from './storage.ts';
import { consoleScreen, focusTerminal } from './terminal.ts';

/** The machines that can always be chosen, by id. Each is made when it is first opened. */
export const STANDARD_MACHINES: Readonly<Record<string, string>> = {
  starter: 'Starter pack',
  ...Object.fromEntries(OFFERED.map(({ name, shortTitle }) => [name, shortTitle])),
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

const bootRequest = (settings: MachineSettings): BootRequest => ({ settings, system: current.peek()?.system ?? '' });

/** Boots again, with these settings changed, and perhaps from another drive. False if the user thinks better of it. */
export async function boot(
  changes: MachineSettings = {},
  unit: string | undefined = view.peek()?.bootUnit,
): Promise<boolean> {
  const settings = { ...machineSettings(link.peek()), ...changes };
  if (!hasBootPack() && Object.keys(changes).length > 0) {
    await machine.configure(settings);
    return true;
  }
  if (toDownload.peek()) throw new InputError('This system is not here yet. Press "Download and boot".');
  const booted = await asking((agreed) => machine.boot({ ...bootRequest(settings), unit }, agreed));
  focusTerminal();
  return booted !== undefined;
}

/** The machine is stored as it is, and another tab may have it. */
export async function closeMachine(): Promise<void> {
  await machine.close();
  await consoleScreen.print(new Uint8Array(), true);
  lines?.keepLines([]);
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
  /** A choice of terminals, likewise. */
  readonly terminal?: string;
  /** Packs for those of these drives that are empty. */
  readonly arrived?: ByUnit<PackImage>;
  /** The drive to boot, if the machine has not run before. */
  readonly bootUnit?: string;
  /** The machine itself, if the browser would not store it. */
  readonly unstored?: MachineContents;
  readonly play?: boolean;
  readonly script?: Script;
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

async function fillEmptyDrives(arrived: ByUnit<PackImage>): Promise<void> {
  const taken = heldPacks(new Map([...arrived].filter(([unit]) => !packs.peek().has(unit))));
  if (taken.size === 0) return;
  packs.value = new Map([...taken, ...packs.peek()]);
  await store({ arrived: [...taken.values()], changes: { drives: idsOf(packs.peek()) }, resume: null });
  if (taken.size < arrived.size) tell('The drives that had packs of yours in them have been left as they were.');
}

/** Goes on from where the machine was left. If other settings are `wanted`, it is synced before it is booted with them. */
async function switchTo(id: string, opening: Opening): Promise<void> {
  await closeMachine();
  if (devices.peek().length === 0) devices.value = await machine.devices();
  const onTour = id === TOUR_MACHINE;
  release = onTour ? undefined : await claim(id);
  keeping.value = release !== undefined;
  inOtherTab.value = release === undefined && !onTour;
  const contents = await load(id, opening);
  const { terminal: chosen, ...own } = { ...defaultSettingsOf(id), ...contents?.machine.settings };
  // A machine that is made of dropped files has the terminals of the one that was open.
  const terminal =
    opening.terminal ?? chosen ?? (Object.hasOwn(STANDARD_MACHINES, id) ? 'vt100' : link.peek().terminal);
  const settings = opening.wanted ?? own;
  hold(contents);
  chosenDrive.value = opening.bootUnit;
  change({ system: id, ...settings, terminal, ...(!onTour && { tour: 'off' }) });
  if (opening.arrived) await fillEmptyDrives(opening.arrived);
  else if (id === 'starter' && !hasBootPack())
    await fillEmptyDrives(new Map([[standardUnit(), await machine.starterPack()]]));
  if (!contents)
    problem.value =
      'This link is for a machine that this browser does not have. Open its pack or its snapshot, or choose another.';
  toDownload.value = !hasBootPack() && offeredAs(id) ? id : undefined;
  await refreshListing();
  const { speed, keys } = link.peek();
  const outcome = await machine.open({
    packs: packs.peek(),
    resume: held()?.resume,
    play: opening.play ?? false,
    boot: { ...bootRequest(settings), unit: opening.bootUnit },
    otherSettings: Object.keys(own).some((name) => own[name] !== settings[name]),
    setup: contents?.machine.setup,
    script: opening.script,
    commands: [...(speed === 'fast' ? [] : [`set pace ${speed}`]), ...(keys === 'modern' ? [] : [`set keys ${keys}`])],
  });
  if (outcome === 'needs a boot') await boot(settings);
  focusTerminal();
}

const enter = (id: string, opening: Opening = {}): Promise<void> => holdKeys(switchTo(id, opening));

export const openMachine = (id: string, opening?: Opening): Promise<void> =>
  inTurn(async () => {
    if (mayGiveUp()) await enter(id, opening);
    // So that the list of machines shows the one that is still open.
    else link.value = { ...link.peek() };
  });

/** Boots a fresh starter pack, which is never stored, and runs the script on it. False if the user stays where they are. */
export const openTourMachine = (script: Script): Promise<boolean> =>
  inTurn(async () => {
    if (!mayGiveUp()) return false;
    if (devices.peek().length === 0) devices.value = await machine.devices();
    const own = heldPacks(new Map([[standardUnit(), await machine.starterPack()]]));
    const settings = defaultSettingsOf('starter');
    const stored = { id: TOUR_MACHINE, name: 'Tour (not kept)', system: 'starter', settings, drives: idsOf(own) };
    await enter(TOUR_MACHINE, { unstored: { machine: stored, packs: own, resume: undefined }, script });
    return true;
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
    await openMachine(link.peek().system, { wanted: settingsOfAddress, terminal: terminalOfAddress });
  } catch (error) {
    problem.value = messageOf(error);
  }
}

/**
 * The pack that was there stays in the user's list. Changing the disk that the system started from starts it again; the
 * others can be changed while it runs. False if the user thinks better of it.
 */
export async function putInDrive(unit: string, pack: PackImage | undefined, driveType?: string): Promise<boolean> {
  if (!current.peek())
    throw new InputError('No machine is open. Choose one, or drop a pack on the console to make one.');
  if (!mayGiveUp([packs.peek().get(unit)])) return false;
  const request = bootRequest(machineSettings(link.peek()));
  const { system } = link.peek();
  if (!(await asking((agreed) => machine.attach({ unit, pack, driveType }, request, agreed)))) return false;
  toDownload.value = !hasBootPack() && offeredAs(system) ? system : undefined;
  if (unit === view.peek()?.bootUnit) focusTerminal();
  noteWork();
  return true;
}
