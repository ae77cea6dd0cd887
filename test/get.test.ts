// Downloads come from a server on loopback.
import { existsSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from './support/command.ts';
import { needMedia, readMedia } from './support/media.ts';
import { CATALOGUE_MEDIA, mirror, serve } from './support/server.ts';

test('get lists the catalogue', async () => {
  const { stdout } = await scratch().run(['get', '--format', 'json']);
  expect(JSON.parse(stdout)).toMatchObject([{ name: 'v6', installed: false }, { name: 'v5' }]);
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
])('a download that is %s leaves nothing, and says how to supply the file', async (_, answer, cause) => {
  const folder = scratch();
  const { status, stderr } = await folder.run([
    'get',
    'v6',
    '--timeout',
    '0.5',
    '--from',
    await serve((_request, response) => answer(response)),
  ]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^pdp11-lab: .*by hand.*--from FOLDER\n$/)]);
  expect(stderr).toContain(cause);
  expect(existsSync(folder.path('home')) ? readdirSync(folder.path('home')) : []).toEqual([]);
});
