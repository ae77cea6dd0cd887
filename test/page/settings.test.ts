// Changing a machine's settings, by hand or by a link, loses none of its work.
/** @module-tag long */
import { describe, expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { filesOn, withoutUpdate } from '../support/packs.ts';
import { starterWith } from '../support/unix.ts';
import { atPrompt, cat, choose, echo, followLink } from './support.ts';

const visit = useSite();

describe('settings', () => {
  test('belong to a machine, and a link with others syncs it before it boots', async () => {
    const user = await atPrompt(visit, '#tab=cache&profile=v7');
    await echo(user, 'kept', 'f');
    await user.drop('.console', 'mine.rk05', starterWith({ mine: 'mine\n' }).bytes);
    await user.sees(/commands\n+#$/);
    await user.enter('Buffers', '30');
    await expect.poll(() => user.page.url()).toMatch(/own.*nbuf=30/);
    await choose(user, 'Starter pack');
    await user.sees(/kept >f\n#$/);
    expect(new URL(user.page.url()).hash).toBe('#tab=cache&profile=v7');
    await echo(user, 'more', 'g');

    await followLink(user, '#nbuf=20&model=11/70&tab=cache');
    await user.sees(/commands\n+#$/);
    await cat(user, 'f g', 'kept\nmore');
    expect(await user.page.locator('[data-buffer]').count()).toBe(20);
    await followLink(user, '');
    await user.sees(/more\n#$/);
    expect([new URL(user.page.url()).hash, [...user.questions], user.errors]).toEqual(['#model=11/70&nbuf=20', [], []]);
  });

  test('of a real Unix are not changed, nor is its pack downloaded, without asking', async (context) => {
    needMedia(context, V6_ROOT);
    const user = await atPrompt(visit);
    await user.drop('main', 'v6.rk05', withoutUpdate(readMedia(V6_ROOT)));
    await user.sees(/^@$/);
    await user.type('rkunix\n', /login:$/);
    await user.type('root\n');
    await user.type('echo kept >f\n', />f\n#$/i);
    user.questions.answer = false;
    await followLink(user, '#system=own&model=11/40&tab=drives');
    await user.sees(/>f\n#$/i);
    await expect.poll(() => new URL(user.page.url()).hash).toBe('#system=own&tab=drives');
    for (const button of ['Download rk0', 'Write-protect rk0', 'Unload rk0', 'Boot']) {
      const asked = user.questions.length;
      await user.click(button);
      await expect.poll(() => user.questions[asked], { message: button }).toMatch(/not written/);
    }
    await user.type('cat f; sync; sleep 2\n', /\nkept\n#$/i);
    expect(filesOn(await user.downloaded('Download rk0')).f).toBe('kept\n');
    expect(user.questions).toHaveLength(5);
  });
});
