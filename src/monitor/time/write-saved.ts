// Makes the file of a snapshot or a recording.
import { wrongState } from '../../common/state.ts';
import { type Deflate, writeContainer } from '../../formats/container.ts';
import { type Chunk, checksumOf, ZEROS } from '../../media/chunks.ts';
import type { Saved } from './saved.ts';
import { ChunkName, savedFormat } from './saved-format.ts';

export interface WriteOptions {
  /** Leaves the packs' contents out, so the file can be opened only beside the packs as they are now. */
  readonly withoutPacks?: boolean;
  readonly deflate?: Deflate;
}

export function writeSaved(saved: Saved, { withoutPacks, deflate }: WriteOptions = {}): Uint8Array {
  const elsewhere = withoutPacks ? saved.packs.flatMap((pack) => pack?.chunks ?? []) : [];
  const names = new Map<Chunk, number>(elsewhere.map((chunk, index) => [chunk, ChunkName.elsewhere - index]));
  const data: Uint8Array[] = [];
  names.set(ZEROS, ChunkName.zeros);
  const format = savedFormat({
    write: (chunk) => {
      const name = names.get(chunk) ?? data.push(chunk.bytes) - 1;
      names.set(chunk, name);
      return name;
    },
    read: wrongState,
  });
  const contents = {
    packs: format.packs.write(saved.packs),
    elsewhere: withoutPacks ? checksumOf(elsewhere) : null,
    run: format.run.write(saved.run()),
  };
  return writeContainer(saved.kind, JSON.stringify(contents), data, deflate);
}
