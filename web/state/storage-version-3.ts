// Turns what version 3 stored into version 4. The names here are those of the two formats, and stay.
//
// Version 3 had only disks, and kept each one's size with its image. An image with no list of blocks is still whole.
import type { DBSchema, IDBPTransaction } from 'idb';

interface Both extends DBSchema {
  originals: { key: string; value: { size: number } };
  packShapes: { key: string; value: { kind: 'disk'; size: number } };
}

export async function migrateVersion3(upgrade: unknown): Promise<void> {
  const transaction = upgrade as IDBPTransaction<Both, ('originals' | 'packShapes')[], 'versionchange'>;
  for await (const { key, value } of transaction.objectStore('originals'))
    await transaction.objectStore('packShapes').put({ kind: 'disk', size: value.size }, key);
}
