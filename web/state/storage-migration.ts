// Brings an older release's database up to date. It is fetched only if there is one.
import { migrateVersion1 } from './storage-version-1.ts';
import { migrateVersion2 } from './storage-version-2.ts';
import { migrateVersion3 } from './storage-version-3.ts';

export async function migrate(oldVersion: number, transaction: unknown): Promise<void> {
  if (oldVersion === 1) await migrateVersion1(transaction);
  if (oldVersion <= 2) await migrateVersion2(transaction);
  await migrateVersion3(transaction);
}
