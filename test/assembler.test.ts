import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { flatten } from '../src/common/program.ts';
import { octal } from '../src/common/words.ts';
import { assemble, disassemble, InputError } from '../src/index.ts';

function wordsOf(source: string, options = {}) {
  const { segments, ends } = assemble(source, { origin: 0o1000, ...options });
  return [...new Uint16Array(flatten(segments, 0o1000, ends.data).buffer)];
}

test('all 65,536 words survive disassembly and assembly', () => {
  const changed = [];
  for (let word = 0; word <= 0o177777; word++) {
    const memory = [word, 0o123456, 0o000042];
    const { text, words } = disassemble(0o1000, (address) => memory[(address - 0o1000) / 2]);
    if (wordsOf(text).join() !== memory.slice(0, words).join()) changed.push(`${octal(word)} ${text}`);
  }
  expect(changed).toEqual([]);
});

describe('the assembler', () => {
  test.each([
    ['mov #1, @#2', [0o012737, 1, 2]],
    ['x: inc x', [0o005267, 0o177774]],
    ['br 1$\nnop\n1$: sob r1, 1$', [0o000401, 0o000240, 0o077101]],
    ['a: 1$: br 1$\nb: 1$: br 1$', [0o000777, 0o000777]],
    ['.word 1+2*3, 1+<2*3>, 10., -1, \'A, "AB', [9, 7, 10, 0o177777, 0o101, 0o041101]],
    ['.word later\nlater = sooner + 1\nsooner = 4', [5]],
    ['.byte 1\n.even\n.asciz /a;/<12>', [1, 0o035541, 0o12]],
    ['.rad50 /ABC/', [0o003223]],
    ['.data\nd: 7\n.text\n.word d', [0o1002, 7]],
    ['ldf (r0)+, ac1\nsys 4', [0o172520, 0o104404]],
  ])('makes the words of %j', (source, words) => expect(wordsOf(source)).toEqual(words));

  test.each([
    ['nop\nmov r0', 'source:2: expected ","'],
    ['jmp nowhere', 'source:1: "nowhere" is not defined'],
    ['a: nop\na: nop', 'source:2: "a" is already defined'],
    ['br far\n.blkw 400\nfar:', 'source:1: the target is 256 words away'],
    ['.word 19', 'source:1: "19" is not an octal number'],
    ['.byte 1\nnop', 'source:2: a word at the odd address'],
    ['move r0, r1', 'source:1: "move" is not an instruction'],
  ])('names the line of the fault in %j', (source, message) => expect(() => wordsOf(source)).toThrow(message));

  test('reads includes, and blames the file that is at fault', () => {
    const including = (text: string) => ({ include: (name: string) => ({ name, text }) });
    expect(wordsOf('.include "k.s"\n.word k', including('k = 5'))).toEqual([5]);
    expect(() => wordsOf('.include "k.s"', including('\nclr'))).toThrow('k.s:2:');
    expect(() => wordsOf('.include "k.s"', including('.include "k.s"'))).toThrow(InputError);
  });

  test('gives a program or an InputError for any text', () => {
    const token = fc.constantFrom(
      ...'mov br .word .ascii .blkw r0 a a: 1$ 7 . = , # @ ( ) + - < > / \n'.split(' '),
      ' ',
    );
    const property = fc.property(fc.array(token, { maxLength: 12 }), (tokens) => {
      try {
        expect(assemble(tokens.join(' ')).ends.text % 2).toBe(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 1170, numRuns: 3000 });
  });
});
