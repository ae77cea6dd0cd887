// Finds the row of the instruction table for an instruction word, and extracts its operand fields.
import { INSTRUCTIONS, type Instruction, type OperandField } from './instructions.ts';

export const WORD_VALUES = 0o200000;

/** How many consecutive words, from its opcode up, an instruction covers. Operand fields are the low bits. */
export function wordsCovered(instruction: Instruction): number {
  return instruction.operands.reduce((bits, { mask, shift }) => bits | (mask << shift), 0) + 1;
}

const UNASSIGNED = 0o377;
const rowOfWord: Uint8Array = new Uint8Array(WORD_VALUES).fill(UNASSIGNED);
INSTRUCTIONS.forEach((instruction, row) => {
  rowOfWord.fill(row, instruction.opcode, instruction.opcode + wordsCovered(instruction));
});

/** The instruction that a word begins, or undefined if the word is reserved on every model. */
export function decode(word: number): Instruction | undefined {
  return INSTRUCTIONS[rowOfWord[word]];
}

export function fieldValue(word: number, field: OperandField): number {
  return (word >> field.shift) & field.mask;
}
