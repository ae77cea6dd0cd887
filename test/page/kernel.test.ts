// The first screen, the Kernel and Compare tabs, the tour, and the guide's links.
/** @module-tag long */
import { expect, test } from 'vitest';
import { openVolume } from '../../src/formats/identify.ts';
import { GUIDE, TOUR } from '../../web/tour-steps.ts';
import { useSite } from '../support/browser.ts';
import { needMedia, readMedia, V6_MANUALS, V6_ROOT, V6_SOURCES } from '../support/media.ts';
import { mirror } from '../support/server.ts';
import { atPrompt, cat, echo, followLink } from './support.ts';

const visit = useSite();

async function onV6(context) {
  needMedia(context, 'unix-v6-root.rk05', V6_SOURCES, V6_MANUALS);
  const user = await visit(`#system=v6&mirror=${await mirror()}`);
  await user.click('Download and boot');
  await user.sees(/stty -lcase\n#$/);
  return user;
}

const textOf = (user, selector: string) => user.page.locator(selector).first().innerText();

/** Presses a button that moves the machine, and waits until it has stopped somewhere else. */
async function move(user, button: string) {
  const where = async () => `${await textOf(user, '.stopped')} ${await textOf(user, '.state')}`;
  const before = await where();
  await user.click(button);
  await expect.poll(async () => (await where()) !== before && /Paused/.test(await where())).toBe(true);
}

test.for([
  [
    'the starter pack',
    () => atPrompt(visit),
    'dd if=/dev/rk0 of=/dev/null skip=900 count=1',
    'biodone',
    /readUnlessValid/,
    'block/bio.ts',
  ],
  ['real V6', onV6, 'df /dev/rk0', 'iodone', /getblk\(dev, blkno\)/, '/usr/sys/dmr/bio.c on rk0'],
])(
  'on %s: a miss has bread lit with readi under it; on to biodone, and back',
  async ([, open, line, done, lit, file], context) => {
    const user = await open(context);
    await user.tab('Kernel');
    await user.click('Next miss');
    await user.shows('.stopped', 'Running to the next miss');
    await user.page.keyboard.type(`${line}\n`);
    await user.shows('.stopped', 'bio.miss');
    for (let tries = 0; tries < 20 && !/^bread\(.*\s+readi\(/.test(await textOf(user, '.chain')); tries++)
      await move(user, 'Next miss');
    const atMiss = async () => {
      await user.shows('.chain', /^bread\(dev=0\/0, blkno=\d+\)\s+readi\(/);
      await user.shows('.chain [aria-pressed=true]', /^bread/);
      await user.shows('.source .row', new RegExp(`^bread\\s+${file}`));
      await user.shows('.lit-line', lit);
      await user.shows('.buffer-card', /B_BUSY.*not valid yet/s);
      return Promise.all(['.stopped b', '.chain', '.buffer-card h3'].map((selector) => textOf(user, selector)));
    };
    const first = await atMiss();

    await user.page.getByRole('button', { name: /^readi/ }).click();
    await user.shows('.lit-line', /bread\(dn, bn\)|readAhead\.read/);
    await move(user, 'Sleep');
    await move(user, 'Interrupt');
    for (let tries = 0; tries < 4 && !(await textOf(user, '.stopped')).includes(done); tries++)
      await move(user, 'Call');
    await user.shows('.lit-line', `${done}(bp`);
    await user.shows('.chain', /called by an interrupt/);
    await user.shows('.buffer-card h3', first[2]);

    await move(user, 'Previous miss');
    expect(await atMiss()).toEqual(first);
    expect([user.errors, await user.page.locator('.problem').count()]).toEqual([[], 0]);
  },
);

test('one switch shows the function in the other kernel, or says where to get it', async (context) => {
  const user = await onV6(context);
  await user.tab('Kernel');
  await user.shows('.cm-content', 'rbp = getblk(dev, blkno);');
  await user.click('Ours');
  await user.shows('.cm-content', 'yield* this.getblk(dev, blkno)');
  await followLink(user, '#tour=back');
  await user.shows('.source h3', 'biodone');
  await user.click('Real Unix');
  await user.shows('.source .row', /^iodone\s+\/usr\/sys\/dmr\/bio.c on v6root.rk05/);

  const newcomer = await atPrompt(visit, '#tab=kernel');
  await newcomer.click('Real Unix');
  await newcomer.shows('.source', 'Choose the system Unix V6');
});

test("source from a pack stays text, and a sleeping process's chain can be chosen", async (context) => {
  needMedia(context, V6_ROOT);
  const root = openVolume(Uint8Array.from(readMedia(V6_ROOT)));
  root.writeFile(
    '/usr/sys/dmr/bio.c',
    Buffer.from('bread(dev)\n{\n\t</div><img src=x onerror="document.title=1">\n}\n'),
  );
  const user = await atPrompt(visit, '#tab=kernel');
  await user.drop('main', 'v6.rk05', root.bytes);
  await user.sees(/^@$/);
  await user.type('rkunix\n', /login:$/);
  await user.shows('.cm-content', '</div><img src=x onerror="document.title=1">');
  expect(await user.page.locator('.source img[src=x]').count()).toBe(0);
  await user.page.getByLabel('Calls of').selectOption('pid 1');
  await user.shows('.chain', /^swtch.*sleep.*wait.*trap/s);
});

test('the first screen tells a miss from a hit, and each part opens its panel', async () => {
  const user = await atPrompt(visit);
  await user.type('cat small\n');
  await user.shows('.last-command', /cat took .*512 bytes of small.*a miss/s);
  await user.shows('.journeys', /Miss, block \d+, in read: fetched while the process slept, [\d.]+ ms/);
  await user.type('cat small\n');
  await user.shows('.last-command', '1 was there already (a hit).');
  for (const [part, tab] of Object.entries({
    process: 'Kernel',
    cache: 'Cache',
    queue: 'Timeline',
    controller: 'Controller',
    platter: 'Drives',
  })) {
    await user.page.locator(`[data-part=${part}]`).click();
    await user.shows('[role=tab][aria-selected=true]', tab);
    await user.tab('Path');
  }
});

test('side by side: two settings differ, our kernel and the real one do not, and a slip is named', async (context) => {
  const user = await atPrompt(visit, '#tab=compare');
  await user.click('Run on both');
  await user.shows('.finding', /first difference .* A reads block \d+ ahead/);
  expect(await user.page.locator('canvas.lanes').count()).toBe(2);
  await user.page.getByRole('group', { name: 'Machine B' }).getByLabel('Kernel').selectOption('native');
  await user.click('Run on both');
  await user.shows('.problem', /Machine B: .*No boot program/);
  await user.page.getByLabel('Packs').selectOption('v6');
  await user.click('Run on both');
  await user.shows('.problem', 'Unix V6 is not here yet');

  const v6 = await onV6(context);
  await v6.tab('Compare');
  await v6.click('Run on both');
  await v6.shows('.finding', 'No difference');
});

/** What the user does in the steps that have nothing to type. */
const PRESSES = { slow: ['Continue'], code: ['Sleep', 'Interrupt'], back: ['Previous sleep'] };

test("the tour goes from start to end, each step done by the user, and leaves the user's machine as it was", async () => {
  const user = await atPrompt(visit);
  await echo(user, 'mine', 'small');
  await user.click('Take the tour');
  for (const { name, title, line } of TOUR) {
    await user.shows('.tour h2', title);
    expect(await textOf(user, '.tour p')).not.toContain('Done');
    if (line) await user.page.keyboard.type(`${line}\n`);
    for (const button of PRESSES[name] ?? []) await (button === 'Continue' ? user.click(button) : move(user, button));
    await user.shows('.tour p', 'Done');
    if (name === 'delayed-write') await user.shows('.buffers', 'dirty');
    if (name === 'read-ahead') await user.shows('[role=tabpanel]', 'in view: the last command');
    await user.page
      .locator('.tour')
      .getByRole('button', { name: /^(Next|Finish)$/ })
      .click();
  }
  await user.shows('.hint', 'time sum big');
  await cat(user, 'small', 'mine');
  expect([user.errors, [...user.questions]]).toEqual([[], []]);
});

test('a step can be done from a link and after a reload, and a wrong name is said', async () => {
  const user = await visit('#tour=hit');
  for (let round = 0; round < 2; round++) {
    await user.click('Type it for me');
    await user.shows('.tour p', /Done. The read took 3\.\d ms, against 6\d\.\d ms/);
    await user.page.reload();
  }
  await followLink(user, '#tour=on');
  await user.shows('.tour h2', 'A miss');
  await followLink(user, '#tour=nowhere');
  await user.shows('.problem', 'no step "nowhere"');
});

test('each link of the guide opens at its function', async () => {
  const user = await atPrompt(visit);
  for (const [index, name] of ['bread', 'breada', 'bdwrite', 'RawIo.perform'].entries()) {
    await followLink(user, `#tour=${GUIDE[index].name}`);
    await user.shows('.source h3', new RegExp(`^${name}$`));
    await user.shows('.lit-line', /\S/);
  }
});
