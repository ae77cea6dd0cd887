import { expect, test } from 'vitest';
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
