// The two formats of a directory: entries of 16 bytes, and 2.11BSD's entries of any length.
import { InputError } from '../../common/errors.ts';
import { bytesOfText, textOfBytes } from '../../common/text.ts';
import { setWordAt, wordAt } from '../../common/words.ts';

/** A name has one character for each byte. An inode number of 0 marks an empty entry. */
export interface DirectoryEntry {
  readonly number: number;
  readonly name: string;
}

/** An entry, and the bytes of the directory that it takes. In both formats they begin with the inode number. */
export interface Slot extends DirectoryEntry {
  readonly offset: number;
  readonly length: number;
}

export interface DirectoryFormat {
  readonly longestName: number;
  /** A directory is read in whole pieces of this size, even if its inode gives a size that ends within one. */
  readonly pieceBytes: number;
  /** All entries, the empty ones too. A malformed one is an InputError, unless `onDamage` is there to hear of it. */
  slots(bytes: Uint8Array, onDamage?: (offset: number) => void): Slot[];
  /** The directory with one more entry, in the first place that has room, or else at its end. It may reuse `bytes`. */
  add(bytes: Uint8Array, entry: DirectoryEntry): Uint8Array;
  remove(bytes: Uint8Array, slot: Slot): void;
}

function withLength(bytes: Uint8Array, length: number): Uint8Array {
  const longer = new Uint8Array(Math.max(length, bytes.length));
  longer.set(bytes);
  return longer;
}

export const NAME_BYTES = 14;
export const ENTRY_BYTES = 16;

export function readEntry(bytes: Uint8Array, offset: number): DirectoryEntry {
  const name = textOfBytes(bytes.subarray(offset + 2, offset + ENTRY_BYTES));
  return { number: wordAt(bytes, offset), name: name.split('\0')[0] };
}

export function entryBytes({ number, name }: DirectoryEntry): Uint8Array {
  const bytes = withLength(bytesOfText(`\0\0${name.slice(0, NAME_BYTES)}`), ENTRY_BYTES);
  setWordAt(bytes, 0, number);
  return bytes;
}

export const SHORT_NAMES: DirectoryFormat = {
  longestName: NAME_BYTES,
  pieceBytes: 1,
  slots: (bytes) =>
    Array.from({ length: Math.floor(bytes.length / ENTRY_BYTES) }, (_, index) => {
      const offset = index * ENTRY_BYTES;
      const { number, name } = readEntry(bytes, offset);
      return { number, name, offset, length: ENTRY_BYTES };
    }),
  add(bytes, entry) {
    let offset = 0;
    while (offset + ENTRY_BYTES <= bytes.length && wordAt(bytes, offset) !== 0) offset += ENTRY_BYTES;
    const longer = withLength(bytes, offset + ENTRY_BYTES);
    longer.set(entryBytes(entry), offset);
    return longer;
  },
  remove: (bytes, { offset }) => setWordAt(bytes, offset, 0),
};

/** No entry of 2.11BSD's crosses from one piece to the next, and the last of each reaches to its end. */
const PIECE_BYTES = 512;
export const LongEntryAt = { length: 2, nameLength: 4, name: 6 } as const;

/** A name is followed by one to four zeros, so that the entry's length is a multiple of four. */
const roomFor = (nameLength: number): number => (LongEntryAt.name + nameLength + 4) & ~3;
const bytesUsed = ({ number, name }: DirectoryEntry): number => number && roomFor(name.length);

export const LONG_NAMES: DirectoryFormat = {
  longestName: 63,
  pieceBytes: PIECE_BYTES,
  slots(bytes, onDamage) {
    const slots: Slot[] = [];
    for (let offset = 0; offset < bytes.length; ) {
      const [number, length, nameLength] = [0, LongEntryAt.length, LongEntryAt.nameLength].map((at) =>
        wordAt(bytes, offset + at),
      );
      const left = PIECE_BYTES - (offset % PIECE_BYTES);
      const sound = length % 4 === 0 && length <= left && length >= roomFor(number && nameLength);
      const name = bytes.subarray(offset + LongEntryAt.name).subarray(0, number && nameLength);
      if (sound) slots.push({ number, name: textOfBytes(name), offset, length });
      else if (onDamage) onDamage(offset);
      else throw new InputError(`damaged: a directory has a malformed entry at byte ${offset}`);
      offset += sound ? length : left;
    }
    return slots;
  },
  add(bytes, { number, name }) {
    const roomy = this.slots(bytes).find((slot) => slot.length - bytesUsed(slot) >= roomFor(name.length));
    const slot = roomy ?? { number: 0, name, offset: bytes.length, length: PIECE_BYTES };
    const [start, end] = [slot.offset + bytesUsed(slot), slot.offset + slot.length];
    const longer = withLength(bytes, end).fill(0, start, end);
    setWordAt(longer, slot.offset + LongEntryAt.length, bytesUsed(slot));
    for (const [index, word] of [number, end - start, name.length].entries())
      setWordAt(longer, start + 2 * index, word);
    longer.set(bytesOfText(name), start + LongEntryAt.name);
    return longer;
  },
  /** The entry before it in the piece, if there is one, takes its room. */
  remove(bytes, { offset, length }) {
    const before = this.slots(bytes).find((slot) => slot.offset + slot.length === offset && offset % PIECE_BYTES > 0);
    setWordAt(bytes, offset, 0);
    if (before) setWordAt(bytes, before.offset + LongEntryAt.length, before.length + length);
  },
};
