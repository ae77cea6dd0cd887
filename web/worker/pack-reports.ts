// What the page must be told of the packs, so that its own copy of them stays true.
import { Pack } from '../../src/devices/pack.ts';
import type { Machine } from '../../src/machine/machine.ts';
import type { PackImage, Report, WrittenBlock } from '../protocol.ts';

const imageOf = (pack: Pack | undefined): PackImage | undefined => pack && { name: pack.name, image: pack.bytes };

export class PackReports {
  private readonly written = new Map<string, WrittenBlock>();
  /** By drive: the packs that the page has. */
  private readonly known: (Pack | undefined)[] = [];
  /** What the packs of the past had been through when they were last sent. */
  private shown = '';

  constructor(private readonly machine: Machine) {}

  get anyWritten(): boolean {
    return this.written.size > 0;
  }

  /** For a pack that has come from the page. */
  make(unit: number, given: PackImage | undefined): Pack | undefined {
    return this.follow(unit, given && new Pack(given.image, { name: given.name }));
  }

  /** The page has the same packs as are in the drives. */
  followAll(): void {
    for (const { unit, pack } of this.machine.rk11.drives) this.follow(unit, pack);
  }

  take(inPast: boolean): Pick<Report, 'written' | 'replaced' | 'pastPacks'> {
    const { drives } = this.machine.rk11;
    const written = [...this.written.values()];
    const replaced = inPast
      ? []
      : drives.filter(({ unit, pack }) => pack !== this.known[unit] || (pack && !pack.listener));
    const shown = inPast ? drives.map(({ pack }) => `${pack?.name} ${pack?.writes}`).join() : '';
    const pastPacks = inPast && shown !== this.shown ? drives.map(({ pack }) => imageOf(pack)) : undefined;
    this.written.clear();
    this.shown = shown;
    return { written, pastPacks, replaced: replaced.map(({ unit, pack }) => [unit, imageOf(this.follow(unit, pack))]) };
  }

  private follow(unit: number, pack: Pack | undefined): Pack | undefined {
    this.known[unit] = pack;
    if (pack)
      pack.listener = {
        written: (block, bytes) => this.written.set(`${unit} ${block}`, { unit, block, bytes: bytes.slice() }),
      };
    return pack;
  }
}
