// Compiles a region's basic blocks into one WebAssembly function.
// The function takes the block to start at, and returns an Outcome.
import { PC } from '../status.ts';
import { ControlFlow } from './control-flow.ts';
import {
  COUNT_SHIFT,
  EXIT,
  fetchState,
  LOCALS,
  Local,
  OUTCOME_BITS,
  Outcome,
  putStateBack,
  refund,
  Shared,
  TIME_SHIFT,
  type TranslationContext,
} from './frame.ts';
import type { BasicBlock } from './region.ts';
import {
  and,
  block,
  br,
  brIf,
  type Code,
  divide,
  equal,
  functionOf,
  get,
  i64,
  isZero,
  less,
  load,
  set,
  shiftRightUnsigned,
  store,
  tee,
  when,
} from './wasm.ts';

const UPPER_HALF = 2 ** 32;
const FUEL = get(Local.fuel);

/**
 * The fuel that `count` instructions use in `time` nanoseconds. It is a sum of two constants if one JavaScript number
 * would lose its low bits.
 */
function fuelCost(time: number, count: number): Code {
  const whole = time * UPPER_HALF + count;
  return Number.isSafeInteger(whole)
    ? i64.constant(whole)
    : i64.add(fuelCost(0, count), i64.constant(time * UPPER_HALF));
}

const fuelAfter = (time: number, count: number): Code => i64.subtract(FUEL, fuelCost(time, count));
/** Sets the PC and the refund that will apply if the code after it branches to EXIT. */
const prepareExit = (address: number, owed: number): Code => [set(Local.pc, address), set(Local.refund, owed)];

/** Charges the whole block's fuel and runs its instructions, up to but not including its final jump. */
function straightPart({ start, instructions }: BasicBlock): Code[] {
  let time = instructions.reduce((sum, instruction) => sum + instruction.time, 0);
  let count = instructions.length;
  const code: Code[] = [
    prepareExit(start, refund(Outcome.outOfTime, time, count)),
    brIf(i64.less(tee(Local.fuel, fuelAfter(time, count)), i64.constant(0)), EXIT),
  ];
  for (const { operands, time: own } of instructions) {
    if (operands.mayBailOut) code.push(prepareExit(operands.address, refund(Outcome.bailedOut, time, count)));
    code.push(operands.code);
    time -= own;
    count--;
  }
  return code;
}

/**
 * Whether the block is a loop that changes nothing but the condition codes, and so can only be waiting for an event.
 */
function isPollingLoop({ start, instructions }: BasicBlock): boolean {
  const { transfer, operands } = instructions[instructions.length - 1];
  return (
    transfer?.target === start &&
    transfer.time !== undefined &&
    instructions.every(
      (each) => each.operands.changed === 0 && (each.operands.setsOnlyFlags || each.operands === operands),
    )
  );
}

/**
 * After one iteration of a polling loop, the rest in this slice would all be the same. This charges their fuel without
 * running them, unless a read had an effect on its device.
 */
function skipIterations(shared: number, { instructions }: BasicBlock): Code {
  const time = instructions.reduce((sum, each) => sum + each.time + (each.transfer?.time ?? 0), 0);
  const iterations = divide(i64.upperHalf(FUEL), time);
  const price = i64.multiply(i64.from(get(Local.result)), fuelCost(time, instructions.length));
  return when(and(isZero(load(32, shared + 4 * Shared.readHadEffect)), less(0, tee(Local.result, iterations))), [
    set(Local.fuel, i64.subtract(FUEL, price)),
  ]);
}

/** The addresses known at translation time at which execution may continue after a block. */
function destinations({ instructions, returnsTo }: BasicBlock): (number | undefined)[] {
  const { transfer, operands } = instructions[instructions.length - 1];
  return [transfer?.target, returnsTo, !transfer || transfer.condition !== undefined ? operands.pc : undefined];
}

function bodies({ cpu, shared }: TranslationContext, blocks: readonly BasicBlock[]): Code {
  const numbers = new Map<number | undefined, number>(blocks.map(({ start }, index) => [start, index]));
  const flow = new ControlFlow(
    blocks.map((each) => destinations(each).flatMap((address) => numbers.get(address) ?? [])),
  );
  return flow.assemble(
    blocks.map((each, from) => {
      const polling = isPollingLoop(each);
      const code = [polling ? store(32, shared + 4 * Shared.readHadEffect, 0, 0) : [], straightPart(each)];
      const { transfer, operands } = each.instructions[each.instructions.length - 1];
      const goTo = (address: number | undefined, isLast: boolean): Code => {
        const to = numbers.get(address);
        if (to !== undefined) return flow.jump(from, to, isLast);
        // If the next fetch aborts, an 11/40's MMR2 still holds this instruction's address.
        const noted = cpu.model.fullRestart ? [] : store(32, shared + 4 * Shared.lastInstruction, 0, operands.address);
        return [
          address === undefined ? [] : set(Local.pc, address),
          set(Local.refund, Outcome.exited),
          noted,
          br(EXIT),
        ];
      };
      if (!transfer) return [code, goTo(operands.pc, true)];
      const { target, condition, time } = transfer;
      const taken = [
        time ? set(Local.fuel, fuelAfter(time, 0)) : [],
        polling ? skipIterations(shared, each) : [],
        goTo(target, condition === undefined),
      ];
      if (condition !== undefined) return [code, when(condition, taken), goTo(operands.pc, true)];
      const { returnsTo } = each;
      return returnsTo !== undefined && numbers.has(returnsTo)
        ? [code, when(equal(get(Local.pc), returnsTo), goTo(returnsTo, false)), taken]
        : [code, taken];
    }),
  );
}

export function compile(context: TranslationContext, blocks: readonly BasicBlock[]): Uint8Array {
  const { cpu, shared } = context;
  let [used, changed] = [0, 0];
  for (const { instructions } of blocks) {
    for (const { operands } of instructions) {
      used |= operands.used | operands.changed;
      changed |= operands.changed;
    }
  }
  const [fetched, putBack]: Code[][] = [[], []];
  for (let number = 0; number <= PC; number++) {
    const [local, offset] = [Local.registers + number, cpu.r.byteOffset + 2 * number];
    if ((used >> number) & 1) fetched.push(set(local, load(16, offset)));
    if ((changed >> number) & 1 || number === PC) putBack.push(store(16, offset, 0, get(local)));
  }
  const owed = get(Local.refund);
  const timeOwed = i64.shiftLeft(i64.from(shiftRightUnsigned(owed, TIME_SHIFT)), i64.constant(32));
  const countOwed = i64.from(shiftRightUnsigned(and(owed, (1 << TIME_SHIFT) - 1), COUNT_SHIFT));
  const body = [
    fetched,
    fetchState(shared),
    block(EXIT, bodies(context, blocks)),
    putBack,
    putStateBack(shared, i64.add(FUEL, i64.add(timeOwed, countOwed))),
    and(owed, OUTCOME_BITS),
  ];
  return functionOf(body, LOCALS);
}
