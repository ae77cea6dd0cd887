// People's own images and scripts.

/** @module-tag long */
import { chmodSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { BLOCK_BYTES } from '../../src/common/bytes.ts';
import { PACK_BYTES } from '../../src/formats/pack-image.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { scratch } from '../support/command.ts';
import { needMedia, readMedia } from '../support/media.ts';

const transfer = (code: number, rkda: string) =>
  `d 1000 br 1000\nd pc 1000\nd rkba 2000\nd rkwc 177777\nd rkda ${rkda}\nd rkcs ${code}\nstep 200000\n`;
const LAST_BLOCK = '14533';
const read = (rkda = LAST_BLOCK) => `d 2000 1\n${transfer(5, rkda)}e 2000\n`;
const write = (rkda = LAST_BLOCK) => `d 2000 41101\n${transfer(3, rkda)}e rker\n`;

/** One frame of raw blocks: zstd at its simplest. */
function zstd(bytes: Uint8Array) {
  const parts = [Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0x58])];
  for (let at = 0; at < bytes.length; at += 1 << 16) {
    const piece = Buffer.from(bytes.subarray(at, at + (1 << 16)));
    const header = Buffer.alloc(3);
    header.writeUintLE((piece.length << 3) | Number(at + piece.length === bytes.length), 0, 3);
    parts.push(header, piece);
  }
  return Buffer.concat(parts);
}

const PACKERS = {
  gzip: (bytes) => gzipSync(bytes),
  zip: (bytes) => zipSync({ 'README.txt': Buffer.from('hi'), 'disks/é.dsk': bytes }),
  zstd,
};

test.each([0, 2_048_000, 2_077_696, 2_457_600])(
  'a pack of %i bytes reads as zeros past its end, and can be written there',
  async (size) => {
    const folder = scratch({ pack: Buffer.alloc(size, 7) });
    expect((await folder.script(`attach -r rk0 pack\n${read()}`)).stdout).toContain('2000:\t000000');
    expect((await folder.script(`attach rk0 pack\n${read()}detach rk0`)).status).toBe(0);
    expect(folder.read('pack').equals(Buffer.alloc(size, 7))).toBe(true);
    await folder.script(`attach rk0 pack\n${write()}`);
    expect((await folder.script(`attach rk0 pack\n${read()}`)).stdout).toContain('2000:\t041101');
  },
);

test("SIMH's footer is no block, and is kept as it is", async () => {
  const footer = Buffer.from('simh'.padEnd(BLOCK_BYTES, '.'));
  const folder = scratch({ pack: Buffer.concat([starterPack(), footer]) });
  await folder.script(`attach rk0 pack\n${write()}`);
  await folder.run(['disk', 'mkdir', 'pack', '/new']);
  expect(folder.read('pack').subarray(PACK_BYTES)).toEqual(footer);
});

describe.each(Object.entries(PACKERS))('a pack in %s', (_, pack) => {
  const archive = Buffer.from(pack(starterPack()));

  test('is taken whatever its name, and changes go to a working copy that the user is told of', async () => {
    const folder = scratch({ 'mon disque é.dsk': archive });
    expect((await folder.run(['disk', 'ls', 'mon disque é.dsk'])).stdout).toContain('medium');
    expect(folder.names()).toHaveLength(1);
    const { stderr } = await folder.run(['boot', 'mon disque é.dsk'], 'echo kept >f\n');
    const copy = /working copy, (.*)/.exec(stderr)?.[1] ?? '';
    expect((await folder.run(['disk', 'cat', copy, '/f'])).stdout).toBe('kept\n');
    expect((await folder.run(['boot', 'mon disque é.dsk'], 'cat f\n')).stdout).toMatch(/cat f\s+kept/);
    expect(folder.read('mon disque é.dsk').equals(archive)).toBe(true);
  });

  test('that is cut short is an error', async () => {
    const folder = scratch({ cut: archive.subarray(0, archive.length - 40) });
    const { status, stderr } = await folder.run(['boot', 'cut']);
    expect([status, stderr, folder.names()]).toEqual([2, expect.stringMatching(/^pdp11-lab: cut: .*\n$/), ['cut']]);
  });
});

test('a file without write permission is a write-locked drive, and a line says so', async () => {
  const folder = scratch({ pack: 'x' });
  chmodSync(folder.path('pack'), 0o444);
  const { stdout, stderr } = await folder.script(`attach rk0 pack\n${write()}`);
  expect([stdout, stderr]).toEqual([expect.stringContaining('RKER:\t020000'), expect.stringContaining('write-locked')]);
});

const record = Buffer.concat([Buffer.from([0, 2, 0, 0]), Buffer.alloc(512, 1), Buffer.from([0, 2, 0, 0])]);
const bomb = Buffer.concat(Array(2000).fill(gzipSync(Buffer.alloc(1 << 20))));

test('a tape is refused by a disk drive', async () => {
  const { status, stderr } = await scratch({ file: Buffer.concat([record, record]) }).run(['boot', 'rk0=file']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('SIMH tape')]);
});

test.each([
  ['an RK06 image', () => Buffer.alloc(13_888_512), 'RK06'],
  ['an error page', () => '<!DOCTYPE html><h1>404</h1>', 'web page'],
  ['an LFS pointer', () => 'version https://git-lfs.github.com/spec/v1\noid sha256:0\n', 'Git LFS'],
  ['an archive of two gigabytes', () => bomb, '596 MB'],
  ['a blank pack', () => Buffer.alloc(PACK_BYTES), 'No boot program'],
])('%s is refused with what it seems to be', async (_, contents, cause) => {
  const folder = scratch({ file: contents() });
  const { status, stderr } = await folder.run(['boot', 'file']);
  expect([status, stderr, folder.names()]).toEqual([2, expect.stringContaining(cause), ['file']]);
});

test('the V6 root pack as distributed boots, though it has no boot block', async (context) => {
  needMedia(context, 'unix-v6-root.rk05');
  const { status, stderr } = await scratch({ v6: readMedia('unix-v6-root.rk05') }).script(
    'expect "login: "\nattach rk0 v6\nboot rk0',
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('/rkunix is loaded')]);
});

describe('a system that comes to grief gets a line on what to try', () => {
  const booting = (...words: number[]) => Buffer.from(Uint16Array.from([0o240, ...words]).buffer);

  test('when it halts', async () => {
    const { stdout, stderr } = await scratch({ pack: booting(0) }).script('attach rk0 pack\nboot rk0');
    expect([stdout, stderr]).toEqual([
      expect.stringContaining('HALT'),
      expect.stringMatching(/has halted.*try 11\/40 or 11\/70/),
    ]);
  });

  test('when it traps in a loop', async () => {
    // SPL, with a handler that starts again.
    const folder = scratch({ pack: booting(0o12706, 0o1000, 0o230, 2, 0) });
    await folder
      .start(['boot', 'pack', '--model', '11/40'])
      .sees(/trapping in a loop, on an instruction .* try 11\/45/);
  });

  test.for([
    ['unix-v5.rk05', [['@', 'unix\\r']]],
    [
      'rsts-v06c.rk05',
      [
        ['Option: ', '\\n'],
        ['suboption? ', '\\n'],
        ['YY? ', '1-JAN-78\\r'],
        ['M? ', '12:00\\r'],
      ],
    ],
  ] as const)('%s on an 11/40', async ([image, dialogue], context) => {
    needMedia(context, image);
    const script = dialogue.map(
      ([prompt, keys], index) => `expect "${prompt}"\n${index ? 'go' : 'boot rk0'}\nsend "${keys}"\n`,
    );
    const folder = scratch({
      pack: readMedia(image),
      s: `set cpu 11/40\nattach rk0 pack\nsend delay=20000\n${script.join('')}go`,
    });
    await folder.start(['do', 's']).sees('try 11/45');
  });
});

describe('a script', () => {
  const CLEAN = 'set cpu 11/70\ndeposit r0 17\nexamine r0\n';
  const utf16 = Buffer.from(`\ufeff${CLEAN}`, 'utf16le');

  test.each([
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', utf16],
    ['big-endian UTF-16', Buffer.from(utf16).swap16()],
    ['upper case and stray spaces', CLEAN.toUpperCase().replaceAll(' ', ' \t ').replaceAll('\n', '  \n\n ')],
  ])('with %s does what the clean one does', async (_, contents) => {
    expect(await scratch({ s: contents }).run(['do', 's'])).toEqual({ status: 0, stdout: 'R0:\t000017\n', stderr: '' });
  });

  test('written for SIMH runs unchanged, with a notice for each line that means nothing here', async () => {
    const idle = [
      'set cpu idle',
      'set throttle 5M',
      'set tti 7b',
      'set rk0 noautosize',
      'set rq0 rd54',
      'attach cr cards.txt',
      'attach ptr ptr.txt',
      'set ts0 locked',
    ];
    const meant = [
      'set cpu 11/40, 256K',
      'set cpu u18',
      'set rl dis',
      'set dci en',
      'set console pchar=01000023600',
      'SET CLK 60HZ',
      'set dco0 7b',
      'show version',
      'attach lpt printer.txt',
      'set tm0 locked',
      'cd %~p0',
      'att -e rk0 "my pack"',
      'dep system sr 173030',
      'set kernel hosted',
      'expect "# " quit',
      'b rk0',
    ];
    const folder = scratch({ 'my pack': starterPack(), 'boot.ini': [...idle, ...meant].join('\r\n') });
    const { status, stdout, stderr } = await folder.run(['do', 'boot.ini']);
    expect([status, stdout.endsWith('# '), stderr.trim().split('\n').length]).toEqual([0, true, idle.length]);
    expect(stderr).toContain('no card reader (cr)');
  });

  test.each([
    ['attach hk0 x.dsk', 0, 'no RK06 and RK07 disks (hk0)'],
    ['boot ts0', 2, 'no TS11 magnetic tape (ts0)'],
  ])('that says %s has status %i, and is told what the machine lacks', async (line, status, lack) => {
    expect(await scratch().script(line)).toMatchObject({ status, stderr: expect.stringContaining(lack) });
  });
});
