import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openVolume } from '../../src/formats/identify.ts';
import { check } from '../../src/formats/unix-fs/check.ts';
import { useSite, visitor } from '../support/browser.ts';
import { needMedia } from '../support/media.ts';
import { CATALOGUE_MEDIA, mirror, serve } from '../support/server.ts';
import { starterWith } from '../support/unix.ts';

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
  expect(check(openVolume(await downloaded('Download rk0'))).problems).toEqual([]);
});

test('a packed image can be dropped on a drive and mounted, and a wrong file is told what it is', async () => {
  const { sees, type, tab, drop, shows } = await visit();
  await sees(/#$/);
  await tab('Drives');
  await drop('[data-drive="1"]', '<b>page.rk05', Buffer.from('<!DOCTYPE html><p>Not found'));
  await shows('[role=alert]', '<b>page.rk05: not an RK05 pack: it seems to be a web page');
  await drop('[data-drive="1"]', 'données 1', gzipSync(starterWith({ hello: 'from drive 1\n' }).bytes));
  await shows('[data-drive="1"]', 'données 1');
  await type('mount /dev/rk1 /mnt; cat /mnt/hello\n', /from drive 1\n#$/);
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

test('Backspace erases, Ctrl-C interrupts, and a long paste arrives whole', async () => {
  const { page, sees, type } = await visit();
  await sees(/#$/);
  await type('echo ax', /ax$/);
  await page.keyboard.press('Backspace');
  await type('b; sleep 99\n', /# echo ab; sleep 99\nab$/);
  await page.keyboard.press('Control+c');
  await sees(/\n#$/);
  await page.locator('.xterm-helper-textarea').evaluate(
    (element, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData('text/plain', text);
      element.dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
    },
    `cat >f\n${"#define A '@'\n".repeat(400)}\x04wc f\n`,
  );
  await sees(/400 +1200 +5600 f\n#$/);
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
