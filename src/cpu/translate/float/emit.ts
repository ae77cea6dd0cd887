// Translates an FP11 instruction. The region forms the operand's address, and calls the floating-point unit (unit.ts)
// for the rest.
import type { Mnemonic } from '../../../isa/instructions.ts';
import { IMMEDIATE, WORD } from '../../execute/operands.ts';
import { ACCUMULATORS, Fps } from '../../float/fp11.ts';
import { KERNEL, PC, SP } from '../../status.ts';
import { Local, unpackFlags } from '../frame.ts';
import { type Operands, UNTRANSLATABLE } from '../operands.ts';
import { add, and, type Code, callOut, get, less, or, subtract, tee } from '../wasm.ts';
import { FloatRegisters, INSTRUCTION_SHIFT, isNumber, OPERATIONS, type OperandShape } from './operations.ts';

const WORD_BITS = 0o177777;
const [INCREMENT, DECREMENT] = [2, 4];

const NEW_STATUS: Partial<Record<Mnemonic, (status: Code) => Code>> = {
  SETF: (status) => and(status, ~Fps.double),
  SETD: (status) => or(status, Fps.double),
  SETI: (status) => and(status, ~Fps.long),
  SETL: (status) => or(status, Fps.long),
};
const SET_CONDITION_CODES: readonly Mnemonic[] = ['CFCC', 'STCFI', 'STEXP'];

/**
 * Returns the operand or its virtual address, to pass to the unit. Also returns the new value of the operand's
 * register, if it changes in a way that `commit` does not cover.
 */
function operandOf(operands: Operands, { kind, access }: OperandShape, bytes: Code): [given: Code, register?: Code] {
  const specifier = operands.words[0] & 0o77;
  const [mode, number] = [specifier >> 3, specifier & 7];
  const writes = access !== 'read';
  if (mode === 0 && isNumber(kind) && number >= ACCUMULATORS) throw UNTRANSLATABLE;
  if (mode === 0 && isNumber(kind)) return [0];
  if (mode === 0) return writes ? [0, get(Local.result)] : [operands.register(number)];
  if (specifier === IMMEDIATE && !writes) return [operands.nextWord()];
  // The unit does not check the kernel's stack limit.
  if (writes && number === SP && operands.context.mode === KERNEL) throw UNTRANSLATABLE;
  const space = operands.data.fixed;
  if (number === PC || (mode !== INCREMENT && mode !== DECREMENT))
    return [or(operands.addressOf(specifier, WORD), space)];
  // The size of the step depends on the FP11's status register, so it is known only at run time.
  const before = operands.register(number);
  const after = operands.hold(Local.destination, and((mode === INCREMENT ? add : subtract)(before, bytes), WORD_BITS));
  return [or(mode === INCREMENT ? before : after, space), after];
}

export function emitFloating(operands: Operands, name: Mnemonic): void {
  const { cpu, shared } = operands.context;
  if (!cpu.floatFitted || cpu.model.floatOption !== 'fpp') throw UNTRANSLATABLE;
  const registers = new FloatRegisters(cpu, shared);
  const [word] = operands.words;
  const [operation, newStatus] = [OPERATIONS[name], NEW_STATUS[name]];
  if (operation) {
    const [given, register] = operandOf(operands, operation, registers.bytesOf(operation.kind));
    operands.callsFloatUnit = true;
    operands.bailOutIf(less(tee(Local.result, callOut('float', or(given, (word & 0o7777) << INSTRUCTION_SHIFT))), 0));
    operands.commit();
    if (register !== undefined) operands.setRegister(word & 7, register);
  } else if (newStatus) operands.code.push(registers.setStatus(newStatus(registers.status)));
  else if (name !== 'CFCC') throw UNTRANSLATABLE;
  if (SET_CONDITION_CODES.includes(name)) operands.code.push(unpackFlags(registers.status));
}
