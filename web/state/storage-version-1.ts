// Moves what version 1 stored into the stores of version 2. The names here are those of the two formats, and stay.
import type { DBSchema, IDBPTransaction } from 'idb';

/** Version 1 had five fixed systems, each with packs by drive. */
interface Both extends DBSchema {
  packs: { key: [system: string, unit: number]; value: { name: string; original: Uint8Array } };
  blocks: { key: [system: string, unit: number, block: number]; value: Uint8Array };
  /** `settings` is the JSON of [model, kernel, the hosted kernel's settings]. */
  snapshots: { key: string; value: { file: Uint8Array; settings: string } };
  machines: { key: string; value: object };
  resumes: { key: string; value: object };
  packNames: { key: string; value: string };
  originals: { key: string; value: Uint8Array };
  writtenBlocks: { key: [pack: string, block: number]; value: Uint8Array };
}

type Upgrade = IDBPTransaction<
  Both,
  ('packs' | 'blocks' | 'snapshots' | 'machines' | 'resumes' | 'packNames' | 'originals' | 'writtenBlocks')[],
  'versionchange'
>;

const NAMES: Readonly<Record<string, string>> = {
  starter: 'Starter pack',
  v6: 'Unix V6',
  v5: 'Unix V5',
  own: 'My own packs',
  restored: 'Opened file',
};

function settingsOf(text: string | undefined): object {
  try {
    const [model, kernel, hosted] = JSON.parse(text ?? '');
    return { model, kernel, ...hosted };
  } catch {
    return {};
  }
}

export async function migrateVersion1(upgrade: unknown): Promise<void> {
  const transaction = upgrade as Upgrade;
  const [packs, blocks] = [transaction.objectStore('packs'), transaction.objectStore('blocks')];
  const [packKeys, packValues, blockKeys, blockValues] = await Promise.all([
    packs.getAllKeys(),
    packs.getAll(),
    blocks.getAllKeys(),
    blocks.getAll(),
  ]);
  const idOf = (system: string, unit: number): string => `${system}-drive${unit}`;

  await Promise.all([
    ...packKeys.flatMap(([system, unit], index) => [
      transaction.objectStore('packNames').put(packValues[index].name, idOf(system, unit)),
      transaction.objectStore('originals').put(packValues[index].original, idOf(system, unit)),
    ]),
    ...blockKeys.map(([system, unit, block], index) =>
      transaction.objectStore('writtenBlocks').put(blockValues[index], [idOf(system, unit), block]),
    ),
  ]);
  for (const system of new Set(packKeys.map(([name]) => name))) {
    const snapshot = await transaction.objectStore('snapshots').get(system);
    const drives: string[] = [];
    for (const [name, unit] of packKeys) if (name === system) drives[unit] = idOf(system, unit);
    const machine = {
      id: system,
      name: NAMES[system] ?? system,
      system,
      settings: settingsOf(snapshot?.settings),
      drives: [...drives],
    };
    await transaction.objectStore('machines').put(machine, system);
    if (snapshot) await transaction.objectStore('resumes').put({ file: snapshot.file }, system);
  }
  for (const name of ['packs', 'blocks', 'snapshots'] as const) transaction.db.deleteObjectStore(name);
}
