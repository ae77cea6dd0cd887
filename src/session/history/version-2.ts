// Turns the JSON of a version 2 snapshot or recording into that of version 3. The names here are those of the two
// formats, and none follows the code when that is renamed. The result is checked as it is read.
//
// Version 2 knew one controller, numbered its drives, and listed every chunk of a pack each time that it mentioned one.
import type { Plain } from '../../common/state.ts';
import type { Old } from './version-1/old.ts';

/** The one controller's name. */
export const CONTROLLER = 'rk';
/** From here down, a chunk's name is its place among the chunks of the packs that were kept elsewhere. */
export const FIRST_CHUNK_ELSEWHERE = -2;
const ZERO_CHUNK = -1;
const CHUNK_BYTES = 4096;

const unitOf = (number: Old): string => `${CONTROLLER}${number}`;

const byUnit = (list: Old, convert: (old: Old) => Plain): Plain =>
  list.flatMap((old: Old, number: number) => (old ? [[unitOf(number), convert(old)]] : []));

/** The deferred DMA belonged to the whole bus. */
function machineOf({ deferred, [CONTROLLER]: controller, ...rest }: Old): Plain {
  const transfer = { ...controller.transfer, dma: { version: 1, deferred } };
  return { ...rest, fitted: [], [CONTROLLER]: { ...controller, transfer } };
}

export class Version2 {
  /** The names of each pack's chunks at its first mention, by the pack's number. */
  private readonly first = new Map<number, number[]>();

  packs(packs: Old): Plain {
    return byUnit(packs, (old) => ({ pack: this.pack(old), unwritten: old.unwritten, dirtyBlocks: old.dirtyBlocks }));
  }

  run(run: Old): Plain {
    const checkpoints = run.checkpoints.map(({ machine, packs, kernel, ...rest }: Old) => ({
      ...rest,
      machine: machineOf(machine),
      packs: byUnit(packs, (old) => this.pack(old)),
      kernel: { ...kernel, bootUnit: kernel.bootUnit === null ? null : unitOf(kernel.bootUnit) },
    }));
    return { ...run, checkpoints, inputs: run.inputs.map((each: Old) => ({ ...each, input: this.input(each.input) })) };
  }

  private input(old: Old): Plain {
    if (old.setting === 'next-sector')
      return { type: 'set', setting: 'option', device: CONTROLLER, name: 'nextsector', value: old.nextSector };
    return { ...old, ...('unit' in old && { unit: unitOf(old.unit) }), ...(old.pack && { pack: this.pack(old.pack) }) };
  }

  private pack({ pack, chunks }: Old): Plain {
    const first = this.first.get(pack.number);
    const differing = (before: (index: number) => number): Plain =>
      chunks.flatMap((name: number, index: number) => (name === before(index) ? [] : [[index, name]]));
    this.first.set(pack.number, first ?? chunks);
    return {
      ...pack,
      size: chunks.length * CHUNK_BYTES,
      chunks: differing((index) => (first ? chunks[index] : ZERO_CHUNK)),
      elsewhere: null,
      changes: first ? differing((index) => first[index]) : [],
    };
  }
}
