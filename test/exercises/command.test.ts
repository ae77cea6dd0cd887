// `pdp11-lab exercise`, as a student uses it.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EXERCISES, exerciseNamed } from '../../src/lab/exercises/catalogue.ts';
import { scratch } from '../support/command.ts';
import { solution } from './support.ts';

const exercise = (folder, ...args: string[]) => folder.run(['exercise', ...args]);

test('it lists the exercises, and says what one asks', async () => {
  const folder = scratch();
  const [table, json, task] = await Promise.all(
    [[], ['--format', 'json'], ['rk11']].map((args) => exercise(folder, ...args)),
  );
  expect(JSON.parse(json.stdout)).toEqual(EXERCISES.map(({ start, ...described }) => described));
  for (const { name, summary } of EXERCISES) expect(table.stdout.replace(/ +/g, ' ')).toContain(`${name} ${summary}`);
  expect(task.stdout).toMatch(/^Write the RK11's strategy.*RKDA.*exercise rk11 -o FILE/s);
  expect(task.stdout).not.toMatch(/\/\/|import /);
});

test('a student begins, fails, is kept from losing the work, and solves it in a Windows editor', async () => {
  const folder = scratch();
  expect(await exercise(folder, 'elevator', '-o', 'mine.js')).toMatchObject({ status: 0 });
  expect(folder.read('mine.js').toString()).toBe(exerciseNamed('elevator').start);
  expect(await exercise(folder, 'elevator', '--check', 'mine.js')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^mine.js: not solved yet: on the way up\n\nThe arm is.*serves cylinder 90\n$/s),
  });

  const work = Buffer.from(`\ufeff${solution('elevator.js').replaceAll('\n', '\r\n')}`, 'utf16le');
  folder.write('mine.js', work);
  expect(await exercise(folder, 'elevator', '-o', 'mine.js')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/mine.js: it exists already.*--force/),
  });
  expect(folder.read('mine.js')).toEqual(work);
  expect(await exercise(folder, 'elevator', '--check', 'mine.js')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/elevator is solved.*pdp11-lab boot --module mine.js --queue mine\n$/s),
  });
  await exercise(folder, 'elevator', '-o', 'mine.js', '--force');
  expect(folder.read('mine.js').toString()).toBe(exerciseNamed('elevator').start);
});

test('a file that does not compile is not solved, and its line is given', async () => {
  const folder = scratch({ 'a.js': '\nconst a = ;\n' });
  const { status, stdout } = await exercise(folder, 'getblk', '--check', 'a.js', '--format', 'json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    solved: false,
    line: 2,
    story: expect.stringContaining('Unexpected token'),
  });
});

test.each([
  ['getblk --check none.js', 'none.js: no such file'],
  ['getblock', 'there is no exercise "getblock"; choose elevator'],
  ['--check getblk a.js', 'name the exercise first'],
  ['getblk a.js', 'give -o a.js to write the starting file, or --check a.js'],
  ['getblk -o a.js --check a.js', 'give only one of them'],
])('exercise %s is bad usage', async (line, message) => {
  const folder = scratch({ 'a.js': 'my work' });
  const outcome = await exercise(folder, ...line.split(' '));
  expect(outcome).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(folder.read('a.js').toString()).toBe('my work');
});

test("the manual's example is what a check prints", async () => {
  const folder = scratch({ 'mine.js': exerciseNamed('lost-wakeup').start });
  const { stdout } = await exercise(folder, 'lost-wakeup', '--check', 'mine.js');
  expect(readFileSync('docs/exercises.md', 'utf8')).toContain(`\`\`\`text\n${stdout}\`\`\``);
});
