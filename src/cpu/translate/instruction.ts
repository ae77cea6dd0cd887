// Translates one instruction. Its fields and its time come from the same tables as the interpreter's.
import { signedByte } from '../../common/words.ts';
import { decode, fieldValue } from '../../isa/decode.ts';
import type { Mnemonic } from '../../isa/instructions.ts';
import { type BranchTest, CONDITIONS, type Condition } from '../execute/flow.ts';
import { MODE_BITS, WORD } from '../execute/operands.ts';
import { DATA_SPACE, MODE_SPACE_SHIFT } from '../mmu.ts';
import { KERNEL, PC, PREVIOUS_MODE, PREVIOUS_MODE_SHIFT, PRIORITY, PRIORITY_SHIFT, SP } from '../status.ts';
import { emitArithmetic } from './arithmetic.ts';
import { emitDivide, emitMultiply, emitShift } from './extended.ts';
import { emitFloating } from './float/emit.ts';
import { Flag, Local, PACKED_FLAGS, Shared, unpackFlags } from './frame.ts';
import { type Operands, PHYSICAL, type Space, UNTRANSLATABLE } from './operands.ts';
import {
  add,
  and,
  type Code,
  get,
  isZero,
  less,
  load,
  or,
  set,
  shiftLeft,
  shiftRightUnsigned,
  signExtendWord,
  store,
  xor,
} from './wasm.ts';

/** A branch, jump, call or return. */
export interface ControlTransfer {
  /** Undefined if the target is computed at run time, in which case it is left in `Local.pc`. */
  readonly target: number | undefined;
  /** Undefined if the transfer is unconditional. */
  readonly condition?: Code;
  /** The extra nanoseconds when it is taken. */
  readonly time?: number;
  readonly isCall?: boolean;
}

export interface Translation {
  readonly operands: Operands;
  /** Nanoseconds, without the extra time of a taken transfer. */
  readonly time: number;
  readonly transfer: ControlTransfer | undefined;
}

/** Appends an instruction's code to `operands`. Returns its control transfer or its extra time, if it has either. */
type Emitter = (operands: Operands, fields: readonly number[]) => ControlTransfer | number | undefined;

const WORD_BITS = 0o177777;
const TESTS: Readonly<Record<BranchTest, Code>> = {
  zero: Flag.z,
  negative: less(get(Local.nz), 0),
  overflow: less(get(Local.v), 0),
  carry: Flag.c,
  less: less(xor(get(Local.nz), get(Local.v)), 0),
};

function branch([sense, ...tests]: Condition): Emitter {
  const any = tests.length > 0 ? tests.map((test) => TESTS[test]).reduce((a, b) => or(a, b)) : undefined;
  const condition = any && sense === 'none' ? isZero(any) : any;
  return ({ pc, context }, [offset]) => ({
    target: (pc + 2 * signedByte(offset)) & WORD_BITS,
    condition,
    time: context.cpu.model.timing.branchTaken,
  });
}

function jumpTo(operands: Operands, target: Code, isCall = false): ControlTransfer {
  if (typeof target === 'number') return { target, isCall };
  operands.code.push(set(Local.pc, target));
  return { target: undefined, isCall };
}

function jumpAddress(operands: Operands, specifier: number): Code {
  if ((specifier & MODE_BITS) === 0) throw UNTRANSLATABLE;
  return operands.hold(Local.destination, operands.addressOf(specifier, WORD));
}

function previousSpace(operands: Operands, specifier: number, space: number): Space {
  if (operands.context.mode !== KERNEL || (specifier & MODE_BITS) === 0) throw UNTRANSLATABLE;
  return {
    fixed: space,
    added: shiftLeft(and(operands.shared(Shared.status), PREVIOUS_MODE), MODE_SPACE_SHIFT - PREVIOUS_MODE_SHIFT),
  };
}

/** The arena address of the previous mode's SP. Bails out if the previous mode is also kernel. */
function previousStackPointer(operands: Operands): Code {
  const { mode, cpu } = operands.context;
  if (mode !== KERNEL) throw UNTRANSLATABLE;
  const previous = and(operands.shared(Shared.status), PREVIOUS_MODE);
  operands.bailOutIf(isZero(previous));
  return add(shiftRightUnsigned(previous, PREVIOUS_MODE_SHIFT - 1), cpu.stackPointers.byteOffset);
}

function storeMoved(operands: Operands, value: Code, place: Code = PHYSICAL): undefined {
  operands.commit();
  operands.code.push(store(WORD, 0, place, value), set(Local.nz, signExtendWord(value)), set(Local.v, 0));
}

const moveFrom =
  (space: number): Emitter =>
  (operands, [specifier]) => {
    const read =
      specifier === SP
        ? load(WORD, 0, previousStackPointer(operands))
        : operands.readMemory(operands.addressOf(specifier, WORD), WORD, previousSpace(operands, specifier, space));
    const value = operands.hold(Local.source, read);
    operands.locatePush();
    return storeMoved(operands, value);
  };

const moveTo =
  (space: number): Emitter =>
  (operands, [specifier]) => {
    const value = operands.hold(Local.source, operands.pop());
    if (specifier === SP) return storeMoved(operands, value, previousStackPointer(operands));
    const previous = previousSpace(operands, specifier, space);
    operands.locateToWrite(operands.addressToWrite(specifier, WORD), WORD, previous);
    return storeMoved(operands, value);
  };

const changeFlags =
  (change: (flags: Code, bits: number) => Code): Emitter =>
  (operands, [bits]) => {
    if (bits) operands.code.push(unpackFlags(operands.hold(Local.result, change(PACKED_FLAGS, bits))));
    return undefined;
  };

/**
 * SPL holds interrupts off for one more instruction. That shows only if the new priority lets one in, or if the slice
 * ends there, and the interpreter has both of those cases.
 */
const setPriority: Emitter = (operands, [level]) => {
  const { cpu, mode, shared } = operands.context;
  if (mode !== KERNEL || !cpu.model.programmedInterrupts) throw UNTRANSLATABLE;
  const priority = level << PRIORITY_SHIFT;
  operands.bailOutIf(less(priority, operands.shared(Shared.lowestPriority)));
  operands.code.push(
    store(32, shared + 4 * Shared.status, 0, or(and(operands.shared(Shared.status), ~PRIORITY), priority)),
  );
  return undefined;
};

const EMITTERS: Partial<Record<Mnemonic, Emitter>> = {
  ...Object.fromEntries(Object.entries(CONDITIONS).map(([name, condition]) => [name, branch(condition)])),
  SOB: (operands, [number, offset]) => {
    if (number === PC) throw UNTRANSLATABLE;
    operands.step(number, -1);
    operands.commit();
    const { loopTaken } = operands.context.cpu.model.timing;
    return { target: (operands.pc - 2 * offset) & WORD_BITS, condition: operands.register(number), time: loopTaken };
  },
  JMP: (operands, [specifier]) => {
    const target = jumpAddress(operands, specifier);
    operands.commit();
    return jumpTo(operands, target);
  },
  JSR: (operands, [link, specifier]) => {
    const target = jumpAddress(operands, specifier);
    const saved = operands.hold(Local.source, operands.register(link));
    operands.locatePush();
    operands.commit();
    operands.code.push(store(WORD, 0, PHYSICAL, saved));
    if (link !== PC) operands.setRegister(link, operands.pc);
    return jumpTo(operands, target, true);
  },
  RTS: (operands, [link]) => {
    if (link === SP) throw UNTRANSLATABLE;
    const saved = operands.hold(Local.source, operands.pop());
    operands.commit();
    const transfer = jumpTo(operands, link === PC ? saved : operands.register(link));
    if (link !== PC) operands.setRegister(link, saved);
    return transfer;
  },
  CCC: changeFlags((flags, bits) => and(flags, ~bits)),
  SCC: changeFlags(or),
  SPL: setPriority,
  MFPI: moveFrom(0),
  MFPD: moveFrom(DATA_SPACE),
  MTPI: moveTo(0),
  MTPD: moveTo(DATA_SPACE),
  MUL: (operands, fields) => void emitMultiply(operands, fields),
  DIV: (operands, fields) => void emitDivide(operands, fields),
  ASH: (operands, fields) => emitShift(operands, fields, 16),
  ASHC: (operands, fields) => emitShift(operands, fields, 32),
};

/** Translates the instruction at `operands.address`. Undefined if only the interpreter can run it. */
export function translate(operands: Operands): Translation | undefined {
  const { context } = operands;
  try {
    const word = operands.nextWord();
    const instruction = decode(word);
    if (!instruction) return undefined;
    const fields = instruction.operands.map((field) => fieldValue(word, field));
    if (instruction.feature === 'fpp') {
      emitFloating(operands, instruction.name);
      return { operands, time: context.times[word], transfer: undefined };
    }
    const emitter = EMITTERS[instruction.name];
    if (!emitter && !emitArithmetic(operands, instruction.name, fields)) return undefined;
    const given = emitter?.(operands, fields);
    const time = context.times[word] + (typeof given === 'number' ? given : 0);
    return { operands, time, transfer: typeof given === 'object' ? given : undefined };
  } catch (thrown) {
    if (thrown !== UNTRANSLATABLE) throw thrown;
    return undefined;
  }
}
