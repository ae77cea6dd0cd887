// `pdp11-lab FILE.ini`, in place of `pdp11 FILE.ini`, and what a script may do to the host.
import { type } from 'node:os';
import { expect, test } from 'vitest';
import { scratch } from '../support/command.ts';
import { starterWith } from '../support/unix.ts';

/** Prints A, and halts. */
const PRINT = 'd 1000 movb #101,@#177566\nd 1006 halt\ngo 1000\n';
/** Writes block 0 of rk0 from address 0, and halts. */
const WRITE =
  'd 0 52525\nd rkwc 177400\nd 1000 mov #3,@#177404\nd 1006 tstb @#177404\nd 1012 bpl 1006\nd 1014 halt\ngo 1000\n';

test('it takes arguments, goes on after an error, and leaves what is piped in for the prompt', async () => {
  const folder = scratch({
    'my boot.ini': `frob\n${PRINT}do %~p0sub dir.ini %2\nset env HOME=.\ndo ~/sub dir.ini\n`,
    'sub dir.ini': 'echo [%1]\n',
  });
  const { status, stdout, stderr } = await folder.run(['my boot.ini', 'one', 'two'], 'show devices\nexit 3\n');
  expect([status, stderr]).toEqual([3, 'pdp11-lab: my boot.ini:1: unknown command "frob"\n']);
  expect(stdout).toMatch(/^A\nHALT.*\n\[two\]\n\[\]\npdp11> .*lpt +LP11[^\n]*fitted/s);
});

test('with no arguments it runs pdp11.ini, and Ctrl-E stops the machine but not the script', async () => {
  const folder = scratch({ 'pdp11.ini': 'd 1000 br 1000\nset console wru=035\ngo 1000\necho on\n' });
  const { status, stdout } = await folder.run([], '\x1dquit\n');
  expect([status, stdout]).toEqual([0, 'Simulation stopped, PC: 001000 (BR 1000)\non\npdp11> ']);
});

test('a missing pack is made at its first write, and booting from one names it', async () => {
  const folder = scratch({ 'a.ini': `attach rk0 new\nattach rk1 typo\n${WRITE}boot rk1\n` });
  const { status, stderr } = await folder.run(['a.ini']);
  expect([status, folder.names().filter((name) => name !== 'home')]).toEqual([2, ['a.ini', 'new']]);
  expect(stderr).toContain('a.ini:10: typo: no such file, so there is nothing to boot');
  expect(folder.read('new').readUInt16LE(0)).toBe(0o52525);
});

test.each([
  [['a.ini'], 'break 1006[100]\ngo 1000', '052525'],
  [['do', '--create', 'a.ini'], 'd pc 1000\nstep 100', '052525'],
  [['do', 'a.ini'], 'd pc 1000\nstep 100', '000000'],
])('%j, with a bootstrap that loops and is stopped by %j, goes on to find %s', async (args, stop, word) => {
  const read = 'attach rk0 pack\nd rkwc 177400\nd 1000 mov #5,@#177404\nd 1006 br 1006\n';
  const folder = scratch({ pack: Buffer.alloc(512, 0o125), 'a.ini': `${read}${stop}\ngo 2000\ne 776\nshow break\n` });
  const { stdout } = await folder.run(args);
  expect(stdout).toContain(
    `PC: 002002 (HALT)\n776:\t${word}\n${stop.startsWith('break') ? '001006' : 'No breakpoints'}`,
  );
});

test.each([
  [['a.ini'], ['write-locked', 'write-locked', 'write-locked']],
  [
    ['do', 'a.ini'],
    ['write-locked', 'writable', 'write-locked'],
  ],
])('%j keeps a lock that is set before attach', async (args, states) => {
  const lines =
    'set tm0 locked | att tm0 t | show tm | det tm0 | att tm0 t | show tm | set rk0 ro | att rk0 d | show rk';
  const { stdout } = await scratch({ t: '', d: '', 'a.ini': lines.replaceAll(' | ', '\n') }).run(args);
  expect(stdout.match(/(?<=^\w+0: .*)(write-locked|writable)$/gm)).toEqual(states);
});

test('with no more input, a guest that is silent for half a minute is not cut short', async () => {
  const clock =
    'd 100 102\nd 102 rti\nd sp 1000\nd lks 100\nd r0 3410\nd 2000 wait\nd 2002 sob r0,2000\nd 2004 jmp @#1000';
  const { stdout } = await scratch({ 'a.ini': `${clock}\n${PRINT.replace('go 1000', 'go 2000')}exit\n` }).run([
    'a.ini',
  ]);
  expect(stdout).toMatch(/^A\nHALT/);
});

test("a script can tell the host's system", async () => {
  const { stdout } = await scratch().script('echo %SIM_OSTYPE%');
  expect(stdout).toBe(`${type() === 'Windows_NT' ? 'Windows' : type()}\n`);
});

test('a disk that is given for a script is named for what it is', async () => {
  const { status, stderr } = await scratch({ 'a.dsk': new Uint8Array(512) }).run(['a.dsk']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('run pdp11-lab boot a.dsk')]);
});

test('a log gets the console and the monitor, is added to, and is never a pack in a drive', async () => {
  const folder = scratch({ log: 'before\n', fresh: 'before\n', pack: '' });
  const lines = `set cons log=log\n${PRINT}set log -n fresh\necho next\nset nolog\ne @regs r0\nattach rk0 pack\nset log pack\n`;
  const { status, stderr } = await folder.script(lines);
  expect([status, stderr]).toEqual([2, expect.stringContaining('pack: is in a drive')]);
  expect(['log', 'fresh', 'regs'].map((name) => String(folder.read(name)))).toEqual([
    'before\nA\nHALT instruction, PC: 001010 (HALT)\n',
    'next\n',
    'R0:\t000000\n',
  ]);
});

test('host commands, and deleting a file, need --allow-shell', async () => {
  const folder = scratch({ old: 'text\n', pack: '' });
  const lines =
    'set env A=b\n! echo $A >made; exit 3\necho %STATUS%\nmkdir d\ncopy old d\nif -f "old" == "d/old" delete ol?\n';
  const refused = await folder.script(lines);
  expect(refused.stderr.match(/is not run; to let a script do that, add --allow-shell/g)).toHaveLength(2);
  expect(folder.names()).toEqual(expect.not.arrayContaining(['made']));
  const { stdout, stderr } = await folder.script(`${lines}type made\nattach rk0 pack\nrm pack\n`, '--allow-shell');
  expect([stdout, stderr]).toEqual(['00000003\nb\n', expect.stringContaining('pack: is in a drive')]);
  expect(folder.names().filter((name) => name !== 'home')).toEqual(['d', 'made', 'pack', 'script.ini']);
});

test('--timeout ends a loop, a sleep, an action that repeats, and a host command', async () => {
  const scripts = [
    ':a\ngoto a',
    'sleep 1d',
    'set on\non error frob\nfrob',
    'd 0 br 0\nbreak 0;go\ngo -q',
    '! exec sleep 100',
  ];
  const outcomes = await Promise.all(
    scripts.map((text) => scratch({ 'a.ini': text }).run(['--timeout', '0.3', '--allow-shell', 'a.ini'])),
  );
  for (const { status, stderr } of outcomes)
    expect([status, stderr.slice(-40)]).toEqual([1, expect.stringContaining('timed out')]);
});

test('--date dates each boot, until set date says otherwise', async () => {
  const folder = scratch({ pack: starterWith().bytes });
  const boot = 'expect "# "\nboot rk0\n';
  const lines = `set kernel hosted\nattach rk0 pack\n${boot}set date 1976-07-04T16:00\n${boot}set date none\n${boot}`;
  const { status, stderr } = await folder.script(lines, '--date', '1985-03-04');
  expect([status, stderr.match(/the date is .* GMT/g)]).toEqual([
    0,
    ['the date is Mon, 04 Mar 1985 12:00:00 GMT', 'the date is Sun, 04 Jul 1976 16:00:00 GMT'],
  ]);
});

test("--terminal vt52 shows a VT52's cursor-up as a VT100's", async () => {
  const printEscape = PRINT.replace('#101', '#33').replace('halt', 'tstb @#177564\nd 1012 bpl 1006\nd 1014 br 1100');
  const lines = `d 1100 movb #101,@#177566\nd 1106 halt\n${printEscape}`;
  const [plain, vt52] = await Promise.all([scratch().script(lines), scratch().script(lines, '--terminal', 'vt52')]);
  expect([plain.stdout, vt52.stdout]).toEqual([expect.stringContaining('\x1bA'), expect.stringContaining('\x1b[A')]);
});
