// Joins the instruction table to the code that executes each row, for one model.
import { WORD_VALUES, wordsCovered } from '../isa/decode.ts';
import { type Feature, INSTRUCTIONS, type Mnemonic } from '../isa/instructions.ts';
import { ARITHMETIC } from './execute/arithmetic.ts';
import { EXTENDED } from './execute/extended.ts';
import { FIS } from './execute/fis.ts';
import { FLOATING } from './execute/floating.ts';
import { FLOW } from './execute/flow.ts';
import type { Handler } from './execute/operands.ts';
import { SYSTEM } from './execute/system.ts';
import type { Model } from './models.ts';
import { Vector } from './status.ts';
import { instructionTimes } from './timing.ts';

/** Each is indexed by the instruction word. */
export interface Dispatch {
  readonly handlers: readonly Handler[];
  readonly plainTimes: Uint16Array;
  readonly relocatedTimes: Uint16Array;
}

const HANDLERS: Readonly<Record<Mnemonic, Handler>> = {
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
  for (const instruction of present) {
    handlers.fill(HANDLERS[instruction.name], instruction.opcode, instruction.opcode + wordsCovered(instruction));
  }
  return {
    handlers,
    plainTimes: instructionTimes(present, model.timing, false),
    relocatedTimes: instructionTimes(present, model.timing, true),
  };
}
