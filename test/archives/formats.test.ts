import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { MEGABYTE } from '../../src/common/bytes.ts';
import { InputError } from '../../src/common/errors.ts';
import { imagesIn, membersNamed } from '../../src/formats/archives/images.ts';
import { takeImage } from '../../src/formats/intake.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { packed, sampleImage } from './support.ts';

const most = 8 * MEGABYTE;
const IMAGE = sampleImage(700);
const SMALL = sampleImage(101, 2);
const FILES = { a: IMAGE, README: 'Read me.\n' };
const whole = (source) => Buffer.from(source.subarray(0, source.length));
const taken = (file: Uint8Array, wanted?) => whole(takeImage(file, most, wanted).image);
const halves = (tool: string) => `head -c 99999 a | ${tool} >out; tail -c +100000 a | ${tool} >>out`;
const LONG = `${'folder-'.repeat(12)}/${'é-name-'.repeat(18)}`;

test.for([
  ...['gzip', 'zstd', 'xz', 'bzip2'].flatMap((tool) => [
    `${tool} -c a >out`,
    halves(tool),
    `${tool} -1 <a >out; head -c 700 /dev/zero >>out`,
    `tar c README a | ${tool} >out`,
    `${tool} -q a; tar cf out README a.*`,
    `${tool} </dev/null >out; ${tool} <a >>out`,
  ]),
  'zstd --long=27 <a >out',
  'zstd --long=31 <a >out',
  'zstd --no-check -19 a -o out',
  'pzstd -q a -o out',
  ...['none', 'crc32', 'crc64', 'sha256'].map((check) => `xz -T2 --block-size=100k -C ${check} <a >out`),
  halves('xz -C sha256'),
  'xz -9e <a >out',
  ...['-0', '-9', '-fz', '-Z bzip2'].map((flags) => `zip -q ${flags} out.zip README a; mv out.zip out`),
  'zip -q - README a | cat >out',
  'zip -q - - <a | cat >out',
  'zip -q o.zip a; echo a comment | zip -qz o.zip; head -c 70000 /dev/zero | cat o.zip - >out',
  'gzip a; zip -q - README a.gz >out',
  'tar czf in.tgz README a; zip -q - in.tgz README >out',
  'zip -q in.zip a; tar c README in.zip | xz >out',
  'gzip <a | xz | xz | bzip2 | zstd >out',
  'mkdir __MACOSX; cp a __MACOSX/._a; cp a ._a; ln -s a link; zip -qry o.zip .; mv o.zip out',
  'cp a ._a; ln -s a soft; ln a hard; : >empty; tar cf out ._a a soft hard empty',
  'mv a b; cp README a; tar cf out a; mv b a; tar rf out a',
  ...['gnu', 'pax'].map(
    (format) => `mkdir ${LONG.split('/')[0]}; mv a ${LONG}; tar cf out -H ${format} README folder-*`,
  ),
])('the image comes out of: %s', (command, context) => {
  expect(taken(packed(context, command, FILES).read('out')).equals(IMAGE)).toBe(true);
});

test.for(['gnu', ...['0.0', '0.1', '1.0'].map((version) => `pax --sparse-version=${version}`)])(
  'a sparse file in a tar of format %s has its holes',
  (format, context) => {
    const parts = Array.from({ length: 60 }, (_, at) => `dd if=README of=s bs=16k seek=${at} conv=notrunc status=none`);
    const folder = packed(context, `truncate -s 2M s; ${parts.join('; ')}; tar cSf out -H ${format} s README`, FILES);
    expect(folder.read('out').length).toBeLessThan(MEGABYTE);
    const [{ name, contents }] = imagesIn(folder.read('out'), { most });
    expect([name, whole(contents).equals(folder.read('s'))]).toEqual(['s', true]);
  },
);

test('a V7 tar gives up its image, and one that has none is itself an image, for a guest to read', (context) => {
  const folder = packed(context, 'tar cf kit -H v7 README pack; tar cf files -H v7 README a; gzip -k files', {
    ...FILES,
    pack: starterPack(),
  });
  expect(taken(folder.read('kit')).equals(starterPack())).toBe(true);
  for (const name of ['files', 'files.gz']) expect(taken(folder.read(name)).equals(folder.read('files'))).toBe(true);
  const disk = Buffer.from(starterPack()).fill(folder.read('kit'), 0, 512).subarray(0, 1_000_000);
  expect(taken(disk).equals(disk)).toBe(true);
});

describe('of several files', () => {
  const record = Buffer.concat([Buffer.from([0, 2, 0, 0]), Buffer.alloc(512, 1), Buffer.from([0, 2, 0, 0])]);
  const tape = Buffer.concat([record, record]);
  const text = Buffer.alloc(512 * 200, 'words\n');
  const pdf = Buffer.concat([Buffer.from('%PDF-'), IMAGE], IMAGE.length);

  test('manuals and programs are passed over, and a drive gets the kind that it takes', () => {
    const kit = zipSync({ text, pdf, program: IMAGE.subarray(0, 77_777), disk: IMAGE, tape });
    expect(taken(kit, 'disk').equals(IMAGE)).toBe(true);
    expect(taken(kit, 'tape').equals(tape)).toBe(true);
    expect(() => taken(kit, 'disk or tape')).toThrow('it holds 2 images: disk, tape;');
    expect(() => taken(zipSync({ text: text.subarray(1), pdf }))).toThrow(
      'no disk or tape image, only 2 files: pdf, text',
    );
    expect(() => taken(zipSync({}))).toThrow('empty');
  });

  test('one is named by its path, or by as much of it as tells it apart', () => {
    const inner = zipSync({ README: text, 'c.dsk': SMALL });
    const kit = zipSync({ 'a.dsk': SMALL, 'old/a.dsk': SMALL, 'old\\B.DSK.gz': gzipSync(SMALL), 'in.zip': inner });
    const named = (member: string) => membersNamed(kit, member, { most }).map(({ name }) => name);
    expect(['a.dsk', './old/a.dsk', 'b.dsk', 'c.dsk', 'in.zip', 'in.zip:c.dsk'].flatMap(named)).toEqual([
      ...['a.dsk', 'old/a.dsk', 'old/B.DSK.gz'],
      ...Array(3).fill('in.zip:c.dsk'),
    ]);
    expect(() => named('.dsk')).toThrow('it has no ".dsk"; it holds a.dsk, in.zip:c.dsk, old/B.DSK.gz, old/a.dsk');
  });
});

describe('a refusal gives the cause', () => {
  test.for([
    ['zip -q -P secret - a >out', 'the zip archive is encrypted'],
    ['zip -q -0 -s 64k o.zip a; mv o.z01 out', 'the zip archive is cut short'],
    ['xz --delta --lzma2 <a >out', 'uses a filter other than LZMA2'],
    ['xz -F lzma <a >out', 'an LZMA archive; unpack it first'],
    ["printf '7z\\274\\257\\047\\034' | gzip >out", 'a 7-Zip archive; unpack it first'],
    ["printf '\\037\\235\\220abc' >out", "compress's (.Z); unpack it first"],
    ['gzip <a >out; cat README >>out', 'something else comes after its end'],
    ['gzip <a | head -c 5000 >a.gz; tar czf out a.gz', 'the gzip archive is cut short (in "a.gz")'],
    ['for n in 1 2 3 4 5 6 7 8 9; do gzip <a >out; cp out a; done', 'more than 8 deep'],
    ...['gzip', 'zstd', 'xz', 'bzip2'].map((tool) => [`head -c 9000000 /dev/zero | ${tool} -1 >out`, 'more than 8 MB']),
    ['truncate -s 7M 1 2 3 4 5; tar cSf out 1 2 3 4 5', 'more than 32 MB'],
  ])('%s', ([command, cause], context) => {
    expect(() => taken(packed(context, command, FILES).read('out'))).toThrow(cause);
  });

  test('of a zip whose method is unknown here', () => {
    const zip = Buffer.from(zipSync({ a: IMAGE }));
    zip[zip.lastIndexOf('PK\x01\x02') + 10] = 14;
    expect(() => taken(zip)).toThrow('is packed by LZMA, which is not supported');
  });

  test.for(['gzip -1 -c big', 'zstd -c big', 'xz -0 -c big', 'zip -q1 - big', 'tar cS big'])(
    'before anything is kept, where the size is stated: %s',
    (command, context) => {
      const file = packed(context, `truncate -s 40M big; ${command} >out`).read('out');
      let reports = 0;
      expect(() => imagesIn(file, { most: 20 * MEGABYTE, onProgress: () => reports++ })).toThrow('more than 20 MB');
      expect(reports).toBeLessThan(2);
    },
  );
});

describe.for([
  ...['gzip', 'zstd', 'xz', 'xz -C crc32', 'xz -C sha256', 'bzip2'].map((tool) => `${tool} -c a >out`),
  'tar c README a | gzip >out',
  'gzip -n a; tar cf out a.gz',
  ...['', '-0', '-fz'].map((flags) => `zip -q ${flags} o.zip README a; mv o.zip out`),
])('damage to: %s', (command) => {
  /** A file that has lost its magic number is no archive, and is taken as it is. */
  const MAGIC_BYTES = command.includes('tar cf') ? 512 : 6;
  const places = (file: Buffer) =>
    fc.oneof(
      ...[
        [MAGIC_BYTES, file.length - 1],
        [MAGIC_BYTES, MAGIC_BYTES + 60],
        [file.length - 200, file.length - 1],
      ].map(([min, max]) => fc.noBias(fc.integer({ min, max }))),
    );
  const numRuns = Number(process.env.FUZZ_RUNS ?? 30);
  const seed = Number(process.env.FUZZ_SEED ?? 18);

  /** Whether the right bytes came; else the refusal. */
  function outcome(file: Uint8Array) {
    try {
      return taken(file).equals(SMALL);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return error.message;
    }
  }

  test('a flipped bit never gives wrong bytes, and a cut is called a cut', (context) => {
    const file = packed(context, command, { ...FILES, a: SMALL }).read('out');
    const flipping = fc.property(places(file), fc.nat(7), (at, bit) => {
      const result = outcome(file.map((byte, index) => (index === at ? byte ^ (1 << bit) : byte)));
      if (result !== true) expect(result).toMatch(/damaged|cut short|not supported|encrypted|too large|no disk/);
    });
    fc.assert(flipping, { seed, numRuns });
    // A tar may lose the padding after its end.
    const needed = command.includes('tar cf') ? file.findLastIndex((byte) => byte !== 0) : file.length;
    const cutting = fc.property(places(file.subarray(0, needed)), (at) => {
      expect(outcome(file.subarray(0, at))).toMatch('is cut short');
    });
    fc.assert(cutting, { seed, numRuns });
  });
});
