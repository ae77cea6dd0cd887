// SIMH's script language. Unless a test says otherwise, each result is also what Open SIMH 4.1 gives.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../src/formats/text.ts';
import { InputError, RunFailure } from '../../src/index.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { Rig } from '../support/rig.ts';

/** Prints ABABAB, and halts. */
const PRINTER = `mov #3, r0 | 1$: movb #101, r1 | jsr pc, put | inc r1 | jsr pc, put | sob r0, 1$ | halt
  put: movb r1, @#177566 | 2$: tstb @#177564 | bpl 2$ | rts pc`;
/** Counts in R0 until a key comes, and halts with it in R1. */
const READER = '1$: inc r0 | tstb @#177560 | bpl 1$ | movb @#177562, r1 | halt';
const COUNTER = 'inc r0 | inc r1 | br .-4';

/** Lines may be joined with ` | `. Gives what was printed, with the same between its lines. */
async function script(lines: string, { program = '', args = [], standIn = false, rig = new Rig() } = {}) {
  if (program) rig.load(program);
  rig.monitor.modes.standIn = standIn;
  await rig.monitor.runScript('s', lines.replaceAll(' | ', '\n'), args);
  return rig.printed.trimEnd().replaceAll('\n', ' | ').replaceAll('\t', ' ');
}

describe('variables', () => {
  test.each([
    ['echo %0 %1 [%2] [%3] %*', 's one [a b] [] one "a b"'],
    ['shift | echo %1', 'a b'],
    [
      'set env Who=The World ; all of it | echo %WHO%, %who%, [%nobody%] 100%%',
      'The World ; all of it, The World ; all of it, [] 100%',
    ],
    ['set env V=abcdefabc | echo %V:~2,3% %V:~-2% %V:~0,-2% %V:abc=x% %V:*cd=-%', 'cde bc abcdefa xdefx -efabc'],
    ['set env F="/a/b.tar.gz" | echo %~F% %~pF% %~nF% %~xF% %~nxF%', '/a/b.tar.gz /a/ b.tar .gz b.tar.gz'],
    ['set env -s S="a\\tb" | set env -a X=(2+3)*010%3 | set env -a X=X-5 | echo %S% %X%', 'a b -4'],
    ['set env SAY=echo said | say it', 'said it'],
    ['echof -n "one " | echo line', 'one line'],
    ['echo "as it is"; all of it | echo | echof -n "a\\x41" | echof "\\102"', '"as it is"; all of it |  | aAB'],
  ])('%s', async (lines, printed) => {
    expect(await script(lines, { args: ['one', 'a b'] })).toBe(printed);
  });

  test('the year before 2000 has the calendar of this one', async () => {
    const [year, earlier] = (await script('echo %DATE_YYYY% %DATE_19XX_YYYY%')).split(' ').map(Number);
    const days = (each: number) => [0, 11].map((month) => new Date(each, month, 1).getDay());
    expect([year, days(earlier), earlier < 2000]).toEqual([new Date().getFullYear(), days(year), true]);
  });

  test.each([
    [{}, '%d%s %5d 100%% %1'],
    [{ args: ['x'] }, 's d 100% x'],
    [{ standIn: true }, 's d 100% '],
  ])("the % of a guest's printf is kept only by a script that has no use for it: %j", async (options, keys) => {
    const printed = await script('send after=1,"%d%s %5d 100%% %1" | show send', options);
    expect(printed).toBe(`"${keys}"`);
  });
});

describe('conditions', () => {
  test.each([
    ['r0=17', true],
    ['R0 != 17', false],
    ['not r0>20', true],
    ['cpu r0&7==7', true],
    ['1000 == 240', true],
    ['rk rkcs&200!=0', true],
    ['(R0 == 15 && r0 == 017 && R0 == 0xf)', true],
    ['(1 + 2 * 3 == 7 || 1/0)', true],
    ['(1 << 4 >> 2 != 4)', false],
    ['(NUM%2 == 1 && %NUM% > 2 && ~0 == -1 && !0)', true],
    ['(NAME == "Ken" && "%NAME%" != "ken")', true],
    ['"%NAME%" == "Ken"', true],
    ['"%NAME%"=="ken"', false],
    ['-i NAME equ "ken"', true],
    ['-w "a  b" == "a b"', true],
    ['"10" gtr "9"', true],
    ['"b" lss "a"', false],
    ['"%UNSET%" == ""', true],
    ['not exist nothing', true],
  ])('if %s', async (condition, holds) => {
    const lines = `d r0 17 | d 1000 240 | set env NUM=3 | set env NAME=Ken | if ${condition} echo yes; echo too | else echo no`;
    expect(await script(lines)).toBe(holds ? 'yes | too' : 'no');
  });

  test('expressions have the precedence of C', async () => {
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.nat(9).map(String),
        fc
          .tuple(tie('expression'), fc.constantFrom(...'+-*&|^<>', '==', '!='), tie('expression'))
          .map((parts) => parts.join(' ')),
        tie('expression').map((inner) => `(${inner})`),
      ),
    }));
    const rig = new Rig();
    const property = fc.asyncProperty(expression, async (text) => {
      // JavaScript's operators bind as C's do, but its == also compares a truth with a number.
      const value = Number(new Function(`return ${text}`)());
      expect(await rig.do(`set env -a X=${text}`, 'echo %X%')).toBe(`${value + 0}\n`);
    });
    await fc.assert(property, { seed: 1170 });
  });
});

describe('flow', () => {
  test.each([
    ['set env I=0 | :Again | set env -a I=I+1 | if (I < 3) echo %I%; goto again | goto :EOF | echo never', '1 | 2'],
    ['call sub a b | echo %STATUS% | return | :sub | echo %2%1 | return 5', 'ba | 00000005'],
    [': a remark | :: another | # and | ; more | sim> echo copied', 'copied'],
    [
      'set on | on error echo caught %TSTATUS% | frob | echo on',
      's:3: unknown command "frob" | caught Unknown command | on',
    ],
    [
      'set on | on error echo any | on openerr goto x | load none | echo never | :x | echo x',
      's:4: none: no such file | x',
    ],
    ['set on | on afail echo failed | assert r0=1 | echo on', 's:3: assertion failed: assert r0=1 | failed | on'],
    ['set on | on error echo caught | on error | frob | echo on', 's:4: unknown command "frob" | on'],
    ['on error | set on | step | echo never', 'HALT instruction, PC: 000002 (HALT)'],
    ['set on | step | echo never', 'HALT instruction, PC: 000002 (HALT)'],
    ['set noon | frob | echo %STATUS%', 's:2: unknown command "frob" | 0000004A'],
    ['set verify | echo %0 | set noverify | echo quietly', 's:2> echo s | s | s:3> set noverify | quietly'],
    ['go -q | echo %TSTATUS%', 'HALT instruction'],
  ])('%s', async (lines, printed) => {
    expect(await script(lines)).toBe(printed);
  });

  test('a failure ends a script unless it stands in for SIMH, and a failed assertion ends both', async () => {
    await expect(script('frob | echo on')).rejects.toThrow('s:1: unknown command');
    expect(await script('frob | echo on', { standIn: true })).toBe('s:1: unknown command "frob" | on');
    await expect(script('call a | :a | assert r0=1', { standIn: true })).rejects.toThrow('s:3: assertion failed');
    await expect(script('goto nowhere')).rejects.toThrow('s:1: the script has no label "nowhere"');
    await expect(script(':a | call a')).rejects.toThrow('scripts may nest 10 deep');
  });

  test('runlimit ends a run, by instructions or by time', async () => {
    const rig = new Rig();
    const lines = 'set on | on runtime echo over %SIM_RUNLIMIT% | runlimit 3k | go | e r0';
    expect(await script(lines, { rig, program: COUNTER })).toMatch(/over 3000 \| R0: 001750$/);
    await expect(script('runlimit 2 seconds | go', { program: 'wait' })).rejects.toThrow('limit of 2 seconds');
  });

  test('after a run limit a script goes on, until it runs the machine again', async () => {
    const options = { program: COUNTER, standIn: true };
    expect(await script('runlimit 6 | go | e r0 | norunlimit | step -q 3 | e r0', options)).toBe(
      's:2: the run limit of 6 instructions has been reached | R0: 000002 | R0: 000003',
    );
    await expect(script('runlimit 6 | :a | go | goto a', options)).rejects.toThrow(
      's:3: the run limit has been used up',
    );
  });
});

describe('breakpoints', () => {
  test.each([
    ['break 1002[3] | go | e r0 | go | e r0', 'R0: 000003 | R0: 000004'],
    ['break 1002;e r0;if r0<2 continue | go', 'R0: 000001 | R0: 000002'],
    ['set env A=early | break 1002; echo %A% | set env A=late | go', 'late'],
    ['break 1002 ; the second instruction | go | e pc', 'PC: 001002'],
    ['break 1002; e r0 | break 1002[2] | go', 'R0: 000002'],
    ['break 1002-1004 | go | go | e pc', 'PC: 001004'],
    ['set break 1004[2]; echo a | show break | set nobreak 1004 | break | show break', '001004[2]; echo a | 001000'],
    ['go until 1004 | step 300 | e r0', 'R0: 000145'],
  ])('%s', async (lines, printed) => {
    expect(await script(`set nomessage | ${lines}`, { program: COUNTER })).toBe(printed);
  });

  test('a watchpoint has counts and actions too', async () => {
    const printed = await script('break -w 2000[4]; e 2000 | go -q', { program: 'inc 2000 | br .-4' });
    expect(printed).toBe('2000: 000004');
  });

  test('next steps over a call, which may skip its arguments, and leaves the breakpoints alone', async () => {
    const program = 'jsr r5, sub | .word 7 | nop | nop | halt | . = 1100 | sub: mov (r5)+, r0 | rts r5';
    expect(await script('break 1012 | n 2 | e r0 | show break | cont', { program })).toBe(
      'Step expired, PC: 001010 (NOP) | R0: 000007 | 001012 | Breakpoint, PC: 001012 (HALT)',
    );
  });
});

describe('expect and send', () => {
  test.each([
    ['expect "A" echo 1; go | expect "A" echo 2; go | go', 'A | 1 | BA | 2 | BAB'],
    ['expect "B" echo 1; go | expect "AB" echo 2; go | go', 'AB | 1 | AB | 2 | AB'],
    ['expect [2] "B"; echo second | go', 'ABAB | second'],
    ['expect -p "B" echof -n "-"; go | go', 'AB-AB-AB-'],
    ['expect -c "A" echo 1; go | expect "B" echo never | go', 'A | 1 | BABAB'],
    ['expect "B" echo 1; go | expect "B" echo 2; go | noexpect "B" | go', 'AB | 2 | ABAB'],
    ['expect -r -i "(b)[[:upper:]]" echo %_EXPECT_MATCH_GROUP_0% %_EXPECT_MATCH_GROUP_1% | go', 'ABA | BA B'],
    ['expect -t haltafter=2500,"A" echo later | go', 'ABA | later'],
    ['expect "A" echo 1; go | go until "BAB" | echo 2', 'A | 1 | BAB | 2'],
    ['expect "B" | go until "AB" | echo both', 'AB | both'],
    ['expect "B" ; wait for it | go | echo stopped', 'AB | stopped'],
    ["expect 'A' echof 'x;y'; echo it's; echo so | go", "Ax;y | it's | so"],
  ])('%s', async (lines, printed) => {
    expect(await script(`set nomessage | ${lines}`, { program: PRINTER })).toBe(printed);
  });

  test('go until fails if an action does not go on to its text', async () => {
    await expect(script('expect "A" echo 1 | go until "Z"', { program: PRINTER })).rejects.toThrow(
      's:2: the machine stopped before it printed "Z" (it printed "A")',
    );
  });

  test('after= counts instructions, or with -t microseconds', async () => {
    const [byCount, byTime] = [new Rig(), new Rig()];
    await script('send after=30k,"a" | go', { rig: byCount, program: READER });
    await script('send -t after=70000 | send "b" | go', { rig: byTime, program: READER });
    expect([byCount.get('r1'), Math.floor(byCount.get('r0') / 1000)]).toEqual([0o141, 10]);
    expect([byTime.get('r1'), Math.floor(byTime.bus.clock.now / MILLISECOND)]).toEqual([0o142, 71]);
  });

  test('nosend drops the keys that are waiting', async () => {
    expect(await script('send "ab" | nosend | send "c" | go -q | e -a r1', { program: READER })).toBe('R1: c');
  });

  /** After its prompt it computes for 10 ms, and throws away what has been typed, as getty does. */
  const FLUSHER = `mov #key, @#60 | mov #340, @#62 | mov #100, @#177560 | clr @#177776 | mov #2000, r2 | movb #76, @#177566
    mov #10000., r0 | 1$: sob r0, 1$ | mov #2000, r2 | 2$: wait | cmp r2, #2002 | blo 2$ | halt
    key: movb @#177562, (r2)+ | rti`;

  test('keys with no delay wait for the guest, in a snapshot too', async () => {
    const [rig, copy] = [new Rig(), new Rig()];
    await script('expect ">" | go | send "ok" | step 100 | save s | go', { rig, program: FLUSHER });
    copy.files = rig.files;
    await copy.do('restore s', 'go');
    expect(await rig.do('e -c 2000')).toBe('2000:\tok\n');
    expect([copy.word(0o2000), copy.bus.clock.now]).toEqual([rig.word(0o2000), rig.bus.clock.now]);
  });

  test('7p leaves out padding, for expect too', async () => {
    const program = PRINTER.replace('inc r1 |', 'clr r1 | jsr pc, put | movb #102, r1 |');
    expect(await script('set tto 7p | go until "ABA"', { program })).toBe('ABA');
  });
});

describe('examine and deposit', () => {
  test.each([
    ['d r0-r2 5 | e r1-r3', 'R1: 000005 | R2: 000005 | R3: 000000'],
    ['d ipl 7 | d n,c 1 | e psw,z', 'PSW: 000351 | Z: 0'],
    [
      'd 2000 "BA | e -c 2000 | e -a 2001 | e -d 2000 | e -h . | e -2 . | e -r .',
      '2000: BA | 2001: A | 2000: 16706 | 2000: 4142 | 2000: 0100000101000010 | 2000: JQZ',
    ],
    ['d -d 2000 100 | d -h 2002 add | set cpu hex | e 2000/4', '2000: 0064 | 2002: 0ADD'],
    ['d 2000-2006 1 | d 2002 7 | d >1 2000-2006 0 | e !=1 2000-2006', '2002: 000000'],
    ['d 2000-2006 mov #5,r0 | e -m 2000-2006', '2000: MOV #5,R0 | 2004: MOV #5,R0'],
    ['d all 125252 | e 757776', '757776: 125252'],
    ['d uipar0 100 | d uipdr0 77406 | d mmr0 1 | d -v -u 2 7 | e 10002', '10002: 000007'],
    ['e tto csr | eval mov #5,r0', 'CSR: 000200 | 0: 012700 | 2: 000005'],
    ['set cpu 11/70 | dep sysid 110234 | reset | e 17777764', '17777764: 110234'],
  ])('%s', async (lines, printed) => {
    expect(await script(lines)).toBe(printed);
  });
});

describe('what is not here', () => {
  test.each([
    ['set cpu 11/34', '11/40, 248 KB', 'there is no 11/34 here'],
    ['set cpu 11/34 fpp', '11/45, 248 KB', 'an 11/40 has no FP11'],
    ['set cpu 11/93, 4M', '11/70, 3840 KB', 'there is no 11/93 here'],
    ['set cpu 11/23 1m', '11/70, 1024 KB', '1m of memory needs 22 bits'],
    ['set -y cpu 2m', '11/70, 2048 KB', '2m of memory needs 22 bits'],
  ])('%s runs as the nearest model, and says so', async (line, model, notice) => {
    expect(await script(`${line} | show cpu`)).toMatch(new RegExp(`${notice}, so the processor is an .* \\| ${model}`));
  });

  test.each(
    `deposit tti time 50000 | dep stop_traps 0 | e rp stime | set throttle 10% | set realcons panel=11/70 | set cpu idle
    set cpu nommu | set rq0 rd54 | set xu type=deuna | attach hk0 a | attach xq eth0 | set console brk=2 | set rp debug
    set dco0 dataset | show ethernet | show realcons | assign rk0 a | reset rk | set debug stdout | ! rm x | delete x | on sigterm quit`.split(
      / \| |\n +/,
    ),
  )('%s gets a notice, and the script goes on', async (line) => {
    expect(await script(`${line} | echo on`)).toMatch(
      /^[^|]*(means nothing|has no|there is no|is not run)[^|]* \| on$/,
    );
  });

  test('a tape of another format is refused', async () => {
    for (const line of ['set tm0 format=tpc', 'attach -f tm0 e11 a.tap'])
      await expect(script(line)).rejects.toThrow("only SIMH's own format");
  });
});

test.each([
  ['', 60],
  ['set clk 50hz', 50],
  ['d clk tps 50', 50],
])('the line clock after "%s" ticks %i times a second, in a snapshot too', async (line, ticks) => {
  const [rig, copy] = [new Rig(), new Rig()];
  const program = 'mov #tick, @#100 | mov #100, @#177546 | clr @#177776 | 1$: wait | br 1$ | tick: inc r0 | rti';
  await script(`${line} | save s`, { rig, program });
  copy.files = rig.files;
  await copy.do('restore s', 'step -t 1001000');
  expect(copy.get('r0')).toBe(ticks);
  expect(await copy.do('show clk')).toContain(`It ticks at ${ticks} Hz.`);
});

describe('text from a web page or a word processor', () => {
  test.each([
    'expect\u00a0“B\u00a0”\u00a0echo\u00a01 | noexpect ‘B ’ | expect –p "B” echo 2 | go\u200b',
    decodeText(Buffer.from('expect\xa0\x96p \x93B\x94 echo 2 | go', 'latin1')),
  ])('%j works', async (lines) => {
    expect(await script(lines, { program: PRINTER })).toBe('AB | 2');
  });

  test('a letter that only looks right is named', async () => {
    await expect(script('b\u043e\u043et rk0')).rejects.toThrow('U+043E');
  });
});

test('any script ends well, or with an error of one line', async () => {
  const command = fc.constantFrom(
    ...'if else assert on call return shift set echof expect send break e d eval sleep runlimit'.split(' '),
  );
  const word = fc.constantFrom(
    ...'( ) % %1 %~ %A% %A:~9,-9% env -a -r -t A= A r0 == " "x" "(" [ [2] ; , 0 08 -1 not exist error @ & . $ all r0-pc tti constructor'.split(
      ' ',
    ),
  );
  const line = fc.tuple(command, fc.array(word, { maxLength: 5 })).map((parts) => parts.flat().join(' '));
  const rig = new Rig();
  const property = fc.asyncProperty(fc.array(line, { maxLength: 3 }), async (lines) => {
    await rig.monitor.runScript('s', lines.join('\n').replaceAll(/sleep[^\n]*\d[^\n]*/g, '')).catch((error) => {
      expect(error instanceof InputError || error instanceof RunFailure, error.stack).toBe(true);
      expect(error.message).toMatch(/^s:\d: .*$/);
    });
  });
  await fc.assert(property, { seed: 1170, numRuns: 1500 });
});
