// A program as bytes at addresses: what the assembler makes and the loaders take.

/** Bytes that belong at an address. */
export interface Segment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

/** A program as a loader sees it. */
export interface LoadImage {
  readonly segments: readonly Segment[];
  /** Where execution begins, if the program says. */
  readonly start: number | undefined;
}

/** Memory from `from` up to `to` with the segments in place and zeros between them. */
export function flatten(segments: readonly Segment[], from: number, to: number): Uint8Array {
  const flat = new Uint8Array(to - from);
  for (const { address, bytes } of segments) {
    if (address < to && address + bytes.length > from) {
      flat.set(bytes.subarray(Math.max(0, from - address), to - address), Math.max(0, address - from));
    }
  }
  return flat;
}
