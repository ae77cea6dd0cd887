// Makes the file of a snapshot or a recording.
import { wrongState } from '../../common/state.ts';
import { type Deflate, writeContainer } from '../../formats/container.ts';
import { type Chunk, ZEROS } from '../../media/chunks.ts';
import type { Saved } from './saved.ts';
import { savedFormat, ZERO_CHUNK } from './saved-format.ts';

export interface WriteOptions {
  /** Leaves the packs' contents out, so the file can be opened only beside the packs as they are now. */
  readonly withoutPacks?: boolean;
  readonly deflate?: Deflate;
}

export function writeSaved(saved: Saved, { withoutPacks, deflate }: WriteOptions = {}): Uint8Array {
  const elsewhere = new Map(withoutPacks ? Array.from(saved.packs, ([unit, { state }]) => [unit, state]) : []);
  const names = new Map<Chunk, number>([[ZEROS, ZERO_CHUNK]]);
  const data: Uint8Array[] = [];
  const write = (chunk: Chunk): number => {
    const name = names.get(chunk) ?? data.push(chunk.bytes) - 1;
    names.set(chunk, name);
    return name;
  };
  const format = savedFormat({ write, read: wrongState }, elsewhere);
  const contents = { packs: format.packs.write(saved.packs), run: format.run.write(saved.run()) };
  return writeContainer(saved.kind, JSON.stringify(contents), data, deflate);
}
