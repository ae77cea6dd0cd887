import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { flatten } from '../../src/common/program.ts';
import { octal } from '../../src/common/words.ts';
import { assemble, disassemble, InputError } from '../../src/index.ts';
import { scratch } from '../support/command.ts';

function wordsOf(source: string, options = {}) {
  const { segments, ends } = assemble(source, { origin: 0o1000, ...options });
  return [...new Uint16Array(flatten(segments, 0o1000, ends.data).buffer)];
}

test('all 65,536 words survive disassembly and assembly', () => {
  const changed = [];
  const ROW = 0o2000;
  for (let first = 0; first <= 0o177777; first += ROW) {
    const [memory, lines] = [[], []];
    for (let word = first; word < first + ROW; word++) {
      const [at, stored] = [0o1000 + 2 * memory.length, [word, 0o123456, 0o000042]];
      const { text, words } = disassemble(at, (address) => stored[(address - at) / 2]);
      memory.push(...stored.slice(0, words));
      lines.push(text);
    }
    if (wordsOf(lines.join('\n')).join() !== memory.join()) changed.push(octal(first));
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
    // The words from here to the next comment are those in MACRO-11's listing.
    ['ldf #1,ac0\naddd #-1.5,ac1\ncmpf #40200,ac0', [0o172427, 0o40200, 0o172127, 0o140300, 0o173427, 0o44035]],
    ['x=5\nldf #x,ac0\nldf #^o40200,ac0\nldf #<1>,ac0', [0o172427, 5, 0o172427, 0o40200, 0o172427, 1]],
    ['ldcif #1,ac0\ntstf #1\nldexp #1,ac0\nldf @#1,ac0', [0o177027, 1, 0o170527, 1, 0o176427, 1, 0o172437, 1]],
    ['.word ^f0.1, -^f1, ^f257\n.flt2 .1', [0o37315, 0o137600, 0o42201, 0o37314, 0o146315]],
    ['.flt4 1e-10', [0o27733, 0o163376, 0o147275, 0o166726]],
    ['.enabl fpt\n.word ^f0.1\n.flt2 1.5', [0o37314, 0o40277, 0o177777]],
    ['r0=%0\nsp=%6\nr=%2\nx=5\nmov r,r1+1\nmov (r+1)+,-(%x)\njsr 5,(1)', [0o10202, 0o12345, 0o4511]],
    ['.dsabl reg\nr0=%3\nmov r0,r0', [0o10303]],
    ['mov 0(r0),(r0)\nclr @(r1)', [0o16010, 0, 0o5071, 0]],
    ['.word ^d10, ^b101, ^x1f, ^d<10+10>, ^rabc, ^ra+1', [10, 5, 31, 20, 0o3223, 0o3101]],
    ['.radix 10\n.word 19, ^o10\n.radix\n.word 10', [19, 8, 8]],
    ['.word -6/2, -7/2, 177777/2, 100000/2', [0o177775, 0o177775, 0, 0o140000]],
    ['.word 1,,2,\nemt -1', [1, 0, 2, 0, 0o104377]],
    ['.enabl ama\nl: mov l,@l', [0o13777, 0o1000, 0o177772]],
    ['.enabl lsb\n1$: nop\nx: br 01$', [0o240, 0o776]],
    ['.dsabl lc\n.ascii ;ab;', [0o41101]],
    ['.odd\n.byte 1\n.rad50 /A/<1>/B/', [0o400, 0o3152]],
    ['x: call x\nreturn\nmfpt\n<clc!clv>', [0o4767, 0o177774, 0o207, 7, 0o243]],
    ['sec=1\nsec\n.word sec', [0o261, 1]],
    ['.word 1 ; a page ends\fnop\n.rem %\nhalt\n%', [1, 0o240]],
    // Ours alone.
    ['clc!clv\nldf f5,fr1\nmov r6,r7', [0o243, 0o172505, 0o10607]],
    ['ldf f1+10(r0),ac0\nf1:', [0o172460, 0o1014]],
    ['f1: ldf f1,f1', [0o172567, 0o177774]],
    ['mtps=106400\nmtps+27,340\nmtps -(sp)', [0o106427, 0o340, 0o106446]],
    ['counter1: 1\ncounter2: .word counter1, counter2', [1, 0o1000, 0o1002]],
    [
      '\ufeffmov\u00a0#\u20131,\u200br0\n.ascii \u201cit\u2019s\u201d ; caf\u00e9\u2028.word \u2018A',
      [0o12700, 0o177777, 0o72151, 0o71447, 0o101],
    ],
  ])('makes the words of %j', (source, words) => expect(wordsOf(source)).toEqual(words));

  test.each([
    ['nop\nmov r0', 'source:2: expected ","'],
    ['jmp nowhere', 'source:1: "nowhere" is not defined'],
    ['a: nop\na: nop', 'source:2: "a" is already defined'],
    ['br far\n.blkw 400\nfar:', 'source:1: the target is 256 words away'],
    ['.word 19', 'source:1: "19" is not an octal number'],
    ['.byte 1\nnop', 'source:2: a word at the odd address'],
    ['move r0, r1', 'source:1: "move" is not an instruction'],
    ['nop\n.mcall .exit', 'source:2: .MCALL is not supported: this assembler has no macros'],
    ['x: .if df y', 'source:1: .IF is not supported: this assembler has no conditionals'],
    ['.psect code', 'source:1: .PSECT is not supported'],
    ['.restore', 'source:1: .RESTORE is not supported'],
    ['.enabl cdr', 'source:1: .ENABL CDR is not supported'],
    ['nop\n.rem %\nnop', 'source:2: the .REM has no closing "%"'],
    ['ldf #1+1,ac0', 'LDF reads "1" as a floating-point number, which takes no operator'],
    ['.flt2 1e39', '"1e39" is outside the floating-point range'],
    ['.flt2 1e-99999999999', 'is outside the floating-point range'],
    ['mov #1.5,r0', '"1.5" is not an integer'],
    ['mov #0x10,r0', 'a hexadecimal one is written as ^X0FF'],
    ['.word ^xff', 'a hexadecimal number begins with a digit, as in 0FF'],
    ['.word 2*^/1+2/', 'an expression is grouped with < and >'],
    ['clr r5+3', 'there is no register 10'],
    ['r1=%2', '"r1" is a reserved name for %1'],
    ['.byte 400', '000400 does not fit in a byte'],
    ['k=:1\nk=2', 'source:2: "k" is assigned with =:'],
    ['.print #text', "RT-11's .PRINT is not supported"],
    ['.asciiz /a/', '".asciiz" is not an instruction, a directive or a symbol'],
    ['m\u043ev r0,r1', '(the line has U+043E, which is not ASCII)'],
    ['.ascii /wait\u2026/', 'is not an ASCII character: it is U+2026'],
  ])('names the line of the fault in %j', (source, message) => expect(() => wordsOf(source)).toThrow(message));

  test.each([
    ['.word 100000/1', [0o100000], 'source:1: 100000/1 overflows in MACRO-11'],
    ['buffer: .word buffers', [0o1000], 'source:1: "buffers" is taken for "buffer"'],
    ['ac1=1\ntstf ac1', [0o170567, 0o176775], 'source:2: "ac1" is a plain number, and so an address'],
  ])('gives a notice for %j', (source, words, notice) => {
    const notices = [];
    expect(wordsOf(source, { onNotice: (text) => notices.push(text) })).toEqual(words);
    expect(notices).toEqual([expect.stringContaining(notice)]);
  });

  test('the command says where MACRO-11 would take one long name for another', async () => {
    // As a file from an RT-11 volume is, it is filled out with zeros.
    const lab = scratch({ 'a.mac': 'length1=1\r\nlength2=2\r\n.word length1,length2\r\n.word length1\r\n\0\0\0' });
    const { status, stderr } = await lab.run(['asm', 'a.mac']);
    expect([status, stderr]).toEqual([
      0,
      'pdp11-lab: a.mac:3: MACRO-11 reads six characters of a name, so it would take "length1" for "length2"\n',
    ]);
    expect([...lab.read('a.out').subarray(16, 22)]).toEqual([1, 0, 2, 0, 1, 0]);
  });

  test('a floating-point immediate is loaded as the number that it is', async () => {
    const lab = scratch({ 'a.s': '. = 1000\nstart: ldf #1,ac0\naddf #1.5,ac0\nstf ac0,@#2000\nhalt\n.end start\n' });
    expect((await lab.run(['asm', 'a.s', '-o', 'a.lda'])).status).toBe(0);
    const { stdout } = await lab.script('load a.lda\ngo\nexamine 1002,1006,2000\nquit\n');
    expect(stdout).toMatch(/1002:\t040200\s+1006:\t040300\s+2000:\t040440/);
  });

  test('reads includes, and blames the file that is at fault', () => {
    const including = (text: string) => ({ include: (name: string) => ({ name, text }) });
    expect(wordsOf('.include "k.s"\n.word k', including('k = 5'))).toEqual([5]);
    expect(() => wordsOf('.include "k.s"', including('\nclr'))).toThrow('k.s:2:');
    expect(() => wordsOf('.include "k.s"', including('.include "k.s"'))).toThrow(InputError);
  });

  test('gives a program or an InputError for any text', () => {
    const token = fc.constantFrom(
      ...'mov br ldf .word .flt2 .rad50 .radix .enabl .rem .ascii .blkw r0 ac0 % ^f ^r ^x 1e9 a a: 1$ 7 . = , # @ ( ) + - < > / \n'.split(
        ' ',
      ),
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
