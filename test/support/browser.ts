import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from 'vitest';
import { CHROMIUM, launchChromium } from '../../tools/chromium.ts';
import { CLI, ENVIRONMENT } from './command.ts';
import { PATIENCE } from './patience.ts';

/** What a visitor can do and see. */
export function visitor(page: Page) {
  const textOf = (selector: string) =>
    page.evaluate(
      // biome-ignore lint/performance/useDomNodeTextContent: what counts is the text as it is shown
      (selector) => [...document.querySelectorAll<HTMLElement>(selector)].map((each) => each.innerText).join('\n'),
      selector,
    );
  const screen = async () => (await textOf('.xterm-rows')).replaceAll('\xa0', ' ').replace(/ +$/gm, '').trimEnd();
  const sees = (pattern: RegExp) => expect.poll(screen).toMatch(pattern);
  const click = (name: string | RegExp) => page.getByRole('button', { name, exact: true }).click();
  return {
    page,
    screen,
    sees,
    click,
    tab: (name: string) => page.getByRole('tab', { name }).click(),
    shows: (selector: string, text: string | RegExp) => expect.poll(() => textOf(selector)).toMatch(text),
    enter: async (label: string, text: string) => {
      await page.getByRole('textbox', { name: label, exact: true }).fill(text);
      await page.keyboard.press('Enter');
    },
    /** Each key is an event of its own, but they come at once, since the page would draw itself anew between them. */
    type: async (keys: string, answer = /\n#$/) => {
      const before = await screen();
      await page.evaluate(
        (keys) => {
          const input = document.querySelector<HTMLElement>('.xterm-helper-textarea');
          input.focus();
          for (const key of keys)
            for (const type of ['keydown', 'keypress', 'keyup'])
              input.dispatchEvent(new KeyboardEvent(type, { key, charCode: key.charCodeAt(0) }));
        },
        keys.replace(/\n$/, ''),
      );
      if (keys.endsWith('\n')) await page.keyboard.press('Enter');
      // Until the echo has begun, the prompt on the screen is the old one.
      await expect.poll(screen).not.toBe(before);
      await sees(answer);
    },
    drop: async (selector: string, name: string, bytes: Uint8Array) => {
      const dataTransfer = await page.evaluateHandle(
        ([name, text]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))], name));
          return transfer;
        },
        [name, Buffer.from(bytes).toString('base64')],
      );
      await page.dispatchEvent(selector, 'drop', { dataTransfer });
    },
    downloaded: async (name: string | RegExp) => {
      const [download] = await Promise.all([page.waitForEvent('download'), click(name)]);
      return Buffer.concat(await (await download.createReadStream()).toArray());
    },
  };
}

/** Runs `pdp11-lab serve` and a browser for the tests of a file. Gives the function that opens the page, in a new profile. */
export function useSite() {
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  let server: ReturnType<typeof spawn>;
  let address: string;
  beforeAll(async () => {
    if (!CHROMIUM) return;
    browser = await launchChromium();
    server = spawn(process.execPath, [CLI, 'serve', '--port', '0'], { env: ENVIRONMENT });
    address = /http\S+/.exec(String(await once(server.stdout, 'data')))[0];
  });
  beforeEach((context) => context.skip(!CHROMIUM, 'needs Chromium on the PATH'));
  afterAll(() => Promise.all([server?.kill(), browser?.close()]));

  return async (hash = '', { prepare = async (_: Page) => {}, at = '', ...options } = {}) => {
    const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
    const errors: string[] = [];
    context.setDefaultTimeout(PATIENCE);
    /** Every question that the page has asked. `answer` is what the visitor says to the next. */
    const questions = Object.assign([] as string[], { answer: true });
    context.on('dialog', (dialog) => {
      questions.push(dialog.message());
      return questions.answer ? dialog.accept() : dialog.dismiss();
    });
    context.on('weberror', (error) => errors.push(String(error.error().stack)));
    onTestFinished(() => context.close());
    const page = await context.newPage();
    await prepare(page);
    await page.goto((at || address) + hash);
    return { ...visitor(page), errors, questions };
  };
}
