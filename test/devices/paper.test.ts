import { describe, expect, test } from 'vitest';
import { bytesOfText, textOfBytes } from '../../src/common/text.ts';
import { bytesOfWords } from '../../src/common/words.ts';
import { LONGEST } from '../../src/devices/images.ts';
import { Prs } from '../../src/devices/paper/registers.ts';
import { DONE, ENABLE, ERROR } from '../../src/devices/serial/channel.ts';
import { writeAbsoluteLoader } from '../../src/formats/absolute-loader.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { Medium } from '../../src/media/medium.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { ofType, Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';
import { opened } from '../time/support.ts';

const paper = (image = new Uint8Array(), end = image.length) =>
  new Medium({ base: { name: 'paper', size: LONGEST.paper, readOnly: false, image }, end });

function rigWith(unit: string, medium = paper()) {
  const rig = new Rig();
  rig.machine.attach(unit, medium);
  return rig;
}

/** Sends the text to the device whose status register is at `status`. Gives the milliseconds until it is ready again. */
function send(rig: Rig, status: string, text: string) {
  const began = rig.bus.clock.now;
  rig.run(`mov #text, r0 | br 2$
    1$: movb (r0)+, @#${status}+2
    2$: bit #100200, @#${status} | beq 2$ | bmi 3$ | tstb (r0) | bne 1$
    3$: halt
    text: .byte ${[...bytesOfText(text), 0].map((byte) => byte.toString(8))} | .even`);
  return (rig.bus.clock.now - began) / MILLISECOND;
}

describe('the LP11', () => {
  const print = (rig: Rig, text: string) => send(rig, '177514', text);

  test('prints 450 lines a minute, and the file gets every character in seven bits', () => {
    const file = paper();
    const rig = rigWith('lpt', file);
    expect(60_000 / (print(rig, 'a line\r\n'.repeat(10)) / 10)).toBeCloseTo(450, -1);
    print(rig, '\xc1\f');
    expect(textOfBytes(file.toBytes())).toBe(`${'a line\r\n'.repeat(10)}A\f`);
  });

  test('fills its buffer at once, and moves the paper for as long as the distance needs', async () => {
    const rig = rigWith('lpt');
    expect([print(rig, '\n'), print(rig, '\f'), print(rig, 'abc')].map(Math.round)).toEqual([25, 729, 0]);
    expect(await rig.do('show lpt')).toContain('the paper is at page 2, line 1; 3 characters in the line buffer');
  });

  test('has an error with no paper, and interrupts again when it has been given some', async () => {
    const rig = new Rig();
    await rig.do('set lpt enabled');
    rig.set({ LPS: ENABLE });
    expect([rig.get('LPS'), rig.bus.interrupts.grant()]).toEqual([ERROR | ENABLE, 0o200]);
    rig.machine.attach('lpt', paper());
    rig.wait(1);
    expect([rig.get('LPS'), rig.bus.interrupts.grant()]).toEqual([DONE | ENABLE, 0o200]);
  });

  test('stops while it is off line, and when its file is full', async () => {
    const file = paper(undefined, LONGEST.paper - 4);
    const rig = rigWith('lpt', file);
    await rig.do('fault lpt offline');
    print(rig, 'lost');
    expect([rig.get('LPS'), file.length]).toEqual([ERROR, LONGEST.paper - 4]);
    await rig.do('fault lpt none');
    print(rig, 'too long');
    expect([rig.get('LPS'), textOfBytes(file.subarray(LONGEST.paper - 4, file.length))]).toEqual([ERROR, 'too ']);
    expect(await rig.do('show lpt')).toContain('its file is full');
  });
});

describe('the PC11', () => {
  test('punches 50 characters a second, in eight bits', () => {
    const tape = paper();
    const rig = rigWith('ptp', tape);
    const events = rig.record();
    expect(send(rig, '177554', 'tape\xff')).toBeCloseTo(100, 0);
    expect(textOfBytes(tape.toBytes())).toBe('tape\xff');
    expect(events.at(-1)).toMatchObject({ type: 'ptp.character', line: 0, direction: 'out', byte: 0o377 });
  });

  test('reads 300 a second with an interrupt for each, and one more for the end of the tape', () => {
    const rig = rigWith('ptr', paper(bytesOfText('0123456789')));
    const events = rig.record();
    const { buffer } = rig.run(`mov #reader, @#70 | mov #200, @#72 | mov #buffer, r0 | clr @#177776
      mov #101, @#177550 | 1$: wait | br 1$
      reader: tst @#177550 | bmi 1$ | movb @#177552, (r0)+ | inc @#177550 | rti
      1$: halt
      buffer: .blkb 12`);
    expect(textOfBytes(rig.bus.memory.bytes.subarray(buffer, rig.cpu.r[0]))).toBe('0123456789');
    expect([rig.get('PRS'), ofType(events, 'ptr.interrupt').length]).toEqual([ERROR | ENABLE, 11]);
    expect(rig.bus.clock.now / MILLISECOND / 11).toBeCloseTo(1000 / 300, 1);
    rig.machine.attach('ptr', paper(bytesOfText('more')));
    expect(rig.get('PRS')).toBe(ENABLE);
  });

  test('a tape that is taken out during a read gives an error and no character', async () => {
    const rig = rigWith('ptr', paper(bytesOfText('x')));
    rig.set({ PRS: Prs.GO });
    expect(rig.get('PRS')).toBe(Prs.BUSY);
    await rig.do('detach ptr');
    rig.wait(10);
    expect(rig.get('PRS')).toBe(ERROR);
  });
});

test('a snapshot while a tape is being copied and printed goes on alike', async () => {
  const rig = rigWith('ptr', paper(bytesOfText('one\ntwo\nthree\n')));
  rig.machine.attach('ptp', paper());
  rig.machine.attach('lpt', paper());
  rig.load(`1$: inc @#177550 | 2$: bit #100200, @#177550 | beq 2$ | bmi 4$ | mov @#177552, r0
    mov r0, @#177556 | mov r0, @#177516 | 3$: tstb @#177554 | bpl 3$ | tstb @#177514 | bpl 3$ | br 1$
    4$: halt`);
  await rig.do('step 50000', 'save s');
  const copy = await opened(rig, 'restore s');
  expect(copy.get('LPS')).toBe(0);
  for (const each of [rig, copy]) await each.do('continue');
  for (const unit of ['ptp', 'lpt'])
    expect(textOfBytes(copy.machine.mediumIn(unit).toBytes())).toBe('one\ntwo\nthree\n');
  expect(wholeState(copy)).toEqual(wholeState(rig));
});

describe('boot ptr', () => {
  const { segments } = assemble('mov @#0, r5 | halt | .blkw 1000 | . = 0 | 12345'.replaceAll(' | ', '\n'), {
    origin: 0o1000,
  });
  const tapeOf = (start?: number) => Uint8Array.of(0, 0, 0, ...writeAbsoluteLoader({ segments, start }));
  const booted = async (tape: Uint8Array, ...commands: string[]) => {
    const rig = rigWith('ptr', paper(tape));
    await rig.do(...commands, 'boot ptr');
    return rig;
  };
  const inRom = (rig: Rig) => rig.cpu.r[7] >> 8 === 0o166000 >> 8;

  test('loads an absolute-loader tape and starts it', async () => {
    const { cpu } = await booted(tapeOf(0o1000));
    expect([cpu.r[5], cpu.r[7]]).toEqual([0o12345, 0o1006]);
  });

  test('halts after a tape with no start address, and can go on to another', async () => {
    const rig = await booted(tapeOf());
    expect([inRom(rig), rig.cpu.r[0], rig.word(0)]).toEqual([true, 0, 0o12345]);
    rig.machine.attach('ptr', paper(writeAbsoluteLoader({ segments: [], start: 0o1000 })));
    await rig.do('continue');
    expect(rig.cpu.r[7]).toBe(0o1006);
  });

  test.each([
    ['a wrong checksum', tapeOf(0o1000).with(9, 0o125), 1],
    ['a tape that is cut short', tapeOf(0o1000).subarray(0, 10), 2],
  ])('halts on %s, with the reason in R0', async (_, tape, reason) => {
    const rig = await booted(tape);
    expect([inRom(rig), rig.cpu.r[0]]).toEqual([true, reason]);
  });

  test.each([
    ['16k', 0o037400],
    ['256k', 0o157400],
  ])('loads a tape in bootstrap format at the top of %s', async (memory, base) => {
    // The data ends at the loop. The tape's trailer then rewrites the loop's first two instructions, and its last.
    const program = bytesOfWords([0o012705, 0o12345, 0]);
    const offset = 0o344 - program.length;
    const branchToProgram = ((offset - 0o376) / 2) & 0o377;
    const trailer = [...bytesOfWords([0o016701, 0o26, 0o012702]), 0o373, branchToProgram];
    const rig = await booted(
      Uint8Array.of(0o351, 0o351, 0o351, offset - 1, ...program, ...trailer),
      `set cpu ${memory}`,
    );
    expect([rig.cpu.r[5], rig.cpu.r[7]]).toEqual([0o12345, base + 0o344]);
  });
});
