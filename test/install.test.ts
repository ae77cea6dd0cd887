// The package as users get it, installed outside the checkout. It needs the npm registry, or a full cache.
/** @module-tag long */
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { version } from '../package.json';
import { scratch } from './support/command.ts';

const COPIED =
  'package.json package-lock.json tsconfig.json tsconfig.library.json vite.config.ts .gitignore README.md LICENSE src web roms disks examples exercises tools docs'.split(
    ' ',
  );
const TYPED = `import { assemble, type Program, Session, type TraceEvent } from 'pdp11-lab';
import { BlockLayer } from 'pdp11-lab/block';
import * as lab from 'pdp11-lab/lab';
export const used: [Program, typeof BlockLayer, typeof lab] = [assemble('nop'), BlockLayer, lab];
const session = new Session({ model: '11/70', media: { rl0: new Uint8Array() } });
export const stop: () => void = session.onTrace((event) => event.type === 'rl.done' && event.rotate > session.now);
export const types: TraceEvent['type'][] = ['rk.command', 'sys.call', 'bio.hit', 'proc.run'];
// @ts-expect-error: there is no such model
new Session({ model: '11/23' });
// @ts-expect-error: the machine is no part of the public API
session.machine;
`;

/** What npm puts in the environment of `npm test` would point another npm at this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_ENV|VITEST)/.test(name),
  ),
);
const sh = (cwd: string, line: string) =>
  promisify(execFile)('sh', ['-c', line], { cwd, env }).then(({ stdout }) => stdout);

/** Each gives what to install. They work on a copy, because building empties dist/ under the other tests. */
const SOURCES = {
  'a tarball': async (copy: string) => {
    cpSync('dist', join(copy, 'dist'), { recursive: true });
    await sh(copy, 'npm pkg delete scripts.prepare');
    return join(copy, (await sh(copy, 'npm pack --silent')).trim());
  },
  'a git URL': async (copy: string) => {
    await sh(copy, 'git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm copy');
    return `git+${pathToFileURL(copy)}`;
  },
};

test.each(Object.entries(SOURCES))(
  'installed from %s, it boots, serves the page, runs an experiment and has types',
  async (_, make) => {
    const folder = scratch({ 'package.json': '{ "type": "module" }', 'typed.ts': TYPED });
    const copy = folder.path('copy');
    mkdirSync(copy);
    for (const name of COPIED.filter(existsSync)) cpSync(name, join(copy, name), { recursive: true });
    await sh(folder.path(''), `npm install --prefer-offline --no-audit --no-fund ${await make(copy)}`);
    const bin = folder.path('node_modules/.bin/pdp11-lab');
    const run = (line: string) => sh(folder.path(''), line.replace('pdp11-lab', bin));

    expect(await run('pdp11-lab --version')).toBe(`${version}\n`);
    expect(await run('pdp11-lab --help')).toContain('Examples:');
    expect(await run('echo sum small | pdp11-lab boot')).toMatch(/\d+ 1\r\n/);
    expect(JSON.parse(await run('pdp11-lab experiment errors --format json')).rows.length).toBeGreaterThan(0);

    const [address] =
      /http:\/\/127\.0\.0\.1:\d+\//.exec(await folder.start(['serve', '--port', '0'], [bin]).sees('http')) ?? [];
    expect(await (await fetch(address)).text()).toContain('pdp11-lab');
    for (const path of ['package.json', '..%2f..%2fpackage.json', '..%2fnode/cli.js'])
      expect((await fetch(address + path)).status).toBe(404);

    writeFileSync(
      folder.path('tsconfig.json'),
      JSON.stringify({
        compilerOptions: { strict: true, module: 'nodenext', noEmit: true, types: [], skipLibCheck: true },
        files: ['typed.ts'],
      }),
    );
    expect(await sh(folder.path(''), join(process.cwd(), 'node_modules/.bin/tsc'))).toBe('');
  },
);
