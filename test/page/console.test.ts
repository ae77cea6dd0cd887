// The page's console: what is typed and printed arrives whole, once and in order.
import { expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { starterWith } from '../support/unix.ts';
import { atPrompt, monitor } from './support.ts';

const visit = useSite();

test('Backspace erases, Ctrl-C interrupts, and a long paste arrives whole', async () => {
  const { page, sees } = await visit();
  // Key by key, through the browser's own handling of the keyboard.
  const type = (keys: string, answer: RegExp) => page.keyboard.type(keys).then(() => sees(answer));
  await sees(/#$/);
  await page.locator('.xterm-helper-textarea').focus();
  await type('echo ax', /ax$/);
  await page.keyboard.press('Backspace');
  await type('b; sleep 9999\n', /# echo ab; sleep 9999\nab$/);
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

test('text stays in order when the speed is changed, however slow the storage', async () => {
  const user = await atPrompt(visit);
  await user.page.evaluate(() => {
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      const made = transaction.apply(this, args);
      const [store, end] = [made.objectStore(made.objectStoreNames[0]), Date.now() + 60];
      const linger = () => Date.now() < end && store.count().addEventListener('success', linger);
      linger();
      return made;
    };
  });
  await user.page.getByLabel('Speed').selectOption('real');
  await user.type('cat medium\n', /medium: block \d/);
  for (let round = 0; round < 30; round++) {
    await user.page.getByLabel('Speed').selectOption(round % 2 ? 'real' : '1/10');
    const lines = (await user.screen()).split('\n').filter((line) => !line.startsWith('#'));
    for (const line of lines.slice(
      lines.findIndex((each) => each.startsWith('medium')),
      -1,
    ))
      expect(line).toMatch(/^(?=.{63}$)medium: block \d+, line \d \.+$/);
  }
});

test('a query that was printed before is not answered again after a reload, or as the past is played', async () => {
  const user = await atPrompt(visit);
  await user.drop('.console', 'mine.rk05', starterWith({ q: '\x1b[c\x1b[6n\n' }).bytes);
  await expect.poll(() => user.page.url()).toContain('own');
  await user.sees(/commands\n+#$/);
  await user.type('cat q\n', /cat q\n+#/);
  await user.page.keyboard.press('Control+c');
  await user.type('echo first\n', /\nfirst\n#$/);
  await user.page.reload();
  await user.sees(/\nfirst\n#$/);
  await user.type('echo second\n', /\nsecond\n#$/);
  await user.type('cat q\n', /second\n# cat q\n+#/);
  await user.page.keyboard.press('Control+c');
  await user.type('echo third\n', /\nthird\n#$/);
  await monitor(user, 'travel 0');
  await user.page.locator('.past').waitFor();
  await user.click('Continue');
  await user.page.locator('.past').waitFor({ state: 'detached' });
  await user.type('echo fourth\n', /\nthird\n# echo fourth\nfourth\n#$/);
  expect([...user.questions]).toEqual([]);
});
