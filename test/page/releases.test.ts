// What earlier releases stored in the browser still opens.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { filesOn, RL02_BYTES } from '../support/packs.ts';
import { cat, choose } from './support.ts';

const visit = useSite();

/** Opens the page in a browser that has what that version of the storage held. */
async function visitAfter(version: number) {
  const dump = gunzipSync(readFileSync(new URL(`storage-${version}.json.gz`, import.meta.url))).toString();
  const user = await visit('blank', {
    prepare: (page) => page.route('**/blank', (route) => route.fulfill({ contentType: 'text/html', body: '' })),
  });
  await user.page.evaluate(
    async ([text, version]) => {
      const stores = JSON.parse(text, (_, value) => {
        if (value?.blob) return new Blob([value.blob]);
        return value?.hex ? Uint8Array.from(value.hex.match(/../g), (pair) => Number.parseInt(pair, 16)) : value;
      });
      const request = indexedDB.open('pdp11-lab', version);
      request.onupgradeneeded = () => {
        for (const [name, entries] of Object.entries(stores)) {
          const store = request.result.createObjectStore(name, { autoIncrement: name === 'experiments' });
          for (const [key, value] of entries) store.put(value, key);
        }
      };
      await new Promise((done) => request.addEventListener('success', () => done(request.result.close())));
    },
    [dump, version],
  );
  await user.page.goto(new URL('.', user.page.url()).href);
  return user;
}

test('what version 1 stored opens whole: packs, unsynced files, settings, and the machine of your own', async () => {
  const user = await visitAfter(1);
  await user.sees(/in the cache >g\n#$/);
  await cat(user, 'f g /mnt/d', 'on disk\nin the cache\non drive 1');
  expect(new URL(user.page.url()).hash).toBe('#nbuf=20');
  await choose(user, 'My own packs');
  await user.sees(/commands\n+#$/);
  await cat(user, 'mine h', 'my own\nown cache');
  expect([await user.page.locator('.notice').count(), user.errors]).toEqual([0, []]);
});

test('what version 2 stored opens whole, with each pack in its drive', async () => {
  const user = await visitAfter(2);
  await user.sees(/in the cache >g\n#$/);
  await cat(user, 'f g /mnt/d', 'on disk\nin the cache\non drive 2');
  expect(new URL(user.page.url()).hash).toBe('#nbuf=20');
  await user.tab('Drives');
  await user.shows('[data-drive="rk2"]', 'data.rk05');
  expect([await user.page.locator('.notice').count(), user.errors]).toEqual([0, []]);
});

test('what version 3 stored opens whole, with a pack of another size and one that is in no drive', async () => {
  const user = await visitAfter(3);
  await user.sees(/in the cache >g\n#$/);
  await cat(user, 'f g /mnt/d', 'on disk\nin the cache\non drive 2');
  await user.tab('Drives');
  await user.shows('[data-drive="rl1"]', /other.dsk\s+RL02/);
  const other = await user.downloaded('Download rl1');
  expect([other.length, other.subarray(0, 6)]).toEqual([RL02_BYTES, Buffer.from([1, 2, 3, 4, 5, 0])]);
  await user.tab('Machines');
  await user.page.getByLabel('Load spare.rk05 into').selectOption('rk3');
  await user.shows('[data-pack="spare.rk05"]', 'rk3 of');
  expect(filesOn(await user.downloaded('Download pack spare.rk05'))).toEqual({ s: 'spare' });
  expect([await user.page.locator('.notice').count(), user.errors]).toEqual([0, []]);
});
