// What the user can do with a stored machine or pack: name, copy, download, delete, reset, repair, and load it.

import { effect } from '@preact/signals';
import { InputError } from '../../src/common/errors.ts';
import { asLoaded, fileOf, isUnused, type Original, type PackImage, shapeOf } from '../pack-image.ts';
import { claim } from './claim.ts';
import { download } from './download.ts';
import { failed, machine } from './machine.ts';
import { attempt, tell } from './notices.ts';
import { current, held, keeping, noteDownloaded, offer, packs, refreshListing } from './packs.ts';
import * as storage from './storage.ts';
import { closeMachine, enterNew, inTurn, openMachine, putInDrive, STANDARD_MACHINES } from './systems.ts';
import { onPacks } from './workers.ts';

const MOST_REPAIRS_SHOWN = 6;
/** So that the first prompt does not wait for the check of the packs. */
const LOOK_AFTER_MS = 500;

/** Does what the user asked for, in its turn, and shows the list as that leaves it. */
const action =
  <Arguments extends unknown[]>(work: (...args: Arguments) => Promise<unknown>) =>
  (...args: Arguments): Promise<boolean> =>
    attempt(() => inTurn(() => work(...args)).finally(refreshListing));

const fileName = (pack: PackImage, note?: string): Promise<string> =>
  onPacks((service) => service.fileName({ name: pack.name, ...shapeOf(pack) }, note));
const gone = (): InputError => new InputError('That is no longer stored here.');

/** Of the open machine, as it is now, with the hosted kernel synced. */
async function contentsOf(id: string): Promise<storage.MachineContents> {
  const isOpen = id === current.peek()?.id;
  if (isOpen && !failed.peek()) await machine.sync();
  const contents = isOpen ? held() : await storage.loadMachine(id);
  if (!contents) throw gone();
  return contents;
}

async function ownerOf(pack: string): Promise<storage.StoredMachine | undefined> {
  const open = current.peek();
  return storage.unitHolding(open, pack)
    ? open
    : (await storage.list()).machines.find((each) => storage.unitHolding(each, pack));
}

/** A pack, and a copy of it with every finished file on it. If that cannot be had the user is asked, and may refuse it. */
async function syncedPack(id: string): Promise<{ pack: storage.HeldPack; synced: PackImage } | undefined> {
  const owner = await ownerOf(id);
  const contents = owner && (await contentsOf(owner.id));
  const unit = storage.unitHolding(contents?.machine, id) ?? '';
  const pack = contents ? contents.packs.get(unit) : await storage.loadPack(id);
  if (!pack) throw gone();
  const { resume } = contents ?? {};
  if (!contents || !resume) return { pack, synced: storage.heldPack(pack) };
  const { pack: synced, doubt } = await onPacks((service) => service.syncedPack(contents.packs, resume, unit));
  const agreed =
    !doubt ||
    confirm(
      `${doubt}, so this copy may lack files and be damaged. To keep them, type sync in Unix first. Go on anyway?`,
    );
  return agreed ? { pack, synced } : undefined;
}

async function rename(id: string, name: string): Promise<void> {
  packs.value = new Map(Array.from(packs.peek(), ([unit, pack]) => [unit, pack.id === id ? { ...pack, name } : pack]));
  if (keeping.peek() || !storage.unitHolding(current.peek(), id)) await storage.renamePack(id, name);
}

export const renamePack = action(async (id: string, name: string) => name !== '' && rename(id, name));

export const downloadPack = action(async (id: string) => {
  const copy = await syncedPack(id);
  if (copy) download(await fileName(copy.pack), fileOf(copy.synced));
  noteDownloaded([copy?.pack.id]);
});

export const copyPack = action(async (id: string) => {
  const copy = await syncedPack(id);
  if (!copy) return;
  await storage.addPack(storage.heldPack({ ...copy.synced, id: undefined, name: await fileName(copy.pack, 'copy') }));
});

export const deletePack = action(async (id: string, name: string) => {
  if (confirm(`Delete ${name} from this browser, with every file on it?`)) await storage.deletePack(id);
});

/** A pack that is in no machine. While nothing is being stored, the drive gets a copy of it. */
export const loadPack = action(async (id: string, unit: string) => {
  const [owner, pack] = [await ownerOf(id), await storage.loadPack(id)];
  if (!pack) throw gone();
  if (owner) throw new InputError(`${pack.name} is in a drive of ${owner.name}. Unload it there, or load a copy.`);
  await putInDrive(unit, offer(pack));
});

/** `driveType` is for a disk. */
export const loadBlank = action(async (unit: string, driveType: string | undefined) =>
  putInDrive(unit, await onPacks((service) => service.blankPack(unit, driveType)), driveType),
);

export const unloadPack = action(async (unit: string) => {
  const pack = packs.peek().get(unit);
  if (pack && (await putInDrive(unit, undefined)) && keeping.peek()) tell(`${pack.name} is kept in the Machines tab.`);
});

/** Gives a drive another pack of the same name, and says under what name the old one is kept. */
async function supersede(
  unit: string,
  old: storage.HeldPack,
  original: Original,
  note: string,
): Promise<string | undefined> {
  if (!(await putInDrive(unit, asLoaded({ ...old, original })))) return undefined;
  if (!keeping.peek()) return '';
  const name = await fileName(old, note);
  await rename(old.id, name);
  return `What was in ${unit} is kept in the Machines tab, as "${name}".`;
}

/** Back to what it was when it was loaded. The starter pack becomes this release's. */
export const resetPack = action(async (unit: string) => {
  const pack = packs.peek().get(unit);
  if (!pack) return;
  const starter = current.peek()?.system === 'starter' ? await machine.starterPack() : undefined;
  tell(await supersede(unit, pack, (starter?.name === pack.name ? starter : pack).original, 'before reset'));
});

/** The repair is made on a copy, which takes the pack's place if that is in a drive of the open machine. */
export const repairPack = action(async (id: string) => {
  const found = await syncedPack(id);
  if (!found) return;
  const { pack, synced } = found;
  const { repairs, original } = await onPacks((service) => service.repair(synced));
  if (repairs.length === 0) return tell(`${pack.name} has no problems.`);
  const more = repairs.length - MOST_REPAIRS_SHOWN;
  const done = `${pack.name} is repaired: ${repairs.slice(0, MOST_REPAIRS_SHOWN).join('; ')}${more > 0 ? `; and ${more} more` : ''}.`;
  const unit = storage.unitHolding(current.peek(), id);
  const copy = asLoaded({ ...pack, name: await fileName(pack, 'repaired'), original });
  if (!unit) await storage.addPack(storage.heldPack(copy));
  const kept = unit
    ? await supersede(unit, pack, copy.original, 'before repair')
    : `The repaired copy is "${copy.name}".`;
  if (kept !== undefined) tell(`${done} ${kept}`);
});

export function offerRepairs(): void {
  const looked = new WeakSet<Original>();
  const look = async (pack: storage.HeldPack): Promise<void> => {
    const damage = await onPacks((service) => service.damageFromTheStart(pack)).catch(() => undefined);
    if (damage && storage.unitHolding(current.peek(), pack.id))
      tell(`${pack.name} is damaged, and a new file may spoil an old one: ${damage}.`, {
        label: 'Repair it',
        act: () => repairPack(pack.id),
      });
  };
  effect(() => {
    for (const pack of packs.value.values()) {
      if (pack.kind !== 'disk' || isUnused(pack)) continue;
      if (!looked.has(pack.original)) setTimeout(() => look(pack), LOOK_AFTER_MS);
      looked.add(pack.original);
    }
  });
}

export const renameMachine = action(async (id: string, name: string) => {
  const open = current.peek();
  if (name === '') return;
  if (open?.id === id) current.value = { ...open, name };
  await storage.updateMachine(id, { changes: { name } });
});

async function copyOf(id: string): Promise<storage.MachineContents> {
  const { machine: original, packs: own, resume } = await contentsOf(id);
  const copies = new Map(Array.from(own, ([unit, pack]) => [unit, storage.heldPack({ ...pack, id: undefined })]));
  return {
    machine: { ...original, name: `${original.name}, copy`, drives: storage.idsOf(copies) },
    packs: copies,
    resume,
  };
}

export const copyMachine = action(async (id: string) =>
  storage.addMachine(await copyOf(id), Object.hasOwn(STANDARD_MACHINES, id)),
);

/** For a tab that has only a copy of a machine: that copy becomes a machine of its own. */
export const keepThisCopy = action(async () => enterNew(await copyOf(current.peek()?.id ?? '')));

export const downloadMachine = action(async (id: string) => {
  const { machine: stored, packs: own, resume } = await contentsOf(id);
  const snapshot = resume && (await onPacks((service) => service.snapshotOf(stored.name, own, resume)));
  if (!snapshot)
    throw new InputError(`${stored.name} is not running, so it has no snapshot. Open it first, or download its packs.`);
  download(snapshot.name, snapshot.file);
  noteDownloaded(Object.values(stored.drives));
});

async function remove({ id, name }: storage.StoredMachine): Promise<boolean> {
  const isOpen = id === current.peek()?.id && keeping.peek();
  if (!confirm(`Delete ${name} from this browser, with the packs in its drives and every file on them?`)) return false;
  if (isOpen) await closeMachine();
  const release = await claim(id);
  if (!release) throw new InputError(`${name} is open in a tab. Close it there first.`);
  await storage.deleteMachine(id).finally(release);
  return isOpen;
}

export const deleteMachine = (stored: storage.StoredMachine): Promise<boolean> =>
  attempt(async () => {
    if (await inTurn(() => remove(stored)).finally(refreshListing)) await openMachine('starter');
  });
