// Turns what version 2 stored into version 3. The names here are those of the two formats, and stay.
//
// Version 2 had one kind of disk, so it listed a machine's packs by number, and kept an image as a bare array.
import type { DBSchema, IDBPTransaction } from 'idb';

interface Both extends DBSchema {
  machines: { key: string; value: { drives: (string | undefined)[] | Record<string, string> } };
  originals: { key: string; value: Uint8Array | { image: Blob; size: number } };
}

const CONTROLLER = 'rk';
const PACK_BYTES = 2_494_464;

export async function migrateVersion2(upgrade: unknown): Promise<void> {
  const transaction = upgrade as IDBPTransaction<Both, ('machines' | 'originals')[], 'versionchange'>;
  for await (const cursor of transaction.objectStore('machines')) {
    const ids = cursor.value.drives as (string | undefined)[];
    const drives = Object.fromEntries(ids.flatMap((id, number) => (id ? [[`${CONTROLLER}${number}`, id]] : [])));
    await cursor.update({ ...cursor.value, drives });
  }
  for await (const cursor of transaction.objectStore('originals'))
    await cursor.update({ image: new Blob([cursor.value as BlobPart]), size: PACK_BYTES });
}
