// Names for the addresses of whatever program is running, from the a.out file that it came from.

import type { ByteSource } from '../common/bytes.ts';
import { octal } from '../common/words.ts';
import { A_OUT_HEADER_BYTES, type AOutSymbol, parseAOutHeader, parseSymbols } from '../formats/a-out.ts';
import { researchLayoutOf } from '../formats/unix-fs/recognise.ts';
import { Volume } from '../formats/unix-fs/volume.ts';
import type { Machine } from '../machine/machine.ts';
import type { Medium } from '../media/medium.ts';

interface Executable {
  readonly path: string;
  readonly opening: Uint8Array;
  /** In order of address. */
  readonly symbols: readonly AOutSymbol[];
}

/** A program is known by this many of its first bytes. It may have changed a few of them since it was loaded. */
const OPENING = 2048;
const LEAST_LIKENESS = 0.9;

function executablesOn(bytes: ByteSource): Executable[] {
  const layout = researchLayoutOf(bytes);
  const volume = layout && new Volume(bytes, layout);
  if (!volume) return [];
  return [...volume.walk('/', () => {})].flatMap(({ path, inode }) => {
    try {
      const file = inode.kind === 'file' && inode.mode & 0o111 ? volume.contents(inode) : new Uint8Array();
      const length = Math.min(OPENING, parseAOutHeader(file)?.textBytes ?? 0);
      const symbols = parseSymbols(file).filter(({ section, name }) => section !== 'absolute' && !name.startsWith('~'));
      const opening = file.slice(A_OUT_HEADER_BYTES, A_OUT_HEADER_BYTES + length);
      return symbols.length > 0 && length > 0
        ? { path, opening, symbols: symbols.sort((a, b) => a.value - b.value) }
        : [];
    } catch {
      // A damaged file has no symbols.
      return [];
    }
  });
}

export class SymbolTable {
  constructor(
    readonly program: string | undefined,
    private readonly symbols: readonly AOutSymbol[],
  ) {}

  /** The code symbol at exactly this address. */
  labelAt(address: number): string | undefined {
    return this.symbols.find(({ value, section }) => value === address && section === 'text')?.name;
  }

  /** "_getblk+12" */
  describe(address: number): string | undefined {
    const below = this.symbols.findLast(({ value, section }) => value <= address && section === 'text');
    return below && below.name + (below.value === address ? '' : `+${octal(address - below.value, 1)}`);
  }

  /** The name of whatever is at this address, be it code or data. */
  nameAt(address: number): string | undefined {
    return this.labelAt(address) ?? this.symbols.find(({ value }) => value === address)?.name;
  }

  addressOf(name: string): number | undefined {
    return this.symbols.find((symbol) => symbol.name.toLowerCase() === name.toLowerCase().slice(0, 8))?.value;
  }
}

/** Reading a pack's programs is slow, so it is done again only when the pack has changed. */
const indexed = new WeakMap<Medium, { revision: number; executables: Executable[] }>();

function indexOf(medium: Medium): Executable[] {
  const known = indexed.get(medium);
  const executables = known?.revision === medium.revision ? known.executables : executablesOn(medium);
  indexed.set(medium, { revision: medium.revision, executables });
  return executables;
}

/** For the present mode. It is empty if no file on any pack matches the code in memory. */
export function symbolsOf({ cpu, bus, media }: Machine): SymbolTable {
  const code = Uint8Array.from(
    { length: OPENING },
    (_, address) => bus.memory.bytes[cpu.mmu.locate(cpu.codeSpace | address) ?? -1],
  );
  const likeness = ({ opening }: Executable): number =>
    opening.filter((byte, index) => byte === code[index]).length / opening.length;
  const [best] = media
    .flatMap(indexOf)
    .filter((each) => likeness(each) >= LEAST_LIKENESS)
    .sort((a, b) => likeness(b) - likeness(a));
  return new SymbolTable(best?.path, best?.symbols ?? []);
}
