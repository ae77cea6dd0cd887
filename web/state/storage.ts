// Packs in the browser's IndexedDB: each as it was loaded, and apart from that the blocks written since.
import { type DBSchema, type IDBPDatabase, openDB } from 'idb';
import { BLOCK_BYTES, packContents } from '../../src/formats/pack-image.ts';
import type { WrittenBlock } from '../protocol.ts';

/** A later version must migrate what this one stored. */
const VERSION = 1;
const LOCK_WAIT_MS = 1200;

type PackKey = [system: string, unit: number];

/** Where the machine was: a snapshot without its packs, and the settings that the address then had. */
export interface Resume {
  readonly file: Uint8Array;
  readonly settings: string;
}

interface Schema extends DBSchema {
  packs: { key: PackKey; value: { name: string; original: Uint8Array } };
  blocks: { key: [...PackKey, block: number]; value: Uint8Array };
  /** By system. */
  snapshots: { key: string; value: Resume };
}

export interface HeldPack {
  readonly name: string;
  readonly original: Uint8Array;
  /** As it is now, at full length. */
  readonly bytes: Uint8Array;
  /** Counts the batches of writes. It is 0 if the pack is as it was loaded. */
  readonly revision: number;
}

export const freshPack = (name: string, original: Uint8Array): HeldPack => ({
  name,
  original,
  bytes: packContents(original),
  revision: 0,
});

const below = (key: readonly (string | number)[]): IDBKeyRange => IDBKeyRange.bound(key, [...key, []]);

let database: Promise<IDBPDatabase<Schema>> | undefined;

function open(): Promise<IDBPDatabase<Schema>> {
  database ??= openDB<Schema>('pdp11-lab', VERSION, {
    upgrade(created) {
      for (const name of ['packs', 'blocks', 'snapshots'] as const) created.createObjectStore(name);
    },
  });
  return database;
}

/** By drive. */
export async function loadPacks(system: string): Promise<(HeldPack | undefined)[]> {
  const transaction = (await open()).transaction(['packs', 'blocks']);
  const [stored, blocks] = [transaction.objectStore('packs'), transaction.objectStore('blocks')];
  const range = below([system]);
  const [keys, records, blockKeys, contents] = await Promise.all([
    stored.getAllKeys(range),
    stored.getAll(range),
    blocks.getAllKeys(range),
    blocks.getAll(range),
  ]);
  const packs: (HeldPack | undefined)[] = [];
  for (const [index, [, unit]] of keys.entries()) {
    const changed = blockKeys.some((key) => key[1] === unit);
    packs[unit] = { ...freshPack(records[index].name, records[index].original), revision: Number(changed) };
  }
  for (const [index, [, unit, block]] of blockKeys.entries())
    packs[unit]?.bytes.set(contents[index], block * BLOCK_BYTES);
  return packs;
}

/** In one transaction: puts each of these packs, unchanged, in place of what its drive had. */
export async function storePacks(system: string, packs: ReadonlyMap<number, HeldPack | undefined>): Promise<void> {
  const transaction = (await open()).transaction(['packs', 'blocks', 'snapshots'], 'readwrite');
  const stored = transaction.objectStore('packs');
  const requests = [...packs].flatMap(([unit, pack]) => [
    transaction.objectStore('blocks').delete(below([system, unit])),
    pack ? stored.put({ name: pack.name, original: pack.original }, [system, unit]) : stored.delete([system, unit]),
  ]);
  await Promise.all([...requests, transaction.objectStore('snapshots').delete(system), transaction.done]);
}

/** All of them or none. */
export async function storeBlocks(
  system: string,
  blocks: readonly WrittenBlock[],
  resume: Resume | undefined,
): Promise<void> {
  const transaction = (await open()).transaction(['blocks', 'snapshots'], 'readwrite');
  const store = transaction.objectStore('blocks');
  await Promise.all([
    ...blocks.map(({ unit, block, bytes }) => store.put(bytes, [system, unit, block])),
    resume && transaction.objectStore('snapshots').put(resume, system),
    transaction.done,
  ]);
}

export async function loadResume(system: string): Promise<Resume | undefined> {
  return (await open()).get('snapshots', system);
}

/**
 * Makes this tab the only one that writes a system's packs, and gives the function that ends that. Undefined if
 * another tab has them. The browser ends the claim of a tab that is closed or dies.
 */
export function claim(system: string): Promise<(() => void) | undefined> {
  const name = `pdp11-lab ${system}`;
  return new Promise((resolve) => {
    if (navigator.locks) {
      const hold = (): Promise<void> => new Promise((release) => resolve(release));
      navigator.locks
        .request(name, { signal: AbortSignal.timeout(LOCK_WAIT_MS) }, hold)
        .catch(() => resolve(undefined));
      return;
    }
    // A page that is not served securely has no locks, so it asks the other tabs.
    const channel = new BroadcastChannel(name);
    const timer = setTimeout(() => {
      channel.onmessage = () => channel.postMessage('mine');
      resolve(() => channel.close());
    }, LOCK_WAIT_MS / 4);
    channel.onmessage = () => {
      clearTimeout(timer);
      channel.close();
      resolve(undefined);
    };
    channel.postMessage('anybody?');
  });
}
