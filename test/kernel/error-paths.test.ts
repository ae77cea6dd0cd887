// System calls that go wrong, each with the result that the real V6 kernel gives. Every case runs on the hosted kernel,
// and on the real one if its image is there. sequences/disks.ts says what is on the disks.
import { describe, expect, test } from 'vitest';
import { openVolume } from '../../src/formats/identify.ts';
import { checkFileSystem } from '../../src/formats/unix-fs/check.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { dataPack } from '../support/packs.ts';
import { starter, starterWith } from '../support/unix.ts';
import { BAD_BLOCK, OWNER } from './sequences/disks.ts';
import { mount, withTablesFull } from './sequences/generate.ts';
import {
  BUFFER,
  call,
  inChild,
  NEAR_THE_END,
  ODD_BUFFER,
  PATTERN,
  READER,
  type Step,
  times,
  UNMAPPED,
  WRITER,
  ZOMBIE,
} from './sequences/program.ts';
import { runSequence } from './sequences/run.ts';

const STARTER = starterPack();

/** Runs the steps in /m1, with rk1 mounted there and rk2 read-only on /m2. `values` leaves out what was read. */
function runOn(kernel, root: Uint8Array, steps: Step[]) {
  const start = [mount(1), mount(2), call('chdir', '/m1')];
  const run = runSequence(kernel, [...start, ...steps], root);
  expect([run.ended, run.damage]).toEqual([true, []]);
  const results = run.results.slice(start.length, -1).map(({ result }) => result);
  return { ...run, results, values: results.map((result) => result.split(':')[0]) };
}

const fromBadBlock = (path: string, block: number) => [call('open', path, 2), call('seek', 0, block - 1, 3)];
const readBlocks = times(4, () => call('read', 0, BUFFER, 512));

/** A name, the steps, and what each gives. */
const CASES: [string, Step[], string][] = [
  [
    'a read goes past a bad block of a device',
    [...fromBadBlock('/s/rk6', BAD_BLOCK), ...readBlocks],
    '0, 0, 512, EIO, 512, 512',
  ],
  [
    'a read goes past a bad block of a raw device',
    [...fromBadBlock('/s/rrk5', BAD_BLOCK), ...readBlocks],
    '0, 0, 512, EIO, 512, 512',
  ],
  [
    'a read goes past a bad block of a file',
    [...fromBadBlock('bad', 1), ...readBlocks, readBlocks[0]],
    '0, 0, 512, EIO, 512, 512, 0',
  ],
  [
    'a write of part of a bad block moves the offset too',
    [call('open', 'bad', 2), call('seek', 0, 1000, 0), call('write', 0, PATTERN, 24), call('read', 0, BUFFER, 2000)],
    '0, 0, EIO, 1024',
  ],
  [
    'a read before the start of a file is too big',
    [call('open', 'a', 0), call('seek', 0, -1, 1), readBlocks[0]],
    '0, 0, EFBIG',
  ],
  [
    'a name at a bad address is signal 12',
    [call('stat', UNMAPPED, BUFFER), call('exec', UNMAPPED, [])],
    'ok signal 12, ok signal 12',
  ],
  [
    'stat, fstat and times pass over a bad address for their results',
    [
      call('stat', '/', UNMAPPED),
      call('stat', '/', ODD_BUFFER),
      call('open', 'a', 0),
      call('fstat', 0, UNMAPPED),
      call('times', UNMAPPED),
    ],
    'ok, ok, 0, 0, ok',
  ],
  [
    'exec returns with no error if an argument is at a bad address',
    [call('exec', 'plain', UNMAPPED), call('exec', 'plain', ['x', UNMAPPED]), call('exec', 'none', UNMAPPED)],
    'ok, ok, ENOENT',
  ],
  [
    'a read that meets a bad address counts what it had copied by bytes',
    [
      call('open', 'a', 0),
      call('read', 0, NEAR_THE_END, 100),
      call('read', 0, NEAR_THE_END, 101),
      call('read', 0, BUFFER, 2000),
    ],
    '0, 0 signal 12, 10 signal 12, 1490',
  ],
  [
    'a write from a bad address makes the file as long as its offset',
    [
      call('creat', 'new', 0o666),
      call('seek', 0, 300, 0),
      call('write', 0, UNMAPPED, 2),
      call('open', 'new', 0),
      call('read', 1, BUFFER, 512),
    ],
    '0, 0, 0 signal 12, 1, 300',
  ],
  [
    'a write to a pipe from a bad address gives its whole count, and writes nothing',
    [call('pipe'), call('write', WRITER, UNMAPPED, 20), call('close', WRITER), call('read', READER, BUFFER, 20)],
    '0 1, 20 signal 12, 1, 0',
  ],
  ['a path may be of any length', [call('open', `${'/'.repeat(5000)}m1/a`, 0)], '0'],
  [
    'a break that rounds up to 64 KB frees all data',
    [inChild([call('break', 0o177700), call('break', 0o177701)])],
    'ENOMEM, status 52613',
  ],
  [
    'open reports a directory before a read-only disk, and that before permissions',
    [inChild([call('setuid', 9), call('open', '/m2/d', 2), call('open', '/m2/a', 2), call('open', '/m2/a', 0)])],
    '9, EISDIR, EROFS, EACCES, status 0',
  ],
  [
    'a special file on a read-only disk cannot be written',
    [call('open', '/m2/null', 1), call('open', '/m2/null', 0)],
    'EROFS, 0',
  ],
  [
    'chmod on a read-only disk has no error, and no lasting effect',
    [call('chmod', '/m2/a', 0o777), inChild([call('setuid', 9), call('open', '/m2/a', 0)])],
    'ok, 9, EACCES, status 0',
  ],
  [
    "a major number with no driver is ENODEV within V6's switches, and ENXIO beyond",
    ['nob', 'noc', 'farb', 'farc'].map((name) => call('open', `/s/${name}`, 0)),
    'ENODEV, ENODEV, ENXIO, ENXIO',
  ],
  [
    'mount of a raw disk, a file, a device with no driver, an empty drive and a mounted disk',
    ['rrk3', 'file', 'nob', 'farb', 'rk7', 'rk1'].map((name) => call('mount', `/s/${name}`, '/m3', 0)),
    'ENXIO, ENOTBLK, EBUSY, ENXIO, EIO, EBUSY',
  ],
  [
    'umount of a raw disk, a file, a device with no driver, a disk in use and the root',
    ['rrk1', 'file', 'nob', 'rk1', 'rk0'].map((name) => call('umount', `/s/${name}`)),
    'ENXIO, ENOTBLK, EINVAL, EBUSY, EBUSY',
  ],
  ['the mount table holds five', [mount(3), mount(4), call('mount', '/s/rk7', '/w', 0)], 'ok, ok, EBUSY'],
  [
    'a directory that may be read and written but not searched hides its files',
    [
      inChild([
        call('setuid', OWNER),
        call('open', 'shut', 0),
        call('stat', 'shut/a', BUFFER),
        call('creat', 'shut/new', 0o666),
        call('chdir', 'shut'),
        call('open', 'open/a', 0),
      ]),
    ],
    `${OWNER}, 0, EACCES, EACCES, EACCES, 1, status 0`,
  ],
];

describe.each(['hosted', 'native'])('under the %s kernel', (kernel) => {
  function run(context, steps: Step[]) {
    if (kernel === 'native') needMedia(context, V6_ROOT);
    return runOn(kernel, kernel === 'native' ? readMedia(V6_ROOT) : STARTER, steps);
  }

  test.for(CASES)('%s', ([, steps, expected], context) => {
    expect(run(context, steps).values.join(', ')).toBe(expected);
  });

  test("a disk error in a raw transfer is printed with the raw device's number", (context) => {
    const reads = ['/s/rrk5', '/s/rk6'].flatMap((path) => [
      ...fromBadBlock(path, BAD_BLOCK + 1),
      readBlocks[0],
      call('close', 0),
    ]);
    expect([...new Set(run(context, reads).printed.match(/err on dev .*/g))]).toEqual([
      'err on dev 9/5',
      'err on dev 0/6',
    ]);
  });

  test('the file table holds 100, and a dup needs no place in it', (context) => {
    const last = [call('open', 'a', 0), call('dup', 0), call('close', 1), call('pipe'), call('open', 'a', 0)];
    const { values, printed } = run(context, [withTablesFull(() => '/s/file', last)]);
    // The shell's console is the first of the 100. The last process to open files has room for 9 of its 15.
    expect(values.slice(-20, -7).join(' ')).toBe(`7 8 ${'ENFILE '.repeat(7)}9 1 ENFILE 1`);
    expect(printed).toMatch(/^no file$/m);
  });

  test('the inode table holds 100', (context) => {
    const { values, printed } = run(context, [withTablesFull((index) => `/m2/many/${index}`, [])]);
    expect(values).toContain('ENFILE');
    expect(printed).toMatch(/^Inode table overflow$/m);
  });

  test('the process table holds 50, of which the swapper, init, the shell and the program are 4', (context) => {
    const { values } = run(
      context,
      times(47, () => [ZOMBIE, call('sleep', 1)]),
    );
    expect(values.filter((value) => value !== '1')).toEqual([...times(46, () => ['ok']), 'EAGAIN']);
  });

  test('mknod keeps the bit for a large file', (context) => {
    const { results } = run(context, [call('mknod', 'new', 0o10644, 0), call('stat', 'new', BUFFER)]);
    expect(results[1].split(' ')[3]).toBe('110644');
  });

  test('blocks that are freed after a sync reach the super-block at the next', (context) => {
    const { packIn } = run(context, [call('sync'), call('creat', 'b', 0), call('close', 0)]);
    const leaks = checkFileSystem(openVolume(packIn(1))).problems.filter(({ text }) => !text.includes('link'));
    expect([leaks, openVolume(packIn(1)).lookup('b').size]).toEqual([[], 0]);
  });
});

describe('where the real kernel hangs, panics or does damage, the hosted one', () => {
  const values = (steps: Step[]) => runOn('hosted', STARTER, steps).values;

  test('can still use a directory after running out of inodes', () => {
    const steps = [
      mount(3),
      ...times(16, (index) => call('mknod', `/m3/${index}`, 0o666, 0)),
      call('unlink', '/m3/0'),
      call('creat', '/m3/a', 0),
    ];
    expect(values(steps).slice(-4)).toEqual(['ok', 'ENOSPC', 'ok', '0']);
  });

  test('counts no link if the directory cannot grow', () => {
    const fill = [call('creat', 'new', 0o666), ...times(30, () => call('write', 0, PATTERN, 4096))];
    const links = times(30, (index) => call('link', 'b', `open/${index}`));
    const { values, packIn } = runOn('hosted', STARTER, [...fill, ...links]);
    expect([values.slice(-2), openVolume(packIn(1)).lookup('b').nlink]).toEqual([['ok', 'ENOSPC'], 30]);
  });

  test('refuses to unlink a mount point', () => {
    expect(values([call('unlink', '/m2')])).toEqual(['EBUSY']);
  });

  test('refuses to write the byte that would make a size wrap to 0', () => {
    const steps = [
      call('open', 'a', 1),
      call('seek', 0, 32767, 3),
      call('write', 0, PATTERN, 511),
      call('write', 0, PATTERN, 1),
    ];
    expect(values(steps)).toEqual(['0', '0', '511', 'EFBIG']);
  });
});

test('exec of a directory is EACCES, where V6 returns with no error', () => {
  expect(runOn('hosted', STARTER, [call('exec', 'd', [])]).values).toEqual(['EACCES']);
});

test('a mount that fails for lack of buffers says how many it needs', () => {
  const session = starter({}, { settings: { nbuf: 6 }, packs: [starterWith().bytes, dataPack(), dataPack()] });
  expect(session.command('mkdir a b; mount /dev/rk1 a')).toBe('');
  expect(session.command('mount /dev/rk2 b')).toMatch(/^too few buffers to mount dev 0\/2: nbuf must be 7 or more\n/);
});
