import { expect, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { Rig } from '../support/rig.ts';
import { hosted } from '../time/support.ts';

const open = useSite();

test('a disk write is picked on the timeline and gone back to, and the registers and the buffer are as they were', async () => {
  const { page, sees, screen, type, tab, click, enter, shows, errors } = await open();
  const panels = async () => {
    await tab('Controller');
    const registers = await page
      .locator('.word')
      .evaluateAll((all) => all.map((each) => each.value ?? each.textContent));
    await tab('Cache');
    await shows('.buffers', /busy/);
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
  const { page, sees, type, tab, enter, shows } = await open();
  await sees(/#$/);
  await type('sleep 2\n');
  await type('rm big; sync\n');
  await tab('Debugger');
  await enter('Monitor command', 'travel 2.2');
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
  const { page, sees, type } = await open();
  await sees(/#$/);
  await type('chdir /tmp; echo unsynced >f\n');
  await type('cat f', /cat f$/);
  await page.waitForTimeout(300);
  await page.reload();
  await sees(/unsynced >f\n# cat f$/);
  await type('\n', /\nunsynced\n#$/);
});

test('a snapshot made in Node opens in the page, and the other way round; so does a recording', async () => {
  const rig = await hosted();
  await rig.type('echo from node >f\r');
  await rig.do('save s');
  const { page, sees, type, drop, click, downloaded, shows } = await open();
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
