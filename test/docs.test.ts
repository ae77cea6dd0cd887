// In the README and the manual, a `js` block that is followed by a `text` block is a program and its output.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ENVIRONMENT, scratch } from './support/command.ts';

const EXAMPLE = /```js\n([^`]*(?:`[^`]+)*)```\n\n```text\n([^`]*)```/g;

const examples = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith('.md'))
  .flatMap((name) =>
    [...readFileSync(name, 'utf8').matchAll(EXAMPLE)].map(([, source, output]) => ({ name, source, output })),
  );

test.each(examples)('the example in $name prints what the manual says', async ({ source, output }) => {
  const folder = scratch({ 'main.mjs': source });
  mkdirSync(folder.path('node_modules'));
  symlinkSync(process.cwd(), folder.path('node_modules/pdp11-lab'));
  await folder.run(['disk', 'mkfs', '--starter', 'starter.rk05']);
  const { stdout } = await promisify(execFile)(process.execPath, ['main.mjs'], {
    cwd: folder.path(''),
    env: ENVIRONMENT,
  });
  expect(stdout).toBe(output);
});
