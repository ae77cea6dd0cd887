// Reads a snapshot or a recording. Its packs are read apart from the rest, so that they can be had whatever else has changed.
import { InputError } from '../../common/errors.ts';
import { type Fields, type Plain, wrongState } from '../../common/state.ts';
import { readContainer } from '../../formats/container.ts';
import { CHUNK_BYTES, Chunk, type Chunks, checksumOf, ZEROS } from '../../media/chunks.ts';
import type { Saved } from './saved.ts';
import { ChunkName, savedFormat } from './saved-format.ts';
import { packsOfVersion1, runOfVersion1 } from './version-1/file.ts';
import { runOfVersion2 } from './version-2.ts';

/** A file that was written without its packs has been given others. */
export class OtherPacks extends InputError {}

/** `beside` are the packs for a file that was written without them. Throws an InputError if not even its packs can be had. */
export function readSaved(file: Uint8Array, beside: readonly (Chunks | undefined)[] = []): Saved {
  const { kind, version, json, data } = readContainer(file);
  const damaged = (cause: string): InputError => new InputError(`the ${kind} is damaged: ${cause}`);
  let contents: Fields;
  try {
    contents = JSON.parse(json) ?? {};
  } catch {
    throw damaged('its description is not JSON');
  }
  const elsewhere = typeof contents.elsewhere === 'number' ? beside.flatMap((chunks) => chunks ?? []) : undefined;
  if (elsewhere && contents.elsewhere !== checksumOf(elsewhere))
    throw new OtherPacks(`the ${kind} goes with other packs`);

  const own: Chunk[] = [];
  const missing = damaged('some of its data is missing');
  const chunkNamed = (name: Plain | undefined): Chunk | undefined => {
    if (typeof name !== 'number' || !Number.isInteger(name)) return undefined;
    if (name < 0) return name === ChunkName.zeros ? ZEROS : elsewhere?.[ChunkName.elsewhere - name];
    if ((name + 1) * CHUNK_BYTES <= data.length)
      own[name] ??= new Chunk(data.slice(name * CHUNK_BYTES, (name + 1) * CHUNK_BYTES));
    return own[name];
  };
  const format = savedFormat({
    write: wrongState,
    read: (name) => {
      const chunk = chunkNamed(name);
      if (!chunk) throw missing;
      return chunk;
    },
  });
  try {
    return {
      kind,
      packs: format.packs.read(version === 1 ? packsOfVersion1(contents) : contents.packs),
      run: () =>
        format.run.read(
          version === 3 ? contents.run : runOfVersion2(version === 1 ? runOfVersion1(contents) : contents.run),
        ),
    };
  } catch (error) {
    throw error === missing ? missing : damaged('its packs are not described');
  }
}
