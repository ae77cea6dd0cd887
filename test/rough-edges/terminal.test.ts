// Typing at old Unix.

import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { bytesOfText } from '../../src/common/text.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { CLI, scratch } from '../support/command.ts';
import { needMedia, V6_ROOT, V6_SOURCES } from '../support/media.ts';
import { PATIENCE } from '../support/patience.ts';
import { mediumOf, Rig } from '../support/rig.ts';
import { bootV6 } from '../support/v6.ts';

/** The text as a terminal would leave it. */
const onScreen = (text: string) =>
  [...text].reduce((screen, each) => (each === '\b' ? screen.slice(0, -1) : screen + each), '').replace(/[\r\0]/g, '');

async function starter() {
  const rig = new Rig();
  rig.machine.attach('rk0', mediumOf(starterPack()));
  await rig.do('set kernel hosted', 'expect "# "', 'boot rk0');
  return rig;
}

describe.each(['hosted', 'real V6'])('on the %s kernel', (kernel) => {
  const boot = (context) => {
    if (kernel === 'hosted') return starter();
    needMedia(context, V6_ROOT, V6_SOURCES);
    return bootV6();
  };
  const press = (rig: Rig, keys: string, until = '\\n# ') => {
    rig.session.console.typist.press(bytesOfText(keys));
    return rig.do(`go until "${until}"`);
  };

  test('Backspace erases, Ctrl-C interrupts, no parity bit shows, and a switch gives the raw keys', async (context) => {
    const rig = await boot(context);
    expect(onScreen(await press(rig, 'echo lx\x7fs\r', '# '))).toBe('echo ls\nls\n# ');
    await press(rig, 'cat\r', '\\n');
    await rig.do('step 200000');
    await press(rig, '\x03', '# ');
    await rig.do('set keys raw');
    expect(onScreen(await press(rig, `echo lx${kernel === 'hosted' ? '\b' : '#'}s\r`, '# '))).toMatch(
      /^echo l(x#)?s\nls\n# $/,
    );
  });

  test('50 KB pasted while the guest is busy arrives as it was written', async (context) => {
    const rig = await boot(context);
    const text = `#define A '@'\n${'x'.repeat(700)}\n${Array.from({ length: 1000 }, (_, line) => `${line} ${'abc#@\\'.repeat(8)}.\n`).join('')}`;
    rig.session.console.typist.paste(bytesOfText(`sleep 5; cat >/tmp/f\n${text}\x04sync; sleep 3; ls /etc\n`));
    await rig.do('go until "init"');
    const volume = openVolume(rig.machine.mediumIn('rk0').toBytes());
    expect(Buffer.from(volume.contents(volume.lookup('/tmp/f'))).toString()).toBe(text);
  });
});

test("every code can be sent to the guest, the monitor's own key included", async () => {
  const rig = new Rig();
  rig.load('mov #2000, r0 | 1$: tstb @#177560 | bpl 1$ | movb @#177562, (r0)+ | cmp r0, #2200 | blo 1$ | halt');
  const codes = Array.from({ length: 0o200 }, (_, code) => code);
  await rig.do(`send "${codes.map((code) => `\\${code.toString(8).padStart(3, '0')}`).join('')}"`, 'go');
  expect([...rig.bus.memory.bytes.subarray(0o2000, 0o2200)]).toEqual(codes);
});

test('piped keys are all typed, and the end of the pipe ends the run', async () => {
  const { status, stdout } = await scratch().run(['boot'], 'sleep 1\necho one\necho two\n');
  expect([status, stdout]).toEqual([0, expect.stringMatching(/\none\r\n.*\ntwo\r\n# $/s)]);
});

describe.skipIf(spawnSync('script', ['--version']).status !== 0)('the terminal is left as it was', () => {
  const BOOT = `${process.execPath} ${CLI} boot`;
  const SETTINGS = /^[\da-f:]{40,}/m;
  const inTerminal = (line: string) =>
    scratch().start(['-qec', `stty -g; ${line}; echo; echo after $(stty -g)`, '/dev/null'], ['script']);

  test('after quit', async () => {
    const shell = inTerminal(BOOT);
    const [before] = SETTINGS.exec(await shell.sees('# '));
    await shell.type('\x05', 'pdp11> ');
    await shell.type('quit\r', `after ${before}`);
  });

  test('after a time-out', async () => {
    // It must come at the guest's prompt, so a host that has not got so far is given longer.
    for (let seconds = 1, output = ''; !output.includes('# '); seconds *= 3) {
      expect(seconds * 1000).toBeLessThan(PATIENCE);
      output = await inTerminal(`${BOOT} --timeout ${seconds}`).sees(/^after [\da-f:]+\r?\n/m);
      expect(output).toContain('timed out');
      expect(output).toContain(`after ${SETTINGS.exec(output)[0]}`);
    }
  });

  test('after a signal', async () => {
    const shell = inTerminal(`sh -c 'echo process $$; exec ${BOOT}' </dev/tty & wait $!`);
    const output = await shell.sees('# ');
    process.kill(Number(/process (\d+)/.exec(output)[1]));
    await shell.sees(`after ${SETTINGS.exec(output)[0]}`);
  });
});
