// Rules of the hardware that DEC's diagnostics insist on, each in a program of our own.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MILLISECOND } from '../src/unibus/clock.ts';
import { IO_PAGE } from '../src/unibus/io-page.ts';
import { TIMEOUT } from '../src/unibus/unibus.ts';
import { scratch } from './support/command.ts';
import { numberedPack, Rig } from './support/rig.ts';

const MODELS = ['11/40', '11/45', '11/70'];

function ran(source: string, model = '11/45', prepare = (_: Rig) => {}) {
  const rig = new Rig(model);
  prepare(rig);
  return Object.assign(rig, { at: rig.run(source) });
}

/** The kernel sees its first page and the I/O page, and the others not at all. */
const mapped = (rig: Rig) => rig.set({ KIPDR0: 0o77406, KIPDR7: 0o77406, KIPAR7: 0o7600, MMR0: 1 });

describe('the kernel stack', () => {
  test.each(MODELS)('on the %s is watched in modes 1, 2, 4 and 6, for writes alone', (model) => {
    const lines = ['clr (sp)', 'clr (sp)+', 'clr -(sp)', 'clr 2(sp)', 'tst -(sp)', 'clr @-(sp)'];
    const trapped = lines.map((line) => ran(`mov #2000, @#372 | mov #374, sp | ${line}`, model).trapped);
    expect(trapped).toEqual([4, 4, 4, 4, 0, 0]);
  });

  test.each([
    ['11/40', 'mov #340, sp | clr -(sp)'],
    ['11/40', 'mov #177572, sp | clr -(sp)'],
    ['11/45', 'clr sp | clr -(sp)'],
    ['11/45', 'clr 1(sp)'],
    ['11/45', 'clr 160000(sp)'],
  ])('on the %s gives way to the emergency stack at %j', (model, source) => {
    const rig = ran(source, model);
    expect([rig.trapped, rig.get('SP')]).toEqual([4, 0]);
  });

  test('a trap that cannot push saves the old PC on the 11/40, and the new one on the others', () => {
    expect(MODELS.map((model) => ran('mov #340, sp | emt 0', model).word(0))).toEqual([0o1006, 0o32, 0o32]);
  });
});

describe('after an abort', () => {
  test('an odd PC has moved on, except on the 11/40', () => {
    expect(MODELS.map((model) => ran('mov #1, pc', model).word(0o774))).toEqual([1, 3, 3]);
  });

  test('MMR2 holds the address that could not be fetched, or on the 11/40 the last that was', () => {
    expect(MODELS.map((model) => ran('jmp @#20000', model, mapped).get('MMR2'))).toEqual([0o1000, 0o20000, 0o20000]);
  });

  test('a pop has stepped SP, and MMR1 says so', () => {
    const rig = ran('mov #77406, @#177600 | mov #140000, @#177776 | mov #20000, sp | rts pc', '11/45', mapped);
    expect([rig.trapped, rig.get('USP'), rig.get('MMR1')]).toEqual([0o250, 0o20002, 0o26]);
  });

  test('MARK has changed nothing', () => {
    const rig = ran('mov #6401, @#17776 | jmp @#17776', '11/45', mapped);
    expect([rig.trapped, rig.get('SP')]).toEqual([0o250, 0o774]);
  });

  test('MTPI has set the condition codes, unless its address was odd', () => {
    const saved = (address: string) => ran(`clr -(sp) | ccc | mtpi @#${address}`, '11/45', mapped).word(0o776);
    expect([saved('20000'), saved('2001')]).toEqual([0o4, 0]);
  });

  test('in an interrupt, MMR0 says that no instruction is to be restarted and MMR2 holds the vector', () => {
    const rig = ran(
      'mov #140340, @#242 | mov #340, @#252 | mov #254, @#250 | clr @#254 | mov #100000, @#177772',
      '11/45',
      mapped,
    );
    expect([rig.trapped, rig.get('MMR0') & 0o100200, rig.get('MMR2')]).toEqual([0o252, 0o100200, 0o240]);
  });
});

describe('memory management', () => {
  test.each(MODELS)('in maintenance mode the %s relocates the destination alone', (model) => {
    const rig = ran('mov #5, @#2000 | mov #400, @#177572 | mov @#2000, @#2000', model, (each) =>
      each.set({ KIPDR0: 0o77406, KIPAR0: 0o100 }),
    );
    expect([rig.word(0o2000), rig.word(0o12000)]).toEqual([5, 5]);
  });

  test('MMR0 shows the page of its own reading on the 11/40, and the page before on the others', () => {
    expect(MODELS.map((model) => ran('mov @#177572, r0', model, mapped).get('R0'))).toEqual([0o17, 1, 1]);
  });

  test('writing its own registers does not mark the I/O page as written', () => {
    const written = (address: string) => ran(`clr @#${address}`, '11/45', mapped).get('KIPDR7') & 0o100;
    expect([written('177600'), written('177570')]).toEqual([0, 0o100]);
  });

  test('the 11/45 keeps bit 11 of MMR0', () => {
    expect(MODELS.map((model) => ran('mov #4000, @#177572', model).get('MMR0'))).toEqual([0, 0o4000, 0]);
  });
});

describe('interrupts and traps', () => {
  test('the 11/40 runs one more instruction after a write that asks for an interrupt', () => {
    const source = 'mov #100, @#177564 | inc r0 | inc r0';
    expect(MODELS.map((model) => ran(source, model).get('R0'))).toEqual([1, 0, 0]);
  });

  test('SPL holds off a trace trap too', () => {
    expect(ran('mov #20, -(sp) | mov #1$, -(sp) | rtt | 1$: spl 0 | inc r0 | inc r0').get('R0')).toBe(1);
  });

  test('an FIS instruction gives way to an interrupt, and is begun again', () => {
    const rig = ran('mov #100, @#177564 | again: mov #2000, r0 | there: fadd r0 | nop | br again', '11/40', (each) => {
      each.cpu.floatFitted = true;
      each.set({ XBUF: 0 });
    });
    expect([rig.trapped, rig.word(0o774), rig.get('R0')]).toEqual([0o64, rig.at.there, 0o2000]);
  });

  test('a write to the bootstrap times out', () => expect(ran('clr @#173000').trapped).toBe(4));

  test("the console's maintenance bit sends each character back", () => {
    const rig = ran('mov #4, @#177564 | mov #301, @#177566 | 1$: tstb @#177560 | bpl 1$ | mov @#177562, r0');
    expect(rig.get('R0')).toBe(0o301);
  });
});

describe('arithmetic', () => {
  test('a DIV that plainly overflows leaves a negative dividend negated, except on the 11/40', () => {
    const done = (model: string) => ran('mov #-2, r0 | mov #-1, r1 | div #-1, r0', model);
    expect(MODELS.map(done).map((rig) => [rig.get('R0'), rig.get('PSW') & 2])).toEqual([
      [0o177776, 2],
      [1, 2],
      [1, 2],
    ]);
  });

  test('an unreported overflow wraps on an FP11-B, and gives zero on an FP11-C', () => {
    const result = (model: string) => ran('ldf #1.5, ac0 | ldexp #201, ac0 | stf ac0, @#2000', model).word(0o2000);
    expect([result('11/45'), result('11/70')]).toEqual([0o300, 0]);
  });

  test('an FP11-B leaves the undefined variable where it is, and an FP11-C clears it', () => {
    const done = (model: string) => ran('ldfps #44000 | mov #100000, @#2000 | absf @#2000', model);
    expect([done('11/45'), done('11/70')].map((rig) => [rig.word(0o2000), rig.get('FPS') & 0o17])).toEqual([
      [0o100000, 0o14],
      [0, 0o4],
    ]);
  });

  test("a word that the FP11 does not know is its error, not the processor's", () => {
    const rig = ran('mov #2000, r1 | .word 170021');
    expect([rig.trapped, rig.cpu.fp11.errorCode, rig.get('R1')]).toEqual([0o244, 2, 0o2004]);
  });
});

describe('the tools of the hunt', () => {
  test('the history shows the latest instructions, with the registers that each found', async () => {
    const rig = new Rig();
    rig.load('mov #5, r0 | inc r0 | inc r0 | halt');
    await rig.do('set cpu history=3', 'go');
    expect((await rig.do('show cpu history=2')).split('\n').slice(1, 3)).toEqual([
      '001006 000000 000006 000000 000000 000000 000000 000000 001000 INC R0',
      '001010 000000 000007 000000 000000 000000 000000 000000 001000 HALT',
    ]);
    expect(await new Rig().do('show cpu history=100')).toContain('begin with set cpu history');
  });

  test.each([
    ['-r 2000', 'Breakpoint: 001004 read 002000, PC: 001010'],
    ['-w 2001', 'Breakpoint: 001010 wrote 002000, PC: 001014'],
    ['-s 2000', 'Breakpoint: 001004 read 002000'],
    ['-x 777570', 'Breakpoint: 001014 wrote 17777570'],
  ])('break %s stops after the access, until it is removed', async (where, report) => {
    const rig = new Rig();
    rig.load('clr @#2002 | tst @#2000 | clrb @#2001 | clr @#177570 | halt');
    expect(await rig.do('go', `break ${where}`, 'go 1000')).toContain(report);
    expect(await rig.do(`nobreak ${where}`, 'go 1000')).toContain('HALT instruction');
  });
});

test('load leaves a stack below the top of memory, as the Absolute Loader does', async () => {
  const folder = scratch({ 'p.s': 'start: halt\n.end start\n' });
  await folder.run(['asm', 'p.s', '-o', 'p.lda', '--format', 'lda']);
  expect((await folder.script('load p.lda\nexamine sp')).stdout).toBe('SP:\t157500\n');
});

describe('the host survives', () => {
  test.each(MODELS)('every word as an instruction on the %s', (model) => {
    const rig = new Rig(model);
    rig.cpu.floatFitted = true;
    const values = fc.sample(fc.nat(0o177777), { seed: 45, numRuns: 1009 });
    for (let word = 0; word <= 0o177777; word++) {
      rig.cpu.reset();
      rig.cpu.r.set([0, 1, 2, 3, 4, 5, 6].map((index) => values[(7 * word + index) % values.length]));
      rig.poke(0o1000, word, values[word % values.length], values[(word >> 3) % values.length]);
      rig.machine.jump(0o1000);
      rig.machine.run(rig.bus.clock.now + MILLISECOND, 1);
    }
    expect(rig.machine.interpreter.instructions).toBe(0o200000);
  });

  test.each(MODELS)('any value in any register of the I/O page of the %s', (model) => {
    const { bus } = new Rig(model);
    const addresses = Array.from({ length: 0o10000 }, (_, index) => IO_PAGE + 2 * index).filter(
      (at) => bus.peek(at) !== TIMEOUT,
    );
    const write = fc.tuple(fc.constantFrom(...addresses), fc.nat(0o177777), fc.constantFrom(0o177777, 0o377, 0o177400));
    const pack = numberedPack();
    const property = fc.property(fc.array(write, { minLength: 200, maxLength: 300 }), (writes) => {
      const rig = new Rig(model);
      rig.machine.attach('rk0', pack);
      rig.load('1$: inc @#2000 | br 1$');
      for (const [address, value, lanes] of writes) {
        rig.bus.write(address, value, lanes);
        rig.machine.run(rig.bus.clock.now + MILLISECOND, 20);
      }
      expect(Number.isSafeInteger(rig.bus.clock.now)).toBe(true);
    });
    fc.assert(property, { seed: 70, numRuns: 25 });
  });
});
