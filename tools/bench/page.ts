// The page in Chromium: what it costs to start, how it answers during a compile, whether its memory stays level, and
// how soon each system of the catalogue is at its prompt.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import type { Browser, Page } from 'playwright-core';
import catalogue from '../../disks/catalogue.json';
import { CHROMIUM, launchChromium } from '../chromium.ts';
import { CATALOGUE_MEDIA, hasMedia, mediaPath, readMedia, V6_ROOT } from '../media.ts';
import { CLI, median } from './measure.ts';

const FRAME_TEST_MS = 1200;
const EMULATED_MINUTES = 10;
const mediaName = ({ name }: { name: string }): string => CATALOGUE_MEDIA[name] ?? name;
/** The last thing that is typed for the user, and the prompt after it. */
const LOGGED_IN = /stty [^#]*#$/;

function sees(page: Page, pattern: RegExp): Promise<unknown> {
  const shown = (source: string): boolean =>
    new RegExp(source).test(document.querySelector('.xterm-rows')?.textContent?.trimEnd() ?? '');
  return page.waitForFunction(shown, pattern.source, { timeout: 300_000, polling: 10 });
}

async function type(page: Page, keys: string, answer: RegExp): Promise<void> {
  await page.locator('.xterm-helper-textarea').focus();
  await page.keyboard.type(keys, { delay: 20 });
  await sees(page, answer);
}

/** From a key's going down to its echo's being in the DOM. */
async function echoTime(page: Page): Promise<number> {
  await page.locator('.xterm-helper-textarea').focus();
  const times: number[] = [];
  for (const key of 'qqqqqqqqq') {
    await page.evaluate(`window.echo = new Promise((resolve) => addEventListener('keydown', ({ timeStamp }) => {
      const rows = document.querySelector('.xterm-rows');
      const count = () => rows.textContent.split('q').length;
      const before = count();
      new MutationObserver(() => count() > before && resolve(performance.now() - timeStamp)).observe(rows, { childList: true, subtree: true });
    }, { once: true, capture: true })); 0`);
    await page.keyboard.press(key);
    times.push(Number(await page.evaluate('window.echo')));
  }
  await page.keyboard.press('Control+u');
  return median(times);
}

async function frameRate(page: Page): Promise<number> {
  const frames = await page.evaluate(`new Promise((resolve) => {
    const end = performance.now() + ${FRAME_TEST_MS};
    let frames = 0;
    requestAnimationFrame(function frame(now) { frames++; now < end ? requestAnimationFrame(frame) : resolve(frames); });
  })`);
  return (1000 * Number(frames)) / FRAME_TEST_MS;
}

/** Of all of the browser's renderer processes. Linux only. */
async function megabytes(browser: Browser): Promise<string> {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
  const pages = processInfo
    .filter(({ type: kind }) => kind === 'renderer')
    .map(({ id }) => Number(readFileSync(`/proc/${id}/statm`, 'utf8').split(' ')[1]));
  return `${(Math.max(...pages) / 256).toFixed(0)} MB`;
}

async function* starter(browser: Browser, address: string): AsyncGenerator<string> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  const fetched = new Set<string>();
  page.context().on('request', (request) => fetched.add(new URL(request.url()).pathname));
  const began = performance.now();
  await page.goto(address);
  await sees(page, /#$/);
  const seconds = (performance.now() - began) / 1000;
  const bytes = [...fetched].reduce(
    (sum, path) => sum + gzipSync(readFileSync(`dist/web/${path === '/' ? 'index.html' : path}`)).length,
    0,
  );
  yield `page: prompt after ${seconds.toFixed(2)} s and ${(bytes / 1000).toFixed(0)} KB gzipped; a key echoes in ${(await echoTime(page)).toFixed(0)} ms`;
  if (process.platform !== 'linux') return;
  await type(page, `echo '${'cp big a; '.repeat(18)}' >s\n`, />s\s*#$/);
  const sizes: string[] = [];
  // Each round is a little over ten emulated minutes of copying.
  for (let round = 1; round <= 4; round++) {
    await type(page, `sh s; echo round${round}\n`, new RegExp(`round${round}\\s*#$`));
    sizes.push(await megabytes(browser));
  }
  yield `page: memory after each ${EMULATED_MINUTES} emulated minutes of disk work: ${sizes.join(', ')}`;
  await page.close();
}

async function* compiling(browser: Browser, address: string): AsyncGenerator<string> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.goto(address);
  await sees(page, /#$/);
  await page.locator('input[type=file]').first().setInputFiles(mediaPath(V6_ROOT));
  await sees(page, /^\s*@$/);
  await type(page, 'rkunix\n', /login:$/);
  await type(page, 'root\n', /#$/);
  await type(page, 'chdir /usr/sys/ken; cc -c -O *.c; chdir ../dmr; cc -c -O *.c', /\*\.c$/);
  const began = performance.now();
  await type(page, '\n', /vt\.c:\s*#$/);
  yield `page: real V6 compiles its kernel in ${((performance.now() - began) / 1000).toFixed(2)} s`;
  await type(page, `echo '${'cc -c -O *.c; '.repeat(6)}' >s; sh s; sh s; sh s; sh s\n`, /sh s\s*bio\.c:/);
  const rates: string[] = [];
  for (const name of await page.getByRole('tab').allInnerTexts()) {
    await page.getByRole('tab', { name }).click();
    await page.getByRole('tabpanel').getByRole('heading').first().waitFor();
    rates.push(`${name} ${(await frameRate(page)).toFixed(0)}`);
  }
  if (/#$/.test((await page.locator('.xterm-rows').innerText()).trimEnd()))
    throw new Error('the compile ended before the frames were counted');
  yield `page, during a compile: a key echoes in ${(await echoTime(page)).toFixed(0)} ms; frames a second: ${rates.join(', ')}`;
}

async function secondsFor(work: () => Promise<unknown>): Promise<string> {
  const began = performance.now();
  await work();
  return `${((performance.now() - began) / 1000).toFixed(1)} s`;
}

/** A second visit lasts until the shell has answered a command. */
async function visits(browser: Browser, address: string): Promise<string> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  page.on('dialog', (dialog) => dialog.accept());
  await page.goto(address);
  const first = await secondsFor(async () => {
    await page.getByRole('button', { name: 'Download and boot' }).click();
    await sees(page, LOGGED_IN);
  });
  await page.goto('about:blank');
  const second = await secondsFor(async () => {
    await page.goto(address);
    await sees(page, LOGGED_IN);
    await type(page, 'sync\n', /sync\s*#$/);
  });
  const boot = await secondsFor(async () => {
    await page.getByRole('button', { name: 'Boot', exact: true }).click();
    await sees(page, LOGGED_IN);
  });
  const stored = Number(await page.evaluate('navigator.storage.estimate().then(({ usage }) => usage)'));
  await page.close();
  return `${first} at first, ${second} on a second visit, ${boot} from Boot; ${(stored / 1e6).toFixed(1)} MB stored`;
}

/** The downloads come from a mirror on loopback. */
async function* systems(browser: Browser, address: string, pattern: RegExp): AsyncGenerator<string> {
  const mirror = createServer(({ url }, response) => {
    const pack = catalogue.systems.flatMap(({ packs }) => [...packs]).find(({ path }) => url?.endsWith(`/${path}`));
    response
      .writeHead(pack ? 200 : 404, { 'access-control-allow-origin': '*' })
      .end(pack && readMedia(mediaName(pack)));
  }).listen(0, '127.0.0.1');
  await once(mirror, 'listening');
  const from = `http://127.0.0.1:${(mirror.address() as AddressInfo).port}`;
  try {
    for (const { name, packs } of catalogue.systems.filter((system) => pattern.test(system.name))) {
      if (!packs.map(mediaName).every(hasMedia)) yield `page: ${name} skipped, needs its images`;
      else
        yield `page: ${name} is at its prompt after ${await visits(browser, `${address}#system=${name}&mirror=${from}`)}`;
    }
  } finally {
    mirror.closeAllConnections();
    mirror.close();
  }
}

/** The pattern chooses among `starter`, `compile` and the systems of the catalogue. */
export async function* benchPage(pattern: RegExp): AsyncGenerator<string> {
  if (!CHROMIUM) {
    yield 'page: skipped, needs Chromium';
    return;
  }
  const server = spawn(process.execPath, [CLI, 'serve', '--port', '0']);
  const address = /http\S+/.exec(String(await once(server.stdout, 'data')))?.[0] ?? '';
  const browser = await launchChromium();
  try {
    if (pattern.test('starter')) yield* starter(browser, address);
    if (pattern.test('compile') && hasMedia(V6_ROOT)) yield* compiling(browser, address);
    yield* systems(browser, address, pattern);
  } finally {
    server.kill();
    await browser.close();
  }
}
