// Random work in the page loses no finished file.

/** @module-tag long */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { dataPack, filesOn } from '../support/packs.ts';
import { rounds } from '../support/rounds.ts';
import { atPrompt, choose, echo, followLink } from './support.ts';

const visit = useSite();

const STEPS = fc.array(
  fc.tuple(
    fc.constantFrom(
      'write',
      'write',
      'write',
      'reload',
      'link',
      'switch',
      'unload',
      'protect',
      'download',
      'go back',
      'set',
    ),
    fc.nat(99),
  ),
  { minLength: 14, maxLength: 14 },
);

// With this seed, two runs take every action, and each on both drives or in both ways where it has two.
test.each(
  fc
    .sample(fc.noBias(STEPS), {
      seed: Number(process.env.WORK_SEED ?? 304),
      numRuns: Number(process.env.PAGE_RUNS ?? rounds(2)),
    })
    .map((steps, index) => ({ steps, index })),
)('after random run $index, with reloads and links, every finished file is on a clean pack', async ({ steps }) => {
  const user = await atPrompt(visit, '#tab=drives');
  const { page, tab, click, shows, downloaded } = user;
  const files = [{}, {}];
  let count = 0;
  /** The machine has dealt with all that came before. */
  const ready = () => user.sees(/#$/).then(() => user.type(`echo ${++count}\n`, new RegExp(`\n${count}\n#$`)));
  const check = async (unit: number) =>
    expect(filesOn(await downloaded(`Download rk${unit}`), unit ? '/' : '/tmp')).toEqual(files[unit]);
  const actions = {
    async write(choice) {
      await user.type('mount /dev/rk1 /mnt\n', /mnt\n(.*busy\n)?#$/);
      await echo(user, `text${count}`, `${choice % 2 ? '/mnt' : '/tmp'}/f${choice % 3}`);
      files[choice % 2][`f${choice % 3}`] = `text${count}\n`;
    },
    reload: () => page.reload(),
    link: (choice) =>
      followLink(
        user,
        `#tab=drives&${['nbuf=20', 'model=11/70', 'profile=v7', 'nbuf=9&queue=scan', 'speed=fast'][choice % 5]}`,
      ),
    async switch() {
      await choose(user, 'Unix V5');
      await shows('.offer', 'Caldera');
      await choose(user, 'Starter pack');
    },
    async unload() {
      await click('Unload rk1');
      await tab('Machines');
      await page.getByLabel('Load data.rk05 into').selectOption('rk1');
      await shows('[data-pack="data.rk05"]', 'rk1 of');
    },
    async protect(choice) {
      for (const text of ['Protected', /Protect\n/])
        await click(`Write-protect rk${choice % 2}`).then(() => shows(`[data-drive="rk${choice % 2}"]`, text));
    },
    download: (choice) => check(choice % 2),
    async 'go back'(choice) {
      await click('Previous disk event');
      await shows('.past', 'This is the past');
      await check(0);
      await (choice % 2 ? page.reload() : click('Return to the present').then(() => click('Continue')));
    },
    set: (choice) => tab('Cache').then(() => page.getByLabel('Rules of').selectOption(choice % 2 ? 'v7' : 'v6')),
  };
  await user.drop('[data-drive="rk1"]', 'data.rk05', dataPack());
  await shows('[data-drive="rk1"]', 'data.rk05');
  for (const [name, choice] of steps) {
    await ready();
    await actions[name](choice);
    await tab('Drives');
  }
  await ready();
  await page.reload();
  await ready();
  for (const unit of [0, 1]) await check(unit);
  expect([[...user.questions], await page.locator('.problem').count(), user.errors]).toEqual([[], 0, []]);
});
