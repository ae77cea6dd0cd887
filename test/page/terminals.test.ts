// Terminals on lines, and the programs that need a real terminal.
/** @module-tag long */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { mediaPath, needMedia } from '../support/media.ts';
import { monitor } from './support.ts';

const visit = useSite();

const [BSD, RT11] = ['bsd-2.9-padded.rl02', 'rt11-v5.04.rk05'];

async function expectAccessible(page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core'), 'utf8'));
  const { violations } = await page.evaluate("axe.run('.machine')");
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => `${id} ${nodes[0].html}`)).toEqual([]);
}

test('two users are logged in to 2.9BSD in two tabs, and a file is edited and saved in KED', async (context) => {
  needMedia(context, BSD, RT11);
  const user = await visit('#system=bsd2.9');
  const { page, sees, type, click, tab } = user;
  const choose = (terminal: string) => page.getByLabel('Terminal', { exact: true }).selectOption(terminal);
  const tabCalled = (name: string) => page.getByRole('tab', { name, exact: true }).waitFor();

  await page.locator('.offer input[type=file]').setInputFiles(mediaPath(BSD));
  await sees(/:/);
  await click('More terminals…');
  await click('Fit a DZ11 and boot again');
  await page.getByRole('region', { name: 'Terminal lines' }).waitFor({ state: 'detached' });
  await tab('dz:1');
  await choose('vt52-24x80');
  // This getty throws away what is typed just after its prompt. To it, @ kills the line.
  await sees(/login:$/);
  await page.locator('.xterm-helper-textarea').focus();
  await expect.poll(() => page.keyboard.press('@').then(user.screen), { interval: 300 }).toContain('@');
  await type('toor\n');
  await tab('Console');
  await sees(/stty .*\n#$/);
  await type('who; echo hello >/dev/tty01\n', /root +console.*\ntoor +tty01.*\n#$/);
  await tabCalled('dz:1, connected, new output');
  await expectAccessible(page);
  const before = Number.parseFloat(await page.locator('.state .number').innerText());

  await tab('dz:1');
  await sees(/hello/);
  await type('TERM=vt52 vi /etc/group\n', /superuser.*5 lines/s);
  await page.keyboard.press('ArrowDown');
  await type('dd:wq\n', /4 lines.*\n#$/);
  await type('cat /etc/group\n', /superuser[^\n]*\nsys.*#$/s);
  await click('Hang up');
  await tabCalled('dz:1');
  await monitor(user, `travel ${before}`);
  await tabCalled('dz:1, connected');
  await sees(/^(?!.*group).*toor/s);

  await page.locator('header input[type=file]').setInputFiles(mediaPath(RT11));
  await sees(/MSCPCK\n+\.$/);
  await user.shows('.hint', /^DIR lists/);
  await choose('vt100-24x80');
  await type('EDIT/KED/CREATE A.TXT\n', /^[^.]*$/);
  await page.locator('.keypad').waitFor();
  await type('one two', /^one two/);
  await page.reload();
  await sees(/^one two/);
  expect(await page.locator('.xterm-rows > div').count()).toBe(24);
  // Gold and 5 go to the top; Gold and 7 ask for a command.
  await click('Keypad PF1');
  await page.keyboard.press('Numpad5');
  await type('zero ', /^zero one two/);
  await expectAccessible(page);
  for (const key of ['F1', 'Alt+7']) await page.keyboard.press(key);
  await type('exit', /Command: +exit/);
  await page.keyboard.press('Alt+Enter');
  await sees(/\.$/);
  await type('TYPE A.TXT\n', /A\.TXT\n+zero one two\s*\.$/);
  await page.keyboard.press('F6');
  expect(await page.evaluate(() => document.activeElement.id)).toBe('tab-debugger');

  await page.getByLabel('System').selectOption('bsd2.9');
  await expect.poll(() => page.url()).toContain('terminal=vt100,dz:1=vt52-24x80');
  await tab('dz:1');
  await sees(/\n~\n.*4 lines.*uucp::4:\n#/s);
  expect([await page.locator('.keypad, .problem').count(), user.errors]).toEqual([0, []]);
});
