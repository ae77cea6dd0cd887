// The user's list of machines and packs.
/** @module-tag long */
import { expect, test } from 'vitest';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { useSite } from '../support/browser.ts';
import { needMedia, readMedia } from '../support/media.ts';
import { dataPack, filesOn, withBlockAlsoFree } from '../support/packs.ts';
import { Rig } from '../support/rig.ts';
import { CATALOGUE_MEDIA, mirror } from '../support/server.ts';
import { unpack } from '../time/support.ts';
import { atPrompt, cat, echo, followLink, overPlainHttp } from './support.ts';

const visit = useSite();

test('machines and packs are named, copied, downloaded and deleted, and an unloaded pack comes back', async () => {
  const prepare = (page) =>
    page.addInitScript(() => Object.assign(StorageManager.prototype, { persist: async () => true }));
  const user = await atPrompt(visit, '#tab=drives', { prepare });
  const { page, tab, click, enter, shows, downloaded } = user;
  await user.drop('[data-drive="rk1"]', 'data.rk05', dataPack());
  await shows('[data-drive="rk1"]', 'data.rk05');
  await user.type('mount /dev/rk1 /mnt\n', /mnt\n#$/);
  await echo(user, 'kept', '/mnt/f');
  expect(filesOn(await downloaded('Download rk1'))).toEqual({ f: 'kept\n' });
  await echo(user, 'too', '/mnt/g');
  await click('Unload rk1');
  await shows('.news', 'data.rk05 is kept');
  await page.reload();
  await tab('Machines');
  await enter('Name of pack data.rk05', '<b>notes');
  await click('Copy pack <b>notes');
  expect(filesOn(await downloaded('Download pack <b>notes (copy).rk05'))).toEqual({ f: 'kept\n', g: 'too\n' });
  await click('Delete pack <b>notes (copy).rk05');
  await page.getByLabel('Load <b>notes into').selectOption('rk1');
  await shows('[data-pack="<b>notes"]', 'rk1 of Starter pack');
  await cat(user, '/mnt/g', 'too');
  await shows('#panel', 'has promised to keep');

  await click('Copy machine Starter pack');
  await enter('Name of machine Starter pack, copy', 'Homework');
  await click('Open Homework');
  // The keys come while it is still being opened.
  await echo(user, 'homework', 'h');
  await shows('[data-machine=starter-2]', 'Is open');
  await click('Open Starter pack');
  await shows('[data-machine=starter]', 'Is open');
  await user.type('cat h\n', /no such file/);
  const rig = new Rig();
  rig.files.set('s', await downloaded('Download machine Homework'));
  expect(await rig.do('restore s').then(() => rig.type('cat h /mnt/f\r'))).toContain('\nhomework\nkept\n');
  await click('Delete machine Homework');
  await expect.poll(() => page.locator('[data-pack], [data-machine]').count()).toBe(3);
  expect([user.questions.length, user.errors]).toEqual([2, []]);
});

test('a pack of a machine that is not open is downloaded with the files that were never synced', async () => {
  const user = await atPrompt(visit);
  await echo(user, 'kept', 'f');
  await followLink(user, '#system=v6&tab=machines');
  expect(filesOn(await user.downloaded('Download pack starter.rk05')).f).toBe('kept\n');
});

test('a pack that is reset, or repaired, is kept as it was', async () => {
  const user = await atPrompt(visit, '#tab=drives');
  await echo(user, 'kept', 'f');
  await user.click('Reset rk0');
  await user.shows('.news', 'before reset');
  await user.drop('[data-drive="rk1"]', 'bad.rk05', withBlockAlsoFree(dataPack({ f: 'theirs' }), '/f'));
  await user.click('Repair it');
  await user.shows('.news', /is repaired: the free list.*before repair/);
  expect(filesOn(await user.downloaded('Download rk1'))).toEqual({ f: 'theirs' });
  await user.tab('Machines');
  expect(filesOn(await user.downloaded('Download pack starter (before reset).rk05')).f).toBe('kept\n');
});

test('V6 is chosen by hand over plain http, and getting it again keeps the drives that have been changed', async (context) => {
  needMedia(context, ...Object.values(CATALOGUE_MEDIA));
  const user = await visit(`#system=v6&kernel=hosted&tab=drives&mirror=${await mirror()}`, { prepare: overPlainHttp });
  const files = Object.entries(CATALOGUE_MEDIA).map(([name, medium]) => ({
    name,
    mimeType: '',
    buffer: Buffer.from(readMedia(medium)),
  }));
  await user.page.getByLabel('I have the files').setInputFiles(files);
  await user.sees(/stty -lcase\n#$/);
  await echo(user, 'kept', '/usr/doc/mine');
  await user.click('Unload rk0');
  await user.click('Download and boot');
  await user.shows('.news', 'left as they were');
  await user.sees(/stty -lcase\n#$/);
  await cat(user, '/usr/doc/mine', 'kept');
});

test("a snapshot has nothing of another machine's console or memory", async () => {
  const user = await atPrompt(visit);
  await user.type('echo secret\n', /\nsecret\n#$/);
  await user.drop('.console', 'mine.rk05', starterPack());
  await user.sees(/commands\n+#$/);
  const { contents, data } = unpack(await user.downloaded('Save'));
  expect(contents.run.console.transcript.text).toMatch(/^pdp11-lab: a small/);
  expect([JSON.stringify(contents).includes('secret'), data.includes('secret')]).toEqual([false, false]);
});
