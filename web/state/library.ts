// What the user can do with a stored machine or pack: name, copy, download, delete, reset, repair, and load it.
import { effect } from '@preact/signals';
import { InputError } from '../../src/common/errors.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { damageOn } from '../../src/formats/unix-fs/check.ts';
import { repair } from '../../src/formats/unix-fs/repair.ts';
import { STARTER_NAME, starterPack } from '../../src/kernel/starter-pack.ts';
import { describeDirty } from '../../src/monitor/media.ts';
import { newPackId } from '../protocol.ts';
import { claim } from './claim.ts';
import { download } from './download.ts';
import { failed, machine } from './machine.ts';
import { attempt, tell } from './notices.ts';
import { current, held, imageOf, keeping, noteDownloaded, offer, packs, refreshListing } from './packs.ts';
import * as storage from './storage.ts';
import { closeMachine, enterNew, inTurn, openMachine, putInDrive, STANDARD_MACHINES } from './systems.ts';

/** How long a worker that has failed is given to answer. */
const PATIENCE_MS = 3000;
const MOST_REPAIRS_SHOWN = 6;
/** So that the first prompt does not wait for the check of the packs. */
const LOOK_AFTER_MS = 500;

/** Does what the user asked for, in its turn, and shows the list as that leaves it. */
const action =
  <Arguments extends unknown[]>(work: (...args: Arguments) => Promise<unknown>) =>
  (...args: Arguments): Promise<boolean> =>
    attempt(() => inTurn(() => work(...args)).finally(refreshListing));

const stem = (name: string): string => name.replace(/(\.(gz|zip|zst|rk05|snapshot|recording))+$/i, '');
const withNote = (name: string, note: string): string => `${stem(name)} (${note}).rk05`;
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
  return open?.drives.includes(pack)
    ? open
    : (await storage.list()).machines.find(({ drives }) => drives.includes(pack));
}

/** A copy of a pack with every finished file on it. If that cannot be had the user is asked, and may refuse it. */
async function syncedPack(id: string): Promise<storage.HeldPack | undefined> {
  const owner = await ownerOf(id);
  const { packs: own, resume } = owner
    ? await contentsOf(owner.id)
    : { packs: [await storage.loadPack(id)], resume: undefined };
  const unit = own.findIndex((pack) => pack?.id === id);
  const pack = own[unit];
  if (!pack) throw gone();
  const bytes = pack.bytes.slice();
  if (!resume) return { ...pack, bytes };
  const asked = machine.syncedPack(
    own.map((each) => each && imageOf(each)),
    resume,
    unit,
  );
  const synced = await (failed.peek()
    ? Promise.race([asked, new Promise<undefined>((done) => setTimeout(done, PATIENCE_MS))])
    : asked);
  const doubt = synced
    ? synced.dirtyBlocks > 0 && describeDirty(synced.dirtyBlocks)
    : 'The system may not have been synced';
  const agreed =
    !doubt ||
    confirm(
      `${doubt}, so this copy may lack files and be damaged. To keep them, type sync in Unix first. Go on anyway?`,
    );
  return agreed ? { ...pack, bytes: synced?.image ?? bytes } : undefined;
}

async function rename(id: string, name: string): Promise<void> {
  packs.value = packs.peek().map((pack) => (pack?.id === id ? { ...pack, name } : pack));
  if (keeping.peek() || !current.peek()?.drives.includes(id)) await storage.renamePack(id, name);
}

export const renamePack = action(async (id: string, name: string) => name !== '' && rename(id, name));

export const downloadPack = action(async (id: string) => {
  const pack = await syncedPack(id);
  if (pack) download(`${stem(pack.name)}.rk05`, pack.bytes);
  noteDownloaded([pack?.id]);
});

export const copyPack = action(async (id: string) => {
  const pack = await syncedPack(id);
  if (pack) await storage.addPack({ ...pack, id: newPackId(), name: withNote(pack.name, 'copy') });
});

export const deletePack = action(async (id: string, name: string) => {
  if (confirm(`Delete ${name} from this browser, with every file on it?`)) await storage.deletePack(id);
});

/** A pack that is in no machine. While nothing is being stored, the drive gets a copy of it. */
export const loadPack = action(async (id: string, unit: number) => {
  const [owner, pack] = [await ownerOf(id), await storage.loadPack(id)];
  if (!pack) throw gone();
  if (owner) throw new InputError(`${pack.name} is in a drive of ${owner.name}. Unload it there, or load a copy.`);
  await putInDrive(unit, offer(pack));
});

export const unloadPack = action(async (unit: number) => {
  const pack = packs.peek()[unit];
  if (pack && (await putInDrive(unit, undefined)) && keeping.peek()) tell(`${pack.name} is kept in the Machines tab.`);
});

/** Gives a drive another pack of the same name, and says under what name the old one is kept. */
async function supersede(
  unit: number,
  old: storage.HeldPack,
  image: Uint8Array,
  note: string,
): Promise<string | undefined> {
  if (!(await putInDrive(unit, { name: old.name, image }))) return undefined;
  if (!keeping.peek()) return '';
  await rename(old.id, withNote(old.name, note));
  return `The pack as it was is kept in the Machines tab, as "${withNote(old.name, note)}".`;
}

/** Back to what it was when it was loaded. The starter pack becomes this release's. */
export const resetPack = action(async (unit: number) => {
  const pack = packs.peek()[unit];
  if (!pack) return;
  const isStarter = current.peek()?.system === 'starter' && pack.name === STARTER_NAME;
  tell(await supersede(unit, pack, isStarter ? starterPack() : pack.original, 'before reset'));
});

/** The repair is made on a copy, which takes the pack's place if that is in a drive of the open machine. */
export const repairPack = action(async (id: string) => {
  const pack = await syncedPack(id);
  if (!pack) return;
  const repairs = repair(openVolume(pack.bytes));
  if (repairs.length === 0) return tell(`${pack.name} has no problems.`);
  const more = repairs.length - MOST_REPAIRS_SHOWN;
  const done = `${pack.name} is repaired: ${repairs.slice(0, MOST_REPAIRS_SHOWN).join('; ')}${more > 0 ? `; and ${more} more` : ''}.`;
  const unit = current.peek()?.drives.indexOf(id) ?? -1;
  const name = withNote(pack.name, 'repaired');
  if (unit < 0) await storage.addPack(storage.freshPack(name, pack.bytes));
  const kept = unit < 0 ? `The repaired copy is "${name}".` : await supersede(unit, pack, pack.bytes, 'before repair');
  if (kept !== undefined) tell(`${done} ${kept}`);
});

/** Damage that a pack came with is offered a repair. Any other may only be a running system's unwritten changes. */
export function offerRepairs(): void {
  const looked = new WeakSet<Uint8Array>();
  effect(() => {
    for (const pack of packs.value) {
      if (!pack || looked.has(pack.original)) continue;
      looked.add(pack.original);
      setTimeout(() => {
        const damage =
          current.peek()?.drives.includes(pack.id) && damageOn(packContents(pack.original)) && damageOn(pack.bytes);
        if (damage)
          tell(`${pack.name} is damaged, and a new file may spoil an old one: ${damage}.`, {
            label: 'Repair it',
            act: () => repairPack(pack.id),
          });
      }, LOOK_AFTER_MS);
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
  const copies = own.map((pack) => pack && { ...pack, id: newPackId(), bytes: pack.bytes.slice() });
  return {
    machine: { ...original, name: `${original.name}, copy`, drives: copies.map((pack) => pack?.id) },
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
  const file =
    resume &&
    (await machine.snapshotOf(
      own.map((pack) => pack && imageOf(pack)),
      resume,
    ));
  if (!file)
    throw new InputError(`${stored.name} is not running, so it has no snapshot. Open it first, or download its packs.`);
  download(`${stem(stored.name)}.snapshot`, file);
  noteDownloaded(stored.drives);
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
