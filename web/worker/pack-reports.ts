// What the page must be told of the packs, so that its own copy of them stays true.
import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import type { Machine } from '../../src/machine/machine.ts';
import { CHUNK_BYTES } from '../../src/media/chunks.ts';
import { changedBlocks, changedChunks, chunkOf, lengthOf, readState, usedChunks } from '../../src/media/contents.ts';
import type { Medium } from '../../src/media/medium.ts';
import type { ByUnit } from '../../src/session/history/checkpoint.ts';
import { newPackId, type PackImage, type PackShape } from '../pack-image.ts';
import type { Report, WrittenBlock } from '../protocol.ts';
import { mediumOf, packImageOf, shapeOfMedium } from './blob-image.ts';

export class PackReports {
  private readonly written = new Map<string, WrittenBlock>();
  /** By id: the tapes and paper whose ends may have moved. */
  private resized = new Map<string, PackShape>();
  /** By id: where the page takes each tape or paper to end. */
  private readonly sentEnds = new Map<string, number | undefined>();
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
    if (pack.id !== undefined) this.follow(medium, pack.id, pack.end);
    return medium;
  }

  /** The packs that a restore has put in the drives, or a replay will, are to be stored as these, which `make` made. */
  expect(packs: ByUnit<Medium>): void {
    this.expected = packs;
  }

  take(inPast: boolean): Pick<Report, 'written' | 'resized' | 'arrived' | 'drives' | 'pastPacks'> {
    const loaded = this.machine.units.flatMap(({ name, medium }) => (medium ? [[name, medium] as const] : []));
    const arrived = inPast
      ? []
      : loaded.flatMap(([unit, medium]) => (this.ids.has(medium) ? [] : this.introduce(medium, unit)));
    const drives = Object.fromEntries(loaded.map(([unit, medium]) => [unit, this.ids.get(medium) ?? '']));
    const { sent, resized } = this;
    const written = [...this.written.values()];
    this.written.clear();
    this.resized = new Map();
    for (const [id, { end }] of resized) this.sentEnds.set(id, end);
    if (!inPast) this.expected = new Map();
    this.sent = inPast
      ? { ...sent, past: `past ${loaded.map(([unit, { name, revision }]) => [unit, name, revision])}` }
      : { drives: JSON.stringify(drives), past: '' };
    return {
      written,
      resized,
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
    const id = known?.base.size === medium.base.size ? this.ids.get(known) : undefined;
    if (!known || !id) {
      const fresh = newPackId();
      this.follow(medium, fresh, medium.end);
      return [{ ...packImageOf(medium), id: fresh }];
    }
    this.follow(medium, id, known.end);
    const suspects =
      known.base.image === medium.base.image
        ? changedChunks(known, medium).keys()
        : new Set([...usedChunks(known).keys(), ...usedChunks(medium).keys()]);
    for (const index of suspects)
      for (const [offset, bytes] of changedBlocks(known, index * CHUNK_BYTES, chunkOf(medium, index).bytes))
        if (offset < lengthOf(medium)) medium.listener?.written?.(offset, bytes);
    if (medium.end !== known.end) medium.listener?.resized?.(medium.length);
    return [];
  }

  private follow(medium: Medium, id: string, sentEnd: number | undefined): void {
    this.ids.set(medium, id);
    this.sentEnds.set(id, sentEnd);
    const keep = (block: number, bytes: Uint8Array): unknown =>
      this.written.set(`${id} ${block}`, { pack: id, block, bytes });
    // The page stores whole blocks, so for a write of less the rest comes from the medium.
    const keepRange = (start: number, end: number): void => {
      for (let block = Math.floor(start / BLOCK_BYTES); block * BLOCK_BYTES < end; block++)
        keep(block, readState(medium, block * BLOCK_BYTES, new Uint8Array(BLOCK_BYTES)));
    };
    medium.listener = {
      written: (offset, bytes) => {
        if (bytes.length === BLOCK_BYTES && offset % BLOCK_BYTES === 0) keep(offset / BLOCK_BYTES, bytes.slice());
        else keepRange(offset, offset + bytes.length);
        if (medium.end !== undefined) this.resized.set(id, shapeOfMedium(medium));
      },
      resized: (end) => {
        // A tape that a new future makes longer again may have zeros where the page's original has something else.
        const sent = this.sentEnds.get(id) ?? end;
        if (end > sent && end === medium.end) keepRange(sent, end);
        this.resized.set(id, { ...shapeOfMedium(medium), end });
      },
    };
  }
}
