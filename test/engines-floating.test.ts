// The translator's floating point must be the interpreter's, to the bit.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Fps } from '../src/cpu/float/fp11.ts';
import { INSTRUCTIONS } from '../src/isa/instructions.ts';
import { Rig } from './support/rig.ts';
import { wholeState } from './support/state.ts';

const SEED = Number(process.env.ENGINE_SEED ?? 8);
const CASES = 800;
const [GIVEN, RESULTS] = [0o10000, 0o60000];

const word = fc.oneof(fc.constantFrom(0, 0, 1, 0o77777, 0o100000, 0o177777, 0o177777), fc.nat(0o177777));
const exponent = fc.oneof(
  { arbitrary: fc.integer({ min: 0o176, max: 0o203 }), weight: 4 },
  { arbitrary: fc.integer({ min: 0o140, max: 0o275 }), weight: 4 },
  fc.constantFrom(0, 1, 0o377),
  fc.nat(0o377),
);
const number = fc
  .tuple(exponent, word, word, word, word)
  .map(([power, first, ...rest]) => [(first & 0o100177) | (power << 7), ...rest]);
const smallInteger = fc.integer({ min: -200, max: 200 }).map((value) => [value & 0o177777, 0, 0, 0]);
const pair = fc.oneof(
  { arbitrary: fc.tuple(number, number), weight: 5 },
  fc.tuple(number, smallInteger),
  // Nearly equal, so that most bits cancel.
  fc
    .tuple(number, fc.nat(3), word)
    .map(([value, index, other]) => [value, value.with(index, index ? other : value[0] ^ 0o100000)]),
);
const status = fc.nat(0o7777).map((bits) => (bits & ~0o20) | Fps.interruptsOff);

/** Each is a specifier and the words after it. R1 points at the operand, which AC3 and R3 hold too. */
const OPERANDS = { 'in a register': '3', '(r1)+': '21', '-(r1)': '41', immediate: '27, 40321' };

test.each(INSTRUCTIONS.filter(({ feature }) => feature === 'fpp'))('$name', ({ name, opcode, operands }) => {
  const cases = fc.sample(fc.tuple(pair, status), { seed: SEED + opcode, numRuns: CASES });
  for (const [form, specifier] of Object.entries(operands.length > 0 ? OPERANDS : { none: '0' })) {
    const first = (opcode | (operands.length === 2 ? 0o200 : 0)).toString(8);
    const [interpreted, translated] = (['interpret', 'translate'] as const).map((engine) => {
      const rig = new Rig(SEED & 1 ? '11/70' : '11/45');
      const { interpreter } = rig.machine;
      interpreter.engine = engine;
      interpreter.translator.eager = true;
      rig.poke(GIVEN, ...cases.flat(3));
      rig.run(`mov #${GIVEN.toString(8)}, r4 | mov #${RESULTS.toString(8)}, r5
        1$: ldfps #200 | ldf (r4)+, ac2 | mov (r4), r3 | mov r5, r1 | ldf (r4)+, ac3 | stf ac3, (r5)+ | ldfps (r4)+
        ${form === '-(r1)' ? 'mov r5, r1' : 'nop'} | .word ${first}+${specifier}
        mov @#177776, (r5)+ | stfps (r5)+ | setd | stf ac2, (r5)+ | stf ac3, (r5)+ | mov r1, (r5)+ | mov r3, (r5)+
        cmp r4, #${(GIVEN + 18 * CASES).toString(8)} | blo 1$`);
      return rig;
    });
    const firstDifference = interpreted.bus.memory.words
      .subarray(0, 0o100000)
      .findIndex((value, index) => value !== translated.bus.memory.words[index]);
    expect(firstDifference, `${form}: case ${JSON.stringify(cases[(firstDifference - RESULTS / 2) >> 4])}`).toBe(-1);
    expect(wholeState(translated), form).toEqual(wholeState(interpreted));
    const { translator, instructions } = translated.machine.interpreter;
    // If its translation always bailed out, the interpreter would have at least one instruction of each round.
    if (form !== 'immediate' && !['LDUB', 'STST'].includes(name))
      expect(instructions - translator.translated, form).toBeLessThan(CASES);
  }
});
