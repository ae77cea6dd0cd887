// The PDP-11's 16-bit words: octal, sign extension, and their byte order in memory.

/** Octal digits, zero-padded to the six of a word unless told otherwise. */
export function octal(value: number, digits = 6): string {
  return value.toString(8).padStart(digits, '0');
}

export function signedWord(word: number): number {
  return (word << 16) >> 16;
}

export function signedByte(byte: number): number {
  return (byte << 24) >> 24;
}

export function hasOddParity(bits: number): boolean {
  let odd = false;
  for (let rest = bits; rest !== 0; rest &= rest - 1) odd = !odd;
  return odd;
}

/** The word at a byte offset, low byte first. Bytes past the end read as zero. */
export function wordAt(bytes: Uint8Array, offset: number): number {
  return (bytes[offset] ?? 0) | ((bytes[offset + 1] ?? 0) << 8);
}

export function setWordAt(bytes: Uint8Array, offset: number, word: number): void {
  bytes[offset] = word;
  bytes[offset + 1] = word >> 8;
}

export function bytesOfWords(words: readonly number[]): Uint8Array {
  return Uint8Array.from(words.flatMap((word) => [word & 0o377, (word >> 8) & 0o377]));
}

/** A 32-bit number as the PDP-11 stores it, with the high word first. */
export const pdpLongAt = (bytes: Uint8Array, offset: number): number =>
  wordAt(bytes, offset) * 0o200000 + wordAt(bytes, offset + 2);
