// What the page must be told of the packs, so that its own copy of them stays true.
import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import type { Machine } from '../../src/machine/machine.ts';
import { CHUNK_BYTES } from '../../src/media/chunks.ts';
import { changedBlocks, changedChunks } from '../../src/media/contents.ts';
import type { Medium } from '../../src/media/medium.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { newPackId, type PackImage, type Report, type WrittenBlock } from '../protocol.ts';
import { mediumOf, packImageOf } from './blob-image.ts';

export class PackReports {
  private readonly written = new Map<string, WrittenBlock>();
  /** The packs that the page has. */
  private readonly ids = new WeakMap<Medium, string>();
  private expected: ByUnit<Medium> = new Map();
  /** What was last sent of the present's drives, and of what the packs of the past had been through. */
  private sent = { drives: '{}', past: '' };

  constructor(private readonly machine: Machine) {}

  get anyWritten(): boolean {
    return this.written.size > 0;
  }

  /** For a pack that has come from the page. If it has no id, the page has not stored it yet. */
  make(pack: PackImage): Medium {
    const medium = mediumOf(pack);
    if (pack.id !== undefined) this.follow(medium, pack.id);
    return medium;
  }

  /** The packs that a restore has put in the drives, or a replay will, are to be stored as these, which `make` made. */
  expect(packs: ByUnit<Medium>): void {
    this.expected = packs;
  }

  take(inPast: boolean): Pick<Report, 'written' | 'arrived' | 'drives' | 'pastPacks'> {
    const loaded = this.machine.drives.flatMap(({ name, medium }) => (medium ? [[name, medium] as const] : []));
    const arrived = inPast
      ? []
      : loaded.flatMap(([unit, medium]) => (this.ids.has(medium) ? [] : this.introduce(medium, unit)));
    const drives = Object.fromEntries(loaded.map(([unit, medium]) => [unit, this.ids.get(medium) ?? '']));
    const { sent } = this;
    const written = [...this.written.values()];
    this.written.clear();
    if (!inPast) this.expected = new Map();
    this.sent = inPast
      ? { ...sent, past: `past ${loaded.map(([unit, { name, revision }]) => [unit, name, revision])}` }
      : { drives: JSON.stringify(drives), past: '' };
    return {
      written,
      arrived,
      drives: this.sent.drives === sent.drives ? undefined : drives,
      pastPacks:
        inPast && this.sent.past !== sent.past
          ? new Map(loaded.map(([unit, medium]) => [unit, packImageOf(medium)]))
          : undefined,
    };
  }

  /** Gives the pack, unless the page has it but for some blocks. */
  private introduce(medium: Medium, unit: string): PackImage[] {
    const known = this.expected.get(unit);
    const id = known?.length === medium.length ? this.ids.get(known) : undefined;
    if (!known || !id) {
      const fresh = newPackId();
      this.follow(medium, fresh);
      return [{ ...packImageOf(medium), id: fresh }];
    }
    this.follow(medium, id);
    const suspects: [offset: number, bytes: Uint8Array][] =
      known.base.image === medium.base.image
        ? Array.from(changedChunks(known, medium), ([index, { bytes }]) => [index * CHUNK_BYTES, bytes])
        : [[0, medium.toBytes()]];
    for (const suspect of suspects)
      for (const [offset, bytes] of changedBlocks(known, ...suspect)) medium.listener?.written?.(offset, bytes);
    return [];
  }

  private follow(medium: Medium, id: string): void {
    this.ids.set(medium, id);
    // The page stores whole blocks. A write of less is a sector that the medium has already.
    const written = (offset: number, bytes: Uint8Array): void => {
      for (let block = Math.floor(offset / BLOCK_BYTES); block * BLOCK_BYTES < offset + bytes.length; block++) {
        const contents =
          bytes.length === BLOCK_BYTES && offset % BLOCK_BYTES === 0 ? bytes.slice() : medium.block(block);
        this.written.set(`${id} ${block}`, { pack: id, block, bytes: contents });
      }
    };
    medium.listener = { written };
  }
}
