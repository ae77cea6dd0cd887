/** @module-tag long */
import { expect, test } from 'vitest';
import { runExperiment } from '../../src/lab/index.ts';
import { useSite } from '../support/browser.ts';
import { followLink, isStored } from './support.ts';

const visit = useSite();

test("the Lab runs a link's experiment as the library does, compares with the last run, and opens a point's timeline", async () => {
  const { page, click, shows, enter, downloaded, errors } = await visit('#tab=lab&experiment=aging&set=age=0,1000');
  await click('Run');
  await shows('.finding', 'A fresh pack gives');
  expect(JSON.parse(String(await downloaded('JSON')))).toEqual(
    await runExperiment('aging', { set: { age: [0, 1000] } }),
  );
  await page.getByText('More parameters').click();
  await enter('Interleave (blocks apart)', '1');
  await click('Run');
  await shows('.rows', /Last run.*\n0\s+11\.\d\d.*43\.\d\d/s);
  expect(page.url()).toContain('interleave=1');
  await click('Timeline of row 2');
  await shows('[role=tabpanel] h2', 'aging: age=1000');
  await click('Next request');
  await shows('.story', 'took');
  expect(errors).toEqual([]);
});

test('a value out of range is named, and a run can be cancelled', async () => {
  const { page, click, shows, enter } = await visit('#tab=lab&experiment=power-cut');
  await enter('Time between syncs (s)', '-1');
  await click('Run');
  await shows('[role=alert]', 'sync is 0 to 3600');
  await enter('Time between syncs (s)', '1..500');
  await click('Run');
  await click('Cancel');
  await shows('.pasting', 'Run');
  expect(await page.locator('.rows').count()).toBe(0);
});

test("an experiment of one's own is kept, and is in the link", async () => {
  const experiment = (name: string) => ({
    name: `${name}.json`,
    mimeType: '',
    buffer: Buffer.from(JSON.stringify({ version: 1, name, question: `Why ${name} – é?`, workload: { blocks: 4 } })),
  });
  const [teacher, student] = [await visit('#tab=lab'), await visit('#tab=lab')];
  for (const [user, name] of [
    [teacher, 'theirs'],
    [student, 'ours'],
  ]) {
    await user.page.getByLabel('Open your own').setInputFiles(experiment(name));
    await user.shows('.question', `Why ${name}`);
    await expect.poll(() => isStored(user.page, `Why ${name}`)).toBe(true);
  }
  await followLink(student, new URL(teacher.page.url()).hash);
  await student.shows('.question', 'Why theirs – é?');
  await student.click('Run');
  await student.shows('.rows', 'Timeline');
  await followLink(student, '#tab=lab');
  await student.page.getByLabel('Experiment').selectOption({ label: 'mine: ours' });
  await student.shows('.question', 'Why ours');
});
