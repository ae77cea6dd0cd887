import { describe, expect, test } from 'vitest';
import { scratch } from './support/command.ts';

const WRITE_BLOCK_1 = `attach rk0 pack
deposit 1000 br 1000
deposit pc 1000
deposit 2000 41101
deposit rkba 2000
deposit rkwc 177777
deposit rkda 1
deposit rkcs 3
step 100000
`;

describe('bad input gives one line and status 2, and no file is made or changed', () => {
  test.each([
    ['attach rk0 missing.rk05', 'missing.rk05: no such file'],
    ['attach rk0 huge', 'huge: 3000000 bytes is too large'],
    ['attach rk0 .', 'is a directory'],
    ['attach rk8 blank', 'rk8'],
    ['load tape', 'tape: '],
    ['frobnicate', 'unknown command "frobnicate"'],
    ['deposit r0 8', '"8"'],
    ['set cpu 11/99', '11/40, 11/45 or 11/70'],
    ['do script.ini', 'nest'],
    ['boot rk1', 'no pack in rk1'],
  ])('%s', async (line, cause) => {
    const folder = scratch({ huge: Buffer.alloc(3e6), blank: '', tape: 'not a tape' });
    const { status, stderr } = await folder.script(`; first\n${line}\n`, '--trace', 'trace');
    expect(status).toBe(2);
    expect(stderr).toMatch(/^pdp11-lab: script\.ini:2: .*\n$/);
    expect(stderr).toContain(cause);
    expect(folder.names()).toEqual(['blank', 'huge', 'script.ini', 'tape']);
  });

  test.each([
    ['boot blank', 'blank: No boot program'],
    ['boot blank --model 11/99', '11/40'],
    ['boot blank --memory 4m', '--memory'],
    ['do nothing.ini', 'nothing.ini'],
    ['serve --port 99999', '65535'],
    ['asm bad.s', 'bad.s:2:'],
  ])('%s', async (line, cause) => {
    const folder = scratch({ blank: '', 'bad.s': 'nop\nmov' });
    const { status, stderr } = await folder.run(line.split(' '));
    expect([status, stderr.split('\n').length]).toEqual([2, 2]);
    expect(stderr).toContain(cause);
    expect(folder.names()).toEqual(['bad.s', 'blank']);
  });
});

test('a write goes through to the file, and with --discard it does not', async () => {
  const folder = scratch({ pack: 'short' });
  await folder.script(WRITE_BLOCK_1, '--discard');
  expect(folder.read('pack').toString()).toBe('short');
  await folder.script(WRITE_BLOCK_1);
  expect(folder.read('pack').toString('latin1', 512, 515)).toBe('AB\0');
});

test('--trace writes each command and its end as JSON Lines', async () => {
  const folder = scratch({ pack: '' });
  await folder.script(WRITE_BLOCK_1, '--trace', 'trace');
  expect(folder.read('trace').toString().trim().split('\n').map(JSON.parse)).toMatchObject([
    { t: 0, type: 'rk.command', function: 'write', drive: 0, block: 1, words: 1 },
    {
      type: 'rk.done',
      drive: 0,
      error: 0,
      seek: 0,
      rotate: expect.closeTo(3328, 0),
      transfer: expect.closeTo(3019, 0),
    },
  ]);
});

test('text that never comes is status 1', async () => {
  const halted = await scratch().script('go 1000 until "never"');
  expect([halted.status, halted.stderr]).toEqual([1, expect.stringContaining('"never"')]);
});

test('a guest in a trap loop does not stop --timeout', async () => {
  const { status, stderr } = await scratch().script('d sp 1000\nd 4 1\nd 1000 jmp @#1\ngo 1000', '--timeout', '0.5');
  expect([status, stderr]).toEqual([1, expect.stringContaining('timed out')]);
});

test('asm makes a loader file that the monitor runs, and an a.out', async () => {
  const folder = scratch({ 'p.s': '.include "k.s"\n.=1000\ngo: mov #K, r0\nhalt\n.end go\n', 'k.s': 'K = 52' });
  await folder.run(['asm', 'p.s', '-o', 'p.lda']);
  expect((await folder.script('load p.lda\ngo\nexamine r0')).stdout).toContain('R0:\t000052');
  await folder.run(['asm', 'p.s']);
  expect(folder.read('a.out').readUint16LE(0)).toBe(0o407);
});

test('in boot, Ctrl-E opens the monitor and quit leaves', async () => {
  const { status, stdout } = await scratch().run(['boot'], '\x05show cpu\nquit\n');
  expect([status, stdout]).toEqual([0, expect.stringContaining('11/45, 248 KB')]);
});
