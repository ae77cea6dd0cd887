// In the manual, a `js` block that is followed by a `text` block is a program and its output.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ENVIRONMENT } from './support/command.ts';

const EXAMPLE = /```js\n([^`]*(?:`[^`]+)*)```\n\n```text\n([^`]*)```/g;

const examples = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .flatMap((name) =>
    [...readFileSync(`docs/${name}`, 'utf8').matchAll(EXAMPLE)].map(([, source, output]) => ({ name, source, output })),
  );

test.each(examples)('the example in $name prints what the manual says', async ({ source, output }) => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', source], {
    env: ENVIRONMENT,
  });
  expect(stdout).toBe(output);
});
