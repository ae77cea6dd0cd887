// In docs/questions.md, each command prints the table under it, given the files above it.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from './support/command.ts';

const page = readFileSync('docs/questions.md', 'utf8');
const filesIn = (text: string) =>
  [...text.matchAll(/^`(\S+)`:\n\n```\w+\n(.*?)^```$/gms)].map(([, name, code]) => [name, code]);
const questions = page
  .split('\n## ')
  .slice(1)
  .map((text) => ({ title: text.split('\n')[0], text }));

test('there are six questions, and they show each of examples/ as it stands, in 40 lines or less', () => {
  const shown = filesIn(page).filter(([name]) => name.startsWith('examples/'));
  const files = readdirSync('examples').map((name) => [`examples/${name}`, readFileSync(`examples/${name}`, 'utf8')]);
  expect(questions).toHaveLength(6);
  expect(Object.fromEntries(shown)).toEqual(Object.fromEntries(files));
  for (const [, code] of filesIn(page)) expect(code.trimEnd().split('\n').length).toBeLessThanOrEqual(40);
});

test.each(questions)('$title', async ({ text }) => {
  const folder = scratch();
  mkdirSync(folder.path('examples'));
  for (const [name, code] of filesIn(text)) folder.write(name, code);
  const runs = [...text.matchAll(/```sh\nnpx pdp11-lab (.*)\n```\n\n```text\n([^`]*)```/g)];
  expect(runs.length).toBeGreaterThan(0);
  for (const [, command, table] of runs) {
    const words = command.match(/'.*?'|\S+/g).map((word) => word.replaceAll("'", ''));
    expect(await folder.run(words)).toMatchObject({ status: 0, stdout: expect.stringContaining(`\n\n${table}\n`) });
  }
});
