// The floating-point unit: one WebAssembly function that regions call with an instruction and its operand's address.
// It returns the first word of its result, or a negative number to bail out, as it does for every FP11 error.
import { wordsCovered } from '../../../isa/decode.ts';
import { INSTRUCTIONS } from '../../../isa/instructions.ts';
import type { Cpu } from '../../cpu.ts';
import { IMMEDIATE, MODE_BITS } from '../../execute/operands.ts';
import { MMU_BLOCK_MASK, MMU_BLOCK_SHIFT, type Tlb } from '../../tlb.ts';
import { EXIT, type TranslationContext } from '../frame.ts';
import {
  add,
  and,
  block,
  br,
  brIf,
  brTable,
  type Code,
  equal,
  functionOf,
  get,
  i64,
  ifElse,
  isZero,
  type Label,
  less,
  load,
  or,
  rotateLeft,
  select,
  set,
  shiftLeft,
  shiftRightUnsigned,
  store,
  subtract,
  tee,
  unequal,
  when,
} from '../wasm.ts';
import {
  AC,
  FloatRegisters,
  INSTRUCTION,
  INSTRUCTION_SHIFT,
  isNumber,
  OPERATIONS,
  type Operation,
  RESULT,
} from './operations.ts';
import { exponentOf, FLOAT_LOCALS, FloatLocal, OPERAND, signOf, up } from './real.ts';

const SIGN = 1 << 31;
const WORD_BITS = 0o177777;
/** Bits 11-6 of an instruction select its operation. */
const GROUP_SHIFT = 6;
const GROUPS = 0o100;
const GIVEN = and(get(FloatLocal.argument), (1 << INSTRUCTION_SHIFT) - 1);
const PHYSICAL = get(FloatLocal.physical);
const IN_MEMORY = and(INSTRUCTION, MODE_BITS);

/** Sets PHYSICAL. Bails out unless the TLB maps the whole operand to consecutive memory. */
function locate({ entries }: Tlb, bytes: Code): Code {
  const physicalOf = (virtual: Code): Code =>
    or(
      load(32, entries.byteOffset, shiftLeft(shiftRightUnsigned(virtual, MMU_BLOCK_SHIFT), 2)),
      and(virtual, MMU_BLOCK_MASK),
    );
  const toLast = subtract(bytes, 2);
  return [
    brIf(and(tee(FloatLocal.physical, physicalOf(GIVEN)), SIGN | 1), EXIT),
    brIf(less(WORD_BITS, add(and(GIVEN, WORD_BITS), toLast)), EXIT),
    brIf(unequal(physicalOf(add(GIVEN, toLast)), add(PHYSICAL, toLast)), EXIT),
  ];
}

function locateToWrite({ mmu, bus }: Cpu, bytes: Code): Code {
  const marks = load(32, bus.memory.code.byteOffset, shiftRightUnsigned(PHYSICAL, 1));
  return [locate(mmu.writes, bytes), brIf(shiftLeft(marks, subtract(32, shiftLeft(bytes, 2))), EXIT)];
}

function fetch(cpu: Cpu, registers: FloatRegisters, { kind, access }: Operation): Code {
  const bytes = registers.bytesOf(kind);
  const place = access === 'read' ? locate(cpu.mmu.reads, bytes) : locateToWrite(cpu, bytes);
  if (access === 'write') return when(IN_MEMORY, place);
  const twoWords = (offset: number): Code => i64.from(rotateLeft(load(32, offset, PHYSICAL), 16));
  const given = set(FloatLocal.operand, up(i64.from(GIVEN), 48));
  const fromMemory = [
    place,
    set(FloatLocal.operand, registers.trimmed(i64.or(up(twoWords(0), 32), twoWords(4)), kind)),
  ];
  const minusZero = brIf(and(signOf(OPERAND), isZero(exponentOf(OPERAND))), EXIT);
  return ifElse(
    IN_MEMORY,
    [ifElse(equal(and(INSTRUCTION, 0o77), IMMEDIATE), given, fromMemory), isNumber(kind) ? minusZero : []],
    isNumber(kind) ? set(FloatLocal.operand, registers.accumulator(and(INSTRUCTION, 7), kind)) : given,
  );
}

function put(registers: FloatRegisters, { kind }: Operation): Code {
  const bytes = registers.bytesOf(kind);
  const upper = i64.upperHalf(RESULT);
  const toMemory = [
    store(16, 0, PHYSICAL, shiftRightUnsigned(upper, 16)),
    when(less(2, bytes), store(16, 2, PHYSICAL, upper)),
    when(less(4, bytes), store(32, 4, PHYSICAL, rotateLeft(i64.lowerHalf(RESULT), 16))),
  ];
  return ifElse(IN_MEMORY, toMemory, isNumber(kind) ? registers.setAccumulator(and(INSTRUCTION, 7), kind, RESULT) : []);
}

export function floatUnitFor({ cpu, shared }: TranslationContext): Uint8Array {
  const registers = new FloatRegisters(cpu, shared);
  const done: Label = {};
  const labels = new Array<Label>(GROUPS).fill(EXIT);
  let cases: Code = brTable(shiftRightUnsigned(INSTRUCTION, GROUP_SHIFT), labels);
  for (const instruction of INSTRUCTIONS) {
    const operation = OPERATIONS[instruction.name];
    if (!operation) continue;
    const label: Label = {};
    const group = (instruction.opcode >> GROUP_SHIFT) % GROUPS;
    labels.fill(label, group, group + (wordsCovered(instruction) >> GROUP_SHIFT));
    const stored = operation.access === 'read' ? [] : put(registers, operation);
    cases = [block(label, cases), fetch(cpu, registers, operation), operation.code(registers), stored, br(done)];
  }
  const body = [
    set(FloatLocal.accumulator, registers.accumulator(AC, 'float')),
    block(EXIT, [block(done, cases), set(FloatLocal.done, 1)]),
    select(get(FloatLocal.done), shiftRightUnsigned(i64.upperHalf(RESULT), 16), -1),
  ];
  return functionOf(body, FLOAT_LOCALS);
}
