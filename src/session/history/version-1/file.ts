// Turns the JSON of a version 1 snapshot or recording into that of version 2. Every name in this folder is that of one
// format or the other, and none follows the code when that is renamed. The result is checked as it is read.

import type { Fields, Plain } from '../../../common/state.ts';
import { kernelOfVersion1 } from './kernel.ts';
import { inputOfLine } from './lines.ts';
import { machineOfVersion1 } from './machine.ts';
import type { Old } from './old.ts';

const DRIVES = 8;

/** Version 1 did not number its packs, so each mention is a pack of its own. */
const packOf = (old: Old, number: number): Fields | null =>
  old && { pack: { number, name: old.name, readOnly: old.readOnly }, chunks: old.chunks };

export function packsOfVersion1({ packs }: Old): Plain {
  return packs.map((old: Old, unit: number) => old && { ...packOf(old, unit), unwritten: null, dirtyBlocks: 0 });
}

function inputOf({ input, end = null, ...position }: Old, index: number): Plain {
  if (['set', 'deposit', 'fault'].includes(input.type))
    return { ...position, end, input: inputOfLine(input.type, input.line) };
  return {
    ...position,
    end,
    input: input.type === 'attach' ? { ...input, pack: packOf(input.pack, 2 * DRIVES + index) } : input,
  };
}

export function runOfVersion1({ base, inputs, from, end, console }: Old): Plain {
  const { choice, settings, bootUnit, image } = base.kernel;
  const checkpoint = {
    time: base.machine.time,
    instructions: base.instructions,
    inputs: 0,
    machine: machineOfVersion1(base.machine),
    memory: base.memory,
    packs: base.packs.map((old: Old, unit: number) => packOf(old, DRIVES + unit)),
    kernel: { choice, settings, bootUnit, hosted: image && kernelOfVersion1(image) },
  };
  return { checkpoints: [checkpoint], inputs: inputs.map(inputOf), from, end, console };
}
