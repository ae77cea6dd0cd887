/** @module-tag long */
import { EventEmitter, once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { openVolume } from '../../src/formats/identify.ts';
import { checkFileSystem } from '../../src/formats/unix-fs/check.ts';
import { labelledPack, rt11Pack } from '../files/support.ts';
import { useSite, visitor } from '../support/browser.ts';
import { needMedia } from '../support/media.ts';
import { CATALOGUE_MEDIA, mirror, serve } from '../support/server.ts';
import { starterWith } from '../support/unix.ts';
import { atPrompt, cat, echo, overPlainHttp } from './support.ts';

const visit = useSite();

test('what is synced is there after a reload, until the pack is reset', async () => {
  const { page, sees, type, tab, click } = await visit();
  await sees(/#$/);
  await type('echo x >f; sync\n', /sync\n#$/);
  await page.reload();
  await sees(/#$/);
  await type('cat f\n', /cat f\nx\n#$/);
  await tab('Drives');
  await click('Reset rk0');
  await sees(/commands\n+#$/);
  await type('cat f\n', /no such file/);
});

test('a file goes in and comes out while the pack is mounted with dirty buffers, and the pack stays sound', async () => {
  const { sees, type, tab, drop, shows, downloaded } = await visit();
  const bytes = Buffer.from(Array.from({ length: 70_000 }, (_, index) => index * 7));
  await sees(/#$/);
  await type('echo dirty >d\n', />d\n#$/);
  await tab('Files');
  await drop('.files', '<b>=1+1', bytes);
  await shows('.files', '<b>=1+1');
  await type("cp '<b>=1+1' copy; cat d; sync\n", /\ndirty\n#$/);
  await shows('.files', 'copy');
  expect((await downloaded('Download copy')).equals(bytes)).toBe(true);
  await drop('.files', 'a-name-of-15-ch', bytes);
  await shows('[role=alert]', '14 characters at most');
  await tab('Drives');
  expect(checkFileSystem(openVolume(await downloaded('Download rk0'))).problems).toEqual([]);
});

test("RT-11's text is converted unless that is turned off, and a 2.11BSD partition has links", async () => {
  const { page, sees, tab, click, drop, shows, downloaded } = await visit();
  await sees(/#$/);
  await tab('Drives');
  await drop('[data-drive="rk1"]', 'rt', rt11Pack());
  await shows('[data-drive="rk1"]', 'rt');
  await tab('Files');
  await page.getByLabel('Pack', { exact: true }).selectOption('rk1');
  await shows('[role=tabpanel]', 'an RT-11 volume');
  await drop('.files', 'hi.mac', Buffer.from('one\ntwo\n'));
  expect(String(await downloaded('Download HI.MAC'))).toBe('one\ntwo\n');
  await page.getByLabel('Convert text files').uncheck();
  expect(String(await downloaded('Download HI.MAC'))).toBe('one\r\ntwo\r\n'.padEnd(512, '\0'));

  await tab('Drives');
  await drop('[data-drive="rk1"]', 'bsd', labelledPack());
  await shows('[data-drive="rk1"]', 'bsd');
  await tab('Files');
  await page.getByLabel('Partition').selectOption({ label: 'c' });
  await click('way/');
  await shows('.files', 'inside');
  await drop('.files', 'a-name-of-more-than-14', Buffer.from('x'));
  expect(String(await downloaded('Download a-name-of-more-than-14'))).toBe('x');
});

test('a packed image can be dropped on a drive and mounted, and a wrong file is told what it is', async () => {
  const { sees, type, tab, drop, shows } = await visit();
  await sees(/#$/);
  await tab('Drives');
  await drop('[data-drive="rk1"]', '<b>page.rk05', Buffer.from('<!DOCTYPE html><p>Not found'));
  await shows('[role=alert]', '<b>page.rk05: not a disk image: it seems to be a web page');
  await drop('[data-drive="rk1"]', 'données 1', gzipSync(starterWith({ hello: 'from drive 1\n' }).bytes));
  await shows('[data-drive="rk1"]', 'données 1');
  await type('mount /dev/rk1 /mnt; cat /mnt/hello\n', /from drive 1\n#$/);
});

test('an archive of several images lists them, and loads them all with the chosen one to boot', async () => {
  const { page, sees, type, tab, drop, shows, click } = await atPrompt(visit);
  const pack = (text: string) => gzipSync(starterWith({ which: `${text}\n` }).bytes);
  const kit = Buffer.from(zipSync({ README: Buffer.from('hi'), '<b>a.gz': pack('first'), 'x/b.gz': pack('second') }));
  await drop('.console', 'kit.zip', kit.subarray(0, -9));
  await shows('.problem', 'kit.zip: the zip archive is cut short');
  await drop('.console', 'kit.zip', kit);
  await shows('dialog', '2 images in kit.zip');
  await shows('dialog', '<b>a.gz');
  await page.locator('dialog select').selectOption('x/b.gz');
  await click('Load them all');
  await tab('Drives');
  await shows('[data-drive="rk1"]', '<b>a');
  await sees(/#$/);
  await type('mount /dev/rk1 /mnt; cat /which /mnt/which\n', /second\nfirst\n#$/);
});

test.each([
  ['photo.jpg', Buffer.from('\xff\xd8\xff\xe1\x01\x02Exif\0\0', 'latin1'), 'a JPEG picture'],
  ['IMG_1.HEIC', Buffer.from('\0\0\0\x18ftypheic', 'latin1'), 'a photograph'],
  ['notes.txt', Buffer.from('Dear diary, café\n'.repeat(512)), 'a text file'],
  ['notes', Buffer.from('\ufeffDear diary\r\n', 'utf16le'), 'a text file'],
])('%s is named for what it is, and the machine is untouched', async (name, bytes, what) => {
  const user = await atPrompt(visit);
  await user.type('chdir /tmp\n', /tmp\n#$/);
  await user.drop('.console', name, bytes);
  await user.shows('.problem', `${name}: not a disk image: it seems to be ${what}`);
  await user.type('pwd\n', /\n\/tmp\n#$/);
});

test('a second tab on the same packs is told, and does not write them', async () => {
  const first = await visit();
  await first.sees(/#$/);
  const second = visitor(await first.page.context().newPage());
  await second.page.goto(first.page.url());
  await second.shows('[role=alert]', 'Another tab has these packs open');
  await second.sees(/#$/);
  await second.type('echo x >second; sync\n', /sync\n#$/);
  await first.page.reload();
  await first.sees(/#$/);
  await first.type('cat second\n', /no such file/);
});

test('over plain http a busy tab stays the one writer, and the other can keep its copy', async () => {
  const first = await atPrompt(visit, '', { prepare: overPlainHttp });
  const second = visitor(await first.page.context().newPage());
  // The first tab's thread is held in a synchronous request, until that is answered.
  const requests = new EventEmitter();
  const asked = once(requests, 'request');
  const busy = first.page.evaluate(
    (address) => {
      const request = new XMLHttpRequest();
      request.open('GET', address, false);
      request.send();
    },
    await serve((_, response) => requests.emit('request', response)),
  );
  const [response] = await asked;
  await second.page.goto(first.page.url());
  await second.shows('[role=alert]', 'Another tab has these packs open');
  response.writeHead(200, { 'access-control-allow-origin': '*' }).end();
  await busy;
  await second.sees(/#$/);
  await echo(second, 'second', 'f');
  await second.click('Keep this copy');
  await expect.poll(() => second.page.url()).toContain('system=starter-2');
  await echo(first, 'first', 'f');
  for (const [user, text] of [
    [first, 'first'],
    [second, 'second'],
  ]) {
    await user.page.reload();
    await user.sees(/#$/);
    await cat(user, 'f', text);
    expect(await user.page.locator('[role=alert]').count()).toBe(0);
  }
});

test('when storage is full the machine pauses with a message, and the pack can still be downloaded', async () => {
  const { page, sees, type, shows, tab, click, downloaded } = await visit();
  await sees(/#$/);
  await page.evaluate(() => {
    IDBObjectStore.prototype.put = () => {
      throw new DOMException('The quota has been exceeded', 'QuotaExceededError');
    };
  });
  await type('echo x >f; sync\n', /sync/);
  await shows('[role=alert]', 'quota has been exceeded');
  await shows('.state', 'Paused');
  await click('Continue');
  await type('echo done\n', /\ndone\n#$/);
  await tab('Drives');
  expect(openVolume(await downloaded('Download rk0')).lookup('f').size).toBe(2);
});

test('with storage refused from the start there is still a shell', async () => {
  const prepare = (page) =>
    page.addInitScript(() => {
      IDBFactory.prototype.open = () => {
        throw new DOMException('Access is denied', 'SecurityError');
      };
    });
  const { sees, shows } = await visit('', { prepare });
  await sees(/#$/);
  await shows('[role=alert]', 'Changes last only in this tab');
});

test('a worker that fails says so, and leaves the packs downloadable', async () => {
  const { page, sees, type, shows, tab, downloaded } = await visit();
  await sees(/#$/);
  await type('echo x >f; sync\n', /sync\n#$/);
  await page.workers()[0].evaluate(() => void setTimeout(() => null.fail));
  await shows('[role=alert]', 'The machine has failed');
  await tab('Drives');
  expect(openVolume(await downloaded('Download rk0')).lookup('f').size).toBe(2);
});

test.for(['native', 'hosted'])(
  'one button downloads V6 and boots it to a shell, on the %s kernel',
  async (kernel, context) => {
    needMedia(context, ...Object.values(CATALOGUE_MEDIA));
    const { sees, type, click, shows } = await visit(`#system=v6&kernel=${kernel}&mirror=${await mirror()}`);
    await shows('.offer', 'Caldera');
    await click('Download and boot');
    await sees(/stty -lcase\n#$/);
    await type('echo Mixed /usr/source/s1/ed.* /usr/doc/man/man4/rk*\n', /Mixed \S+ed.c \S+rk.4\n#$/);
  },
);

test('a download that is not the right file is refused, and says how to supply it by hand', async () => {
  const address = await serve((_, response) =>
    response.writeHead(200, { 'access-control-allow-origin': '*' }).end('wrong'),
  );
  const { click, shows } = await visit(`#system=v5&mirror=${address}`);
  await click('Download and boot');
  await shows('[role=alert]', /sha256 is wrong.*I have the files/);
});
