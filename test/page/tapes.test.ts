// Tapes and paper in the page: their pictures, and that their changing lengths are kept.
/** @module-tag long */
import { expect, test } from 'vitest';
import { framed } from '../../src/formats/tape-image.ts';
import { useSite } from '../support/browser.ts';
import { add, atPrompt, bootBlock, monitor, saying } from './support.ts';

const visit = useSite();

/**
 * Obeys each key, and then echoes it. A digit writes a record of 600 bytes that begins with it, ! writes a tape mark and
 * ~ rewinds. Any other key is printed and punched, and / is a new line.
 */
const OPERATOR = bootBlock(`mov #1000, sp | mov #76, r0
  echo: tstb @#177564 | bpl echo | movb r0, @#177566
  1$: tstb @#177560 | bpl 1$ | movb @#177562, r0
  mov #60007, r1 | cmp r0, #41 | beq tape | mov #60017, r1 | cmp r0, #176 | beq tape
  mov #60005, r1 | cmp r0, #60 | blo paper | cmp r0, #71 | bhi paper
  tape: mov r0, @#2000 | mov #-1130, @#172524 | mov #2000, @#172526 | mov r1, @#172522
  1$: tstb @#172522 | bpl 1$ | 2$: bit #1, @#172520 | beq 2$ | br echo
  paper: mov r0, r1 | cmp r0, #57 | bne 1$ | mov #12, r1
  1$: mov r1, @#177516 | mov r1, @#177556 | 2$: tstb @#177514 | bpl 2$ | 3$: tstb @#177554 | bpl 3$ | br echo`);

const record = (digit: string) => framed(Buffer.concat([Buffer.from(digit)], 600));
const tapeOf = (keys: string) =>
  Buffer.concat([...keys].map((key) => (key === '!' ? framed(new Uint8Array()) : record(key))));

async function operating(blanks = ['tm0', 'lpt', 'ptp']) {
  const user = await atPrompt(visit, '#tab=drives');
  await user.drop('.console', 'operator.rk05', OPERATOR);
  await user.sees(/^>$/);
  await add(user, 'tm', 'lpt', 'ptp');
  for (const unit of blanks) {
    await user.click(`Blank for ${unit}`);
    await user.shows(`[data-drive="${unit}"]`, '0 bytes');
  }
  const press = (keys: string) => user.type(keys, new RegExp(`${keys}$`));
  const reload = async () => {
    const screen = await user.screen();
    await user.page.reload();
    await expect.poll(user.screen).toBe(screen);
  };
  return { ...user, press, reload, holds: (unit: string) => user.downloaded(`Download ${unit}`) };
}

test('a tape grows and shrinks, and is as it was after a reload, in a snapshot, and in the list of packs', async () => {
  const user = await operating();
  await user.press('123!4');
  await user.shows('.drive-card', /Tape drive 0.*feet along.*in file 1, before block 5/s);
  await user.reload();
  expect(await user.holds('tm0')).toEqual(tapeOf('123!4'));
  const snapshot = await user.downloaded('Save');

  await user.click('Reset tm0');
  await user.shows('[data-drive="tm0"]', '0 bytes');
  await user.press('5~!');
  await user.reload();
  expect(await user.holds('tm0')).toEqual(tapeOf('!'));

  await user.tab('Machines');
  await user.page.getByLabel('Load new-tm0 (before reset).tap into').selectOption('tm3');
  await user.tab('Drives');
  expect(await user.holds('tm3')).toEqual(tapeOf('123!4'));

  await user.drop('.console', 'saved.snapshot', snapshot);
  await user.sees(/^>123!4$/);
  await user.press('6');
  await user.reload();
  expect(await user.holds('tm0')).toEqual(tapeOf('123!46'));
  expect(user.errors).toEqual([]);
});

test('a new future gives a tape the length that it had then, whether longer or shorter', async () => {
  const user = await operating(['lpt', 'ptp']);
  await user.drop('[data-drive="tm0"]', 'mine.tap', tapeOf('1'));
  await user.shows('[data-drive="tm0"]', '608 bytes');
  /** Each tape command is two events. */
  const goBack = async (events: number) => {
    await user.click('Pause');
    await user.shows('.state', 'Paused');
    for (let count = 0; count < events; count++) {
      const before = await user.page.locator('.state').innerText();
      await user.click('Previous disk event');
      await expect.poll(() => user.page.locator('.state').innerText()).not.toBe(before);
    }
  };
  // One at a time, since a key that is typed ahead is part of the past.
  for (const key of '2~!') await user.press(key);
  expect(await user.holds('tm0')).toEqual(tapeOf('!'));
  await goBack(5);
  await user.press('a');
  await user.reload();
  expect(await user.holds('tm0')).toEqual(tapeOf('2'));
  for (const key of '34') await user.press(key);
  await goBack(3);
  await user.press('b');
  await user.reload();
  expect(await user.holds('tm0')).toEqual(tapeOf('23'));
  expect(user.errors).toEqual([]);
});

test("the printer's paper shows its text as text, the punch's tape is drawn, and both are kept", async () => {
  const user = await operating();
  await user.press('<b>one/two/');
  await user.click('Show lpt');
  await user.shows('.printout', '<b>one\ntwo');
  await user.reload();
  await user.press('three/');
  for (const unit of ['lpt', 'ptp']) expect(String(await user.holds(unit))).toBe('<b>one\ntwo\nthree\n');
  await user.click('Show ptp');
  await user.shows('.drive-card', /paper-tape punch.*17 bytes punched/s);

  await monitor(user, 'fault lpt offline');
  await user.tab('Drives');
  await user.shows('[data-drive="lpt"]', 'fault: offline');
  expect(user.errors).toEqual([]);
});

test('the timeline has lanes for tape and for characters only once there are such events', async () => {
  const user = await operating();
  const lanes = async () => {
    const { traceEvents } = JSON.parse(String(await user.downloaded('For Perfetto')));
    return traceEvents.flatMap(({ ph, args }) => (ph === 'M' ? args.name : [])).slice(8);
  };
  await user.tab('Timeline');
  expect(await lanes()).toEqual([]);
  await user.press('a1');
  expect(await lanes()).toEqual(['tape', 'character']);
  await user.click('Previous request');
  await user.shows('.story', /The write of block 0 on tm0 took.*crossing the gap.*moving data/s);
});

test.each([
  ['first', [saying('old'), Buffer.alloc(512, 1)], 'old'],
  ['second', [Buffer.alloc(14, 1), saying('new')], 'new'],
])('a dropped tape whose boot program is its %s record starts it', async (_, records, text) => {
  const user = await atPrompt(visit);
  await user.drop('.console', 'boot.tap', Buffer.concat([...records, new Uint8Array()].map((each) => framed(each))));
  await user.sees(new RegExp(`^${text}$`));
  await user.shows('.hint', 'To install from this tape');
  await user.shows('.path', /MTS.*Tape.*tm0/s);
  await user.tab('Controller');
  await user.shows('#panel', /TM11 magnetic tape.*Winding.*read/s);
});
