// A disk, a tape or paper as storage: bytes by offset. Its image is read only where it is wanted, and is never written. Writes are
// kept by chunk, so a medium costs memory for what has been touched and not for its size, and so does a copy of its state.
import { BLOCK_BYTES, type ByteSource } from '../common/bytes.ts';
import { CHUNK_BYTES, Chunk, sharingZeros } from './chunks.ts';
import {
  changedBlocks,
  changedChunks,
  copyOfChunk,
  copyOfRange,
  lengthOf,
  type MediumBase,
  type MediumState,
  wholeImage,
} from './contents.ts';

/** The host's own copy of a medium, such as a file, which is kept up to date by this. */
export interface MediumListener {
  /** Hears of each write before the controller reports it done. `bytes` are only lent. */
  written?(offset: number, bytes: Uint8Array): void;
  /** Hears that a tape or paper now ends there. Growing by a write is not reported. */
  resized?(length: number): void;
  /** Hears that the medium has left its drive. */
  unloaded?(): void;
}

/** Reading a whole disk must not bring all of it into memory. */
const MOST_IMAGE_CHUNKS = 4096;

export class Medium implements ByteSource, MediumState {
  readonly base: MediumBase;
  changes: Map<number, Chunk>;
  end: number | undefined;
  /** Goes up with every change, so that whatever was worked out from the medium can be known to be stale. */
  revision = 0;
  /** Nobody listens once it has been unloaded. */
  listener: MediumListener | undefined = undefined;
  /** Chunks of the image that a drive has read lately, by index. */
  private readonly imageChunks = new Map<number, Uint8Array>();
  /** The latest copy of its state. Its chunks are shared, so each is copied before it is written to. */
  private saved: MediumState;
  private changedSinceSaved = false;
  /** While the listener is paused: the state that it knows of. */
  private listenerHas: MediumState | undefined = undefined;

  constructor({ base, changes = new Map(), end }: Pick<MediumState, 'base'> & Partial<MediumState>) {
    this.base = base;
    this.changes = new Map(changes);
    this.end = end;
    this.saved = { base, changes, end };
  }

  get name(): string {
    return this.base.name;
  }

  get length(): number {
    return lengthOf(this);
  }

  /** A copy, unlike an array's. */
  subarray(start: number, end: number): Uint8Array {
    return copyOfRange(this, start, end);
  }

  /** A copy of one block. */
  block(block: number): Uint8Array {
    return this.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES);
  }

  /** A copy of all of it. */
  toBytes(): Uint8Array {
    return wholeImage(this);
  }

  /** A drive's read. Unlike `subarray`, it remembers what it takes from the image, which may be slow to reach. */
  read(offset: number, into: Uint8Array): void {
    for (let done = 0; done < into.length; ) {
      const within = (offset + done) % CHUNK_BYTES;
      const index = (offset + done - within) / CHUNK_BYTES;
      const bytes = this.changes.get(index)?.bytes ?? this.imageChunk(index);
      const part = bytes.subarray(within, within + into.length - done);
      into.set(part, done);
      done += part.length;
    }
  }

  /** The bytes must lie within its size. On a tape or paper they may go past the end, but not begin past it. */
  write(offset: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const within = (offset + done) % CHUNK_BYTES;
      const part = bytes.subarray(done, done + CHUNK_BYTES - within);
      this.ownChunk((offset + done - within) / CHUNK_BYTES).bytes.set(part, within);
      done += part.length;
    }
    if (this.end !== undefined) this.end = Math.max(this.end, offset + bytes.length);
    this.changedSinceSaved = true;
    this.revision++;
    if (!this.listenerHas) this.listener?.written?.(offset, bytes);
  }

  /** For a tape: forgets all from that offset on. */
  truncate(length: number): void {
    if (length >= this.length) return;
    this.end = length;
    for (const index of this.changes.keys()) if (index * CHUNK_BYTES >= length) this.changes.delete(index);
    this.changedSinceSaved = true;
    this.revision++;
    if (!this.listenerHas) this.listener?.resized?.(length);
  }

  /** As `write`, but only the blocks that differ are written. */
  update(offset: number, bytes: Uint8Array): void {
    for (const [at, block] of changedBlocks(this, offset, bytes)) this.write(at, block);
  }

  /** Its contents now, which later writes leave alone. */
  save(): MediumState {
    if (this.changedSinceSaved) this.saved = { base: this.base, changes: new Map(this.changes), end: this.end };
    this.changedSinceSaved = false;
    return this.saved;
  }

  /** Goes back to a state of its own. The listener does not hear of this, so it should be paused. */
  restore(state: MediumState): void {
    this.changes = new Map(state.changes);
    this.end = state.end;
    this.saved = state;
    this.changedSinceSaved = false;
    this.revision++;
  }

  /** For a drive to call as the medium leaves it. */
  unloaded(): void {
    if (this.listenerHas) return;
    this.listener?.unloaded?.();
    this.listener = undefined;
  }

  /** While the machine is in the past, the host's copy stays in the present: the listener hears nothing. */
  pauseListener(): void {
    this.listenerHas ??= this.listener && this.save();
  }

  /** The listener hears of each block in which `state` differs from what it had, and of every write from here on. */
  resumeListener(state: MediumState = this): void {
    const { listenerHas, listener } = this;
    this.listenerHas = undefined;
    if (!listenerHas) return;
    for (const [index, { bytes }] of changedChunks(listenerHas, state))
      for (const [offset, block] of changedBlocks(listenerHas, index * CHUNK_BYTES, bytes))
        listener?.written?.(offset, block);
    if (state.end !== undefined) listener?.resized?.(state.end);
  }

  /** The chunk with that index, as a copy that no saved state shares. */
  private ownChunk(index: number): Chunk {
    const present = this.changes.get(index);
    if (present && present !== this.saved.changes.get(index)) return present;
    const chunk = new Chunk((present?.bytes ?? this.imageChunk(index)).slice());
    this.changes.set(index, chunk);
    return chunk;
  }

  private imageChunk(index: number): Uint8Array {
    let bytes = this.imageChunks.get(index);
    if (!bytes) {
      bytes = sharingZeros(copyOfChunk({ base: this.base, changes: new Map() }, index)).bytes;
      if (this.imageChunks.size >= MOST_IMAGE_CHUNKS) this.imageChunks.clear();
      this.imageChunks.set(index, bytes);
    }
    return bytes;
  }
}

/** A medium with that state: the one among those `inUse` whose state it is, or else a new one. */
export function mediumWith(state: MediumState, inUse: readonly Medium[]): Medium {
  const medium = inUse.find(({ base }) => base === state.base) ?? new Medium(state);
  medium.restore(state);
  return medium;
}
