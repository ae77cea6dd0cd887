import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { CLI } from './command.ts';

const FLAGS = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);

export const CHROMIUM = ['chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

/** `pdp11-lab serve`, and a browser to look at it with. */
export async function serveAndBrowse() {
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: FLAGS });
  const server = spawn(process.execPath, [CLI, 'serve', '--port', '0']);
  const address = /http\S+/.exec(String(await once(server.stdout, 'data')))[0];
  return {
    async open() {
      const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
      page.setDefaultTimeout(60_000);
      await page.goto(address);
      return page;
    },
    async close() {
      server.kill();
      await browser.close();
    },
  };
}
