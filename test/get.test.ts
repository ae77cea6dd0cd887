// Downloads come from a server on loopback.

/** @module-tag long */
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { systemNamed } from '../src/guests/catalogue.ts';
import { scratch } from './support/command.ts';
import { needMedia, readMedia } from './support/media.ts';
import { PATIENCE } from './support/patience.ts';
import { CATALOGUE_MEDIA, mirror, serve } from './support/server.ts';

test('get lists the catalogue', async () => {
  const { stdout } = await scratch().run(['get', '--format', 'json']);
  expect(JSON.parse(stdout)).toMatchObject([
    { name: 'v6', installed: false },
    { name: 'v5' },
    { name: 'v4' },
    { name: 'v7' },
    { name: 'bsd2.9' },
    {
      name: 'bsd2.11',
      licence: expect.stringMatching(/Caldera.*BSD/),
      lacks: expect.stringContaining('Only the root'),
    },
  ]);
});

test('boot says how to get a system that is not here', async () => {
  expect(await scratch().run(['boot', 'v6'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('pdp11-lab get v6'),
  });
});

test.for([
  ['v6', 'native'],
  ['v6', 'hosted'],
  ['v5', 'native'],
])('%s is downloaded, and boots to a mixed-case shell on the %s kernel', async ([name, kernel], context) => {
  needMedia(context, ...Object.values(CATALOGUE_MEDIA));
  const folder = scratch();
  const got = await folder.run(['get', name, '--from', await mirror()]);
  expect([got.status, got.stdout]).toEqual([0, expect.stringMatching(/Caldera.*sha256 right.*boot v\d/s)]);
  const { stdout } = await folder.run(
    ['boot', name, '--kernel', kernel],
    'echo Mixed Case >f; cat f; ls /usr/source /usr/doc; sync\n',
  );
  expect(stdout).toMatch(name === 'v6' ? /chdir.*\nMixed Case.*\bman\b/s : /chdir.*\nMixed Case/s);
  const root = `${name}root.rk05`;
  expect(folder.read(`home/${name}/pristine/${root}`).equals(readMedia(CATALOGUE_MEDIA[root]))).toBe(true);
  const file = async (...options: string[]) => {
    await folder.run(['get', name, '--from', 'nowhere', ...options]);
    return (await folder.run(['disk', 'cat', `home/${name}/${root}`, '/f'])).stdout;
  };
  expect([await file(), await file('--reset')]).toEqual(['Mixed Case\n', '']);
});

test.for([
  ['v4', 'rk0', /Caldera.*boot v4/s],
  ['v7', 'rp0', /Caldera.*Restoring \/usr from the tape.*boot v7/s],
  ['2.9BSD', 'rl0', /Caldera.*BSD licence.*only the root file system.*boot bsd2.9/s],
  ['bsd2.11', 'rq0', /Caldera.*BSD licence.*Labelling the disk.*Only the root file system.*boot bsd2.11/s],
])('%s comes up at a mixed-case shell with Backspace, and keeps its files', async ([name, unit, said], context) => {
  needMedia(context, ...systemNamed(name).packs.map((pack) => pack.name));
  const folder = scratch();
  const got = await folder.run(['get', name, '--from', await mirror()]);
  expect([got.status, got.stdout]).toEqual([0, expect.stringMatching(said)]);
  const atShell = async () => {
    const system = folder.start(['boot', name]);
    await system.sees(/# stty[^#]*# $/);
    return system;
  };
  const first = await atShell();
  await first.type('echo Mixed Cax\x7fse >/f; sync; sync; echo done\n', /\ndone\W+# $/);
  await first.type('sync\n');
  await first.type('\x05', 'pdp11> ');
  expect(await first.type(`show ${unit}\n`, 'pdp11> ')).toContain(`\n${unit}: `);
  first.child.stdin.end('quit\n');
  await first.ended;
  expect(await (await atShell()).type('cat /f\n')).toMatch(/\nMixed Case\r/);
  expect((await folder.run(['get', name, '--from', 'nowhere'])).stdout).toMatch(
    /here already.*\n\nYour working copies.*left as they were/,
  );
});

test('files can be supplied by hand', async (context) => {
  needMedia(context, 'unix-v5.rk05');
  expect((await scratch({ 'rk0.dsk.zst': readMedia('unix-v5.rk05') }).run(['get', 'v5', '--from', '.'])).status).toBe(
    0,
  );
});

test.each([
  ['missing', (response) => response.writeHead(404).end(), '404'],
  ['wrong', (response) => response.end(Buffer.alloc(2_048_000, 1)), 'sha256 is wrong'],
  [
    'cut',
    (response) => response.writeHead(200, { 'content-length': 2_048_000 }).write('x', () => response.destroy()),
    'v6root: ',
  ],
  ['slow', (response) => response.write('x'), 'nothing came for 0.5 s'],
  ['endless', (response) => response.write(Buffer.alloc(9e6)), 'far longer'],
])('a download that is %s leaves nothing, and says how to supply the file', async (how, answer, cause) => {
  const folder = scratch();
  const { status, stderr } = await folder.run([
    'get',
    'v6',
    '--timeout',
    // The others must not lose a race with it.
    how === 'slow' ? '0.5' : String(PATIENCE / 1000),
    '--from',
    await serve((_request, response) => answer(response)),
  ]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^pdp11-lab: .*by hand.*--from FOLDER\n$/)]);
  expect(stderr).toContain(cause);
  expect(existsSync(folder.path('home')) ? readdirSync(folder.path('home')) : []).toEqual([]);
});

test.each([
  ['HTTPS_PROXY', 'https'],
  ['http_proxy', 'http'],
])('get goes through the proxy that %s names, unless NO_PROXY says not', async (variable, scheme) => {
  const asked = [];
  const proxy = createServer()
    .on('connect', (request, socket) => socket.end(asked.push(request.url) && 'HTTP/1.1 403 Forbidden\r\n\r\n'))
    .listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close());
  const { host } = new URL(await serve((_, response) => response.writeHead(404).end()));
  const variables = {
    http_proxy: '',
    https_proxy: undefined,
    no_proxy: undefined,
    NO_PROXY: '',
    [variable]: `http://127.0.0.1:${proxy.address().port}`,
  };
  const get = (more = {}) => scratch({}, { ...variables, ...more }).run(['get', 'v5', '--from', `${scheme}://${host}`]);
  expect([await get(), asked]).toMatchObject([
    { status: 1, stderr: expect.stringMatching(/^pdp11-lab: .*403.*\n$/) },
    [host],
  ]);
  await get({ NO_PROXY: '127.0.0.1' });
  expect(asked).toEqual([host]);
});
