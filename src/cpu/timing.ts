// The time of every instruction word, worked out once for a model from its table.
import { WORD_VALUES, wordsCovered } from '../isa/decode.ts';
import type { Instruction, TimingClass } from '../isa/instructions.ts';
import { PC } from './status.ts';
import type { Timing } from './timing-tables.ts';

/** Memory cycles to reach and transfer an operand, by mode. */
const OPERAND_CYCLES = [0, 1, 1, 2, 1, 2, 2, 3] as const;
const READS_THEN_WRITES: readonly TimingClass[] = ['combine', 'modify', 'negate'];
const WRITES_DESTINATION: readonly TimingClass[] = ['move', 'moveByte', ...READS_THEN_WRITES];
/** Memory cycles besides the fetch and the operands: the stack's, or one fewer for JMP, which reads no operand. */
const OTHER_CYCLES: Partial<Record<TimingClass, number>> = {
  jump: -1,
  moveFrom: 1,
  moveTo: 1,
  return: 1,
  mark: 1,
  returnFromTrap: 2,
  trap: 4,
};

/**
 * Nanoseconds by instruction word, without the parts that depend on data: taken branches, shift counts and trap entry.
 */
export function instructionTimes(present: readonly Instruction[], timing: Timing, relocating: boolean): Uint16Array {
  const times = new Uint16Array(WORD_VALUES).fill(timing.flat.control);
  for (const instruction of present) {
    const addressed = instruction.operands.filter(({ kind }) => kind === 'general' || kind === 'floating').length;
    const end = instruction.opcode + wordsCovered(instruction);
    // Words that differ only in their last register take the same time.
    for (let word = instruction.opcode; word < end; word += 8) {
      const source = addressed === 2 ? (word >> 9) & 7 : 0;
      const destination = addressed > 0 ? (word >> 3) & 7 : 0;
      const relocation = relocating ? timing.relocation * memoryCycles(instruction, source, destination) : 0;
      times.fill(baseTime(timing, instruction, source, destination) + relocation, word, Math.min(end, word + 8));
      if (destination === 0 && WRITES_DESTINATION.includes(instruction.timing)) {
        times[word | PC] += timing.pcDestination;
      }
    }
  }
  return times;
}

function baseTime(timing: Timing, { timing: kind }: Instruction, source: number, destination: number): number {
  const move = (): number => timing.operand[source] + (source ? timing.moveMemory : timing.moveRegister)[destination];
  const operands = timing.operand[source] + timing.operand[destination];
  const where = destination ? 2 : Math.min(source, 1);
  switch (kind) {
    case 'move':
      return move();
    case 'moveByte':
      return timing.byteMoveLikeMove ? move() : operands + timing.byOperands.combine[where];
    case 'jump':
    case 'call':
    case 'moveTo':
      return timing.byMode[kind][destination];
    case 'combine':
    case 'compare':
    case 'modify':
    case 'negate':
    case 'test':
      return operands + timing.byOperands[kind][where];
    default:
      return operands + timing.flat[kind];
  }
}

function memoryCycles({ timing: kind }: Instruction, source: number, destination: number): number {
  const writeBack = destination > 0 && READS_THEN_WRITES.includes(kind) ? 1 : 0;
  return 1 + OPERAND_CYCLES[source] + OPERAND_CYCLES[destination] + writeBack + (OTHER_CYCLES[kind] ?? 0);
}
