// A second kind of disk in the page.
import { expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { needMedia, readMedia } from '../support/media.ts';
import { RL01_BYTES, rlSystem } from '../support/packs.ts';

const visit = useSite();

test('an RL pack goes in a drive beside the system, boots from there, and has its registers, platter and map', async () => {
  const user = await visit('#tab=drives');
  await user.sees(/\n#$/);
  await user.drop('[data-drive="rk1"]', 'big.dsk', rlSystem(RL01_BYTES));
  await user.shows('.problem', 'big.dsk: by its size this is an RL01 pack; rk1 takes an RK05 of 2494464 bytes');
  await user.page.getByLabel('Add a device').selectOption('rl');
  await user.drop('[data-drive="rl0"]', 'mine.dsk', rlSystem(1024));
  await user.click('Boot rl0');
  await user.sees(/RL02 0/);
  await user.shows('.drive-card', /RL02 drive 0 mine.dsk.*is under the head/s);
  await user.page.getByRole('combobox', { name: 'Pack' }).selectOption('rl0');
  await user.page.locator('.map').press('ArrowRight');
  await user.shows('#panel [role=status]', 'Block 39 (cylinder 0, sector 38): not touched');
  expect((await user.downloaded('Download rl0')).length).toBe(2 * RL01_BYTES);
  await user.tab('Controller');
  await user.shows('#panel', /RL11 disk controller.*RLCS.*get-status/s);
  await user.page.getByRole('combobox', { name: 'Controller' }).selectOption('rk');
  await user.shows('#panel', /RK11 disk controller.*RKCS/s);
  expect(user.errors).toEqual([]);
});

test('2.9BSD, as it is published, boots from an RL02, compiles a program and keeps it across a reload', {
  tags: 'long',
}, async (context) => {
  needMedia(context, 'bsd-2.9-padded.rl02');
  const user = await visit();
  await user.sees(/\n#$/);
  const buffer = Buffer.from(readMedia('bsd-2.9-padded.rl02'));
  await user.page.locator('header input[type=file]').setInputFiles({ name: 'bsd.dsk', mimeType: '', buffer });
  await user.sees(/Boot\n:$/);
  await user.type('rl(0,0)rlunix\n', /rl 0 csr 174400 vector 160 attached.*\n#$/s);
  await user.type(
    '/etc/mount -a; echo \'main(){printf("hello, %d\\n", 6*7);}\' >h.c; cc h.c; ./a.out\n',
    /hello, 42\n#$/,
  );
  await user.type('sync; echo synced\n', /\nsynced\n#$/);
  await user.page.reload();
  await user.sees(/\nsynced\n#$/);
  await user.type('./a.out; echo again\n', /hello, 42\nagain\n#$/);
  expect(user.errors).toEqual([]);
});
