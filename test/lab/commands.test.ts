import { describe, expect, test } from 'vitest';
import { bytesOfText } from '../../src/common/text.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { INITIAL_POINT } from '../../src/lab/parameters.ts';
import { runToMarks, startProgram } from '../../src/lab/workloads/setup.ts';
import { scratch } from '../support/command.ts';
import { program, starter, starterWith } from '../support/unix.ts';
import { mine, rowOf, withV6 } from './support.ts';

const FILES = { crash: program('iot'), hash: '# ', script: 'caat\n' };

describe.for([
  ['the starter pack', 'hosted'],
  ["a user's V6 pack", 'hosted'],
  ["a user's V6 pack", 'native'],
])('on %s under the %s kernel', ([pack, kernel]) => {
  function run(context, ...commands: string[]) {
    const isStarter = pack === 'the starter pack';
    const volume = isStarter ? starterWith() : openVolume(Uint8Array.from(withV6(context).v6Root));
    for (const [name, bytes] of Object.entries(FILES))
      volume.writeFile(name, typeof bytes === 'string' ? bytesOfText(bytes) : bytes, 0o777);
    volume.writeFile('plain', bytesOfText('echo a\n'), 0o666);
    return rowOf({ kernel: { kernel }, workload: { commands, limit: 60 } }, { image: volume.bytes });
  }

  test('a command is timed to its end, whatever it prints', async (context) => {
    const { seconds } = await run(context, 'echo + x; cat hash >/dev/null; sleep 5');
    expect(seconds).toBeGreaterThan(5);
    for (const line of [
      'echo # x; cat hash >/dev/null; sleep 5',
      'echo "# " x; cat hash >/dev/null; sleep 5',
      'echo + x; cat hash           ; sleep 5',
    ])
      expect(Math.abs((await run(context, line)).seconds - seconds)).toBeLessThan(1.1);
  });

  test('a background job is timed to its end, and a second shell is no job', async (context) => {
    const { seconds, status } = await run(context, 'sh', 'sleep 9 &', 'echo done');
    expect(status).toBe('ok');
    expect(seconds).toBeGreaterThan(8);
    expect(seconds).toBeLessThan(13);
  });

  test.for([
    ['caat /bin/ls', /^failed: "caat .*caat: /],
    ['caat /bin/l*', /^failed: .*(caat|not found)/],
    ['echo a | caat | wc', /^failed: .*caat: /],
    ['caat &', /^failed: .*caat: /],
    ['sh script', /^failed: .*caat: /],
    ['time caat', /^failed: .*caat/],
    ['plain', /^failed: .*shell says: .*plain: /],
    ['wc </nothing', /^failed: .*nothing: /],
    ['chdir /nothing', /^failed: .*shell says/],
    ['echo a | | wc', /^failed: .*(syntax error|missing)/],
    ['crash', /^failed: .*crash was ended by signal 6/],
    ['crash &', /^failed: .*crash was ended by signal 6/],
    ['cat', /^failed: process \d+ \(cat\) waits for the keyboard/],
    ['cat hash; wc', /^failed: process \d+ \(wc\) waits for the keyboard/],
    ['sleep 100 &', /^stopped at the limit/],
    ['echo caat: not found; cat /bin/sh /bin/sh /bin/ls | echo', /^ok$/],
  ])('%s', async ([line, status], context) => expect((await run(context, line)).status).toMatch(status));
});

test('a command that is not found makes the exit status 1', async () => {
  const folder = scratch({ 'e.json': JSON.stringify(mine({ workload: { commands: ['caat /bin/ls'] } })) });
  expect(await folder.run(['experiment', 'e.json'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('caat'),
  });
});

test("a session gives a command's whole output, and is not misled by a greeting", () => {
  const session = starter({ '/etc/motd': 'mail me@here # today\n', hash: '# ' });
  expect(session.command('cat hash; sleep 2; echo a "# b"; cat hash')).toBe('# a # b\n# ');
  expect(session.command('echo next')).toBe('next\n');
});

test.for(['hosted', 'native'])("a workload's failed call is named under the %s kernel", (kernel, context) => {
  const images = kernel === 'native' ? withV6(context) : {};
  const source = 'sys $open \n .word name, 0 \n br . \n name: .asciz "/nothing"';
  const started = startProgram({ ...INITIAL_POINT, kernel }, images, source, []);
  expect(() => runToMarks(started, 1, () => {})).toThrow('workload: open("/nothing", 0) gave ENOENT');
});

test('a program that does not fit in memory says so', async () => {
  const { status } = await rowOf({ machine: { memory: 64 }, workload: { size: 49_152 } });
  expect(status).toMatch(/^failed: workload: break.* gave ENOMEM/);
});
