// The user's machines, packs and experiments, in the browser's IndexedDB. docs/page.md has the layout.

import { type DBSchema, type IDBPDatabase, type IDBPTransaction, openDB, type StoreNames } from 'idb';
import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import { changedBlocks, packContents } from '../../src/formats/pack-image.ts';
import { type MachineSettings, newPackId, type Resume, type WrittenBlock } from '../protocol.ts';
import { warning } from './notices.ts';
import { migrateVersion1 } from './storage-version-1.ts';

/** A later version must migrate what this one stored. */
const VERSION = 2;
const STORES = ['machines', 'resumes', 'packNames', 'originals', 'writtenBlocks', 'experiments'] as const;
const WAITING = 'Another tab has an older release of this page open. Close it, and this one will go on with your work.';

export interface StoredMachine {
  /** What links call it. */
  readonly id: string;
  readonly name: string;
  /** Where it came from: `starter`, a system of the catalogue, `own` packs, or a file that was `restored`. */
  readonly system: string;
  readonly settings: MachineSettings;
  /** The ids of its packs, by drive. A pack is in one machine at most. */
  readonly drives: readonly (string | undefined)[];
}

export interface Schema extends DBSchema {
  machines: { key: string; value: StoredMachine };
  /** By machine. */
  resumes: { key: string; value: Resume };
  // These three are by pack.
  packNames: { key: string; value: string };
  originals: { key: string; value: Uint8Array };
  writtenBlocks: { key: [pack: string, block: number]; value: Uint8Array };
  /** The texts of the user's own, in the order in which they came. */
  experiments: { key: number; value: string };
}

export interface HeldPack {
  readonly id: string;
  readonly name: string;
  /** As it was first loaded. */
  readonly original: Uint8Array;
  /** As it is now, at full length. */
  readonly bytes: Uint8Array;
  /** Counts the batches of writes. It is 0 if the pack is as it was loaded. */
  readonly revision: number;
}

export interface MachineContents {
  readonly machine: StoredMachine;
  /** By drive. */
  readonly packs: readonly (HeldPack | undefined)[];
  readonly resume: Resume | undefined;
}

export function freshPack(name: string, original: Uint8Array, id: string = newPackId()): HeldPack {
  return { id, name, original, bytes: packContents(original), revision: 0 };
}

type Transaction<Mode extends IDBTransactionMode> = IDBPTransaction<Schema, StoreNames<Schema>[], Mode>;

const blocksOf = (pack: string): IDBKeyRange => IDBKeyRange.bound([pack], [pack, []]);

let database: Promise<IDBPDatabase<Schema>> | undefined;

function open(): Promise<IDBPDatabase<Schema>> {
  database ??= openDB<Schema>('pdp11-lab', VERSION, {
    upgrade(created, oldVersion, _, transaction) {
      for (const name of STORES) created.createObjectStore(name, { autoIncrement: name === 'experiments' });
      // If it fails, version 1 stays whole.
      if (oldVersion === 1) migrateVersion1(transaction).catch(() => transaction.abort());
    },
    blocked() {
      warning.value = WAITING;
    },
    // A later release wants to migrate. What this tab does from now on is not stored, and the user will be told.
    blocking: () => void database?.then((opened) => opened.close()),
  }).finally(() => {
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
  const [name, original, keys, blocks] = await Promise.all([
    transaction.objectStore('packNames').get(id),
    transaction.objectStore('originals').get(id),
    written.getAllKeys(blocksOf(id)),
    written.getAll(blocksOf(id)),
  ]);
  if (name === undefined || !original) return undefined;
  const pack = { ...freshPack(name, original, id), revision: Number(keys.length > 0) };
  for (const [index, [, block]] of keys.entries()) pack.bytes.set(blocks[index], block * BLOCK_BYTES);
  return pack;
}

function putPack(transaction: Transaction<'readwrite'>, { id, name, original, bytes }: HeldPack): Promise<unknown> {
  const written = transaction.objectStore('writtenBlocks');
  return Promise.all([
    transaction.objectStore('packNames').put(name, id),
    transaction.objectStore('originals').put(original, id),
    ...Array.from(changedBlocks(packContents(original), bytes), ([block, contents]) =>
      written.put(contents.slice(), [id, block]),
    ),
  ]);
}

function removePack(transaction: Transaction<'readwrite'>, id: string): Promise<unknown> {
  return Promise.all([
    transaction.objectStore('packNames').delete(id),
    transaction.objectStore('originals').delete(id),
    transaction.objectStore('writtenBlocks').delete(blocksOf(id)),
  ]);
}

export interface Listing {
  readonly machines: readonly StoredMachine[];
  readonly packs: readonly { readonly id: string; readonly name: string }[];
}

export async function list(): Promise<Listing> {
  const transaction = await reading();
  const packNames = transaction.objectStore('packNames');
  const [machines, ids, names] = await Promise.all([
    transaction.objectStore('machines').getAll(),
    packNames.getAllKeys(),
    packNames.getAll(),
  ]);
  return { machines, packs: ids.map((id, index) => ({ id, name: names[index] })) };
}

export const loadPack = async (id: string): Promise<HeldPack | undefined> => getPack(await reading(), id);

export async function loadMachine(id: string): Promise<MachineContents | undefined> {
  const transaction = await reading();
  const [machine, resume] = await Promise.all([
    transaction.objectStore('machines').get(id),
    transaction.objectStore('resumes').get(id),
  ]);
  const packs = await Promise.all(
    Array.from(machine?.drives ?? [], (pack) => (pack ? getPack(transaction, pack) : undefined)),
  );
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
    const added = { ...machine, id, name, drives: packs.map((pack) => pack?.id) };
    await Promise.all([
      machines.put(added, id),
      resume && transaction.objectStore('resumes').put(resume, id),
      ...packs.map((pack) => pack && putPack(transaction, pack)),
    ]);
    return added;
  });
}

export interface MachineUpdate {
  /** Packs that are not stored yet. */
  readonly arrived?: readonly HeldPack[];
  readonly written?: readonly WrittenBlock[];
  readonly changes?: Partial<Pick<StoredMachine, 'name' | 'settings' | 'drives'>>;
  /** Null if there is nothing to go on from any more. */
  readonly resume?: Resume | null;
}

export function updateMachine(
  id: string,
  { arrived = [], written = [], changes, resume }: MachineUpdate,
): Promise<unknown> {
  return writing(async (transaction) => {
    const [machines, resumes] = [transaction.objectStore('machines'), transaction.objectStore('resumes')];
    const machine = changes && (await machines.get(id));
    if (changes && !machine) throw new Error('the machine has been deleted');
    return Promise.all([
      ...arrived.map((pack) => putPack(transaction, pack)),
      ...written.map(({ pack, block, bytes }) => transaction.objectStore('writtenBlocks').put(bytes, [pack, block])),
      machine && machines.put({ ...machine, ...changes }, id),
      resume === null ? resumes.delete(id) : resume && resumes.put(resume, id),
    ]);
  });
}

/** With the packs in its drives. */
export function deleteMachine(id: string): Promise<unknown> {
  return writing(async (transaction) => {
    const { drives = [] } = (await transaction.objectStore('machines').get(id)) ?? {};
    return Promise.all([
      transaction.objectStore('machines').delete(id),
      transaction.objectStore('resumes').delete(id),
      ...drives.map((pack) => pack && removePack(transaction, pack)),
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
    const owner = (await transaction.objectStore('machines').getAll()).find(({ drives }) => drives.includes(id));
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
