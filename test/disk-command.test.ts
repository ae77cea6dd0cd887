import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openVolume } from '../src/formats/identify.ts';
import { checkFileSystem } from '../src/formats/unix-fs/check.ts';
import { entryBytes } from '../src/formats/unix-fs/directory.ts';
import { V6, V7 } from '../src/formats/unix-fs/layout.ts';
import { mkfs } from '../src/formats/unix-fs/mkfs.ts';
import { InputError } from '../src/index.ts';
import { tool } from './files/support.ts';
import { needMedia, readMedia, V6_SOURCES } from './support/media.ts';
import { starterWith } from './support/unix.ts';

const everyByte = (length: number) => Buffer.from(Uint8Array.from({ length }, (_, index) => index + (index >> 9)));

describe.each(['v6', 'v7'])('on a %s file system', (type) => {
  test('files of every size go in and come out the same, and removing them frees every block', async () => {
    const { disk, write, read } = tool();
    await disk(`mkfs p --type ${type}`);
    const empty = (await disk('check p')).stdout;
    for (const size of [0, 512, 4096, 4097, 1_000_000]) {
      write('in', everyByte(size));
      expect((await disk('put p in /f')).stderr).toBe('');
      await disk('get p /f out');
      expect(read('out').equals(everyByte(size))).toBe(true);
    }
    expect(JSON.parse((await disk('ls p --format json')).stdout)).toMatchObject([
      { name: 'f', size: 1_000_000, mode: '-rw-r--r--' },
    ]);
    expect((await disk('info p')).stdout).toContain(`Unix ${type.toUpperCase()} file system`);
    await disk('rm p f');
    expect(await disk('check p')).toMatchObject({ status: 0, stdout: empty });
  });
});

test('partitions of one pack are made and changed one at a time, and do not overlap', async () => {
  const { disk, read } = tool({ f: 'text' });
  for (const line of [
    'mkfs p.rp02 --partition 6',
    'mkfs p.rp02 --partition 5 --type v7',
    'put p.rp02 f / --partition 5',
  ])
    expect(await disk(line), line).toMatchObject({ status: 0, stderr: '' });
  expect(read('p.rp02').length).toBe(20_787_200);
  expect(openVolume(read('p.rp02').subarray(78 * 200 * 512)).lookup('f').size).toBe(4);
  expect((await disk('cat p.rp02 f')).stderr).toContain('no such file');
  expect((await disk('mkfs p.rp02 --partition 4')).stderr).toContain('--force');
  expect(JSON.parse((await disk('info p.rp02 --format json')).stdout)).toMatchObject({
    blocks: 14728,
    partitions: [0, 5],
  });
  expect((await disk('check p.rp02 --partition 5')).status).toBe(0);
});

test('the starter pack is made for an RL01, is given a second tape drive, and boots', async () => {
  const { disk, run } = tool();
  await disk('mkfs p --starter --disk rl01');
  expect((await disk('mknod p tm1')).stdout).toBe('made /dev/mt1 /dev/rmt1 /dev/nmt1 /dev/rnmt1\n');
  expect((await disk('ls p /dev/rnmt1')).stdout).toMatch(/crw.* 12\/129 /);
  expect((await run(['boot', 'p'], 'wc small\n')).stdout).toContain('512');
});

test("a new file's blocks are m apart within each run of n", () => {
  const volume = mkfs({ disk: 'rl01', interleave: 7, period: 20, inodes: 18 * 16 });
  volume.writeFile('f', new Uint8Array(5 * 512));
  expect([...volume.blocksOf(volume.lookup('f')).keys()]).toEqual([27, 34, 21, 28, 35]);
});

test.each([
  ['put p big /f', 'the pack is full'],
  ['put p small /fifteen-letters', '14 characters at most'],
  ['put p small /no/f', 'no such file on the pack'],
  ['put p small /no/', 'no such directory on the pack'],
  ['put p missing /f', 'missing: no such file'],
  ['rm p /bin', 'not empty'],
  ['cat p /dev/tty', 'not a plain file'],
  ['mkfs p', '--force'],
  ['mkfs q --interleave 24', 'the interleave is 1 to 23'],
  ['mkfs p --disk rl02 --force', 'not the size of rl02'],
  ['mkfs q --disk 1p --blocks 1025', 'the number of blocks is 8 to 1024'],
  ['mkfs q --disk rp02 --partition 1', 'the partition of rp02 is 0, 2, 4, 5 or 6, not 1'],
  ['ls p --partition 1', 'only a pack of an RP drive has partitions'],
  ['mknod p rq0', 'no driver for the UDA50'],
  ['get p /small p', 'written over'],
  ['ls small', 'no Unix or RT-11 file system'],
])('disk %s is refused, and changes nothing', async (line, cause) => {
  const pack = Buffer.from(starterWith().bytes);
  const { disk, read, names } = tool({ p: pack, big: everyByte(2_000_000), small: 'x' });
  expect(await disk(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  expect([read('p').equals(pack), names()]).toEqual([true, ['big', 'p', 'small']]);
});

test('mkfs lays the blocks of a new file as far apart as it is told', () => {
  const volume = mkfs({ interleave: 3, inodes: 22 * 16 });
  volume.writeFile('f', new Uint8Array(8 * 512));
  expect(volume.lookup('f').addr).toEqual([27, 30, 33, 36, 39, 42, 45, 25]);
});

test('check finds damage, with status 1, and put will not touch such a pack', async () => {
  const volume = starterWith();
  volume.update(volume.lookup('small').number, { addr: [volume.lookup('bin').addr[0], 9999], nlink: 2 });
  const { disk } = tool({ p: volume.bytes, f: 'x' });
  const { status, stdout } = await disk('check p');
  expect(status).toBe(1);
  expect(stdout).toMatch(/and again in inode.*block 9999.*1 block is in no file.*counts 2 links but has 1/s);
  expect((await disk('put p f /f')).stderr).toContain('damaged');
});

test("a guest's file name cannot lead out of the target folder", async () => {
  const volume = mkfs();
  volume.writeFile('a', Uint8Array.of(1));
  volume.block(volume.lookup('/').addr[0]).set(entryBytes({ number: 2, name: '../x\x1b' }), 32);
  const { disk, read, names } = tool({ p: volume.bytes });
  await disk('get p / out');
  expect([names(), [...read('out/..%2fx%1b')]]).toEqual([['out', 'p'], [1]]);
  expect((await disk('ls p')).stdout).toContain('../x\\033');
});

test("check agrees with the real icheck about V6's sources", (context) => {
  needMedia(context, V6_SOURCES);
  const bytes = Buffer.concat([readMedia(V6_SOURCES)], 4872 * 512);
  expect(checkFileSystem(openVolume(bytes))).toMatchObject({
    files: 595,
    directories: 34,
    usedBlocks: 2973,
    freeBlocks: 940,
  });
});

test.each([V6, V7])('random damage to a $title pack gives a report or an InputError', (layout) => {
  const clean = mkfs({ layout, blocks: 200, inodes: 16 });
  clean.makeDirectory('d');
  clean.writeFile('d/f', everyByte(9000));
  const property = fc.property(
    fc.array(fc.tuple(fc.integer({ min: 512, max: 12_000 }), fc.nat(255)), { minLength: 30, maxLength: 400 }),
    (damage) => {
      const bytes = clean.bytes.slice(0, 200 * 512);
      for (const [offset, value] of damage) bytes[offset] = value;
      try {
        const volume = openVolume(bytes);
        expect(checkFileSystem(volume).usedBlocks).toBeLessThan(200);
        for (const { inode } of volume.walk()) volume.contents(inode);
        volume.writeFile('g', everyByte(5000));
        volume.remove('d/f');
      } catch (error) {
        expect(error, String(error?.stack)).toBeInstanceOf(InputError);
      }
    },
  );
  fc.assert(property, { seed: 1170, numRuns: 300 });
});
