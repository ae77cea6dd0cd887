/** @module-tag long */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import sirv from 'sirv';
import { expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { serve } from '../support/server.ts';

const visit = useSite();

test('with no click there is a prompt, with the path, the registers and the drive in view, from a sub-folder of a plain server', async () => {
  const files = sirv('dist/web', { dev: true });
  const fetched = [];
  const address = await serve((request, response) => {
    fetched.push(request.url);
    const inside = request.url.startsWith('/course/lab/');
    return inside
      ? files(Object.assign(request, { url: request.url.slice(11) }), response)
      : response.writeHead(404).end();
  });
  const hosts = new Set();
  const prepare = async (page) => page.on('request', (request) => hosts.add(new URL(request.url()).origin));
  const { page, sees, errors } = await visit('', { at: `${address}/course/lab/`, prepare });
  await sees(/time sum big.*\n#$/s);
  for (const selector of ['.console', '.registers', '.last-command', '.platter']) {
    const { y, height } = await page.locator(selector).boundingBox();
    expect(y + height).toBeLessThan(900);
  }
  expect([[...hosts], errors]).toEqual([[address], []]);
  expect(fetched.join()).toMatch(/main-/);
  expect(fetched.join()).not.toMatch(/monitor-|unpacker-/);
});

test('a read can be started by hand from the registers', async () => {
  const { sees, click, enter, shows, tab } = await visit('#tab=controller');
  await sees(/#$/);
  await click('Pause');
  for (const [name, value] of Object.entries({ RKDA: '14440', RKBA: '1100', RKWC: '177400', RKCS: '5' }))
    await enter(name, value);
  await shows('.activity', 'read of block 4824');
  await click('Next disk event');
  await shows('.reason', 'RK11 ends read of block 4824');
  await shows('[data-field=CYL] .number, [data-field=BA] .number', '2100\n201');
  await tab('Debugger');
  await enter('Monitor command', 'examine rkwc');
  await shows('.monitor pre', /RKWC:\s+000000/);
});

test('the timeline says where the time of a request went, and exports the trace', async () => {
  const { sees, type, tab, click, shows, downloaded } = await visit();
  await sees(/#$/);
  await type('dd if=/dev/rrk0 of=/dev/null bs=24b count=1\n', /out\n#$/);
  await tab('Timeline');
  await click('Pause');
  await click('Previous request');
  await shows('.story', /write of block 4000 for dd.* took \d+\.\d ms.*waiting for the sector.*moving data/s);
  expect(String(await downloaded('JSON Lines'))).toContain('"type":"bio.queue"');
  const { traceEvents } = JSON.parse(String(await downloaded('For Perfetto')));
  expect(traceEvents).toContainEqual(
    expect.objectContaining({ cat: 'transfer', ph: 'X', dur: expect.closeTo(79_686, -2) }),
  );
});

test('the debugger stops at a disk command, names the program, and has a working panel', async () => {
  const { page, sees, type, tab, click, enter, shows } = await visit();
  await sees(/#$/);
  await tab('Debugger');
  await enter('New breakpoint', 'rk write');
  await type('sync\n', /sync$/);
  await shows('.reason', 'RK11 begins write');
  await click('Remove breakpoint rk write');
  await click('Continue');
  await sees(/sync\n#$/);
  await enter('New breakpoint', '0');
  await type('ls\n', /ls$/);
  await shows('[aria-label=Code]', /start in \/bin\/ls.*JSR PC,main/s);
  for (const name of ['Switch 10', 'Load address', 'Switch 0', 'Deposit']) {
    await click(name);
    if (name.startsWith('Switch')) await page.getByRole('button', { name, pressed: true }).waitFor();
  }
  await shows('[aria-label=Memory] pre', /^002000: 002001/);
});

test('a link holds the settings, and a bad one says what was passed over', async () => {
  const { page, sees, shows } = await visit('#tab=cache&queue=look&nbuf=20&model=11/03');
  await sees(/#$/);
  await shows('[role=alert]', 'model is 11/40, 11/45 or 11/70, not "11/03"');
  await page.getByLabel('Rules of').selectOption('v7');
  await expect.poll(() => new URL(page.url()).hash).toBe('#tab=cache&nbuf=20&queue=look&profile=v7');
  expect(await page.locator('[data-buffer]').count()).toBe(20);
});

test.each(['light', 'dark'])(
  'axe finds nothing serious in any panel, reached by the keyboard, in the %s scheme',
  async (colorScheme) => {
    const { page, shows, click, tab } = await visit('#tour=guide-read', { colorScheme });
    await shows('.lit-line', 'biowait');
    await tab('Compare');
    await click('Run on both');
    await shows('.finding', 'first difference');
    await tab('Path');
    await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core'), 'utf8'));
    const tabs = await page.getByRole('tab').allInnerTexts();
    await page.getByRole('tab').first().focus();
    for (const name of tabs) {
      await page.getByRole('tabpanel', { name }).getByRole('heading').first().waitFor();
      const { violations } = await page.evaluate('axe.run()');
      const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      expect(serious.map(({ id, nodes }) => `${name}: ${id} ${nodes[0].html}`)).toEqual([]);
      await page.keyboard.press('ArrowRight');
    }
  },
);

test('real V6, dropped on the page, compiles a C program, and its buffers agree with the trace', async (context) => {
  needMedia(context, V6_ROOT);
  const { page, sees, type, drop, tab, click, shows, downloaded } = await visit('#model=11/70');
  await sees(/#$/);
  await drop('main', 'v6.rk05', readMedia(V6_ROOT));
  await sees(/^@$/);
  await type('rkunix\n', /login:$/);
  await type('root\n');
  await type('cat >h.c\n', /h.c$/);
  await type('main(){printf("#%d\\n", 6*7);}\n', /;}$/);
  await page.keyboard.press('Control+d');
  await type('cc h.c; a.out\n', /#42\n#$/);
  await type('sum /lib/crt0.o /etc/passwd\n', /\d\n#$/);
  await click('Pause');
  await tab('Cache');
  await shows('.buffers', '/etc/passwd, block 0');
  const clean = await page.locator('[data-buffer]:not(:has-text("dirty")) .block').allInnerTexts();
  const held = clean.filter(Boolean).map((text) => Number(text.split(' ')[1]));
  await tab('Timeline');
  const events = String(await downloaded('JSON Lines'))
    .trim()
    .split('\n')
    .map(JSON.parse);
  const latest = events.filter(({ type, words }) => type === 'rk.command' && words === 256).map(({ block }) => block);
  expect(held.length).toBeGreaterThan(9);
  expect(latest).toEqual(expect.arrayContaining(held));
  expect(held).toEqual(expect.arrayContaining(latest.slice(-5)));
});
