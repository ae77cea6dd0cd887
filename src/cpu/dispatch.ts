// Joins the instruction table to the code that executes each row, for one processor.
import { WORD_VALUES, wordsCovered } from '../isa/decode.ts';
import { type Feature, INSTRUCTIONS, type Mnemonic } from '../isa/instructions.ts';
import type { Cpu } from './cpu.ts';
import { arithmeticHandlers } from './execute/arithmetic.ts';
import { extendedHandlers } from './execute/extended.ts';
import { fisHandlers } from './execute/fis.ts';
import { illegalFloatOpcode } from './execute/float-operands.ts';
import { floatingHandlers } from './execute/floating.ts';
import { BRANCHES, flowHandlers } from './execute/flow.ts';
import type { Handler } from './execute/operands.ts';
import { systemHandlers } from './execute/system.ts';
import type { Model } from './models.ts';
import { Vector } from './status.ts';
import { instructionTimes } from './timing.ts';
import { takeTrap } from './traps.ts';

/** Every word from here up goes to the FP11, if one is fitted, even if it is no valid instruction. */
const FIRST_FLOATING = 0o170000;

export class Dispatch {
  /** By an instruction's high byte: its truth table from BRANCHES, or 0. This saves branches a handler call. */
  readonly branches: Uint16Array = new Uint16Array(WORD_VALUES >> 8);
  /** By instruction word: the handler of every instruction but the branches. */
  readonly handlers: Handler[] = new Array<Handler>(WORD_VALUES);
  private readonly unrelocatedTimes: Uint16Array;
  private readonly relocatedTimes: Uint16Array;
  private readonly implementations: Readonly<Record<Mnemonic, Handler | number>>;
  private model: Model | undefined = undefined;
  private floatFitted = false;

  constructor(private readonly cpu: Cpu) {
    this.unrelocatedTimes = cpu.bus.memory.arena.allocate(Uint16Array, WORD_VALUES);
    this.relocatedTimes = cpu.bus.memory.arena.allocate(Uint16Array, WORD_VALUES);
    this.implementations = {
      ...BRANCHES,
      ...arithmeticHandlers(cpu),
      ...flowHandlers(cpu),
      ...systemHandlers(cpu),
      ...extendedHandlers(cpu),
      ...fisHandlers(cpu),
      ...floatingHandlers(cpu),
    };
  }

  /** By instruction word: its time in nanoseconds, which depends on whether relocation is on. */
  get times(): Uint16Array {
    return this.cpu.mmu.relocating ? this.relocatedTimes : this.unrelocatedTimes;
  }

  /** Fills the tables again if the processor's model or options have changed, and says whether they had. */
  refresh(): boolean {
    const { cpu } = this;
    const { model, floatFitted } = cpu;
    if (model === this.model && floatFitted === this.floatFitted) return false;
    this.model = model;
    this.floatFitted = floatFitted;
    const has = (feature: Feature): boolean => {
      if (feature === 'spl') return model.programmedInterrupts;
      return feature === 'basic' || (floatFitted && feature === model.floatOption);
    };
    const present = INSTRUCTIONS.filter(({ feature }) => has(feature));
    this.handlers.fill(() => takeTrap(cpu, Vector.reserved));
    if (has('fpp')) this.handlers.fill((word) => illegalFloatOpcode(cpu, word), FIRST_FLOATING);
    for (const instruction of present) {
      const { name, opcode } = instruction;
      const implementation = this.implementations[name];
      if (typeof implementation === 'number') this.branches[opcode >> 8] = implementation;
      else this.handlers.fill(implementation, opcode, opcode + wordsCovered(instruction));
    }
    this.unrelocatedTimes.set(instructionTimes(present, model.timing, false));
    this.relocatedTimes.set(instructionTimes(present, model.timing, true));
    return true;
  }
}
