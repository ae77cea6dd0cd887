import { BLOCK_BYTES, packContents } from '../formats/pack-image.ts';

export interface PackOptions {
  /** What messages call it. */
  readonly name?: string;
  /** No drive will write to it. */
  readonly readOnly?: boolean;
  /** Hears of each block as it is written, before the controller reports the write done. */
  readonly written?: (block: number, bytes: Uint8Array) => void;
  /** Hears that the pack has left its drive. */
  readonly unloaded?: () => void;
}

/** An RK05 cartridge. It holds its own copy of the image, at full length. */
export class Pack {
  readonly name: string;
  readonly readOnly: boolean;
  readonly bytes: Uint8Array;
  /** Blocks written so far, by which anything worked out from the pack knows that it is stale. */
  writes = 0;

  /** Throws an InputError if the image is too large. With none, the pack is blank. */
  constructor(
    image: Uint8Array = new Uint8Array(),
    private readonly options: PackOptions = {},
  ) {
    this.bytes = packContents(image);
    this.name = options.name ?? 'pack';
    this.readOnly = options.readOnly ?? false;
  }

  /** A view of the block, not a copy. */
  block(block: number): Uint8Array {
    return this.bytes.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES);
  }

  write(block: number, bytes: Uint8Array): void {
    this.options.written?.(block, bytes);
    this.block(block).set(bytes);
    this.writes++;
  }

  unloaded(): void {
    this.options.unloaded?.();
  }
}
