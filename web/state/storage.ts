// The user's machines, packs and experiments, in the browser's IndexedDB. docs/page.md has the layout.

import { type DBSchema, type IDBPDatabase, type IDBPTransaction, openDB, type StoreNames } from 'idb';
import type { Suited } from '../../src/guests/suited.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { blocksIn, newPackId, type Original, type PackImage, type PackShape, shapeOf } from '../pack-image.ts';
import type { MachineSettings, Report, Resume, Setup, WrittenBlock } from '../protocol.ts';
import { warning } from './notices.ts';

/** A later version must migrate what this one stored. */
const VERSION = 4;
const STORES = ['machines', 'resumes', 'packNames', 'packShapes', 'originals', 'writtenBlocks', 'experiments'] as const;
const WAITING = 'Another tab has an older release of this page open. Close it, and this one will go on with your work.';

export interface StoredMachine {
  /** What links call it. */
  readonly id: string;
  readonly name: string;
  /** Where it came from: `starter`, a system of the catalogue, `own` packs, or a file that was `restored`. */
  readonly system: string;
  readonly settings: MachineSettings;
  /** For a machine that was made of dropped packs: what it would have if the user had not chosen. */
  readonly suited?: Suited;
  readonly setup?: Setup;
  /** The ids of its packs, by drive. A pack is in one machine at most. */
  readonly drives: Readonly<Record<string, string>>;
}

export interface Schema extends DBSchema {
  machines: { key: string; value: StoredMachine };
  /** By machine. */
  resumes: { key: string; value: Resume };
  // These four are by pack.
  packNames: { key: string; value: string };
  packShapes: { key: string; value: PackShape };
  originals: { key: string; value: Original };
  writtenBlocks: { key: [pack: string, block: number]; value: Uint8Array };
  /** The texts of the user's own, in the order in which they came. */
  experiments: { key: number; value: string };
}

export interface HeldPack extends PackImage {
  readonly id: string;
  readonly written: Map<number, Uint8Array>;
  /** Counts the batches of writes. It is 0 if the pack is as it was loaded. */
  readonly revision: number;
}

export interface MachineContents {
  readonly machine: StoredMachine;
  readonly packs: ByUnit<HeldPack>;
  readonly resume: Resume | undefined;
}

/** A copy that later writes to the other leave alone. If that has no id, it gets a new one. */
export function heldPack(pack: PackImage): HeldPack {
  const { id = newPackId(), original, written, end = original.image.size } = pack;
  const changed = written.size > 0 || end !== original.image.size;
  return { ...pack, id, written: new Map(written), revision: Number(changed) };
}

export const heldPacks = (packs: ByUnit<PackImage>): ByUnit<HeldPack> =>
  new Map(Array.from(packs, ([unit, pack]) => [unit, heldPack(pack)]));

export const idsOf = (packs: ByUnit<HeldPack>): Record<string, string> =>
  Object.fromEntries(Array.from(packs, ([unit, { id }]) => [unit, id]));

/** The drive of that machine which has the pack with that id. */
export const unitHolding = (machine: StoredMachine | undefined, pack: string): string | undefined =>
  Object.keys(machine?.drives ?? {}).find((unit) => machine?.drives[unit] === pack);

type Transaction<Mode extends IDBTransactionMode> = IDBPTransaction<Schema, StoreNames<Schema>[], Mode>;

const blocksOf = (pack: string, first = 0): IDBKeyRange => IDBKeyRange.bound([pack, first], [pack, []]);

let database: Promise<IDBPDatabase<Schema>> | undefined;

/** An upgrade cannot wait for code to be fetched. So on finding an old version it is given up, and tried again with `migrate`. */
function connect(migrate?: typeof import('./storage-migration.ts').migrate): Promise<IDBPDatabase<Schema>> {
  let lacksCode = false;
  return openDB<Schema>('pdp11-lab', VERSION, {
    upgrade(created, oldVersion, _, transaction) {
      lacksCode = oldVersion > 0 && !migrate;
      if (lacksCode) {
        transaction.done.catch(() => {});
        return transaction.abort();
      }
      for (const name of STORES.filter((store) => !created.objectStoreNames.contains(store)))
        created.createObjectStore(name, { autoIncrement: name === 'experiments' });
      // If it fails, the old version stays whole.
      if (oldVersion > 0) migrate?.(oldVersion, transaction).catch(() => transaction.abort());
    },
    blocked() {
      warning.value = WAITING;
    },
    // A later release wants to migrate. What this tab does from now on is not stored, and the user will be told.
    blocking: () => void database?.then((opened) => opened.close()),
  }).catch(async (error) => {
    if (!lacksCode) throw error;
    return connect((await import('./storage-migration.ts')).migrate);
  });
}

function open(): Promise<IDBPDatabase<Schema>> {
  database ??= connect().finally(() => {
    if (warning.peek() === WAITING) warning.value = '';
  });
  return database;
}

const reading = async (): Promise<Transaction<'readonly'>> => (await open()).transaction([...STORES]);

/** All of what `work` does is stored, or none of it. */
async function writing<Result>(work: (transaction: Transaction<'readwrite'>) => Promise<Result>): Promise<Result> {
  const transaction = (await open()).transaction([...STORES], 'readwrite');
  const [outcome, done] = await Promise.allSettled([
    work(transaction).catch((error) => {
      try {
        transaction.abort();
      } catch {
        // The browser has aborted it already.
      }
      throw error;
    }),
    transaction.done,
  ]);
  if (outcome.status === 'rejected') throw outcome.reason;
  if (done.status === 'rejected') throw done.reason;
  return outcome.value;
}

async function getPack(transaction: Transaction<'readonly'>, id: string): Promise<HeldPack | undefined> {
  const written = transaction.objectStore('writtenBlocks');
  const [name, shape, original, keys, blocks] = await Promise.all([
    transaction.objectStore('packNames').get(id),
    transaction.objectStore('packShapes').get(id),
    transaction.objectStore('originals').get(id),
    written.getAllKeys(blocksOf(id)),
    written.getAll(blocksOf(id)),
  ]);
  if (name === undefined || !shape || !original) return undefined;
  const changes = new Map(keys.map(([, block], index) => [block, blocks[index]]));
  return heldPack({ id, name, ...shape, original, written: changes });
}

function putPack(transaction: Transaction<'readwrite'>, pack: HeldPack): Promise<unknown> {
  const { id, name, original, written } = pack;
  return Promise.all([
    transaction.objectStore('packNames').put(name, id),
    transaction.objectStore('packShapes').put(shapeOf(pack), id),
    transaction.objectStore('originals').put(original, id),
    ...Array.from(written, ([block, bytes]) => transaction.objectStore('writtenBlocks').put(bytes, [id, block])),
  ]);
}

function removePack(transaction: Transaction<'readwrite'>, id: string): Promise<unknown> {
  return Promise.all([
    transaction.objectStore('packNames').delete(id),
    transaction.objectStore('packShapes').delete(id),
    transaction.objectStore('originals').delete(id),
    transaction.objectStore('writtenBlocks').delete(blocksOf(id)),
  ]);
}

export interface ListedPack extends PackShape {
  readonly id: string;
  readonly name: string;
}

export interface Listing {
  readonly machines: readonly StoredMachine[];
  readonly packs: readonly ListedPack[];
}

export async function list(): Promise<Listing> {
  const transaction = await reading();
  const packNames = transaction.objectStore('packNames');
  const [machines, ids, names, shapeIds, shapes] = await Promise.all([
    transaction.objectStore('machines').getAll(),
    packNames.getAllKeys(),
    packNames.getAll(),
    transaction.objectStore('packShapes').getAllKeys(),
    transaction.objectStore('packShapes').getAll(),
  ]);
  return { machines, packs: ids.map((id, index) => ({ id, name: names[index], ...shapes[shapeIds.indexOf(id)] })) };
}

export const loadPack = async (id: string): Promise<HeldPack | undefined> => getPack(await reading(), id);

export async function loadMachine(id: string): Promise<MachineContents | undefined> {
  const transaction = await reading();
  const [machine, resume] = await Promise.all([
    transaction.objectStore('machines').get(id),
    transaction.objectStore('resumes').get(id),
  ]);
  const loaded = Object.entries(machine?.drives ?? {});
  const found = await Promise.all(loaded.map(([, pack]) => getPack(transaction, pack)));
  const packs = new Map(found.flatMap((pack, index) => (pack ? [[loaded[index][0], pack]] : [])));
  return machine && { machine, packs, resume };
}

/** Stores a machine and packs that are all new. If its id or name is taken, or its id is `reserved`, it gets a number too. */
export function addMachine({ machine, packs, resume }: MachineContents, reserved = false): Promise<StoredMachine> {
  return writing(async (transaction) => {
    const machines = transaction.objectStore('machines');
    const others = await machines.getAll();
    let { id, name } = machine;
    for (let count = 2; others.some((each) => each.id === id) || (reserved && count === 2); count++)
      id = `${machine.id}-${count}`;
    for (let count = 2; others.some((each) => each.name === name); count++) name = `${machine.name} ${count}`;
    const added = { ...machine, id, name, drives: idsOf(packs) };
    await Promise.all([
      machines.put(added, id),
      resume && transaction.objectStore('resumes').put(resume, id),
      ...Array.from(packs.values(), (pack) => putPack(transaction, pack)),
    ]);
    return added;
  });
}

export interface MachineUpdate {
  /** Packs that are not stored yet. */
  readonly arrived?: readonly HeldPack[];
  readonly written?: readonly WrittenBlock[];
  readonly resized?: Report['resized'];
  readonly changes?: Partial<Pick<StoredMachine, 'name' | 'settings' | 'setup' | 'drives'>>;
  /** Null if there is nothing to go on from any more. */
  readonly resume?: Resume | null;
}

export function updateMachine(
  id: string,
  { arrived = [], written = [], resized = new Map(), changes, resume }: MachineUpdate,
): Promise<unknown> {
  return writing(async (transaction) => {
    const [machines, resumes] = [transaction.objectStore('machines'), transaction.objectStore('resumes')];
    const machine = changes && (await machines.get(id));
    if (changes && !machine) throw new Error('the machine has been deleted');
    return Promise.all([
      ...arrived.map((pack) => putPack(transaction, pack)),
      ...written.map(({ pack, block, bytes }) => transaction.objectStore('writtenBlocks').put(bytes, [pack, block])),
      ...[...resized].flatMap(([pack, shape]) => [
        transaction.objectStore('packShapes').put(shape, pack),
        transaction.objectStore('writtenBlocks').delete(blocksOf(pack, blocksIn(shape.end ?? shape.size))),
      ]),
      machine && machines.put({ ...machine, ...changes }, id),
      resume === null ? resumes.delete(id) : resume && resumes.put(resume, id),
    ]);
  });
}

/** With the packs in its drives. */
export function deleteMachine(id: string): Promise<unknown> {
  return writing(async (transaction) => {
    const { drives = {} } = (await transaction.objectStore('machines').get(id)) ?? {};
    return Promise.all([
      transaction.objectStore('machines').delete(id),
      transaction.objectStore('resumes').delete(id),
      ...Object.values(drives).map((pack) => removePack(transaction, pack)),
    ]);
  });
}

export const addPack = (pack: HeldPack): Promise<unknown> => writing((transaction) => putPack(transaction, pack));

export const renamePack = (id: string, name: string): Promise<unknown> =>
  writing(async (transaction) => {
    const names = transaction.objectStore('packNames');
    return (await names.get(id)) !== undefined && names.put(name, id);
  });

export function deletePack(id: string): Promise<unknown> {
  return writing(async (transaction) => {
    const owner = (await transaction.objectStore('machines').getAll()).find((machine) => unitHolding(machine, id));
    if (owner) throw new Error(`That pack is in a drive of ${owner.name}. Unload it first.`);
    return removePack(transaction, id);
  });
}

export const loadExperiments = async (): Promise<string[]> => (await open()).getAll('experiments');

/** Adds the text, or with `kept` false removes it. */
export function keepExperiment(text: string, kept: boolean): Promise<unknown> {
  return writing(async (transaction) => {
    const store = transaction.objectStore('experiments');
    const [keys, texts] = await Promise.all([store.getAllKeys(), store.getAll()]);
    if (!texts.includes(text)) return kept && store.add(text);
    return !kept && store.delete(keys[texts.indexOf(text)]);
  });
}
