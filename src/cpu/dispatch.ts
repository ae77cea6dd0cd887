// Joins the instruction table to the code that executes each row, for one model.
import { WORD_VALUES, wordsCovered } from '../isa/decode.ts';
import { type Feature, INSTRUCTIONS, type Mnemonic } from '../isa/instructions.ts';
import { ARITHMETIC } from './execute/arithmetic.ts';
import { EXTENDED } from './execute/extended.ts';
import { FIS } from './execute/fis.ts';
import { FLOATING } from './execute/floating.ts';
import { BRANCHES, FLOW } from './execute/flow.ts';
import type { Handler } from './execute/operands.ts';
import { SYSTEM } from './execute/system.ts';
import type { Model } from './models.ts';
import { Vector } from './status.ts';
import { instructionTimes } from './timing.ts';

export interface Dispatch {
  /** By the word's high byte: its row of BRANCHES, or 0. A third of all instructions thus need no call. */
  readonly branches: Uint16Array;
  /** The rest are by the whole word. */
  readonly handlers: readonly Handler[];
  readonly plainTimes: Uint16Array;
  readonly relocatedTimes: Uint16Array;
}

const MEANINGS: Readonly<Record<Mnemonic, Handler | number>> = {
  ...BRANCHES,
  ...ARITHMETIC,
  ...FLOW,
  ...SYSTEM,
  ...EXTENDED,
  ...FIS,
  ...FLOATING,
};

const reserved: Handler = (cpu) => cpu.trap(Vector.reserved);

const built = new Map<string, Dispatch>();

export function dispatchFor(model: Model, floatFitted: boolean): Dispatch {
  const key = `${model.name} ${floatFitted}`;
  const dispatch = built.get(key) ?? build(model, floatFitted);
  built.set(key, dispatch);
  return dispatch;
}

function build(model: Model, floatFitted: boolean): Dispatch {
  const has = (feature: Feature): boolean => {
    if (feature === 'spl') return model.programmedInterrupts;
    return feature === 'basic' || (floatFitted && feature === model.floatOption);
  };
  const present = INSTRUCTIONS.filter(({ feature }) => has(feature));
  const handlers = new Array<Handler>(WORD_VALUES).fill(reserved);
  const branches = new Uint16Array(WORD_VALUES >> 8);
  for (const instruction of present) {
    const { name, opcode } = instruction;
    const meaning = MEANINGS[name];
    if (typeof meaning === 'number') branches[opcode >> 8] = meaning;
    else handlers.fill(meaning, opcode, opcode + wordsCovered(instruction));
  }
  return {
    branches,
    handlers,
    plainTimes: instructionTimes(present, model.timing, false),
    relocatedTimes: instructionTimes(present, model.timing, true),
  };
}
