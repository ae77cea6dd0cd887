/** @module-tag long */
import { expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { dataPack } from '../support/packs.ts';
import { Rig } from '../support/rig.ts';
import { hosted } from '../time/support.ts';
import { atPrompt, cat, choose, echo, isStored } from './support.ts';

const visit = useSite();

test('a disk write is picked on the timeline and gone back to, and the registers and the buffer are as they were', async () => {
  const { page, sees, screen, type, tab, click, enter, shows, errors } = await visit();
  const panels = async () => {
    await tab('Controller');
    const registers = await page
      .locator('.word')
      .evaluateAll((all) => all.map((each) => each.value ?? each.textContent));
    await tab('Cache');
    await shows('.buffers', /^(?=.*busy)(?=.*swap area)/s);
    return {
      registers,
      buffers: await page.locator('.buffers').innerText(),
      screen: await screen(),
      time: await page.locator('.state').innerText(),
    };
  };
  await sees(/#$/);
  await type('echo x >f\n');
  await tab('Debugger');
  await enter('New breakpoint', 'rk write 1');
  await type('sync\n', /sync$/);
  await shows('.reason', /begins write of block 1 /);
  const then = await panels();

  await tab('Debugger');
  await click('Remove breakpoint rk write 1');
  await click('Continue');
  await type('rm f; sum medium\n', /40\n#$/);
  await tab('Timeline');
  await click('Pause');
  for (let story = ''; !/write of block 1 /.test(story); ) {
    await click('Previous request');
    await expect.poll(() => page.locator('.story').innerText()).not.toBe(story);
    story = await page.locator('.story').innerText();
  }
  await click('Go back to it');
  await shows('.past', /This is the past/);
  await sees(/sync$/);
  expect(await panels()).toEqual(then);

  await click('Return to the present');
  await sees(/40\n#$/);
  expect(errors).toEqual([]);
});

test('the files go back too, and typing in the past starts a new future, which is the one that is kept', async () => {
  const { page, sees, type, tab, click, enter, shows } = await visit();
  await sees(/#$/);
  // An idle machine's time goes with the host's, so the line is typed at a moment that is known.
  await click('Pause');
  await shows('.state', 'Paused');
  const typedAt = Number.parseFloat(await page.locator('.state .number').innerText());
  await page.locator('.xterm-helper-textarea').pressSequentially('sleep 2\n');
  await click('Continue');
  await sees(/sleep 2\n#$/);
  await type('rm big; sync\n');
  await tab('Debugger');
  await enter('Monitor command', `travel ${(typedAt + 0.9).toFixed(6)}`);
  await tab('Files');
  await shows('.files', /big/);
  await sees(/sleep 2$/);
  await page.locator('.xterm-helper-textarea').press('Enter');
  await sees(/#$/);
  await type('rm small; sync\n');
  await page.reload();
  await sees(/rm small; sync\n#$/);
  await type('ls\n', /big .*tmp\n#$/s);
  expect(await page.locator('.files').innerText()).not.toContain('small');
});

test('after a reload the page is where it was, with what was not synced', async () => {
  const { page, sees, type } = await visit();
  await sees(/#$/);
  await type('chdir /tmp; echo unsynced >f\n');
  await type('cat f', /cat f$/);
  await expect.poll(() => isStored(page, '# cat f')).toBe(true);
  await page.reload();
  await sees(/unsynced >f\n# cat f$/);
  await type('\n', /\nunsynced\n#$/);
});

test('a snapshot made in Node opens in the page, and the other way round; so does a recording', async () => {
  const rig = await hosted();
  await rig.type('echo from node >f\r');
  await rig.do('save s');
  const { page, sees, type, drop, click, downloaded, shows } = await visit();
  await sees(/#$/);
  await drop('.console', 'cut.snapshot', rig.files.get('s').subarray(0, 900));
  await shows('.problem', /cut.snapshot: the snapshot is cut short/);
  await drop('.console', 's', rig.files.get('s'));
  await sees(/from node >f\n#$/);
  await click('Record');
  await type('cat f >g\n');
  const recording = await downloaded('End recording');
  const again = new Rig();
  again.files = new Map([
    ['s', await downloaded('Save')],
    ['r', recording],
  ]);
  expect(await again.do('replay r')).toMatch(/^cat f >g\r\n# \nEnd of the recording/);
  await again.do('restore s');
  expect(await again.type('cat g\r')).toContain('\nfrom node\n');

  await type('rm g\n');
  await drop('.console', 'r', recording);
  await sees(/cat f >g\n#$/);
  await shows('.state', /Paused/);
  await page.getByLabel('System').selectOption('starter');
  await sees(/commands\n+#$/);
  await type('cat f\n', /cat f\n.*f.*\n#$/);
  expect(await page.locator('.xterm-rows').innerText()).not.toContain('from node');
});

test('every way of starting a new future asks, and the old one is kept', async () => {
  const user = await atPrompt(visit);
  const { page, tab, click, enter, shows, questions } = user;
  await user.type('sleep 2\n');
  await echo(user, 'later', 'f');
  await tab('Debugger');
  await enter('Monitor command', 'travel 2');
  await shows('.past', 'This is the past');
  questions.answer = false;
  const ways = [
    ['Debugger', () => click('Switch 3')],
    ['Debugger', () => enter('Monitor command', 'boot rk0')],
    ['Debugger', () => enter('Monitor command', 'travel here')],
    ['Controller', () => page.locator('[data-field=IDE]').click()],
    ['Cache', () => page.getByLabel('Read-ahead').selectOption('off')],
    ['Cache', () => page.getByLabel('Model').selectOption('11/70')],
    ['Cache', () => click('Boot')],
    ['Drives', () => click('Write-protect rk0')],
    ['Drives', () => click('Reset rk0')],
    ['Drives', () => user.drop('[data-drive="rk1"]', 'data.rk05', dataPack())],
    ['Files', () => user.drop('.files', 'new', Buffer.from('x'))],
    ['Files', () => page.locator('.xterm-helper-textarea').press('x')],
  ];
  for (const [index, [name, act]] of ways.entries()) {
    await tab(name);
    await act();
    await expect.poll(() => questions[index], { message: String(act) }).toContain('new future');
  }
  expect([await page.locator('.past').count(), await page.getByLabel('Model').inputValue()]).toEqual([1, '11/45']);
  const rig = new Rig();
  rig.files.set('s', await user.downloaded('Save the present'));
  expect(await rig.do('restore s').then(() => rig.type('cat f\r'))).toContain('\nlater\n');

  questions.answer = true;
  await click('Boot');
  await shows('.news', 'old future is kept');
  await user.sees(/commands\n+#$/);
  await user.type('cat f\n', /no such file/);
  await choose(user, 'Starter pack, old future');
  await user.sees(/later >f\n#$/);
  await cat(user, 'f', 'later');
  expect(user.errors).toEqual([]);
});

test('a recording goes on after a reload', async () => {
  const user = await atPrompt(visit);
  await user.click('Record');
  await echo(user, 'before', 'f');
  await user.page.reload();
  await user.sees(/before >f\n#$/);
  await cat(user, 'f', 'before');
  const rig = new Rig();
  rig.files.set('r', await user.downloaded('End recording'));
  expect(await rig.do('replay r')).toMatch(/^echo before >f\s+# cat f\s+before\s+# \nEnd of the recording/);
});
