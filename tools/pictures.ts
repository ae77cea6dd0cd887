// `npm run pictures`: takes the README's and the guide's pictures of the page again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Page } from 'playwright-core';
import { CLI } from './bench/measure.ts';
import { launchChromium } from './chromium.ts';

/** Long enough for the page to have answered, and for what moves on it to have come to rest. */
const SETTLE_MS = 1200;

interface Picture {
  readonly file: string;
  readonly link: string;
  /** The buttons to press, and then the tab to open. */
  readonly presses: readonly string[];
  readonly tab: string;
  /** Of the part of the tab that is taken, in pixels. */
  readonly height: number;
}

const OF_GUIDE: readonly Picture[] = [
  { file: 'read', link: 'guide-read', presses: [], tab: 'Kernel', height: 480 },
  { file: 'read-ahead', link: 'guide-read-ahead', presses: ['Sleep'], tab: 'Path', height: 490 },
  { file: 'delayed-write', link: 'guide-delayed-write', presses: ['Sleep'], tab: 'Cache', height: 560 },
  { file: 'raw', link: 'guide-raw', presses: ['Wakeup'], tab: 'Timeline', height: 560 },
];

async function press(page: Page, role: 'button' | 'tab', name: string): Promise<void> {
  await page.getByRole(role, { name, exact: true }).click();
  await page.waitForTimeout(SETTLE_MS);
}

const server = spawn(process.execPath, [CLI, 'serve', '--port', '0']);
const address = /http\S+/.exec(String(await once(server.stdout, 'data')))?.[0] ?? '';
const browser = await launchChromium();
try {
  for (const { file, link, presses, tab, height } of OF_GUIDE) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(`${address}#tour=${link}`);
    await page.locator('.lit-line').waitFor();
    for (const name of presses) await press(page, 'button', name);
    await press(page, 'tab', tab);
    const box = await page.locator('.tabbed').boundingBox();
    await page.screenshot({ path: `docs/guide/${file}.png`, clip: box ? { ...box, height } : undefined });
  }

  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.goto(`${address}#tab=kernel`);
  await page.getByLabel('Point').selectOption('bio.readahead');
  await page.waitForTimeout(SETTLE_MS);
  await press(page, 'button', 'Next read-ahead');
  await page.keyboard.type('sum medium\n');
  for (const name of [...Array<string>(8).fill('Next read-ahead'), 'Sleep']) await press(page, 'button', name);
  await press(page, 'tab', 'Path');
  await page.screenshot({ path: 'docs/page.png' });
} finally {
  server.kill();
  await browser.close();
}
