import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratch } from '../support/command.ts';
import { dataPack, withBlockAlsoFree } from '../support/packs.ts';
import { PATIENCE } from '../support/patience.ts';
import { starterWith } from '../support/unix.ts';
import { packed, sampleImage } from './support.ts';

const pack = (text: string) => starterWith({ which: `${text}\n` }).bytes;

test('an archive of two packs lists them, and ARCHIVE:MEMBER names one to disk, boot and attach', async (context) => {
  const files = { 'a.dsk': pack('first'), 'b.dsk': pack('second'), README: 'hi' };
  const folder = packed(context, 'cp b.dsk c.dsk; tar c README ?.dsk | xz -0 >k:t.txz; rm README ?.dsk', files);
  const archive = folder.read('k:t.txz');
  const [listed, missing, read] = await Promise.all(
    ['', ':d.dsk', ':b.dsk'].map((member) => folder.run(['disk', 'cat', `k:t.txz${member}`, '/which'])),
  );
  expect(listed).toMatchObject({
    status: 2,
    stderr: 'pdp11-lab: k:t.txz: it holds 3 images: a.dsk, b.dsk, c.dsk; name one, as in k:t.txz:a.dsk\n',
  });
  expect(missing.stderr).toBe('pdp11-lab: k:t.txz: it has no "d.dsk"; it holds a.dsk, b.dsk, c.dsk\n');
  expect((await folder.run(['disk', 'mkfs', 'k:t.txz:d.dsk'])).stderr).toContain(
    'is in an archive, which is never written',
  );
  expect([read.stdout, folder.names()]).toEqual(['second\n', ['k:t.txz']]);

  const typed = 'mount /dev/rk2 /mnt; cat /which /mnt/which; echo kept >/mnt/which\n';
  const booted = await folder.run(['boot', 'k:t.txz:a.dsk', 'rk2=k:t.txz:b.dsk', 'k:t.txz:c.dsk', '--create'], typed);
  expect(booted.stdout).toMatch(/first\s+second/);
  // Two members that are alike have a working copy each.
  const copies = ['a', 'b', 'c'].map((name) => expect.stringMatching(`^k:t.txz.${name}.dsk.\\w{8}.rk05$`));
  expect(folder.names()).toEqual(['k:t.txz', ...copies]);
  const again = await folder.script(
    'set kernel hosted\nattach rk0 k:t.txz:b.dsk\nexpect "# "\nboot rk0\nsend "cat which\\r"\nexpect "kept"\ngo',
  );
  expect([again.status, again.stderr]).toEqual([0, expect.stringContaining('using its working copy')]);
  expect(folder.read('k:t.txz').equals(archive)).toBe(true);
});

test('a large image goes through a temporary file, and if its checksum is wrong nothing is left', async (context) => {
  const image = Buffer.concat([...Array(20).fill(sampleImage(600)), Buffer.alloc(1 << 20)]);
  const folder = packed(context, 'zstd -q --rm a -o good', { a: image });
  const bad = folder.read('good');
  bad[bad.length - 1] ^= 1;
  folder.write('bad', bad);
  const { status, stderr } = await folder.script('attach rl0 good\nattach rl1 bad');
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('bad: the zstd archive is damaged: its checksum is wrong'),
  ]);
  const [, , copy, ...others] = folder.names();
  expect([folder.read(copy).equals(image), others]).toEqual([true, ['script.ini']]);
});

/** A folder that holds the archive as `a`, and what its runs have left in their temporary folder. */
function withTemporaryFolder(archive: Uint8Array) {
  const temporary = scratch();
  const folder = scratch({ a: archive, 's.ini': 'attach rp0 a' }, { TMPDIR: temporary.path('.') });
  return { folder, left: () => temporary.names().filter((name) => name.includes('unpacking')) };
}

test('an image that has a temporary file to itself gives a whole working copy, named by its CRC', async (context) => {
  const zeros = Buffer.alloc(1 << 20);
  const image = Buffer.concat([zeros, ...Array(35).fill(sampleImage(600)), zeros, sampleImage(3)]);
  const { folder, left } = withTemporaryFolder(packed(context, 'zstd -q a', { a: image }).read('a.zst'));
  expect((await folder.run(['do', 's.ini'])).status).toBe(0);
  const copy = folder.names().find((name) => name.startsWith(`a.${crc32(image).toString(16).padStart(8, '0')}.`));
  expect([folder.read(copy).equals(image), left()]).toEqual([true, []]);
});

test('SIGINT ends unpacking, and leaves no file', async (context) => {
  const stream = packed(context, 'bzip2 a', { a: sampleImage(600) }).read('a.bz2');
  const { folder, left } = withTemporaryFolder(Buffer.concat(Array(500).fill(stream)));
  const { child, ended } = folder.start(['do', 's.ini']);
  await expect.poll(left, { timeout: PATIENCE, interval: 10 }).toHaveLength(1);
  child.kill('SIGINT');
  expect([(await ended)[0], folder.names(), left()]).toEqual([130, ['a', 's.ini'], []]);
});

test('without WebAssembly, gzip, zip and zstd are unpacked and checked, and xz is refused', async (context) => {
  const command =
    'gzip a; zstd -q --rm a.gz; zip -q all.zip a.gz.zst; echo | gzip >gz; echo | zstd >zst; echo | xz >xz';
  const folder = packed(context, command, { a: pack('whole').subarray(0, 512 * 600) });
  for (const [name, fromEnd] of Object.entries({ gz: 8, zst: 1 })) {
    const bytes = folder.read(name);
    bytes[bytes.length - fromEnd] ^= 1;
    folder.write(name, bytes);
  }
  const [good, ...refused] = await Promise.all(
    ['all.zip', 'gz', 'zst', 'xz'].map((name) => folder.run(['disk', 'cat', name, '/which'], '', ['--jitless'])),
  );
  expect(good.stdout).toBe('whole\n');
  const causes = ['gzip archive is damaged: its checksum', 'zstd archive is damaged: its checksum', 'need WebAssembly'];
  expect(refused.map(({ stderr }) => stderr)).toEqual(causes.map((cause) => expect.stringContaining(cause)));
});

test('the repaired copy of a member is named after the archive and the member', async (context) => {
  const files = { 'a.dsk': withBlockAlsoFree(dataPack({ f: 'kept' }), '/f') };
  const folder = packed(context, 'mkdir old; mv a.dsk old; zip -qrm kit.zip old', files);
  expect((await folder.run(['disk', 'check', '--repair', 'kit.zip:old/a.dsk'])).status).toBe(0);
  expect(folder.names()).toEqual(['kit.old_a.repaired.rk05', 'kit.zip']);
});
