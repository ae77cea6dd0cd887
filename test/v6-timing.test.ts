// What the trace shows of the real V6 kernel at work.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from './support/command.ts';
import { needMedia, readMedia, V6_ROOT, V6_SOURCES } from './support/media.ts';
import { ofType } from './support/rig.ts';
import { bootV6 } from './support/v6.ts';

async function dataDriveDuring(command: string) {
  const rig = await bootV6();
  const events = rig.record();
  await rig.type(`${command}\r`);
  return ofType(events, 'rk.done').filter(({ drive }) => drive === 1);
}

test('dd of the raw disk takes three turns for each cylinder', async (context) => {
  needMedia(context, V6_ROOT, V6_SOURCES);
  const done = await dataDriveDuring('dd if=/dev/rrk1 of=/dev/null bs=12288 count=100');
  expect(done.length).toBe(100);
  const milliseconds = (done[99].t - done[0].t) / 99 / 1000;
  expect(milliseconds).toBeGreaterThanOrEqual(119.9);
  expect(milliseconds).toBeLessThan(125);
});

test("icheck's seeks start at 10 ms and grow with distance, to no more than 85", async (context) => {
  needMedia(context, V6_ROOT, V6_SOURCES);
  // A read of several sectors may move the arm twice.
  const seeks = (await dataDriveDuring('icheck /dev/rrk1')).filter(
    ({ cylinders, transfer }) => cylinders > 0 && transfer < 3333,
  );
  const times = seeks.sort((a, b) => a.cylinders - b.cylinders).map(({ seek }) => seek / 1000);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(times[0]).toBe(10);
  expect(times.at(-1)).toBeGreaterThan(60);
  expect(times.at(-1)).toBeLessThanOrEqual(85);
});

test('two runs of one script give the same trace, byte for byte', async (context) => {
  needMedia(context, V6_ROOT);
  const script = readFileSync(new URL('dialogues/native/v6-single-user.ini', import.meta.url), 'utf8');
  const folder = scratch({ [V6_ROOT]: readMedia(V6_ROOT) });
  for (const name of ['first', 'second']) await folder.script(script, '--discard', '--trace', name);
  expect(folder.read('first').length).toBeGreaterThan(10_000);
  expect(folder.read('first').equals(folder.read('second'))).toBe(true);
});
