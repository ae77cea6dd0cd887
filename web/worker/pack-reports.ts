// What the page must be told of the packs, so that its own copy of them stays true.
import { Pack } from '../../src/devices/pack.ts';
import { changedBlocks } from '../../src/formats/pack-image.ts';
import type { Machine } from '../../src/machine/machine.ts';
import { newPackId, type PackImage, type Report, type WrittenBlock } from '../protocol.ts';

export class PackReports {
  private readonly written = new Map<string, WrittenBlock>();
  /** The packs that the page has. */
  private readonly ids = new WeakMap<Pack, string>();
  private expected: readonly (PackImage | undefined)[] = [];
  /** What was last sent of the present's drives, and of what the packs of the past had been through. */
  private sent = { drives: '', past: '' };

  constructor(private readonly machine: Machine) {}

  get anyWritten(): boolean {
    return this.written.size > 0;
  }

  /** For a pack that has come from the page. If it has no id, the page has not stored it yet. */
  make({ id, name, image }: PackImage): Pack {
    const pack = new Pack(image, { name });
    if (id !== undefined) this.follow(pack, id);
    return pack;
  }

  /** The packs that a restore has put in the drives, or a replay will, are these of the page's. */
  expect(packs: readonly (PackImage | undefined)[]): void {
    this.expected = packs;
  }

  take(inPast: boolean): Pick<Report, 'written' | 'arrived' | 'drives' | 'pastPacks'> {
    const packs = this.machine.rk11.drives.map(({ pack }) => pack);
    const arrived = inPast
      ? []
      : packs.flatMap((pack, unit) => (pack && !this.ids.has(pack) ? this.introduce(pack, unit) : []));
    const ids = packs.map((pack) => pack && this.ids.get(pack));
    const { sent } = this;
    const written = [...this.written.values()];
    this.written.clear();
    if (!inPast) this.expected = [];
    this.sent = inPast
      ? { ...sent, past: packs.map((pack) => `${pack?.name} ${pack?.writes}`).join() }
      : { drives: ids.join(), past: '' };
    return {
      written,
      arrived,
      drives: this.sent.drives === sent.drives ? undefined : ids,
      pastPacks:
        inPast && this.sent.past !== sent.past
          ? packs.map((pack) => pack && { name: pack.name, image: pack.bytes })
          : undefined,
    };
  }

  /** Gives the pack, unless the page has it but for some blocks. */
  private introduce(pack: Pack, unit: number): PackImage[] {
    const known = this.expected[unit];
    const id = known?.id ?? newPackId();
    this.follow(pack, id);
    if (!known) return [{ id, name: pack.name, image: pack.bytes }];
    for (const [block, bytes] of changedBlocks(known.image, pack.bytes)) pack.listener?.written?.(block, bytes);
    return [];
  }

  private follow(pack: Pack, id: string): void {
    this.ids.set(pack, id);
    pack.listener = {
      written: (block, bytes) => this.written.set(`${id} ${block}`, { pack: id, block, bytes: bytes.slice() }),
    };
  }
}
