// The stepper's addressing modes, for specifiers that are decoded at run time. Unlike a region, the stepper keeps the
// general registers in memory.
import type { Cpu } from '../../cpu.ts';
import { HIGH_STACK } from '../../cpu.ts';
import { MODE_BITS } from '../../execute/operands.ts';
import { DATA_SPACE } from '../../mmu.ts';
import { PC, SP } from '../../status.ts';
import { MMU_BLOCK_MASK, MMU_BLOCK_SHIFT, type Tlb } from '../../tlb.ts';
import { EXIT, Local, Shared, type TranslationContext } from '../frame.ts';
import { PHYSICAL } from '../operands.ts';
import {
  add,
  and,
  block,
  brIf,
  type Code,
  equal,
  get,
  I32,
  I64,
  ifElse,
  isZero,
  type Label,
  less,
  load,
  or,
  select,
  set,
  shiftLeft,
  shiftRightUnsigned,
  store,
  subtract,
  tee,
  when,
} from '../wasm.ts';

/** The stepper's locals, after those that every region has. */
export const StepLocal = {
  fuelBefore: Local.fuel + 1,
  word: Local.fuel + 2,
  plan: Local.fuel + 3,
  /** The mode's instruction space, as the upper bits of a virtual address. */
  space: Local.fuel + 4,
  /** The old values of the two registers that an instruction can step, to restore if it bails out. */
  oldSource: Local.fuel + 5,
  oldDestination: Local.fuel + 6,
  /** The register number and the virtual address of the operand being decoded. */
  number: Local.fuel + 7,
  virtual: Local.fuel + 8,
  /** 1 for a word operand, whose address must be even, and 0 for a byte. */
  alignmentMask: Local.fuel + 9,
} as const;

export const STEP_LOCALS = [
  [1, I64],
  [StepLocal.alignmentMask - StepLocal.fuelBefore, I32],
] as const;

const WORD_BITS = 0o177777;
const SIGN = 1 << 31;
/** Bits of a specifier. Modes 2 to 7 are three pairs, and the second of each is deferred. */
const DEFERRED = 0o10;
const PAIR = { bits: 0o60, increment: 0o20, decrement: 0o40 } as const;
const SPACE = get(StepLocal.space);
const NUMBER = get(StepLocal.number);
export const VIRTUAL: Code = get(StepLocal.virtual);

export const inData = (address: Code): Code => or(or(SPACE, DATA_SPACE), and(address, WORD_BITS));

export class Addressing {
  private readonly cpu: Cpu;

  constructor(private readonly context: TranslationContext) {
    this.cpu = context.cpu;
  }

  /** Where in the arena a register is. */
  placeOf(number: Code): Code {
    return add(shiftLeft(number, 1), this.cpu.r.byteOffset);
  }

  register(number: Code): Code {
    return load(16, this.cpu.r.byteOffset, shiftLeft(number, 1));
  }

  setRegister(number: Code, value: Code): Code {
    return store(16, this.cpu.r.byteOffset, shiftLeft(number, 1), value);
  }

  /** Sets PHYSICAL from VIRTUAL. Bails out on a TLB miss or a misaligned address. */
  locate({ entries }: Tlb, alignmentMask: Code): Code {
    const entry = load(32, entries.byteOffset, shiftLeft(shiftRightUnsigned(VIRTUAL, MMU_BLOCK_SHIFT), 2));
    return brIf(and(tee(Local.physical, or(entry, and(VIRTUAL, MMU_BLOCK_MASK))), or(alignmentMask, SIGN)), EXIT);
  }

  /** `locate` for a write. It also bails out for a word marked as code and, with `onStack`, at the stack limit. */
  locateToWrite(alignmentMask: Code, onStack: Code): Code {
    const { mmu, bus } = this.cpu;
    const address = and(VIRTUAL, WORD_BITS);
    const yellowZone = load(32, this.context.shared + 4 * Shared.yellowZone);
    return [
      when(and(onStack, isZero(SPACE)), brIf(or(less(address, yellowZone), less(HIGH_STACK - 1, address)), EXIT)),
      this.locate(mmu.writes, alignmentMask),
      brIf(load(8, bus.memory.code.byteOffset, shiftRightUnsigned(PHYSICAL, 1)), EXIT),
    ];
  }

  /** Reads a word. It overwrites VIRTUAL and PHYSICAL. */
  readWord(virtual: Code): Code {
    return [set(StepLocal.virtual, virtual), this.locate(this.cpu.mmu.reads, 1), load(16, 0, PHYSICAL)];
  }

  /** Sets PHYSICAL to the operand's register in mode 0. Otherwise it sets VIRTUAL, and then runs `inMemory`. */
  operand(specifier: Code, inMemory: Code): Code {
    const done: Label = {};
    const value = this.register(NUMBER);
    const pair = and(specifier, PAIR.bits);
    const wholeWord = or(or(get(StepLocal.alignmentMask), and(specifier, DEFERRED)), less(SP - 1, NUMBER));
    const size = select(wholeWord, 2, 1);
    const pointedAt = or(select(equal(NUMBER, PC), SPACE, or(SPACE, DATA_SPACE)), value);
    const indexed = [
      set(StepLocal.virtual, this.readWord(or(SPACE, this.register(PC)))),
      this.setRegister(PC, add(this.register(PC), 2)),
      set(StepLocal.virtual, inData(add(VIRTUAL, value))),
    ];
    const stepped = [
      when(equal(pair, PAIR.decrement), this.setRegister(NUMBER, subtract(value, size))),
      set(StepLocal.virtual, pointedAt),
      when(equal(pair, PAIR.increment), this.setRegister(NUMBER, add(value, size))),
    ];
    return block(done, [
      set(Local.physical, this.placeOf(tee(StepLocal.number, and(specifier, 7)))),
      brIf(isZero(and(specifier, MODE_BITS)), done),
      ifElse(equal(pair, PAIR.bits), indexed, stepped),
      when(select(pair, and(specifier, DEFERRED), 0), set(StepLocal.virtual, inData(this.readWord(VIRTUAL)))),
      inMemory,
    ]);
  }

  /** The word at PHYSICAL. For a byte operand, the upper half is the next byte and must be ignored. */
  get value(): Code {
    return load(16, 0, PHYSICAL);
  }
}
