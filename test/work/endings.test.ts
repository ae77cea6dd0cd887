// Every run ends cleanly, and reads its input in time and memory that are in proportion to it.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../src/formats/text.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { CLI, scratch } from '../support/command.ts';
import { filesOn } from '../support/packs.ts';
import { Rig } from '../support/rig.ts';
import { changed, native } from '../time/support.ts';

const PRINT_FOR_EVER =
  'deposit 1000 movb #101,@#177566\ndeposit 1006 tstb @#177564\ndeposit 1012 100375\ndeposit 1014 771\ngo 1000\n';
const WRITE_AND_PRINT =
  'set kernel hosted\nattach rk0 pack\nexpect "# "\nboot rk0\nsend "echo kept >/tmp/f; cat big big big big\\r"\ngo until "never"\n';

/** Runs a line of the shell in which `lab` is the command. Gives its stderr, and then its status. */
async function shell(folder, line: string) {
  const prepared = `lab() { "$0" ${CLI} "$@"; echo "status $?" >&2; }; ${line}`;
  return folder.start(['-c', prepared, process.execPath], ['bash']).sees(/status \d+\n$/);
}

describe('--timeout holds', () => {
  test.each([
    ['while nobody reads the output', 'mkfifo p; exec 3<>p; lab do --timeout 1 print.ini >p'],
    ['while nobody opens the trace', 'mkfifo p; lab boot --timeout 1 --trace p >/dev/null'],
    ['while nobody writes the script', 'mkfifo p; lab do --timeout 1 p'],
    ['while a script comes no further', 'mkfifo p; exec 3<>p; echo echo >p; lab do --timeout 1 p'],
    ['while nobody reads a snapshot', 'mkfifo p; echo save p >s.ini; lab do --timeout 1 s.ini'],
    ['in a script that never runs the machine', 'lab do --timeout 1 a.ini'],
    ['in a restore', 'lab restore --timeout 1 endless'],
    ['in a replay', 'lab replay --timeout 1 endless >/dev/null'],
    ['at the prompt', 'mkfifo p; exec 3<>p; printf "\\005" >p; lab boot --timeout 1 <p >/dev/null'],
  ])('%s', async (_, line) => {
    const rig = native();
    await rig.do('record r', 'step 9', 'norecord');
    const endless = changed(rig.files.get('r'), ({ run }) => Object.assign(run.end, { time: 1e15 }));
    const folder = scratch({
      'print.ini': PRINT_FOR_EVER,
      'a.ini': 'do b.ini\n'.repeat(3000),
      'b.ini': 'do c.ini\n'.repeat(3000),
      'c.ini': 'deposit 1000 1\n'.repeat(100),
      endless,
    });
    expect(await shell(folder, line)).toMatch(/^pdp11-lab: .*timed out after 1 s.*\nstatus 1\n$/);
  });
});

test.each([
  '--help',
  'experiment',
  'disk ls -R pack',
  'disk cat pack /big',
  'do print.ini',
  'do --trace /dev/stdout work.ini',
])('%s says nothing of a closed pipe', async (line) => {
  const folder = scratch({ pack: starterPack(), 'print.ini': PRINT_FOR_EVER, 'work.ini': WRITE_AND_PRINT });
  expect(await shell(folder, `lab ${line} | true`)).toBe('status 0\n');
});

test
  .skipIf(!existsSync('/dev/full'))
  .each([
    '--help >/dev/full',
    'experiment >/dev/full',
    'serve --port 0 >/dev/full',
    'boot >/dev/full',
    'boot --trace /dev/full >/dev/null',
    'asm p.s -o /dev/full',
  ])('%s is one line', async (line) => {
  expect(await shell(scratch({ 'p.s': 'halt' }), `lab ${line} </dev/null`)).toMatch(
    /^pdp11-lab: .*: no space left on device\nstatus 1\n$/,
  );
});

test('a run whose reader goes away is synced', async () => {
  const folder = scratch({ pack: starterPack(), 'work.ini': WRITE_AND_PRINT });
  await shell(folder, 'lab do work.ini | head -c 3000 >/dev/null');
  expect(filesOn(folder.read('pack'), '/tmp')).toEqual({ f: 'kept\n' });
});

test('with nothing on its input, boot ends when the guest waits for a key', async () => {
  expect(await scratch().run(['boot'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/# $/) });
});

test('commands that are typed ahead of a script, a restore or a move in time go to the monitor, and not to the guest', async () => {
  const run = scratch({ 'a.ini': 'echo in a\n' }).start(['boot']);
  await run.sees(/# $/);
  await run.type('\x05', 'pdp11> ');
  run.child.stdin.write('do a.ini\nback rk\ntravel now\nsave s\nrestore s\necho still here\nquit 7\n');
  expect(await run.ended).toEqual([7, null]);
  await run.sees(/in a\n.*Back at.*In the present.*still here\n/s);
});

test.skipIf(spawnSync('python3', ['--version']).status !== 0).each(['guest', 'prompt'])(
  'closing the terminal at the %s is a synced, clean end',
  async (where) => {
    const folder = scratch({ pack: starterPack() });
    const program = `
import os, pty, sys
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
def until(text):
    seen = b''
    while text not in seen: seen += os.read(terminal, 999)
until(b'# ')
os.write(terminal, b'echo kept >/tmp/f\\r')
until(b'# ')
if '${where}' == 'prompt':
    os.write(terminal, b'\\x05')
    until(b'pdp11> ')
os.close(terminal)
print('signal', os.waitpid(pid, 0)[1] & 0o177, 'ended')`;
    expect(
      await folder.start(['-c', program, process.execPath, CLI, 'boot', 'pack'], ['python3']).sees('ended'),
    ).toMatch(/^signal [01] /);
    expect(filesOn(folder.read('pack'), '/tmp')).toEqual({ f: 'kept\n' });
  },
);

test('text is not booted', async () => {
  const { status, stderr } = await scratch({ 'boot.ini': 'attach rk0 pack\n' }).run(['boot', 'boot.ini']);
  expect([status, stderr]).toEqual([2, 'pdp11-lab: boot.ini: not a disk image: it seems to be a text file\n']);
});

// Each of these would outlast the test's own time limit, or its memory, if it were not in proportion.
describe('large input', { tags: 'long', timeout: 120_000 }, () => {
  test('millions of bare carriage returns are so many lines', async () => {
    const text = decodeText(Buffer.from(`${'\r'.repeat(5e6)}x\r\r\ny`));
    expect([text.length, text.slice(-4)]).toEqual([5e6 + 3, '\nx\ny']);
    await expect(new Rig().monitor.runScript('s', text)).rejects.toThrow('s:5000001: unknown command');
  });

  test('a long string is taken up to the limit of a paste, and refused past it', async () => {
    const rig = new Rig();
    await rig.do(`send delay=0,"${'a\\r'.repeat(2e6)}"`, `expect "x" ${'"a\\";'.repeat(2e5)}`);
    expect(rig.machine.console.keysWaiting).toBe(4e6);
    await expect(rig.do(`send "${'a'.repeat(2e7)}"`)).rejects.toThrow('16 MB long at most');
  });

  test('a script may have any number of expects and breakpoints', async () => {
    const rig = new Rig();
    const lines = Array.from(
      { length: 60_000 },
      (_, index) => `expect "${index}"\nbreak -x ${(2 * index).toString(8)}\n`,
    );
    await rig.monitor.runScript('s', lines.join(''));
    expect([rig.session.console.expectations.all.length, rig.session.breakpoints.data.all.length]).toEqual([
      60_000, 60_000,
    ]);
  });

  test.each([
    ['500000 lines', '\n'.repeat(6e7)],
    ['bytes in all', `.=0\n.ascii "${'a'.repeat(60_000)}"\n`.repeat(1000)],
    ['past address', `.rad50 "${'a'.repeat(6e7)}"`],
    ['500000 symbols', Array.from({ length: 600_000 }, (_, index) => `a${index}:`).join('')],
  ])('a source past the limit of %s is refused', (cause, source) => {
    expect(() => assemble(source)).toThrow(cause);
  });
});
