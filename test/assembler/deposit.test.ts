import { expect, test } from 'vitest';
import { octal } from '../../src/common/words.ts';
import { disassemble } from '../../src/isa/disassemble.ts';
import { ShellSession } from '../../src/lab/shell-session.ts';
import { assembledWords, beginsInstruction } from '../../src/monitor/instruction.ts';
import { inputOfLine } from '../../src/session/history/version-1/lines.ts';
import { monitorOf } from '../support/systems.ts';

/** The ends of the 16-bit address space, and an address beyond it. */
const ADDRESSES = [0, 0o1000, 0o177774, 0o177776, 0o400002];
const monitor = () => monitorOf(new ShellSession({ packs: [] }));

test('deposit reads what examine -m prints for each of the 65,536 words', () => {
  const changed = [];
  for (let word = 0; word <= 0o177777; word++) {
    const [at, memory] = [ADDRESSES[word % ADDRESSES.length], [word, (word * 0o23457) & 0o177777, 0o177777 - word]];
    const { text, words } = disassemble(at, (address) => memory[(address - at) / 2]);
    const same =
      beginsInstruction(text.split(' ')[0]) && assembledWords(text, at).join() === memory.slice(0, words).join();
    if (!same) changed.push(`${octal(word)} ${text}`);
  }
  expect(changed).toEqual([]);
});

test.each([
  ['0 nop', '000240'],
  ['14 sez sev', '000266'],
  ['14 CLN CLZ CLC', '000255'],
  ['14 CLV!CLC', '000243'],
  ['14 .WORD 000260', '000260'],
  ['14 mov r0 -(sp)', '010046'],
  ['2 br 170', '000472'],
  ['4 br .+4', '000401'],
  ['16 movb 006,2(sp)', '116766 177764 000002'],
  ['24 ldf #40200,f1', '172527 040200'],
  ['24 ldf #1.5,ac1', '172527 040300'],
  ['24 ldcfd f5,f1', '177505'],
  ['24 mtps #340', '106427 000340'],
  ['24 l2dr sp', '076026'],
  ['177776 mov #5,177770', '012767 000005 177764'],
])('deposit %s', async (line, words) => {
  const shown = await monitor()(`deposit ${line}`, `examine ${line.split(' ')[0]}/${2 * words.split(' ').length}`);
  expect(shown.match(/(?<=\t)\d+/g).join(' ')).toBe(words);
});

test('in hexadecimal a lone ADD is a number, and one with operands an instruction', async () => {
  const shown = await monitor()('deposit -h 0 add', 'deposit -h 2 add r1,r2', 'deposit -m 4 nop', 'examine 0-4');
  expect(shown.match(/(?<=\t)\d+/g)).toEqual(['005335', '060102', '000240']);
});

test.each([
  ['sez clv', 'expected the end of the line, found "clv"'],
  ['mov r0', 'expected ","'],
  ['br 1000', 'the target is 255 words away'],
])('deposit refuses %s', (text, message) => expect(monitor()(`deposit 0 ${text}`)).rejects.toThrow(message));

test('a recording of version 1 keeps the meaning that its deposits had', () => {
  const wordsOf = (line: string) => inputOfLine('deposit', line).instruction;
  expect(wordsOf('1000 mov #-6/2,@1010')).toEqual([0o12777, 0o77775, 2]);
  expect(wordsOf('-m 1000 .ascii /abc/')).toEqual([0o61141, 0o143]);
  for (const line of ['0 nop', '0 ldf #1.5,ac0', '-m 0 sez sev'])
    expect(inputOfLine('deposit', line)).toEqual({ type: 'mark' });
});
