import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MILLISECOND } from '../src/unibus/clock.ts';
import { mediumOf, numberedPack, Rig } from './support/rig.ts';

const MODELS = ['11/40', '11/45', '11/70'];

function ran(source: string, model = '11/45') {
  const rig = new Rig(model);
  return Object.assign(rig, { at: rig.run(source) });
}

describe('traps', () => {
  test.each([
    ['an odd address', 'tst @#1', 0o4],
    ['a register that is not there', 'tst @#160000', 0o4],
    ['a reserved instruction', '.word 7', 0o10],
    ['BPT', 'bpt', 0o14],
    ['IOT', 'iot', 0o20],
    ['EMT', 'emt 1', 0o30],
    ['TRAP', 'trap 1', 0o34],
    ['a floating division by zero', 'clrf ac0 | divf ac0, ac0', 0o244],
  ])('%s goes through its vector', (_, source, vector) => expect(ran(source).trapped).toBe(vector));

  test.each([
    ['jmp r0', [0o4, 0o10, 0o10]],
    ['spl 3', [0o10, 0, 0]],
    ['setd', [0o10, 0, 0]],
    ['mov #140000, @#177776 | halt', [0o10, 0o4, 0o4]],
    ['tst @#177772', [0o4, 0, 0]],
    ['tst @#170200', [0o4, 0o4, 0]],
  ])('%j tells the models apart', (source, vectors) => {
    expect(MODELS.map((model) => ran(source, model).trapped)).toEqual(vectors);
  });

  test('the T bit traps at once after RTI, and one instruction later after RTT', () => {
    const leave = (how: string) => ran(`mov #20, -(sp) | mov #1$, -(sp) | ${how} | 1$: inc r0 | inc r0`);
    expect([leave('rti'), leave('rtt')].map((rig) => [rig.trapped, rig.get('R0')])).toEqual([
      [0o14, 0],
      [0o14, 1],
    ]);
  });

  test('a push into the yellow zone completes and then traps', () => {
    const rig = ran('mov #400, sp | mov #5, -(sp)');
    expect([rig.trapped, rig.word(0o376)]).toEqual([0o4, 5]);
  });

  test('a push into the red zone is abandoned, and the trap uses the emergency stack', () => {
    const rig = ran('mov #400, @#177774 | mov #700, sp | mov #5, -(sp)');
    expect([rig.trapped, rig.word(0o676), rig.get('SP')]).toEqual([0o4, 0, 0]);
  });

  test('a programmed interrupt waits until the priority falls below it', () => {
    const rig = ran(
      'mov #340, @#242 | mov #244, @#240 | clr @#244 | spl 4 | mov #10000, @#177772 | inc r0 | spl 3 | inc r0 | inc r0',
    );
    expect([rig.trapped, rig.get('R0')]).toEqual([0o242, 2]);
  });
});

describe('registers', () => {
  test('the second set is apart from the first', () => {
    const rig = ran('mov #1, r0 | mov #4000, @#177776 | mov #2, r0 | clr @#177776');
    expect(rig.get('R0')).toBe(1);
    rig.set({ PSW: 0o4000 });
    expect(rig.get('R0')).toBe(2);
  });

  test('a trap from user mode uses the kernel stack and notes the previous mode', () => {
    const rig = ran('mov #140000, @#177776 | mov #4000, sp | iot');
    expect([rig.get('KSP'), rig.get('USP'), rig.get('PSW')]).toEqual([0o774, 0o4000, 0o30000]);
  });

  test('RTI in user mode cannot gain privilege or priority', () => {
    const rig = ran('mov #140000, @#177776 | mov #4000, sp | mov #340, -(sp) | mov #1$, -(sp) | rti | 1$: iot');
    expect(rig.word(rig.get('SP') + 2) & ~0o17).toBe(0o140000);
  });
});

describe('floating point', () => {
  test('a double quotient is right in all 56 bits', () => {
    const rig = ran('setd | ldcid #1, ac0 | ldcid #3, ac1 | divd ac1, ac0 | std ac0, @#2000');
    expect([0, 2, 4, 6].map((offset) => rig.word(0o2000 + offset))).toEqual([0o37652, 0o125252, 0o125252, 0o125253]);
  });

  test('FIS adds on an 11/40 that has it', async () => {
    const rig = new Rig('11/40');
    await rig.do('set cpu fis');
    rig.poke(0o2000, 0o40200, 0, 0o40400, 0);
    rig.run('mov #2000, r0 | fadd r0');
    expect([rig.get('R0'), rig.word(0o2004)]).toEqual([0o2004, 0o40500]);
  });
});

test('each model takes its own time, the 11/70 least', () => {
  const times = MODELS.map((model) => ran('mov #1000., r0 | 1$: add r0, r1 | sob r0, 1$', model).bus.clock.now);
  expect(times[0]).toBeGreaterThan(times[1]);
  expect(times[1]).toBeGreaterThan(times[2]);
  // An 11/40 needs 0.99 microseconds for the ADD and 2.36 for the SOB.
  expect(times[0] / MILLISECOND).toBeCloseTo(3.35, 1);
});

describe('a wild guest', () => {
  const word = fc.nat(0o177777);
  const deviceAddress = fc.constantFrom(0o177400, 0o177404, 0o177406, 0o177410, 0o177412, 0o177546, 0o177572, 0o177776);
  const poke = fc.tuple(word, deviceAddress).map(([value, address]) => [0o012737, value, address]);
  const program = fc.array(fc.oneof(poke, fc.tuple(word)), { minLength: 20, maxLength: 80 });
  const image = numberedPack().toBytes();

  function runWild(model: string, pieces: number[][], stride: number) {
    const rig = new Rig(model);
    rig.machine.attach('rk0', mediumOf(image));
    rig.load('.blkw 400 | back: rti');
    for (let vector = 4; vector < 0o300; vector += 4) rig.poke(vector, 0o2000, 0);
    rig.poke(0o1000, ...pieces.flat(), 0o000137, 0o1000);
    for (let done = 0; done < 6000; done = rig.machine.interpreter.instructions) {
      const end = rig.machine.run(1000 * MILLISECOND, Math.min(stride, 6000 - done));
      if (end === 'deadline' || end === 'stalled' || end === 'double-error') break;
    }
    return [
      rig.bus.clock.now,
      rig.cpu.psw,
      ...rig.cpu.r,
      Buffer.from(rig.bus.memory.bytes.subarray(0, 0o4000)).toString('hex'),
    ];
  }

  test('never harms the host, and does the same however the run is cut up', () => {
    const property = fc.property(fc.constantFrom(...MODELS), program, (model, pieces) => {
      expect(runWild(model, pieces, 7)).toEqual(runWild(model, pieces, 6000));
    });
    fc.assert(property, { seed: 1170, numRuns: 60 });
  });
});
