import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RK11_REGISTERS } from '../src/devices/rk/registers.ts';
import { InputError } from '../src/index.ts';
import { asLiteral, CommandLine } from '../src/monitor/command-line.ts';
import { Rig } from './support/rig.ts';

test('examine and deposit take names, addresses, ranges and instructions, abbreviated and in any case', async () => {
  const rig = new Rig();
  await rig.do('D r1 17', 'dep 1000 mov #5,r0', 'DEPOSIT rkwc 177400 ; a comment');
  expect(await rig.do('e R1', 'ex 1000-1002', 'e -m 1000', 'e 777406')).toBe(
    'R1:\t000017\n1000:\t012700\n1002:\t000005\n1000:\tMOV #5,R0\n777406:\t177400\n',
  );
});

test('each kind of stop is reported with the PC', async () => {
  const rig = new Rig();
  rig.load('inc r0 | inc r0 | inc r0 | inc r0 | halt');
  expect(await rig.do('step 2')).toBe('Step expired, PC: 001004 (INC R0)\n');
  expect(await rig.do('break 1006', 'go')).toBe('Breakpoint, PC: 001006 (INC R0)\n');
  expect(await rig.do('continue')).toBe('HALT instruction, PC: 001012 (HALT)\n');
});

test('show rk names every field of every register', async () => {
  const shown = await new Rig().do('show rk');
  for (const { name, fields } of RK11_REGISTERS) {
    for (const text of [name, ...fields.map((field) => field.meaning)]) expect(shown).toContain(text);
  }
});

test('any console text can be written as a string', () => {
  const property = fc.property(fc.uint8Array(), (bytes) => {
    const text = String.fromCharCode(...bytes);
    expect(new CommandLine(asLiteral(text)).string()).toBe(text);
  });
  fc.assert(property, { seed: 1170 });
});

test('any arguments give a result or an InputError', async () => {
  const rig = new Rig();
  const command = fc.constantFrom(...'e d set show attach detach send expect break nobreak fault load help'.split(' '));
  const word = fc.constantFrom(
    ...'cpu rk0 rk9 kernel r0 -m -b 1 8 1-0 2/4 99999999999 " "x" "\\9" 0k = constructor'.split(' '),
  );
  const property = fc.asyncProperty(command, fc.array(word, { maxLength: 4 }), async (name, words) => {
    await rig.do([name, ...words].join(' ')).catch((error) => expect(error).toBeInstanceOf(InputError));
  });
  await fc.assert(property, { seed: 1170, numRuns: 3000 });
});
