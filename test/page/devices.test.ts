// Fitting devices, large disks, and the machine that a dropped disk is given.
/** @module-tag long */
import { writeFileSync } from 'node:fs';
import { mkdtemp, rm, truncate } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { useSite } from '../support/browser.ts';
import { RL01_BYTES } from '../support/packs.ts';
import { add, atPrompt, cat, echo, saying, storedBytes } from './support.ts';

const visit = useSite();

const RA81_BYTES = 456_228_864;
const FEW_MEGABYTES = 5e6;

const machineOf = ({ page }) => Promise.all(['Model', 'Memory'].map((name) => page.getByLabel(name).inputValue()));

test('a device with no medium is fitted, shown with its details, kept and removed', async () => {
  const user = await atPrompt(visit, '#tab=drives');
  expect(await user.page.locator('[data-drive]').count()).toBe(2);
  await add(user, 'dz', 'pclk');
  await user.page.reload();
  await user.click('Remove pclk');
  await user.tab('Controller');
  await user.page.getByRole('combobox', { name: 'Controller' }).selectOption('dz');
  await user.shows('#panel', /DZ11 terminal multiplexer.*at 760100, with vector 300/s);
  await user.shows('.details', /7/);
  expect(await user.page.getByRole('combobox', { name: 'Controller' }).locator('option').count()).toBe(2);
});

test('blank disks cost nothing, and their types and locks are kept even while no system runs', async () => {
  const user = await visit('#system=v5&tab=drives');
  await add(user, 'rp', 'rq', 'rf');
  for (const [unit, type] of Object.entries({ rp0: 'rp05', rq0: 'ra81', rf0: '2p' })) {
    await user.page.getByLabel(`Blank for ${unit}`).selectOption(type);
    await user.shows(`[data-drive="${unit}"]`, `new-${unit}`);
  }
  await user.click('Write-protect rq0');
  await user.shows('[data-drive="rq0"]', 'Protected');
  await user.click('Show rf0');
  await user.shows('.drive-card', 'fixed, one for each of 256 tracks');
  await user.page.reload();
  await user.shows('[data-drive="rp0"]', 'RP05, 88 MB');
  await user.shows('[data-drive="rq0"]', /RA81, 456 MB.*Protected/s);
  await user.page.getByRole('combobox', { name: 'Pack' }).selectOption('rq0');
  await user.page.locator('.map').press('ArrowRight');
  await user.shows('#panel [role=status]', 'Blocks 663 to 713 (cylinder 0, track 13): not touched');
  expect(await storedBytes(user.page)).toBeLessThan(FEW_MEGABYTES);
  expect([await user.page.locator('.notice').count(), user.errors]).toEqual([0, []]);
});

test('two devices at one address, or an image too large for its drive, are refused and nothing is lost', async () => {
  const user = await atPrompt(visit, '#tab=drives');
  await echo(user, 'kept', 'f');
  await add(user, 'rr', 'rf');
  await user.page.getByLabel('Blank for rr0').selectOption('rp03');
  await user.click('Unload rr0');
  await user.click('Remove rr');
  await add(user, 'rp');
  await user.tab('Machines');
  await user.page.getByLabel('Load new-rr0.rp03 into').selectOption('rr0');
  await user.shows('.problem', 'the RP11 (rr) and the RH11/RH70 (rp) would both be at');
  await user.tab('Drives');
  await user.drop('[data-drive="rk0"]', 'big.dsk', Buffer.alloc(RL01_BYTES, 1));
  await user.shows('.problem', /big.dsk: .*rk0 takes an RK05.*It would fit/);
  await user.sees(/kept >f\n#$/);
  await cat(user, 'f', 'kept');
});

test('a dropped RA81 gets a large machine unless the user has chosen, and only what is on it is stored', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'pdp11-lab-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const path = join(folder, 'large.dsk');
  writeFileSync(path, saying('large'));
  await truncate(path, RA81_BYTES);
  const user = await atPrompt(visit);
  const open = () => user.page.locator('header input[type=file]').setInputFiles(path);
  await open();
  await user.sees(/^large$/);
  await user.shows('.drive-card', /RA81 drive 0 large.dsk.*of 1248/s);
  expect(await machineOf(user)).toEqual(['11/70', '2m']);

  await user.drop('.console', 'saved.snapshot', await user.downloaded('Save'));
  await expect.poll(() => user.page.url()).toContain('system=restored');
  await user.shows('.drive-card', 'RA81 drive 0');
  await user.page.getByLabel('System').selectOption({ label: 'large.dsk' });
  await expect.poll(() => user.page.url()).toContain('system=own');
  await user.page.getByLabel('Model').selectOption('11/40');
  await expect.poll(() => machineOf(user)).toEqual(['11/40', '256k']);
  await open();
  await expect.poll(() => user.page.url()).toContain('system=own-2');
  await user.sees(/^large$/);
  expect(await machineOf(user)).toEqual(['11/40', '256k']);
  expect(await storedBytes(user.page)).toBeLessThan(FEW_MEGABYTES);
  expect(user.errors).toEqual([]);
});

test('the memory is a setting of the machine, and of its link', async () => {
  const user = await atPrompt(visit, '#model=11/70&memory=9q');
  await user.shows('.problem', 'memory is a size such as 256k');
  await echo(user, 'kept', 'f');
  await user.page.getByLabel('Memory').selectOption('4m');
  await user.sees(/commands\n+#$/);
  await user.page.reload();
  await user.sees(/#$/);
  await cat(user, 'f', 'kept');
  expect(new URL(user.page.url()).hash).toBe('#model=11/70&memory=4m');
});
