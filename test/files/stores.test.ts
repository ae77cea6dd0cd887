import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.ts';
import { setWordAt } from '../../src/common/words.ts';
import { textForGuest, textForHost } from '../../src/formats/files/line-ends.ts';
import { editorOf, requireStore } from '../../src/formats/files/open.ts';
import { tapeStore } from '../../src/formats/files/tape-store.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { framed } from '../../src/formats/tape-image.ts';
import { BSD_2_9, BSD_2_11, V5, V6 } from '../../src/formats/unix-fs/layout.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { Session } from '../../src/index.ts';
import { needMedia, readMedia } from '../support/media.ts';
import { program } from '../support/unix.ts';
import { labelledPack, numbers, pattern, rt11Pack } from './support.ts';

const NO_TIME = { time: 0 };
const DATA = pattern(1_048_577);
const small = (layout) => mkfs({ layout, blocks: 400, inodes: 160 }).bytes.slice(0, 400 * 1024);
const filesOf = (pack) =>
  requireStore(pack)
    .walk('/')
    .filter(({ kind }) => kind === 'file')
    .map(({ names, read }) => [names.join('/'), Buffer.from(read()).toString('latin1')]);

describe.each([
  ['2.9BSD', () => small(BSD_2_9), (id) => String(id).padEnd(3 + (id % 12), 'x'), 1],
  ['2.11BSD', () => small(BSD_2_11), (id) => String(id).padEnd(3 + (id % 61), 'x'), 1],
  ['RT-11', () => rt11Pack(1500).slice(0, 1500 * 512), (id) => `F${id}.DAT`, 512],
])('%s', (_, make, nameOf, grain) => {
  test('after any run of puts and removals it is sound, and has just the files that it should', () => {
    const step = fc.tuple(fc.nat(140), fc.option(fc.nat(2500), { freq: 4 }));
    const property = fc.property(fc.array(fc.noBias(step), { minLength: 150, maxLength: 250 }), (steps) => {
      const pack = make();
      const editor = editorOf(pack, NO_TIME);
      const expected = new Map();
      for (const [id, size] of steps) {
        const contents = DATA.subarray(id, id + size);
        if (size !== null) {
          editor.writeFile(nameOf(id), contents, 0o644);
          expected.set(nameOf(id), contents.toString('latin1').padEnd(Math.ceil(size / grain) * grain, '\0'));
        } else if (expected.delete(nameOf(id))) editor.remove(nameOf(id));
      }
      expect([requireStore(pack).check().problems, filesOf(pack).sort()]).toEqual([[], [...expected].sort()]);
    });
    fc.assert(property, { seed: 18, numRuns: Number(process.env.FUZZ_RUNS ?? 3) });
  });

  test('random damage gives a report or an InputError', () => {
    const sound = make();
    const editor = editorOf(sound, NO_TIME);
    for (const id of numbers(80)) editor.writeFile(nameOf(id), DATA.subarray(0, id * 9), 0o644);
    const places = grain === 1 ? [1024, 2048, openVolume(sound).lookup('/').addr[0] * 1024] : [3072, 4096];
    const change = fc.tuple(fc.constantFrom(...places), fc.nat(500), fc.nat(255));
    let refused = 0;
    const property = fc.property(fc.array(fc.noBias(change), { minLength: 1, maxLength: 8 }), (changes) => {
      const pack = sound.slice();
      for (const [place, offset, value] of changes) pack[place + offset] = value;
      try {
        requireStore(pack).facts();
        requireStore(pack).list('/');
        editorOf(pack, NO_TIME).writeFile(nameOf(3), DATA.subarray(0, 5000), 0o644);
        filesOf(pack);
      } catch (error) {
        expect(error, String(error?.stack)).toBeInstanceOf(InputError);
        refused++;
      }
    });
    fc.assert(property, { seed: 18, numRuns: Number(process.env.FUZZ_RUNS ?? 30) });
    expect(refused).toBeGreaterThan(2);
  });
});

describe('V4 and V5', () => {
  test.each([1792 * 512 + 3, 1793 * 512, 1793 * 512 + 1, 2 ** 20])(
    'a file of %i bytes is read, whichever wrote it',
    (size) => {
      const last = [V5, V6].map((layout) => {
        const { bytes } = mkfs();
        editorOf(bytes, NO_TIME, layout).writeFile('f', DATA.subarray(0, size), 0o644);
        const { usedBlocks, problems } = requireStore(bytes).check();
        expect([DATA.subarray(0, size).equals(requireStore(bytes).walk('f')[0].read()), problems]).toEqual([true, []]);
        return usedBlocks;
      });
      expect(last[1] - last[0]).toBe(1);
    },
  );

  test('a pack is known by its kernel, and then takes no file above 1 MB', () => {
    const withKernel = (source: string) => {
      const volume = mkfs();
      volume.writeFile('unix', program(source));
      return editorOf(volume.bytes, NO_TIME);
    };
    expect(() => withKernel('_bmap: nop').writeFile('f', DATA, 0o644)).toThrow('V4 or V5 has 1048576 bytes at most');
    expect(() => withKernel('_bmap: nop | _setrun: nop').writeFile('f', DATA, 0o644)).not.toThrow();
  });
});

describe('RT-11', () => {
  const FIRST_STATUS = 6 * 512 + 10;
  const kinds = (pack) =>
    requireStore(pack)
      .list('/', { all: true })
      .files.map(({ kind, blocks }) => `${kind} ${blocks}`);

  test('a tentative file is no file, and keeps its blocks until they are needed', () => {
    const pack = rt11Pack(108);
    editorOf(pack, NO_TIME).writeFile('t', new Uint8Array(60 * 512), 0);
    setWordAt(pack, FIRST_STATUS, 0o400);
    editorOf(pack, NO_TIME).writeFile('a', new Uint8Array(512), 0);
    expect([kinds(pack), requireStore(pack).kindAt('t')]).toEqual([['tentative 60', 'file 1', 'empty 39'], undefined]);
    editorOf(pack, NO_TIME).writeFile('b', new Uint8Array(50 * 512), 0);
    expect(kinds(pack)).toEqual(['file 50', 'empty 10', 'file 1', 'empty 39']);
    expect(() => editorOf(pack, NO_TIME).writeFile('c', new Uint8Array(45 * 512), 0)).toThrow(
      'longest free run is 39; SQUEEZE',
    );
  });

  test('a protected file stays unless that is overridden', () => {
    const pack = rt11Pack();
    editorOf(pack, NO_TIME).writeFile('p', Uint8Array.of(1), 0);
    setWordAt(pack, FIRST_STATUS, 0o102000);
    expect(() => editorOf(pack, NO_TIME).remove('p')).toThrow('"P" is protected');
    expect(() => editorOf(pack, NO_TIME).writeFile('p', Uint8Array.of(2), 0)).toThrow('"P" is protected');
    editorOf(pack, { time: 0, force: true }).remove('p');
    expect(kinds(pack)).toEqual(['empty 4762']);
  });

  test('a directory of one segment holds 69 files', () => {
    const editor = editorOf(rt11Pack(500), NO_TIME);
    for (const number of numbers(69)) editor.writeFile(`f${number}`, Uint8Array.of(1), 0);
    expect(() => editor.writeFile('more', Uint8Array.of(1), 0)).toThrow('the directory is full');
  });

  test('only text is converted', () => {
    expect(String(Buffer.from(textForGuest(Buffer.from('\ufeffa\nb\r\n'), 'RT-11')))).toBe('a\r\nb\r\n');
    expect(String(Buffer.from(textForHost(Buffer.from('a\r\n\0\0b\r\n\x1a\0\0'), 'RT-11')))).toBe('a\nb\n');
    for (const bytes of [DATA.subarray(0, 999), Buffer.from('\0\0A\0\n\0'), Buffer.from('A\0B\0')])
      expect([textForGuest(bytes, 'RT-11'), textForHost(bytes, 'RT-11')]).toEqual([undefined, undefined]);
  });
});

test('links that lead in a circle or nowhere are named, and are removed themselves', () => {
  const pack = small(BSD_2_11);
  const editor = editorOf(pack, NO_TIME);
  editor.makeLink('/round', '/round');
  editor.makeLink('/lost', 'nowhere');
  expect(() => requireStore(pack).walk('/round')).toThrow('too many symbolic links');
  expect(() => editor.writeFile('/lost', DATA, 0o644)).toThrow('a symbolic link to "nowhere"');
  expect(requireStore(pack).list('/round').files).toMatchObject([{ mode: 'lrwxrwxrwx', target: '/round' }]);
  for (const path of ['/round', '/lost']) editor.remove(path);
  expect(requireStore(pack).list('/').files).toEqual([]);
});

test.each([
  ['a 2.9BSD file system', () => mkfs({ layout: BSD_2_9 }).pack],
  ['a 2.11BSD file system', labelledPack],
  ['an RT-11 volume', rt11Pack],
])('the hosted kernel refuses to start from %s', (what, make) => {
  const session = new Session({ kernel: 'hosted', media: { rk0: make() } });
  expect(() => session.boot('rk0')).toThrow(`needs a V6 file system, and this seems to be ${what}`);
});

describe('tapes', () => {
  const tapeOf = (...records: string[]) => Buffer.concat(records.map((text) => framed(Buffer.from(text, 'latin1'))));

  test('labels name their files, an empty file keeps its number, and a flaw is placed', () => {
    const tape = tapeOf('VOL1'.padEnd(80), 'HDR1HELLO .MAC'.padEnd(80), '', 'some\n', 'text\n', '', '', 'last one');
    const store = tapeStore(Buffer.concat([tape, Uint8Array.of(9, 0, 0, 0, 1)]));
    expect(store.list('/').rows).toEqual([
      [0, 2, 160, '80', 'ANSI labels before HELLO.MAC'],
      [1, 2, 10, '5', 'text'],
      [2, 0, 0, '', ''],
      [3, 1, 8, '8', 'text'],
    ]);
    expect(store.check().problems).toMatchObject([
      { text: expect.stringContaining('(file 3, record 1): the file ends within') },
    ]);
  });

  test("the distributions' files are known", (context) => {
    needMedia(context, 'unix-v6.tap', 'bsd-2.11.tap');
    const contents = (name: string) =>
      tapeStore(readMedia(name))
        .list('/')
        .files.map((file) => file.contents);
    expect(contents('unix-v6.tap')).toEqual(['a boot program; Unix V6 file systems at blocks 100, 4100, 8100']);
    expect(contents('bsd-2.11.tap')).toEqual([
      'a boot program',
      ...Array(4).fill('a program'),
      'a dump of a file system',
    ]);
  });
});
