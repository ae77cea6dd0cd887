// The translator must give exactly what the interpreter gives, at the same emulated time. dialogues.test.ts
// holds them together on real systems.

import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { wordsCovered } from '../src/isa/decode.ts';
import { INSTRUCTIONS } from '../src/isa/instructions.ts';
import { MILLISECOND } from '../src/unibus/clock.ts';
import { CLI, scratch } from './support/command.ts';
import { PATIENCE } from './support/patience.ts';
import { mediumOf, numberedPack, Rig } from './support/rig.ts';
import { wholeState } from './support/state.ts';

const MODELS = ['11/40', '11/45', '11/70'];
const RUNS = Number(process.env.ENGINE_RUNS ?? 100);

const NEVER = { hot: 1 << 16, warm: 1 << 14, used: 1 };
const WAYS = {
  'translated at first sight': (translator) => {
    translator.eager = true;
  },
  stepped: (translator) => {
    translator.profile.thresholds = NEVER;
  },
  'stepped and then translated': (translator) => {
    translator.profile.thresholds = { hot: 32, warm: 16, used: 2 };
  },
};

function rigWith(engine: 'interpret' | 'translate', model: string, way?: string) {
  const rig = new Rig(model);
  const { interpreter } = rig.machine;
  interpreter.engine = engine;
  if (way) WAYS[way](interpreter.translator);
  return rig;
}

const translatedShare = ({ machine: { interpreter } }: Rig) =>
  (interpreter.translator?.translated ?? 0) / interpreter.instructions;

describe.each(Object.keys(WAYS))('random programs, %s,', (way) => {
  const edge = fc.constantFrom(0, 1, 2, 0o177, 0o200, 0o377, 0o400, 0o77777, 0o100000, 0o100001, 0o177776, 0o177777);
  const dataAddress = fc.nat(0o77).map((index) => 0o4000 + 2 * index);
  const codeAddress = fc.nat(0o77).map((index) => 0o1000 + 2 * index);
  const value = fc.oneof(
    { arbitrary: dataAddress, weight: 6 },
    { arbitrary: edge, weight: 2 },
    codeAddress,
    fc.nat(0o177777),
    fc.nat(40),
  );
  const rows = INSTRUCTIONS.filter(
    ({ feature, timing }) =>
      feature === 'basic' && !['control', 'reset', 'branch', 'returnFromTrap', 'mark'].includes(timing),
  );
  const floating = INSTRUCTIONS.filter(({ feature }) => feature === 'fpp');
  const any = fc
    .tuple(
      fc.oneof({ arbitrary: fc.constantFrom(...rows), weight: 4 }, fc.constantFrom(...floating)),
      fc.nat(0o177777),
      fc.constantFrom(0o177777, 0o177777, 0o170707, 0o177707, 0o170777),
      value,
      value,
    )
    .map(([row, bits, mask, ...rest]) => {
      const word = row.opcode + ((bits & mask) % wordsCovered(row));
      const modes = row.operands
        .filter(({ kind }) => kind === 'general' || kind === 'floating')
        .map(({ shift }) => (word >> shift) & 0o77);
      return [word, ...rest.slice(0, modes.filter((mode) => mode >= 0o60 || mode === 0o27 || mode === 0o37).length)];
    });
  const branch = fc
    .tuple(
      fc.constantFrom(...INSTRUCTIONS.filter(({ timing }) => timing === 'branch')),
      fc.integer({ min: -12, max: 12 }),
    )
    .map(([{ opcode }, offset]) => [opcode | (offset & 0o377)]);
  const move = (to: fc.Arbitrary<number>, from: fc.Arbitrary<number> = value) =>
    fc.tuple(fc.constantFrom(0o12737, 0o52737, 0o42737, 0o62737), from, to);
  const piece = fc.oneof(
    { arbitrary: any, weight: 24 },
    { arbitrary: branch, weight: 5 },
    {
      arbitrary: fc.tuple(
        fc.nat(5).map((register) => 0o12700 + register),
        value,
      ),
      weight: 6,
    },
    fc.nat(0o37).map((bits) => [0o240 + bits]),
    fc.tuple(fc.constantFrom(0o4737, 0o4537), fc.constant(0o3100)),
    move(codeAddress),
    move(fc.constant(0o177776), fc.constantFrom(0, 0o17, 0o340, 0o30000, 0o140000, 0o4000)),
    // SPL, and the PSW's low byte read, written and modified.
    fc.nat(7).map((level) => [0o230 + level]),
    fc.tuple(fc.constantFrom(0o112737, 0o152737, 0o142737, 0o122737), fc.nat(0o377), fc.constant(0o177776)),
    fc.tuple(fc.constantFrom(0o105037, 0o113701, 0o106237), fc.constant(0o177776)),
    move(fc.constantFrom(0o177600, 0o177640, 0o177642, 0o172342), fc.constantFrom(0, 1, 0o77406, 0o77402, 0o4006)),
    // A read from the disk, over the data or the code.
    fc
      .oneof(dataAddress, codeAddress)
      .map((to) => [0o12737, to, 0o177410, 0o12737, 0o177700, 0o177406, 0o12737, 0o105, 0o177404]),
  );
  const program = fc.record({
    model: fc.constantFrom(...MODELS),
    pieces: fc.array(piece, { minLength: 4, maxLength: 40 }),
    data: fc.array(value, { minLength: 64, maxLength: 64 }),
    mapped: fc.boolean(),
    psw: fc.constantFrom(0, 0o30000, 0o170000),
    strides: fc.array(fc.integer({ min: 1, max: 4000 }), { minLength: 12, maxLength: 12 }),
  });
  const image = numberedPack().toBytes();
  // After a fault the program goes on in a place that varies, with its registers made sane.
  const FRAME = `.blkw 1000
    fault: mov #700, sp | clr @#177572 | mov @#3200, @#177572 | add #6, @#3202 | bic #177701, @#3202
    mov #4020, r0 | mov #4040, r3 | mov @#3204, -(sp) | mov @#3202, -(sp) | add #1000, (sp) | rti
    tick: inc @#3206 | rti
    . = 3100
    inc r1 | mov r1, r2 | rts pc`;

  test('run alike, with interrupts, faults, DMA and code that changes', () => {
    let [translated, all] = [0, 0];
    const property = fc.property(program, ({ model, pieces, data, mapped, psw, strides }) => {
      const rigs = (['interpret', 'translate'] as const).map((engine) => {
        const rig = rigWith(engine, model, way);
        rig.machine.attach('rk0', mediumOf(image));
        const at = rig.load(FRAME);
        for (let vector = 4; vector < 0o300; vector += 4)
          rig.poke(vector, [0o100, 0o220].includes(vector) ? at.tick : at.fault, 0o340);
        rig.poke(0o1000, ...pieces.flat(), ...Array(32).fill(0o240), 0o137, 0o1000);
        rig.poke(0o4000, ...data);
        rig.poke(0o3200, Number(mapped), 0, psw);
        for (const mode of 'KU')
          rig.set({
            [`${mode}IPDR0`]: 0o77406,
            [`${mode}IPDR1`]: 0o77402,
            [`${mode}IPDR7`]: 0o77406,
            [`${mode}IPAR7`]: model === '11/70' ? 0o177600 : 0o7600,
          });
        rig.set({ USP: 0o5000, PC: at.fault, LKS: 0o100 });
        return rig;
      });
      for (const stride of strides) {
        const ends = rigs.map((rig) =>
          rig.machine.run(rig.bus.clock.now + (stride % 7) * MILLISECOND + stride, stride),
        );
        expect([ends[1], wholeState(rigs[1])]).toEqual([ends[0], wholeState(rigs[0])]);
      }
      translated += rigs[1].machine.interpreter.translator?.translated ?? 0;
      all += rigs[1].machine.interpreter.instructions;
    });
    fc.assert(property, { seed: Number(process.env.ENGINE_SEED ?? 8), numRuns: RUNS, endOnFailure: true });
    expect(translated / all).toBeGreaterThan(0.3);
  });

  test.each(MODELS)('get the same registers and flags from every instruction on the %s', (model) => {
    const onRegisters = rows.filter(
      ({ operands, timing }) => operands.length > 0 && !['jump', 'call', 'return', 'loop', 'trap'].includes(timing),
    );
    const values = fc.sample(fc.oneof(edge, fc.nat(0o177777), fc.nat(64)), { seed: 11, numRuns: 3000 });
    for (const { name, opcode, operands } of onRegisters) {
      const word = opcode | (operands.length === 2 ? 0o200 : 0) | 1;
      const [interpreted, translated] = (['interpret', 'translate'] as const).map((engine) => {
        const rig = rigWith(engine, model, way);
        rig.poke(0o10000, ...values);
        rig.run(`mov #10000, r4 | mov #30000, r5 | 1$: mov (r4)+, r1 | mov (r4)+, r2 | mov (r4)+, r3 | mov (r4), r0 | bic #177760, r0
          mov r0, @#177776 | .word ${word.toString(8)} | mov @#177776, (r5)+ | mov r1, (r5)+ | mov r2, (r5)+ | mov r3, (r5)+
          mov #1000, sp | cmp r4, #23000 | blo 1$`);
        return rig;
      });
      expect(wholeState(translated), name).toEqual(wholeState(interpreted));
      // Two of the loop's 14 reach the PSW, and the stepper leaves MFPI and its kin to the interpreter too.
      expect(translatedShare(translated), name).toBeGreaterThan(0.75);
    }
  });
});

test.each(MODELS)('a loop that waits for a device ends after the same round on the %s', (model) => {
  const [interpreted, translated] = (['interpret', 'translate'] as const).map((engine) => {
    const rig = rigWith(engine, model, 'translated at first sight');
    rig.machine.attach('rk0', numberedPack());
    rig.machine.console.type([0o101, 0o102]);
    const at = rig.load(`mov #177404, r1 | mov #tick, @#100 | mov #100, @#177546 | mov #5, r3 | clr @#177776
      1$: mov #20000, 4(r1) | mov #-600, 2(r1) | mov #5, (r1)
      2$: tstb (r1) | bpl 2$
      mov #'x, @#177566
      3$: bit #200, @#177564 | beq 3$
      mov @#10000, r2
      4$: cmp r2, @#10000 | beq 4$
      sob r3, 1$
      tstb @#177562 | 5$: tstb @#177560 | bpl 5$
      idle: br idle
      tick: inc @#10000 | rti`);
    const states = [7, 1001, 33_333, 100_000, 1_000_000].map((steps) => {
      rig.machine.run(Number.POSITIVE_INFINITY, steps);
      return wholeState(rig);
    });
    expect(rig.machine.cpu.r[7]).toBe(at.idle);
    return [states, rig.machine.console.emptyPolls];
  });
  expect(translated).toEqual(interpreted);
});

test.each(MODELS)("a bootstrap's wait for its disk ends after the same round on the %s", (model) => {
  const [interpreted, translated] = (['interpret', 'translate'] as const).map((engine) => {
    const rig = rigWith(engine, model);
    rig.machine.attach('rk0', mediumOf(Uint8Array.of(0o377, 0o1)));
    rig.machine.boot('rk0');
    const states = [20, 21, 100, 333].map((steps) => {
      rig.machine.run(Number.POSITIVE_INFINITY, steps);
      return wholeState(rig);
    });
    const share = translatedShare(rig);
    rig.machine.run(100 * MILLISECOND);
    expect(rig.machine.cpu.r[7]).toBe(0);
    return { states: [...states, wholeState(rig)], share };
  });
  expect(translated.states).toEqual(interpreted.states);
  expect(translated.share).toBeGreaterThan(0.7);
});

test.each([
  ['11/40', 'ashc #40, r2'],
  ['11/45', 'divf @0(r1), ac0'],
])('a long row of slow instructions is counted and timed alike on the %s', (model, slow) => {
  const [interpreted, translated] = (['interpret', 'translate'] as const).map((engine) => {
    const rig = rigWith(engine, model, 'translated at first sight');
    rig.poke(0o10000, 0o10002, 0o40200, 0);
    rig.run(`mov #10000, r1 | mov #20, r0 | 1$: ${`${slow}\n`.repeat(193)} dec r0 | beq 2$ | jmp 1$ | 2$: nop`);
    return rig;
  });
  expect(wholeState(translated)).toEqual(wholeState(interpreted));
  expect(translatedShare(translated)).toBeGreaterThan(0.5);
});

test('a program that is loaded again somewhere else in memory needs no new translation', () => {
  const rig = rigWith('translate', '11/45');
  const regionsAfter = [0o200, 0o400].map((frame) => {
    rig.load('mov #20000., r0 | 1$: inc r1 | sob r0, 1$ | halt');
    rig.bus.memory.writeBytes(frame * 64, rig.bus.memory.bytes.slice(0, 0o2000));
    rig.set({ KIPAR0: frame, KIPDR0: 0o77406, MMR0: 1 });
    rig.machine.run();
    return rig.machine.interpreter.translator?.regionsMade;
  });
  expect(regionsAfter[0]).toBeGreaterThan(0);
  expect(regionsAfter[1]).toBe(regionsAfter[0]);
});

test.each(MODELS)('variables that are kept in immediate operands need no new translations on the %s', (model) => {
  const [interpreted, translated] = (['interpret', 'translate'] as const).map((engine) => {
    const rig = rigWith(engine, model, 'stepped and then translated');
    rig.run(`mov #20000., r0
      1$: add #0, r1 | 2$: cmpb r1, #0 | adc r2 | 3$: movb #0, r3 | 4$: ash #0, r3 | add r3, r4
      inc 1$+2 | mov r4, 2$+2 | sub #3, 3$+2 | mov r0, 4$+2 | sob r0, 1$`);
    return rig;
  });
  expect(wholeState(translated)).toEqual(wholeState(interpreted));
  expect(translatedShare(translated)).toBeGreaterThan(0.95);
  expect(translated.machine.interpreter.translator?.regionsMade).toBeLessThan(30);
});

test('a loop that never ends is stopped by --timeout', async () => {
  const { status, stderr } = await scratch().script('deposit 1000 777\ngo 1000', '--timeout', '0.5');
  expect([status, stderr]).toEqual([1, expect.stringContaining('timed out')]);
});

test.each(['--jitless', '--disallow-code-generation-from-strings'])('Unix runs under node %s', (flag) => {
  const output = execFileSync(process.execPath, [flag, CLI, 'boot'], {
    input: 'sum small\n',
    stdio: 'pipe',
    timeout: PATIENCE,
  });
  expect(String(output)).toMatch(/\d+ 1\r?\n/);
});
