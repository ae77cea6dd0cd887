// A plan is what the stepper does for one kind of instruction: which operands to fetch, and the code to run on them.
//
// Arithmetic and branches are not written again here. Their code is the translator's code for the same instruction on
// registers, and the stepper puts the real operands in those registers' locals.
import type { Instruction } from '../../../isa/instructions.ts';
import { MODE_BITS } from '../../execute/operands.ts';
import { FLAGS, PC, SP } from '../../status.ts';
import { EXIT, Local, PACKED_FLAGS, type TranslationContext, unpackFlags } from '../frame.ts';
import { translate } from '../instruction.ts';
import { Operands, PHYSICAL } from '../operands.ts';
import {
  add,
  and,
  brIf,
  type Code,
  get,
  i64,
  isZero,
  less,
  or,
  set,
  shiftLeft,
  shiftRightUnsigned,
  signExtendByte,
  store,
  subtract,
  when,
  xor,
} from '../wasm.ts';
import { type Addressing, inData, StepLocal, VIRTUAL } from './addressing.ts';

/** Which operands an instruction has, and how they are accessed: the upper bits of a plan table entry. */
export const Needs = {
  source: 0o400,
  /** The source is in bits 8-6, with no mode. */
  register: 0o1000,
  destination: 0o2000,
  reading: 0o4000,
  writing: 0o10000,
  byte: 0o20000,
} as const;

/** The registers whose locals stand for the operands. */
export const StandIn = { source: 0, destination: 1, pair: 2 } as const;

export interface StepPlan {
  readonly needs: number;
  readonly code: Code;
}

const BYTE_OPCODE = 0o100000;
const INSTRUCTION = get(StepLocal.word);
const HIGH_REGISTER = and(shiftRightUnsigned(INSTRUCTION, 6), 7);
const HELD = get(Local.result);

const localOf = (standIn: number): number => Local.registers + standIn;

/** A taken branch: moves PC back by `words` words, which may be negative, and charges `time`. */
function goBack(addressing: Addressing, words: Code, time: number): Code {
  return [
    addressing.setRegister(PC, subtract(addressing.register(PC), shiftLeft(words, 1))),
    set(Local.fuel, i64.subtract(get(Local.fuel), i64.constant(time * 2 ** 32))),
  ];
}

function flowPlan({ name }: Instruction, { cpu }: TranslationContext, addressing: Addressing): StepPlan | undefined {
  const register = (number: Code): Code => addressing.register(number);
  const target = [brIf(isZero(and(INSTRUCTION, MODE_BITS)), EXIT), set(Local.result, VIRTUAL)];
  switch (name) {
    case 'SOB': {
      const count = addressing.setRegister(HIGH_REGISTER, subtract(register(HIGH_REGISTER), 1));
      const back = goBack(addressing, and(INSTRUCTION, 0o77), cpu.model.timing.loopTaken);
      return { needs: 0, code: [count, when(register(HIGH_REGISTER), back)] };
    }
    case 'JMP':
      return { needs: Needs.destination, code: [target, addressing.setRegister(PC, HELD)] };
    case 'JSR': {
      const code = [
        target,
        set(StepLocal.virtual, inData(subtract(register(SP), 2))),
        addressing.locateToWrite(1, 1),
        store(16, 0, PHYSICAL, register(HIGH_REGISTER)),
        addressing.setRegister(SP, VIRTUAL),
        addressing.setRegister(HIGH_REGISTER, register(PC)),
        addressing.setRegister(PC, HELD),
      ];
      return { needs: Needs.destination, code };
    }
    case 'RTS': {
      const code = [
        set(Local.result, addressing.readWord(inData(register(SP)))),
        addressing.setRegister(PC, register(and(INSTRUCTION, 7))),
        addressing.setRegister(SP, add(register(SP), 2)),
        addressing.setRegister(and(INSTRUCTION, 7), HELD),
      ];
      return { needs: 0, code };
    }
    case 'CCC':
    case 'SCC': {
      const flags =
        name === 'SCC' ? or(PACKED_FLAGS, and(INSTRUCTION, FLAGS)) : and(PACKED_FLAGS, xor(INSTRUCTION, FLAGS));
      return { needs: 0, code: [set(Local.result, flags), unpackFlags(HELD)] };
    }
    default:
      return undefined;
  }
}

/** Undefined if only the interpreter can run the instruction. */
export function planFor(
  instruction: Instruction,
  context: TranslationContext,
  addressing: Addressing,
): StepPlan | undefined {
  if (instruction.feature !== 'basic') return undefined;
  const flow = flowPlan(instruction, context, addressing);
  if (flow) return flow;
  const { opcode, name } = instruction;
  const [first, second] = instruction.operands.map(({ kind }) => kind);
  const onPair = second === 'register';
  const word = opcode | ((onPair ? StandIn.pair : StandIn.source) << 6) | StandIn.destination;
  const translation = translate(new Operands(context, 0, () => word, false));
  if (!translation) return undefined;
  const { operands, transfer } = translation;
  if (transfer) {
    const taken = goBack(addressing, subtract(0, signExtendByte(INSTRUCTION)), transfer.time ?? 0);
    return { needs: 0, code: transfer.condition === undefined ? taken : when(transfer.condition, taken) };
  }
  const changes = (standIn: number): boolean => ((operands.changed >> standIn) & 1) === 1;
  if (onPair) {
    const halves = [HIGH_REGISTER, or(HIGH_REGISTER, 1)];
    const code = [
      brIf(less(SP - 1, HIGH_REGISTER), EXIT),
      halves.map((number, half) => set(localOf(StandIn.pair + half), addressing.register(number))),
      operands.code,
      halves.map((number, half) =>
        changes(StandIn.pair + half) ? addressing.setRegister(number, get(localOf(StandIn.pair + half))) : [],
      ),
    ];
    return { needs: Needs.destination | Needs.reading, code };
  }
  const source = second === undefined ? 0 : Needs.source | (first === 'register' ? Needs.register : 0);
  const byte = opcode & BYTE_OPCODE && name !== 'SUB' ? Needs.byte : 0;
  const access = changes(StandIn.destination) ? Needs.writing : Needs.reading;
  return { needs: source | Needs.destination | access | byte, code: operands.code };
}
