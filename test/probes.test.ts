// Probes in the processor, whatever the program.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Rig } from './support/rig.ts';
import { rounds } from './support/rounds.ts';

/** A loop with a call that can be inlined, under the clock's interrupts. */
const PROGRAM = `mov #tick, @#100 | mov #300, @#102 | mov #100, @#177546 | mov #12000., r0
  a: add r0, r1
  b: jsr pc, c
  d: bit #3, r0 | bne f
  e: swab r2
  f: sob r0, a
  halt | nop
  c: xor r1, r2
  g: rts pc
  tick: inc r3 | rti`;
const LABELS = [...'abcdefg'];

function run(labels: string[], engine: string, stopEvery = 0) {
  const rig = new Rig();
  const { interpreter } = rig.machine;
  const symbols = rig.load(PROGRAM);
  const arrivals: number[] = [];
  interpreter.engine = engine;
  interpreter.probes.set(
    labels.map((label) => symbols[label] ?? symbols[label.toUpperCase()]),
    (address) => {
      arrivals.push(address, rig.bus.clock.now, rig.cpu.r[1]);
      if (stopEvery && (arrivals.length / 3) % stopEvery === 0) interpreter.requestStop();
    },
  );
  let end = rig.machine.run();
  for (; end === 'requested'; end = rig.machine.run()) expect(rig.bus.clock.now).toBe(arrivals.at(-2));
  return {
    arrivals: arrivals.join(),
    count: arrivals.length / 3,
    state: [end, rig.bus.clock.now, ...rig.cpu.r],
    translated: interpreter.translator.translated,
  };
}

test('each arrival is heard once, at the same time under both engines, and the program goes as it would have', () => {
  const bare = run([], 'translate');
  expect(bare.state[5]).toBeGreaterThan(3);
  fc.assert(
    fc.property(fc.subarray(LABELS, { minLength: 1, maxLength: 3 }), fc.constantFrom(0, 997), (labels, stopEvery) => {
      const [interpreted, translated] = [run(labels, 'interpret'), run(labels, 'translate', stopEvery)];
      expect(interpreted.count).toBe(labels.reduce((sum, label) => sum + (label === 'e' ? 3000 : 12_000), 0));
      expect(translated.arrivals === interpreted.arrivals).toBe(true);
      expect([translated.state, interpreted.state]).toEqual([bare.state, bare.state]);
      expect(translated.translated).toBeGreaterThan(bare.translated / 3);
    }),
    { seed: 16, numRuns: rounds(12) },
  );
});
