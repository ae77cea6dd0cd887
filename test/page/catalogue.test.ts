// The later systems of the catalogue, from the offer to a second visit.
/** @module-tag long */
import { expect, test } from 'vitest';
import { systemNamed } from '../../src/guests/catalogue.ts';
import { useSite } from '../support/browser.ts';
import { mediaPath, needMedia } from '../support/media.ts';
import { mirror } from '../support/server.ts';
import { storedBytes } from './support.ts';

const visit = useSite();

const LOGGED_IN = /stty .*\n#$/;
const filesOf = (name: string) => systemNamed(name).packs.map((pack) => pack.name);

test.for(['v4', 'v7', 'bsd2.9', 'bsd2.11'])(
  '%s comes up at its shell, where Backspace works, and goes on after a reload',
  async (name, context) => {
    needMedia(context, ...filesOf(name));
    const { licences, lacks = '' } = systemNamed(name);
    const user = await visit(`#system=${name}&mirror=${await mirror()}`);
    for (const text of [...licences.map((each) => each.name), lacks]) await user.shows('.offer', text);
    await user.click('Download and boot');
    await user.sees(LOGGED_IN);
    await user.type('echo Mixez', /Mixez$/);
    await user.page.keyboard.press('Backspace');
    await user.sees(/Mixe$/);
    await user.type('d >f; cat f\n', /\nMixed\n#$/);
    await user.page.reload();
    await user.sees(/\nMixed\n#$/);
    await user.type('cat f f\n', /\nMixed\nMixed\n#$/);
    expect(await storedBytes(user.page)).toBeLessThan(30e6);
    expect([await user.page.locator('.problem').count(), user.errors]).toEqual([0, []]);
  },
);

test('an installation that is cancelled, or cut short by a reload, leaves the offer as it was', async (context) => {
  needMedia(context, ...filesOf('v7'));
  const user = await visit(`#system=v7&tab=drives&mirror=${await mirror()}`);
  for (const stop of [() => user.click('Cancel'), () => user.page.reload()]) {
    await user.page.locator('.offer input[type=file]').setInputFiles(filesOf('v7').map(mediaPath));
    await user.shows('.stage', /tape/);
    await stop();
    await user.shows('.offer', 'Download and boot');
    expect(await user.page.locator('.notice, [data-device=rp]').count()).toBe(0);
  }
  expect(user.errors).toEqual([]);
});
