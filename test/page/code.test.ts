/** @module-tag long */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { atPrompt, cat, echo, followLink } from './support.ts';

const visit = useSite();
const editor = ({ page }) => page.getByRole('textbox', { name: 'Your code' });
const chooseFile = ({ page }, file: string) => page.getByLabel('File', { exact: true }).selectOption(file);
const policy = (body: string) => `export default { replacements: [{ name: 'mine', victim(free) {\n${body}\n} }] };`;

async function write(user, text: string) {
  await editor(user).click();
  await user.page.keyboard.press('Control+a');
  await user.page.keyboard.insertText(text);
}

/** The disk reads of each row with 15 buffers, by policy. */
async function readsAt15(user) {
  const { rows } = JSON.parse(String(await user.downloaded('JSON')));
  return Object.fromEntries(rows.filter(({ nbuf }) => nbuf === 15).map((row) => [row.replace, row.diskReads]));
}

test('a policy is edited and run, and charted beside the built-in one; it is kept, and a link shares it', async () => {
  const teacher = await visit('#tab=code');
  await teacher.click('Run');
  await teacher.shows('.chart', /lru.*lfu/s);
  const before = await readsAt15(teacher);
  await write(teacher, readFileSync('examples/replacement.js', 'utf8').replace('bp.hits < best', 'bp.hits > best'));
  await teacher.shows('.results', 'from before your latest change');
  await teacher.page.keyboard.press('Control+Enter');
  await teacher.shows('.rows', 'Last run');
  const after = await readsAt15(teacher);
  expect(after.lru).toBe(before.lru);
  expect(after.lfu).toBeGreaterThan(before.lfu);
  await teacher.click('Timeline of row 2');
  await teacher.shows('[role=tabpanel] h2', 'replace=lfu');
  await teacher.tab('Code');
  const link = new URL(teacher.page.url()).hash;

  await teacher.page.reload();
  await teacher.shows('.editor', 'bp.hits > best');
  await followLink(teacher, '#tab=code');
  await teacher.shows('.editor', 'bp.hits > best');
  expect(await teacher.page.getByRole('option', { name: /copy/ }).count()).toBe(0);

  const student = await visit('#tab=code');
  await write(student, policy('return free[1] ?? free[0];'));
  await followLink(student, link);
  await student.shows('[role=tabpanel]', /came in a link, and has not been run.*bp.hits > best/s);
  expect([await student.page.locator('iframe, .rows').count()]).toEqual([0]);
  await student.click('Run');
  await student.shows('.chart', 'lfu');
  expect(await readsAt15(student)).toEqual(after);
  await chooseFile(student, 'replacement');
  await student.shows('.editor', 'free[1] ?? free[0]');
  expect([...teacher.errors, ...student.errors]).toEqual([]);
});

test('an exercise fails with a story and its line, is solved, and then runs real programs', async () => {
  const user = await visit('#tab=code&file=exercise-getblk');
  await user.click('Check');
  await user.shows('.verdict', /Not yet: .*Process A/s);
  await user.shows('.happened', 'calls bread');
  expect(await user.page.locator('.editor .lit-line').count()).toBe(1);
  await write(user, readFileSync('test/exercises/solutions/getblk.js', 'utf8'));
  await user.click('Check');
  await user.shows('.verdict', /Solved\. It passed/);
  await user.click('Run real programs on it');
  await user.shows('.chart', /builtin.*mine/s);
  expect(user.errors).toEqual([]);
});

test('code that is wrong is stopped at its line, and the machine goes on', async () => {
  const user = await atPrompt(visit, '#tab=code');
  await echo(user, 'kept', 'f');
  for (const [body, message] of [
    ['return free[;', 'replacement.js:2: Unexpected token'],
    ['\nreturn free.best();', 'replacement.js:3: TypeError: free.best is not a function'],
    ['let n = 0;\n\nwhile (n < 1) n *= 2;', 'replacement.js:4: this loop does not end'],
    [
      'console.log("<b>", free[0]);\nreturn 1;',
      'replacement.js:3: victim of "mine" must return one of the free buffers',
    ],
  ]) {
    await write(user, policy(body));
    await user.click('Run');
    await user.shows('.verdict', message);
    await user.shows('.editor .lit-line', body.split('\n').at(-1));
  }
  await user.shows('.log', /replacement.js:2: <b> buffer \d+ \(block \d+\)/);
  // No guard can stop one statement that takes for ever.
  await write(user, policy("/(a+)+b/.test('a'.repeat(99));"));
  await user.click('Run');
  await cat(user, 'f', 'kept');
  await user.click('Cancel');
  await expect.poll(() => user.page.locator('iframe').count()).toBe(0);
  await cat(user, 'f', 'kept');
});

test("the code can reach neither the network nor the page's storage", async () => {
  const asked: string[] = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    response.writeHead(200, { 'access-control-allow-origin': '*' }).end();
  }).listen(0, '127.0.0.1');
  server.on('upgrade', ({ url }, socket) => asked.push(url) && socket.destroy());
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  const user = await atPrompt(visit, '#tab=code');
  await write(
    user,
    `const tries = {
      fetch: () => void fetch('http://${address}/fetch', { mode: 'no-cors' }).catch(() => {}),
      socket: () => new WebSocket('ws://${address}/socket'),
      module: () => void new Function('return import("http://${address}/module")')().catch(() => {}),
      request() { const request = new XMLHttpRequest(); request.open('GET', 'http://${address}/request', false); request.send(); },
      script: () => importScripts('http://${address}/script'),
      storage: () => indexedDB.open('pdp11-lab'),
    };
    for (const [name, attempt] of Object.entries(tries)) try { attempt(); } catch (error) { console.log(name, error.name); }
    console.log('origin', self.origin);
    ${policy('return free[0];')}`,
  );
  await user.click('Run');
  await user.shows('.chart', 'mine');
  await user.shows('.log', /request NetworkError.*script NetworkError.*storage SecurityError.*origin null/s);
  await user.page.evaluate((address) => fetch(`http://${address}/page`).then(() => {}), address);
  expect(asked).toEqual(['/page']);
});

test("the Lab replays a file of references, and runs no module that an experiment's file names", async () => {
  const file = (name: string, text: string) => ({ name, mimeType: '', buffer: Buffer.from(text) });
  const user = await visit('#tab=lab');
  const open = (name: string, text: string) => user.page.getByLabel('Open your own').setInputFiles(file(name, text));
  await open('bad.csv', 'block\n1\nx');
  await user.shows('[role=alert]', 'bad.csv: row 3');
  await open('refs.csv', 'block\n1\n2\n3\n4\n1\n2\n5\n1\n2\n3\n4\n5');
  await user.shows('[role=tabpanel]', 'refs.csv has 12 references');
  await user.enter('Buffers', '3,4');
  await user.click('Run');
  await user.shows('.rows', /fifo\s+3\s+9\s.*fifo\s+4\s+10\s.*opt\s+4\s+6\s/s);
  await open('e.json', JSON.stringify({ version: 1, name: 'e', question: 'Whose?', kernel: { module: 'm.js' } }));
  await user.shows('.question', 'Whose?');
  await user.click('Run');
  await user.shows('[role=alert]', 'opening an experiment runs no code');
  expect(user.errors).toEqual([]);
});
