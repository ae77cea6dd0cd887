import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { CHROMIUM, serveAndBrowse } from './support/browser.ts';
import { needMedia, readMedia, V6_ROOT } from './support/media.ts';

let site: Awaited<ReturnType<typeof serveAndBrowse>>;

beforeAll(async () => {
  if (CHROMIUM) site = await serveAndBrowse();
});
beforeEach((context) => context.skip(!CHROMIUM, 'needs Chromium on the PATH'));
afterAll(() => site?.close());

async function visit() {
  const page = await site.open();
  const screen = async () => (await page.locator('.xterm-rows').innerText()).replaceAll('\xa0', ' ').trimEnd();
  const sees = (pattern: RegExp) => expect.poll(screen, { timeout: 60_000 }).toMatch(pattern);
  return {
    page,
    sees,
    register: (name: string) => page.locator(`[data-register=${name}] .word`).innerText(),
    type: async (keys: string, answer: RegExp) => {
      await page.keyboard.type(keys, { delay: 25 });
      await sees(answer);
    },
    drop: async (name: string, bytes: Buffer) => {
      const dataTransfer = await page.evaluateHandle(
        ([name, text]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
          return transfer;
        },
        [name, bytes.toString('base64')],
      );
      await page.dispatchEvent('main', 'drop', { dataTransfer });
    },
  };
}

test('the page boots its own pack, takes keys and shows the registers change', async () => {
  const { sees, type, register } = await visit();
  await sees(/#$/);
  await type('dd if=/dev/rrk0 of=/dev/null skip=4800 count=1\n', /records out\n#$/);
  await expect.poll(() => register('RKDA')).not.toBe('000000');
});

test('a file that is no pack is refused, and its name stays text', async () => {
  const { page, sees } = await visit();
  await sees(/\S/);
  const file = { name: '<b>big', mimeType: 'application/octet-stream', buffer: Buffer.alloc(3e6) };
  await page.locator('input[type=file]').first().setInputFiles(file);
  expect(await page.locator('.problem').innerText()).toContain('<b>big: 3000000 bytes is too large');
});

test('V6, dropped on the page, compiles and runs a C program', async (context) => {
  needMedia(context, V6_ROOT);
  const { page, sees, type, drop } = await visit();
  await sees(/\S/);
  await page.getByLabel('Model').selectOption('11/70');
  await drop('v6.rk05', readMedia(V6_ROOT));
  await sees(/^@$/);
  await type('rkunix\n', /login:$/);
  await type('root\n', /#$/);
  await type('stty -lcase\n', /lcase\n#$/);
  await type('cat >h.c\nmain(){printf("hello, %d\\n", 6*7);}\n', /;}$/);
  await page.keyboard.press('Control+d');
  const addressesShown = await page.locator('[data-register=RKDA] .word').evaluateHandle((word) => {
    const seen = new Set();
    new MutationObserver(() => seen.add(word.textContent)).observe(word, { characterData: true, subtree: true });
    return seen;
  });
  await type('cc h.c; a.out\n', /hello, 42\n#$/);
  expect(await addressesShown.evaluate((seen) => seen.size)).toBeGreaterThan(1);
});
