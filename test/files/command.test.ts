import { mkdirSync, readdirSync, readlinkSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeFloppy } from '../../src/formats/rt11/floppy.ts';
import { framed } from '../../src/formats/tape-image.ts';
import { labelledPack, pattern, rt11Pack, tool } from './support.ts';

test('RT-11 text is converted only when asked, and the user is told when it is not', async () => {
  const { disk, read } = tool({ 'hi.mac': 'a\nb\n' });
  await disk('mkfs p --type rt11');
  expect(await disk('put p hi.mac raw.txt')).toMatchObject({ status: 0, stderr: expect.stringContaining('--text') });
  expect(await disk('put p hi.mac --text')).toMatchObject({ status: 0, stderr: '' });
  expect(await disk('cat p hi.mac')).toMatchObject({
    stdout: 'a\r\nb\r\n'.padEnd(512, '\0'),
    stderr: expect.stringContaining('--text'),
  });
  await disk('get p / out --text');
  expect(String(read('out/HI.MAC'))).toBe('a\nb\n');
  expect(JSON.parse((await disk('ls p hi.mac --format json')).stdout)).toMatchObject([
    { name: 'HI.MAC', blocks: 1, modified: expect.stringMatching(/^19\d\d-/) },
  ]);
});

test("a folder goes into a label's partition and comes out, with the links that stay inside it", async () => {
  const { disk, path, write, read } = tool({ p: labelledPack() });
  mkdirSync(path('tree/sub'), { recursive: true });
  write('tree/sub/a-name-of-more-than-14', 'x');
  symlinkSync('/tree/sub', path('tree/in'));
  symlinkSync('../way', path('tree/out'));
  expect(await disk('put p tree --partition c')).toMatchObject({ status: 0, stderr: '' });
  expect((await disk('get p /tree copy --partition c')).stderr).toMatch(
    /^.*copy\/out: a link to "..\/way".*left out\n$/,
  );
  expect([
    readdirSync(path('copy')),
    readlinkSync(path('copy/in')),
    String(read('copy/in/a-name-of-more-than-14')),
  ]).toEqual([['in', 'sub'], 'sub', 'x']);
  expect(JSON.parse((await disk('info p --format json')).stdout)).toMatchObject({
    contents: 'a 2.11BSD file system',
    directories: 1,
    partitions: ['a', 'c'],
  });
});

test("a tape's files and records are listed, and a file is taken by its number", async () => {
  const { disk } = tool({
    t: Buffer.concat(['the first record', '', 'ab', 'cde', '', ''].map((text) => framed(Buffer.from(text)))),
  });
  const [files, records, info, cat] = await Promise.all(
    ['ls t', 'ls t 1 --format json', 'info t', 'cat t 1'].map(disk),
  );
  expect(files.stdout).toMatch(/\n +1 +2 +5 +1 of 2, 1 of 3 +text\n$/);
  expect(JSON.parse(records.stdout)).toMatchObject([
    { offset: 28, size: 2 },
    { offset: 38, size: 3 },
  ]);
  expect([info.stdout, cat.stdout]).toEqual([expect.stringMatching(/files: +2\nrecords: +3\nmarks: +3\n/), 'abcde']);
});

test.each([
  ['put rt tree', 'RT-11 has no directories'],
  ['put bsd tree --partition d', 'the partition is a, b or c, not d'],
  ['mkfs bsd --partition a --force', "use the pack's own system"],
])('disk %s is refused, and changes nothing', async (line, cause) => {
  const packs = { rt: Buffer.from(rt11Pack()), bsd: Buffer.from(labelledPack()) };
  const { disk, path, write, read } = tool(packs);
  mkdirSync(path('tree/sub'), { recursive: true });
  write('tree/a', 'this one would fit');
  expect(await disk(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  expect([read('rt').equals(packs.rt), read('bsd').equals(packs.bsd)]).toEqual([true, true]);
});

test("an RX01's image is read and written through RT-11's interleave", async () => {
  const image = new Uint8Array(256_256);
  writeFloppy(image, rt11Pack(494).subarray(0, 494 * 512));
  const { disk, read } = tool({ p: image, f: pattern(7168) });
  await disk('put p f');
  // The file begins at block 8, which is the seventh sector of RT-11's second track.
  const sector = (track: number, number: number) =>
    read('p')
      .subarray((track * 26 + number - 1) * 128)
      .subarray(0, 128);
  expect([sector(2, 19), sector(2, 21), read('p').length]).toEqual([pattern(128), pattern(256).subarray(128), 256_256]);
  expect((await disk('cat p f')).stdout).toBe(pattern(7168).toString('latin1'));
});
