// Runs code that is not hot yet, an instruction at a time, in WebAssembly. It is several times as quick as the
// interpreter and needs no warming up, so that only really hot code has to be translated. It is called as a region is,
// declines in the same cases, and leaves where a region may begin.
import { WORD_VALUES, wordsCovered } from '../../../isa/decode.ts';
import { INSTRUCTIONS } from '../../../isa/instructions.ts';
import { MODE_BITS } from '../../execute/operands.ts';
import { MODE_SPACE_SHIFT } from '../../mmu.ts';
import { MODE_SHIFT, PC, SP } from '../../status.ts';
import { EXIT, fetchState, LOCALS, Local, Outcome, putStateBack, type Setting, Shared } from '../frame.ts';
import { PHYSICAL } from '../operands.ts';
import type { Profile } from '../profile.ts';
import {
  add,
  and,
  block,
  type Code,
  choose,
  either,
  equal,
  functionOf,
  get,
  go,
  goBy,
  goIf,
  isZero,
  type Label,
  load,
  loop,
  or,
  set,
  shiftDown,
  shiftLeft,
  store,
  tee,
  when,
  wide,
} from '../wasm.ts';
import { Addressing, STEP_LOCALS, Step } from './addressing.ts';
import { Needs, planFor, StandIn } from './plans.ts';

export interface Tables {
  /** By instruction word: the number of its plan, and its Needs. 0 if it has none. The stepper fills it. */
  readonly plans: Uint16Array;
  /** By key: not 0 where a region may begin. */
  readonly beginnings: Uint8Array;
  readonly profile: Profile;
}

const PLAN_NUMBER = 0o377;
const WORD = get(Step.word);
const FUEL = get(Local.fuel);
const SOURCE_REGISTER = and(shiftDown(WORD, 6), 7);
const DESTINATION_REGISTER = and(WORD, 7);
const RESULT = get(Local.registers + StandIn.destination);
const VIRTUAL_PC = or(get(Step.space), get(Local.pc));

const needs = (bits: number): Code => and(get(Step.plan), bits);

function fetchOperands({ cpu }: Setting, addressing: Addressing): Code {
  const evenness = get(Step.evenness);
  const toRead = addressing.locate(cpu.mmu.reads, evenness);
  const source = get(Local.source);
  const sameRegister = choose(and(WORD, 0o60), equal(source, DESTINATION_REGISTER), 0);
  return [
    set(Step.evenness, isZero(needs(Needs.byte))),
    when(needs(Needs.source), [
      set(Local.source, and(shiftDown(WORD, 6), choose(needs(Needs.register), 0o7, 0o77))),
      cpu.model.lateRegisterSource ? goIf(sameRegister, EXIT) : [],
      addressing.operand(source, toRead),
      set(Local.registers + StandIn.source, addressing.value),
    ]),
    addressing.operand(
      WORD,
      either(
        needs(Needs.writing),
        addressing.locateToWrite(evenness, equal(DESTINATION_REGISTER, SP)),
        when(needs(Needs.reading), toRead),
      ),
    ),
    set(Local.registers + StandIn.destination, addressing.value),
  ];
}

/** Fills the table of plans too. */
function execute(setting: Setting, addressing: Addressing, table: Uint16Array): Code {
  const [writeBack, done]: Label[] = [{}, {}];
  const cases: { label: Label; code: Code }[] = [];
  table.fill(0, 0, WORD_VALUES);
  for (const instruction of INSTRUCTIONS) {
    const plan = planFor(instruction, setting, addressing);
    if (!plan) continue;
    cases.push({ label: {}, code: [plan.code, go(plan.needs & Needs.writing ? writeBack : done)] });
    table.fill(cases.length | plan.needs, instruction.opcode, instruction.opcode + wordsCovered(instruction));
  }
  const choice = goBy(needs(PLAN_NUMBER), [EXIT, ...cases.map(({ label }) => label)]);
  const byteInMemory = choose(needs(Needs.byte), and(WORD, MODE_BITS), 0);
  return block(done, [
    when(needs(Needs.destination), fetchOperands(setting, addressing)),
    block(
      writeBack,
      cases.reduce<Code>((earlier, { label, code }) => [block(label, earlier), code], choice),
    ),
    either(byteInMemory, store(8, 0, PHYSICAL, RESULT), store(16, 0, PHYSICAL, RESULT)),
  ]);
}

export function stepperFor(setting: Setting, { plans, beginnings, profile }: Tables): Uint8Array {
  const { cpu, shared } = setting;
  const addressing = new Addressing(setting);
  const [next, undone, out]: Label[] = [{}, {}, {}];
  const sharedWord = (index: number): Code => load(32, shared + 4 * index);
  const time = wide.shiftLeft(
    wide.from(load(16, 0, add(sharedWord(Shared.times), shiftLeft(WORD, 1)))),
    wide.constant(32),
  );
  const key = or(shiftDown(get(Step.space), 2), shiftDown(get(Local.pc), 1));
  const instruction = [
    set(Step.fuelBefore, FUEL),
    block(EXIT, [
      set(Step.word, addressing.readWord(VIRTUAL_PC)),
      set(Step.plan, load(16, plans.byteOffset, shiftLeft(WORD, 1))),
      profile.countOrDecline(key, WORD, sharedWord(Shared.notice)),
      when(wide.less(tee(Local.fuel, wide.subtract(FUEL, wide.add(time, wide.constant(1)))), wide.constant(0)), [
        set(Local.refund, Outcome.spent),
        go(undone),
      ]),
      set(Step.oldSource, addressing.register(SOURCE_REGISTER)),
      set(Step.oldDestination, addressing.register(DESTINATION_REGISTER)),
      addressing.setRegister(PC, add(get(Local.pc), 2)),
      block(EXIT, [
        execute(setting, addressing, plans),
        cpu.model.fullRestart ? [] : store(32, shared + 4 * Shared.leftFrom, 0, get(Local.pc)),
        set(Local.pc, addressing.register(PC)),
        goIf(isZero(load(8, beginnings.byteOffset, key)), next),
        set(Local.refund, Outcome.left),
        go(out),
      ]),
      addressing.setRegister(SOURCE_REGISTER, get(Step.oldSource)),
      addressing.setRegister(DESTINATION_REGISTER, get(Step.oldDestination)),
      addressing.setRegister(PC, get(Local.pc)),
    ]),
  ];
  const body = [
    fetchState(shared),
    set(Step.space, shiftLeft(shiftDown(sharedWord(Shared.status), MODE_SHIFT), MODE_SPACE_SHIFT)),
    set(Local.pc, addressing.register(PC)),
    set(Local.refund, Outcome.declined),
    block(out, [block(undone, loop(next, instruction)), set(Local.fuel, get(Step.fuelBefore))]),
    putStateBack(shared, FUEL),
    get(Local.refund),
  ];
  return functionOf(body, [...LOCALS, ...STEP_LOCALS]);
}
