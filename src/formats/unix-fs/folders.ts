// Reads the files of a folder, from any Unix file system that is known here: V6's, V7's, or a BSD's.
import type { ByteSource } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { textOfBytes } from '../../common/text.ts';
import { pdpLongAt, wordAt } from '../../common/words.ts';
import { ENTRY_BYTES, readEntry, V7 } from './layout.ts';
import { layoutOf, namesIn, Volume } from './volume.ts';

export interface StoredFile {
  readonly name: string;
  readonly size: number;
  /** Throws an InputError if the file is damaged. */
  read(): Uint8Array;
}

// 2.9BSD and 2.11BSD have V7's inodes in blocks of 1 KB, with four direct addresses and three indirect ones. 2.9BSD
// keeps an address in three bytes and has V7's directories. 2.11BSD keeps it in four, and has long names.
const BSD_BLOCK = 1024;
const BSD_INODES_AT = 2 * BSD_BLOCK;
const InodeAt = { mode: 0, size: 8, addresses: 12, bytes: 64 } as const;
const DIRECT_BLOCKS = 4;
const FAN_OUT = BSD_BLOCK / 4;
const KIND_BITS = 0o170000;
/** The longest file that one indirect block and one doubly indirect one are read for. */
const LONGEST_READ = 2 ** 20;
const LongEntryAt = { length: 2, nameLength: 4, name: 6 } as const;

class BsdVolume {
  constructor(
    private readonly bytes: ByteSource,
    private readonly longNames: boolean,
  ) {}

  kindOf(number: number): number {
    return wordAt(this.inode(number), InodeAt.mode) & KIND_BITS;
  }

  sizeOf(number: number): number {
    return pdpLongAt(this.inode(number), InodeAt.size);
  }

  contents(number: number): Uint8Array {
    const size = this.sizeOf(number);
    if (size > LONGEST_READ) throw new InputError(`inode ${number} is too long to be read here`);
    const contents = new Uint8Array(size);
    for (let index = 0; index * BSD_BLOCK < size; index++) {
      const block = this.blockOf(this.inode(number), index);
      if (block !== 0) contents.set(this.block(block).subarray(0, size - index * BSD_BLOCK), index * BSD_BLOCK);
    }
    return contents;
  }

  /** None if it is no directory. */
  entries(number: number): { number: number; name: string }[] {
    if (this.kindOf(number) !== V7.kindBits.directory || this.sizeOf(number) > LONGEST_READ) return [];
    const bytes = this.contents(number);
    const entries = [];
    for (let at = 0, length = 1; at < bytes.length && length > 0; at += length) {
      const name = bytes.subarray(
        at + LongEntryAt.name,
        at + LongEntryAt.name + wordAt(bytes, at + LongEntryAt.nameLength),
      );
      length = this.longNames ? wordAt(bytes, at + LongEntryAt.length) : ENTRY_BYTES;
      if (at + length > bytes.length) break;
      entries.push(this.longNames ? { number: wordAt(bytes, at), name: textOfBytes(name) } : readEntry(bytes, at));
    }
    return entries.filter((entry) => entry.number !== 0);
  }

  private block(block: number): Uint8Array {
    return this.bytes.subarray(block * BSD_BLOCK, (block + 1) * BSD_BLOCK);
  }

  private inode(number: number): Uint8Array {
    const at = BSD_INODES_AT + (number - 1) * InodeAt.bytes;
    return this.bytes.subarray(at, at + InodeAt.bytes);
  }

  private blockOf(inode: Uint8Array, index: number): number {
    const address = (slot: number): number =>
      this.longNames
        ? pdpLongAt(inode, InodeAt.addresses + 4 * slot)
        : inode[InodeAt.addresses + 3 * slot] * 0o200000 + wordAt(inode, InodeAt.addresses + 3 * slot + 1);
    const below = (block: number, slot: number): number => block && pdpLongAt(this.block(block), 4 * slot);
    const rest = index - DIRECT_BLOCKS;
    if (rest < 0) return address(index);
    if (rest < FAN_OUT) return below(address(DIRECT_BLOCKS), rest);
    return below(below(address(DIRECT_BLOCKS + 1), Math.floor(rest / FAN_OUT) - 1), rest % FAN_OUT);
  }
}

function bsdFiles(bytes: ByteSource, folder: string): StoredFile[] {
  const volume = [true, false]
    .map((longNames) => new BsdVolume(bytes, longNames))
    .find((each) => each.entries(V7.root)[0]?.name === '.');
  if (!volume) return [];
  let entries = volume.entries(V7.root);
  for (const name of namesIn(folder)) {
    const entry = entries.find((each) => each.name === name);
    entries = entry ? volume.entries(entry.number) : [];
  }
  return entries
    .filter(({ number }) => volume.kindOf(number) === V7.kindBits.file)
    .map(({ name, number }) => ({ name, size: volume.sizeOf(number), read: () => volume.contents(number) }));
}

function researchFiles(volume: Volume, folder: string): StoredFile[] {
  const directory = volume.find(folder);
  if (directory?.kind !== 'directory') return [];
  return volume.children(directory).flatMap(({ name, number }) => {
    const inode = volume.inode(number);
    return inode.kind === 'file' ? { name, size: inode.size, read: () => volume.contents(inode) } : [];
  });
}

/** The plain files. There are none if the folder is missing or damaged, or if the bytes are no file system. */
export function filesIn(bytes: ByteSource, folder: string): StoredFile[] {
  const layout = layoutOf(bytes);
  try {
    return layout ? researchFiles(new Volume(bytes, layout), folder) : bsdFiles(bytes, folder);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** Empty if the file is damaged. */
export function readOrEmpty(file: StoredFile): Uint8Array {
  try {
    return file.read();
  } catch (error) {
    if (error instanceof InputError) return new Uint8Array();
    throw error;
  }
}
