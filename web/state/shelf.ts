// The page's own copy of the packs in the drives. It is what gets stored, browsed and downloaded, so all of that
// still works if the worker has failed.
import { computed, type ReadonlySignal, type Signal, signal } from '@preact/signals';
import { openVolume } from '../../src/formats/identify.ts';
import { BLOCK_BYTES } from '../../src/formats/pack-image.ts';
import { type BlockOwner, blockOwners } from '../../src/formats/unix-fs/owners.ts';
import { layoutOf } from '../../src/formats/unix-fs/volume.ts';
import type { WrittenBlock } from '../protocol.ts';
import { download } from './download.ts';
import { messageOf, warning } from './notices.ts';
import { claim, type HeldPack, loadPacks, type Resume, storeBlocks, storePacks } from './storage.ts';

/** By drive. */
export const packs: Signal<readonly (HeldPack | undefined)[]> = signal([]);
/** While the machine is in the past: the packs as they were then. */
export const pastPacks: Signal<readonly (HeldPack | undefined)[] | undefined> = signal(undefined);
/** What the panels show. */
export const shownPacks: ReadonlySignal<readonly (HeldPack | undefined)[]> = computed(
  () => pastPacks.value ?? packs.value,
);
/** The drive that the platter, the map and the file list show. */
export const shownDrive: Signal<number> = signal(0);

/** The owners of a pack's blocks are worked out again at most this often. */
const OWNERS_MS = 1500;

let system: string | undefined;
let release: (() => void) | undefined;
/** Whether changes go to the browser's storage. Once that has failed they no longer do, so what it has stays whole. */
let keeping = false;
let storing = 0;
const undownloaded = new Set<number>();

addEventListener('beforeunload', (event) => {
  if (storing > 0 || (!keeping && undownloaded.size > 0)) event.preventDefault();
});

function giveUp(cause: unknown): void {
  keeping = false;
  warning.value = `The browser will not store the packs (${messageOf(cause) || 'no reason given'}). Changes last only in this tab: download the packs from the Drives tab to keep them.`;
}

/** False if storage has failed just now. */
async function keep(store: (system: string) => Promise<void>): Promise<boolean> {
  if (!keeping || !system) return true;
  storing++;
  try {
    await store(system);
    return true;
  } catch (error) {
    giveUp(error);
    return false;
  } finally {
    storing--;
  }
}

/** Asks before anything is thrown away that is not stored. */
export function mayLeave(): boolean {
  return (
    keeping ||
    undownloaded.size === 0 ||
    confirm('These packs have changes that are not stored or downloaded. Lose them?')
  );
}

/** Takes up the packs that are stored for a system. */
export async function openShelf(name: string): Promise<void> {
  release?.();
  system = name;
  release = await claim(name);
  keeping = release !== undefined;
  undownloaded.clear();
  warning.value = keeping
    ? ''
    : 'Another tab has these packs open, so this one works on a copy. Its changes are not stored.';
  try {
    packs.value = await loadPacks(name);
  } catch (error) {
    packs.value = [];
    giveUp(error);
  }
}

export async function shelve(changes: ReadonlyMap<number, HeldPack | undefined>): Promise<void> {
  const next = [...packs.value];
  for (const [unit, pack] of changes) {
    next[unit] = pack;
    undownloaded.delete(unit);
  }
  packs.value = next;
  await keep((name) => storePacks(name, changes));
}

/** False if storage has failed just now. */
export function takeWrites(written: readonly WrittenBlock[], resume: Resume | undefined): Promise<boolean> {
  for (const { unit, block, bytes } of written) {
    packs.value[unit]?.bytes.set(bytes, block * BLOCK_BYTES);
    undownloaded.add(unit);
  }
  packs.value = packs.value.map((pack, unit) =>
    pack && written.some((each) => each.unit === unit) ? { ...pack, revision: pack.revision + 1 } : pack,
  );
  return keep((name) => storeBlocks(name, written, resume));
}

/** Nothing is lost if this fails, so nobody is told. */
export async function keepResume(resume: Resume): Promise<void> {
  if (keeping && system) await storeBlocks(system, [], resume).catch(() => undefined);
}

export function downloadPack(unit: number): void {
  const pack = packs.value[unit];
  if (!pack) return;
  download(`${pack.name.replace(/(\.(gz|zip|zst|rk05))+$/i, '')}.rk05`, pack.bytes);
  undownloaded.delete(unit);
}

const owners = new WeakMap<Uint8Array, { revision: number; at: number; list: readonly BlockOwner[] }>();

/** By block. It is empty unless the pack holds a Unix file system. */
export function ownersOf(unit: number): readonly BlockOwner[] {
  const pack = shownPacks.value[unit];
  if (!pack) return [];
  const { bytes, revision } = pack;
  const known = owners.get(bytes);
  if (known && (known.revision === revision || performance.now() - known.at < OWNERS_MS)) return known.list;
  const list = layoutOf(bytes) ? blockOwners(openVolume(bytes)) : [];
  owners.set(bytes, { revision, at: performance.now(), list });
  return list;
}
