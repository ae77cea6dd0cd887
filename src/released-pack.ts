// The first release exported this class, so it stays. Nothing in the product uses it: a Session takes an image's bytes.
import { BLOCK_BYTES, startsWith } from './common/bytes.ts';
import { capacity } from './devices/disk/drive-type.ts';
import { driveTypeFor } from './devices/images.ts';
import { RK05 } from './devices/rk/rk05.ts';
import { PACK_BLOCKS, packContents } from './formats/pack-image.ts';

export interface PackListener {
  /** Hears of each block as it is written, before the controller reports the write done. */
  readonly written?: (block: number, bytes: Uint8Array) => void;
  /** Hears that the pack has left its drive. */
  readonly unloaded?: () => void;
}

export interface PackOptions extends PackListener {
  /** What messages call it. */
  readonly name?: string;
  /** No drive will write to it. */
  readonly readOnly?: boolean;
}

/** An RK05 cartridge. It holds its own copy of the image, at full length. */
export class Pack {
  readonly name: string;
  readonly readOnly: boolean;
  readonly bytes: Uint8Array;
  /** Blocks written so far, by which anything worked out from the pack knows that it is stale. */
  writes = 0;
  /** By block: what `writes` became when it was last written. */
  readonly writtenAt: Float64Array = new Float64Array(PACK_BLOCKS);
  /** Who hears of its writes and its unloading. Nobody does once it has been unloaded. */
  listener: PackListener | undefined;
  /** While it is held: the contents that its listener knows of. */
  private heard: Uint8Array | undefined = undefined;

  /** Throws an InputError if the image is too large. With none, the pack is blank. */
  constructor(image: Uint8Array = new Uint8Array(), options: PackOptions = {}) {
    this.bytes = packContents(image, capacity(driveTypeFor(image, 'a Pack', [RK05])));
    this.name = options.name ?? 'pack';
    this.readOnly = options.readOnly ?? false;
    this.listener = options.written || options.unloaded ? options : undefined;
  }

  /** A view of the block, not a copy. */
  block(block: number): Uint8Array {
    return this.bytes.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES);
  }

  write(block: number, bytes: Uint8Array): void {
    if (!this.heard) this.listener?.written?.(block, bytes);
    this.block(block).set(bytes);
    this.writtenAt[block] = ++this.writes;
  }

  unloaded(): void {
    if (this.heard) return;
    this.listener?.unloaded?.();
    this.listener = undefined;
  }

  /** Until `release`, its listener hears nothing, whatever is done to it. */
  hold(): void {
    this.heard ??= this.listener && this.bytes.slice();
  }

  /** If it is `loaded` now, its listener hears of each block that differs. If not, it hears only of the unloading. */
  release(loaded: boolean): void {
    const { heard } = this;
    this.heard = undefined;
    if (!loaded) this.unloaded();
    for (let block = 0; loaded && heard && block < PACK_BLOCKS; block++) {
      if (!startsWith(heard.subarray(block * BLOCK_BYTES), this.block(block)))
        this.listener?.written?.(block, this.block(block));
    }
  }
}
