// `disk check --repair`, and the packs that we hand out.
import { mkdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openVolume } from '../../src/formats/identify.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { checkFileSystem } from '../../src/formats/unix-fs/check.ts';
import { BSD_2_9, BSD_2_11, V6, V7 } from '../../src/formats/unix-fs/layout.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { layoutOf } from '../../src/formats/unix-fs/recognise.ts';
import { repair } from '../../src/formats/unix-fs/repair.ts';
import { scratch } from '../support/command.ts';
import { needMedia, readMedia } from '../support/media.ts';
import { dataPack, filesOn, withBlockAlsoFree } from '../support/packs.ts';

const FILES = { '/a': 'a'.repeat(700), '/d/b': 'b'.repeat(9000), '/d/e/c': 'c' };

function sample(layout) {
  const volume = mkfs({ layout, blocks: 200, inodes: 32, time: 0 });
  for (const path of ['/d', '/d/e']) volume.makeDirectory(path);
  for (const [path, text] of Object.entries(FILES)) volume.writeFile(path, Buffer.from(text));
  return volume;
}

const textsOn = (volume) =>
  Object.fromEntries(
    [...volume.walk()]
      .filter(({ inode }) => inode.kind === 'file')
      .map(({ path, inode }) => [path, Buffer.from(volume.contents(inode)).toString()]),
  );

/** Clears the entry that names `path`, and nothing else. */
function unname(volume, directory: string, name: string) {
  const inode = volume.lookup(directory);
  const { offset } = volume.slots(inode).find((entry) => entry.name === name);
  volume.block(inode.addr[0]).fill(0, offset, offset + 2);
}

describe.each([V6, V7, BSD_2_9, BSD_2_11])('$title', (layout) => {
  test('a sound file system is not touched', () => {
    const volume = sample(layout);
    expect([repair(volume), Buffer.from(volume.bytes).equals(sample(layout).bytes)]).toEqual([[], true]);
  });

  test('a block that is in a file and free too leaves the free list, which keeps its order', () => {
    const volume = openVolume(withBlockAlsoFree(sample(layout).bytes, '/a'));
    expect(repair(volume)).toEqual([expect.stringMatching(/free list.*block \d+ is taken out/)]);
    expect([textsOn(volume), volume.drainFreeList()]).toEqual([FILES, sample(layout).drainFreeList()]);
  });

  test('two files that share a block each keep what they read', () => {
    const volume = sample(layout);
    volume.update(volume.lookup('/d/e/c').number, { addr: [volume.lookup('/a').addr[0]] });
    repair(volume);
    expect([checkFileSystem(volume).problems, textsOn(volume)]).toEqual([[], { ...FILES, '/d/e/c': 'a' }]);
  });

  test('what has lost its name is in /lost+found, and a directory keeps what is in it', () => {
    const volume = sample(layout);
    const [a, d] = ['/a', '/d'].map((path) => `/lost+found/${volume.lookup(path).number}`);
    for (const name of 'ad') unname(volume, '/', name);
    expect(repair(volume).join()).toContain(`is now ${d}`);
    expect([checkFileSystem(volume).problems, textsOn(volume)]).toEqual([
      [],
      { [a]: FILES['/a'], [`${d}/b`]: FILES['/d/b'], [`${d}/e/c`]: 'c' },
    ]);
  });

  test('whatever is damaged, the repair is clean, and a second has nothing to do', () => {
    const sound = sample(layout);
    const blocks = [
      1,
      1,
      2,
      2,
      2,
      sound.superBlock.free[0],
      ...['/', '/d', '/d/e', '/d/b'].map((path) => sound.lookup(path).addr[0]),
      ...sound.blocksOf(sound.lookup('/d/b')).keys(),
    ].slice(0, 22);
    const damage = fc.array(
      fc.noBias(
        fc.tuple(fc.constantFrom(...blocks), fc.integer({ min: 6, max: 400 }), fc.oneof(fc.nat(255), fc.nat(12))),
      ),
      { minLength: 1, maxLength: 60, size: 'max' },
    );
    let repaired = 0;
    const property = fc.property(damage, (changes) => {
      const bytes = sound.bytes.slice(0, sound.length);
      for (const [block, offset, value] of changes)
        bytes[block * layout.blockBytes + (block > 2 ? offset % 80 : offset)] = value;
      fc.pre(layoutOf(bytes) === layout);
      repaired += Number(repair(openVolume(bytes)).length > 0);
      expect([checkFileSystem(openVolume(bytes)).problems, repair(openVolume(bytes))]).toEqual([[], []]);
    });
    fc.assert(property, { seed: 13, numRuns: Number(process.env.FUZZ_RUNS ?? 150) });
    expect(repaired).toBeGreaterThan(50);
  });
});

describe('the command', () => {
  const DAMAGED = withBlockAlsoFree(dataPack({ f: 'kept' }), '/f');

  test('works on a copy, says what it did, and does not write over that copy unasked', async () => {
    const folder = scratch({ 'a.rk05': DAMAGED });
    const { status, stdout } = await folder.run(['disk', 'check', '--repair', 'a.rk05']);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/^damage: .*\nrepair: .*copy is a.repaired.rk05:\n.*no problems\n$/s),
    ]);
    expect([folder.read('a.rk05').equals(DAMAGED), filesOn(folder.read('a.repaired.rk05'))]).toEqual([
      true,
      { f: 'kept' },
    ]);
    for (const more of [[], ['-o', 'a.rk05', '--force']])
      expect((await folder.run(['disk', 'check', '--repair', 'a.rk05', ...more])).status).toBe(2);
  });

  test('mends the pack itself if it is told to', async () => {
    const folder = scratch({ pack: DAMAGED });
    const { stdout } = await folder.run(['disk', 'check', '--repair', '--in-place', '--format', 'json', 'pack']);
    expect(JSON.parse(stdout)).toMatchObject({
      problems: [{ severity: 'damage' }],
      repairs: [expect.any(String)],
      after: { problems: [] },
    });
    expect([folder.names(), filesOn(folder.read('pack'))]).toEqual([['pack'], { f: 'kept' }]);
  });
});

test("the V5 that get makes ready keeps a user's first file, and an older copy is offered the repair", async (context) => {
  needMedia(context, 'unix-v5.rk05');
  const folder = scratch();
  mkdirSync(folder.path('mirror'));
  folder.write('mirror/v5root.rk05', readMedia('unix-v5.rk05'));
  await folder.run(['get', 'v5', '--from', 'mirror']);
  const first = await folder.run(['boot', 'v5'], 'echo first >/f; sync; sleep 2\n');
  expect([first.stderr.includes('damaged'), filesOn(folder.read('home/v5/v5root.rk05')).f]).toEqual([false, 'first\n']);

  folder.write('home/v5/v5root.rk05', readMedia('unix-v5.rk05'));
  for (const args of [
    ['get', 'v5'],
    ['boot', 'v5', '--discard'],
  ])
    expect((await folder.run(args)).stderr).toMatch(
      /v5root.rk05 is damaged.*block 3538.*disk check --repair --in-place \S+v5root.rk05/,
    );
});

test.for(['unix-v4.rk05', 'unix-v6-pypdp11.rk05'])(
  'the published %s is repaired with every file as it was',
  (name, context) => {
    needMedia(context, name);
    const volume = openVolume(packContents(readMedia(name)));
    const before = textsOn(volume);
    expect(repair(volume).length).toBeGreaterThan(0);
    expect(checkFileSystem(volume).problems).toEqual([]);
    expect(textsOn(volume)).toMatchObject(before);
  },
);
