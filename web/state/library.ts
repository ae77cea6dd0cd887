// What the user can do with a stored machine or pack: name, copy, download, delete, reset, repair, and load it.

import { effect } from '@preact/signals';
import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import { InputError } from '../../src/common/errors.ts';
import { extensionFor, stemOf } from '../../src/devices/images.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { SAMPLE_BYTES } from '../../src/formats/intake.ts';
import { damageOn } from '../../src/formats/unix-fs/check.ts';
import { repair } from '../../src/formats/unix-fs/repair.ts';
import { layoutOf } from '../../src/formats/unix-fs/volume.ts';
import { STARTER_NAME, starterPack } from '../../src/kernel/starter-pack.ts';
import { changedBlocks } from '../../src/media/contents.ts';
import { describeDirty } from '../../src/session/media-control.ts';
import type { PackImage } from '../protocol.ts';
import { claim } from './claim.ts';
import { download } from './download.ts';
import { failed, machine } from './machine.ts';
import { attempt, tell } from './notices.ts';
import { bytesOfBlob, contentsOver, wholePack } from './pack-contents.ts';
import { current, held, keeping, noteDownloaded, offer, packs, refreshListing } from './packs.ts';
import * as storage from './storage.ts';
import { closeMachine, enterNew, inTurn, openMachine, putInDrive, STANDARD_MACHINES } from './systems.ts';

/** How long a worker that has failed is given to answer. */
const ANSWER_MS = 3000;
const MOST_REPAIRS_SHOWN = 6;
/** So that the first prompt does not wait for the check of the packs. */
const LOOK_AFTER_MS = 500;

/** Does what the user asked for, in its turn, and shows the list as that leaves it. */
const action =
  <Arguments extends unknown[]>(work: (...args: Arguments) => Promise<unknown>) =>
  (...args: Arguments): Promise<boolean> =>
    attempt(() => inTurn(() => work(...args)).finally(refreshListing));

const stem = (name: string): string => stemOf(name.replace(/\.(snapshot|recording)$/i, ''));
const fileName = ({ name, size }: PackImage, note?: string): string =>
  `${stem(name)}${note ? ` (${note})` : ''}.${extensionFor(size)}`;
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
async function syncedPack(id: string): Promise<{ pack: storage.HeldPack; bytes: Uint8Array } | undefined> {
  const owner = await ownerOf(id);
  const contents = owner && (await contentsOf(owner.id));
  const unit = storage.unitHolding(contents?.machine, id) ?? '';
  const pack = contents ? contents.packs.get(unit) : await storage.loadPack(id);
  if (!pack) throw gone();
  if (!contents?.resume) return { pack, bytes: await wholePack(pack) };
  const asked = machine.syncedPack(contents.packs, contents.resume, unit);
  const synced = await (failed.peek()
    ? Promise.race([asked, new Promise<undefined>((done) => setTimeout(done, ANSWER_MS))])
    : asked);
  const doubt = synced
    ? synced.dirtyBlocks > 0 && describeDirty(synced.dirtyBlocks)
    : 'The system may not have been synced';
  const agreed =
    !doubt ||
    confirm(
      `${doubt}, so this copy may lack files and be damaged. To keep them, type sync in Unix first. Go on anyway?`,
    );
  return agreed ? { pack, bytes: synced?.image ?? (await wholePack(pack)) } : undefined;
}

async function rename(id: string, name: string): Promise<void> {
  packs.value = new Map(Array.from(packs.peek(), ([unit, pack]) => [unit, pack.id === id ? { ...pack, name } : pack]));
  if (keeping.peek() || !storage.unitHolding(current.peek(), id)) await storage.renamePack(id, name);
}

export const renamePack = action(async (id: string, name: string) => name !== '' && rename(id, name));

export const downloadPack = action(async (id: string) => {
  const synced = await syncedPack(id);
  if (synced) download(fileName(synced.pack), synced.bytes);
  noteDownloaded([synced?.pack.id]);
});

export const copyPack = action(async (id: string) => {
  const synced = await syncedPack(id);
  if (!synced) return;
  // The copy keeps the image that the pack came with, so that it too can be reset.
  const { pack, bytes } = synced;
  const base = { ...pack, readOnly: true, image: await bytesOfBlob(pack.original) };
  const blocks = changedBlocks({ base, changes: new Map() }, 0, bytes);
  const written = new Map(Array.from(blocks, ([offset, block]) => [offset / BLOCK_BYTES, block.slice()]));
  await storage.addPack(storage.heldPack({ ...pack, id: undefined, name: fileName(pack, 'copy'), written }));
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

export const unloadPack = action(async (unit: string) => {
  const pack = packs.peek().get(unit);
  if (pack && (await putInDrive(unit, undefined)) && keeping.peek()) tell(`${pack.name} is kept in the Machines tab.`);
});

/** Gives a drive another pack of the same name, and says under what name the old one is kept. */
async function supersede(
  unit: string,
  old: storage.HeldPack,
  original: Blob,
  note: string,
): Promise<string | undefined> {
  if (!(await putInDrive(unit, { name: old.name, size: old.size, original, written: new Map() }))) return undefined;
  if (!keeping.peek()) return '';
  await rename(old.id, fileName(old, note));
  return `The pack as it was is kept in the Machines tab, as "${fileName(old, note)}".`;
}

/** Back to what it was when it was loaded. The starter pack becomes this release's. */
export const resetPack = action(async (unit: string) => {
  const pack = packs.peek().get(unit);
  if (!pack) return;
  const isStarter = current.peek()?.system === 'starter' && pack.name === STARTER_NAME;
  tell(await supersede(unit, pack, isStarter ? new Blob([starterPack() as BlobPart]) : pack.original, 'before reset'));
});

/** The repair is made on a copy, which takes the pack's place if that is in a drive of the open machine. */
export const repairPack = action(async (id: string) => {
  const synced = await syncedPack(id);
  if (!synced) return;
  const { pack, bytes } = synced;
  const repairs = repair(openVolume(bytes));
  if (repairs.length === 0) return tell(`${pack.name} has no problems.`);
  const more = repairs.length - MOST_REPAIRS_SHOWN;
  const done = `${pack.name} is repaired: ${repairs.slice(0, MOST_REPAIRS_SHOWN).join('; ')}${more > 0 ? `; and ${more} more` : ''}.`;
  const unit = storage.unitHolding(current.peek(), id);
  const copy = storage.packOfImage(fileName(pack, 'repaired'), bytes);
  if (!unit) await storage.addPack(storage.heldPack(copy));
  const kept = unit
    ? await supersede(unit, pack, copy.original, 'before repair')
    : `The repaired copy is "${copy.name}".`;
  if (kept !== undefined) tell(`${done} ${kept}`);
});

/** Damage that the pack came with, and still has. Any other may only be a running system's unwritten changes. */
async function damageFromTheStart(pack: storage.HeldPack): Promise<string | undefined> {
  const asLoaded = { size: pack.size, written: new Map() };
  if (!layoutOf(contentsOver(await bytesOfBlob(pack.original.slice(0, SAMPLE_BYTES)), asLoaded))) return undefined;
  const image = await bytesOfBlob(pack.original);
  return damageOn(contentsOver(image, asLoaded)) && damageOn(contentsOver(image, pack));
}

export function offerRepairs(): void {
  const looked = new WeakSet<Blob>();
  const look = async (pack: storage.HeldPack): Promise<void> => {
    const damage = await damageFromTheStart(pack).catch(() => undefined);
    if (damage && storage.unitHolding(current.peek(), pack.id))
      tell(`${pack.name} is damaged, and a new file may spoil an old one: ${damage}.`, {
        label: 'Repair it',
        act: () => repairPack(pack.id),
      });
  };
  effect(() => {
    for (const pack of packs.value.values()) {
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
  const file = resume && (await machine.snapshotOf(own, resume));
  if (!file)
    throw new InputError(`${stored.name} is not running, so it has no snapshot. Open it first, or download its packs.`);
  download(`${stem(stored.name)}.snapshot`, file);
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
