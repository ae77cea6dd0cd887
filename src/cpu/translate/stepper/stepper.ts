// The stepper: an interpreter generated as one WebAssembly function, for code that is not hot yet. It is several times
// as quick as the main interpreter and needs no warming up, so only really hot code has to be translated.
// It is called like a region, bails out in the same cases, and returns at any address where a region may start.
import { WORD_VALUES, wordsCovered } from '../../../isa/decode.ts';
import { INSTRUCTIONS } from '../../../isa/instructions.ts';
import { MODE_BITS } from '../../execute/operands.ts';
import { MODE_SPACE_SHIFT } from '../../mmu.ts';
import { MODE_SHIFT, PC, SP } from '../../status.ts';
import { EXIT, fetchState, LOCALS, Local, Outcome, putStateBack, Shared, type TranslationContext } from '../frame.ts';
import { PHYSICAL } from '../operands.ts';
import type { ExecutionProfile } from '../profile.ts';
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
  load,
  loop,
  or,
  select,
  set,
  shiftLeft,
  shiftRightUnsigned,
  store,
  tee,
  when,
} from '../wasm.ts';
import { Addressing, STEP_LOCALS, StepLocal } from './addressing.ts';
import { Needs, planFor, StandIn } from './plans.ts';

export interface StepperTables {
  /** By instruction word: the number of its plan, and its Needs. 0 if it has none. The stepper fills it. */
  readonly plans: Uint16Array;
  /** By key: not 0 where a region may begin. */
  readonly regionStarts: Uint8Array;
  readonly profile: ExecutionProfile;
}

const PLAN_NUMBER = 0o377;
const INSTRUCTION = get(StepLocal.word);
const FUEL = get(Local.fuel);
const SOURCE_REGISTER = and(shiftRightUnsigned(INSTRUCTION, 6), 7);
const DESTINATION_REGISTER = and(INSTRUCTION, 7);
const RESULT = get(Local.registers + StandIn.destination);
const VIRTUAL_PC = or(get(StepLocal.space), get(Local.pc));

const needs = (bits: number): Code => and(get(StepLocal.plan), bits);

function fetchOperands({ cpu }: TranslationContext, addressing: Addressing): Code {
  const alignmentMask = get(StepLocal.alignmentMask);
  const toRead = addressing.locate(cpu.mmu.reads, alignmentMask);
  const source = get(Local.source);
  const sameRegister = select(and(INSTRUCTION, 0o60), equal(source, DESTINATION_REGISTER), 0);
  return [
    set(StepLocal.alignmentMask, isZero(needs(Needs.byte))),
    when(needs(Needs.source), [
      set(Local.source, and(shiftRightUnsigned(INSTRUCTION, 6), select(needs(Needs.register), 0o7, 0o77))),
      cpu.model.lateRegisterSource ? brIf(sameRegister, EXIT) : [],
      addressing.operand(source, toRead),
      set(Local.registers + StandIn.source, addressing.value),
    ]),
    addressing.operand(
      INSTRUCTION,
      ifElse(
        needs(Needs.writing),
        addressing.locateToWrite(alignmentMask, equal(DESTINATION_REGISTER, SP)),
        when(needs(Needs.reading), toRead),
      ),
    ),
    set(Local.registers + StandIn.destination, addressing.value),
  ];
}

/** Generates the code that fetches operands, runs a plan and stores the result. Also fills `table`, the plan table. */
function execute(context: TranslationContext, addressing: Addressing, table: Uint16Array): Code {
  const [writeBack, done]: Label[] = [{}, {}];
  const cases: { label: Label; code: Code }[] = [];
  table.fill(0, 0, WORD_VALUES);
  for (const instruction of INSTRUCTIONS) {
    const plan = planFor(instruction, context, addressing);
    if (!plan) continue;
    cases.push({ label: {}, code: [plan.code, br(plan.needs & Needs.writing ? writeBack : done)] });
    table.fill(cases.length | plan.needs, instruction.opcode, instruction.opcode + wordsCovered(instruction));
  }
  const choice = brTable(needs(PLAN_NUMBER), [EXIT, ...cases.map(({ label }) => label)]);
  const byteInMemory = select(needs(Needs.byte), and(INSTRUCTION, MODE_BITS), 0);
  return block(done, [
    when(needs(Needs.destination), fetchOperands(context, addressing)),
    block(
      writeBack,
      cases.reduce<Code>((earlier, { label, code }) => [block(label, earlier), code], choice),
    ),
    ifElse(byteInMemory, store(8, 0, PHYSICAL, RESULT), store(16, 0, PHYSICAL, RESULT)),
  ]);
}

export function stepperFor(context: TranslationContext, { plans, regionStarts, profile }: StepperTables): Uint8Array {
  const { cpu, shared } = context;
  const addressing = new Addressing(context);
  const [next, undone, out]: Label[] = [{}, {}, {}];
  const sharedWord = (index: number): Code => load(32, shared + 4 * index);
  const time = i64.shiftLeft(
    i64.from(load(16, 0, add(sharedWord(Shared.times), shiftLeft(INSTRUCTION, 1)))),
    i64.constant(32),
  );
  const key = or(shiftRightUnsigned(get(StepLocal.space), 2), shiftRightUnsigned(get(Local.pc), 1));
  const instruction = [
    set(StepLocal.fuelBefore, FUEL),
    block(EXIT, [
      set(StepLocal.word, addressing.readWord(VIRTUAL_PC)),
      set(StepLocal.plan, load(16, plans.byteOffset, shiftLeft(INSTRUCTION, 1))),
      profile.countOrBailOut(key, INSTRUCTION, sharedWord(Shared.warmMask)),
      when(i64.less(tee(Local.fuel, i64.subtract(FUEL, i64.add(time, i64.constant(1)))), i64.constant(0)), [
        set(Local.refund, Outcome.outOfTime),
        br(undone),
      ]),
      set(StepLocal.oldSource, addressing.register(SOURCE_REGISTER)),
      set(StepLocal.oldDestination, addressing.register(DESTINATION_REGISTER)),
      addressing.setRegister(PC, add(get(Local.pc), 2)),
      block(EXIT, [
        execute(context, addressing, plans),
        cpu.model.fullRestart ? [] : store(32, shared + 4 * Shared.lastInstruction, 0, get(Local.pc)),
        set(Local.pc, addressing.register(PC)),
        brIf(isZero(load(8, regionStarts.byteOffset, key)), next),
        set(Local.refund, Outcome.exited),
        br(out),
      ]),
      addressing.setRegister(SOURCE_REGISTER, get(StepLocal.oldSource)),
      addressing.setRegister(DESTINATION_REGISTER, get(StepLocal.oldDestination)),
      addressing.setRegister(PC, get(Local.pc)),
    ]),
  ];
  const body = [
    fetchState(shared),
    set(StepLocal.space, shiftLeft(shiftRightUnsigned(sharedWord(Shared.status), MODE_SHIFT), MODE_SPACE_SHIFT)),
    set(Local.pc, addressing.register(PC)),
    set(Local.refund, Outcome.bailedOut),
    block(out, [block(undone, loop(next, instruction)), set(Local.fuel, get(StepLocal.fuelBefore))]),
    putStateBack(shared, FUEL),
    get(Local.refund),
  ];
  return functionOf(body, [...LOCALS, ...STEP_LOCALS]);
}
