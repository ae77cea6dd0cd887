// Reads a snapshot or a recording. Its packs are read apart from the rest, so that they can be had whatever else has changed.
import { InputError } from '../../common/errors.ts';
import { type Fields, type Plain, wrongState } from '../../common/state.ts';
import { readContainer } from '../../formats/container.ts';
import { CHUNK_BYTES, Chunk, type Chunks, checksumOf, chunksOf, ZEROS } from '../../media/chunks.ts';
import { type MediumState, wholeImage } from '../../media/contents.ts';
import type { ByUnit } from './checkpoint.ts';
import type { Saved } from './saved.ts';
import { savedFormat, ZERO_CHUNK } from './saved-format.ts';
import { packsOfVersion1, runOfVersion1 } from './version-1/file.ts';
import { FIRST_CHUNK_ELSEWHERE, Version2 } from './version-2.ts';

/** A file that was written without its packs has been given others. */
export class OtherPacks extends InputError {}

/** The two parts of the JSON, as the present version has them. */
function upgraded(version: number, contents: Fields): { packs(): Plain; run(): Plain } {
  if (version > 2) return { packs: () => contents.packs, run: () => contents.run };
  const old = new Version2();
  return {
    packs: () => old.packs(version === 1 ? packsOfVersion1(contents) : contents.packs),
    run: () => old.run(version === 1 ? runOfVersion1(contents) : contents.run),
  };
}

/** `beside` are the packs for a file that was written without them. Throws an InputError if not even its packs can be had. */
export function readSaved(file: Uint8Array, beside: ByUnit<MediumState> = new Map()): Saved {
  const { kind, version, json, data } = readContainer(file);
  const damaged = (cause: string): InputError => new InputError(`the ${kind} is damaged: ${cause}`);
  let contents: Fields;
  try {
    contents = JSON.parse(json) ?? {};
  } catch {
    throw damaged('its description is not JSON');
  }
  // Up to version 2, packs that were kept elsewhere were named chunk by chunk, and checked by a checksum.
  const named = typeof contents.elsewhere === 'number';
  const elsewhere: Chunks = named ? [...beside.values()].flatMap((state) => chunksOf(wholeImage(state))) : [];
  if (named && contents.elsewhere !== checksumOf(elsewhere)) throw new OtherPacks(`the ${kind} goes with other packs`);

  const own: Chunk[] = [];
  const missing = damaged('some of its data is missing');
  const chunkNamed = (name: Plain | undefined): Chunk | undefined => {
    if (typeof name !== 'number' || !Number.isInteger(name)) return undefined;
    if (name < 0) return name === ZERO_CHUNK ? ZEROS : elsewhere[FIRST_CHUNK_ELSEWHERE - name];
    if ((name + 1) * CHUNK_BYTES <= data.length)
      own[name] ??= new Chunk(data.subarray(name * CHUNK_BYTES, (name + 1) * CHUNK_BYTES));
    return own[name];
  };
  const read = (name: Plain | undefined): Chunk => {
    const chunk = chunkNamed(name);
    if (!chunk) throw missing;
    return chunk;
  };
  const format = savedFormat({ write: wrongState, read }, beside);
  const { packs, run } = upgraded(version, contents);
  try {
    return { kind, packs: format.packs.read(packs()), run: () => format.run.read(run()) };
  } catch (error) {
    throw error === missing ? missing : damaged('its packs are not described');
  }
}
