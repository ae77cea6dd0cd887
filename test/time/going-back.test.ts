import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { LIMITS } from '../../src/session/history/journal.ts';
import { scratch } from '../support/command.ts';
import { Rig } from '../support/rig.ts';
import { everything, hosted, native, opened, runFor, traceSum } from './support.ts';

const RUNS = Number(process.env.TIME_RUNS ?? 8);
const seconds = (nanoseconds: number) => (nanoseconds / 1e9).toFixed(9);
const WORK = [
  'cp big a; sum a\r',
  'cat big | cat | wc\r',
  'sleep 2; ls /bin\r',
  'sum big & cp medium b; sync\r',
  'dd if=/dev/rrk0 of=/dev/ram bs=8b count=20\r',
  'cat\rab\r\x04',
];

describe.each([
  ['a program of our own', async () => native(), 150],
  ['the hosted kernel', () => hosted(), 2500],
  ['the hosted kernel, swapping', () => hosted('set cpu 64k', 'set kernel profile=v7 queue=scan overlap=1'), 2500],
])('%s', (name, start, longest) => {
  const moments = fc.array(
    fc.tuple(
      fc.noBias(fc.double({ min: 0.001, max: longest, noNaN: true })),
      fc.option(fc.constantFrom(...WORK), { freq: 2 }),
    ),
    { minLength: 10, maxLength: 10 },
  );

  test('saved at random moments, goes on as the run did; and goes back and forward to the same states', async () => {
    const activities = new Set();
    const property = fc.asyncProperty(moments, async (steps) => {
      const rig = await start();
      const states = [];
      for (const [milliseconds, keys] of steps) {
        await rig.do('save before');
        const copy = await opened(rig, 'restore before');
        expect([copy.printed, everything(copy)]).toEqual(['', everything(rig)]);
        const traces = [rig, copy].map(traceSum);
        for (const each of [rig, copy]) {
          if (keys) each.session.history.input({ type: 'keys', keys });
          runFor(each, milliseconds);
          // Input at the very moment of a state would be part of it on the way back.
          if (each === rig) states.push({ time: rig.bus.clock.now, state: everything(rig) });
          runFor(each, 0.1);
        }
        expect([traces[1], everything(copy)]).toEqual([traces[0], everything(rig)]);
        activities.add(rig.machine.slot('rk').device.command?.activity);
      }
      const present = everything(rig);
      for (const index of [8, 2, 3, 9, 0, 6, 5, 1, 7, 4]) {
        await rig.do(`travel ${seconds(states[index].time)}`);
        expect(everything(rig)).toEqual(states[index].state);
      }
      await rig.do('travel now');
      expect(everything(rig)).toEqual(present);
    });
    await fc.assert(property, { seed: Number(process.env.TIME_SEED ?? 10), numRuns: RUNS, endOnFailure: true });
    expect([...activities], name).toEqual(
      expect.arrayContaining(name.includes('swapping') ? ['transfer'] : ['seek', 'transfer']),
    );
  });
});

test('a snapshot in the middle of a sector has its words so far, and the rest still to come', async () => {
  const rig = native();
  await rig.do('break -r 4100', 'go', 'nobreak');
  while (rig.get('RKWC') < 0o176500) await rig.do('step 7');
  await rig.do('save s', 'step 3000');
  expect(everything(await opened(rig, 'restore s', 'step 3000'))).toEqual(everything(rig));
});

test('back N undoes step N', async () => {
  const rig = native();
  await rig.do('step 5000000');
  const before = everything(rig);
  expect(await rig.do('step 4000123', 'back 4000123')).toMatch(/Back at .*\nThis is the past/);
  expect(everything(rig)).toEqual(before);
  await rig.do('back', 'step');
  expect(everything(rig)).toEqual(before);
});

test('back rk and back break go to the stops that running forward would have made', async () => {
  for (const [set, forward, backward] of [
    ['echo', 'step rk', 'back rk'],
    ['break 1036', 'continue', 'back break'],
    ['break -w 4000', 'continue', 'back break'],
  ]) {
    const rig = native();
    const times = [];
    await rig.do(set);
    for (let stop = 0; stop < 5; stop++) times.push(await rig.do(forward).then(() => rig.bus.clock.now));
    for (const time of times.slice(0, -1).reverse())
      expect(await rig.do(backward).then(() => rig.bus.clock.now)).toBe(time);
    expect(await rig.do(backward)).toContain('was met before this');
    expect(await rig.do(forward).then(() => rig.bus.clock.now)).toBe(times[1]);
  }
});

test('in the past the run is replayed with its keys, and each event is recorded once', async () => {
  const rig = await hosted();
  const then = rig.bus.clock.now;
  await rig.do('step 1');
  const trace = traceSum(rig);
  await rig.type('sum small\r');
  const { events } = trace;
  await rig.do(`travel ${seconds(then)}`);
  expect(await rig.do('go until "# "')).toMatch(/^sum small\r\n\d+ 1\r\n# $/);
  expect(trace.events).toBe(events);
});

describe('an attached file', () => {
  const PAST =
    'set kernel hosted\nattach rk0 pack\nexpect "# "\nboot rk0\nsend "sleep 9; echo old >f; sync\\r"\ngo until "# "\ntravel 5\n';
  const outcome = async (more: string) => {
    const folder = scratch({ pack: starterPack() });
    const { stderr } = await folder.script(PAST + more);
    const [listing, check] = await Promise.all(['ls', 'check'].map((verb) => folder.run(['disk', verb, 'pack'])));
    return { stderr, files: listing.stdout.match(/ [fg]$/gm), sound: check.status === 0 };
  };

  test('keeps the present while the machine is in the past', async () => {
    expect(await outcome('step 100')).toEqual({ stderr: '', files: [' f'], sound: true });
  });

  test('follows a new future, which is announced', async () => {
    expect(await outcome('send "\\177"\ngo until "# "\nsend "echo new >g\\r"\ngo until "# "')).toEqual({
      stderr: expect.stringContaining('a new future begins at 5.0'),
      files: [' g'],
      sound: true,
    });
  });
});

test('however long the run, the checkpoints stay within their bounds and every moment can be reached', async () => {
  const limits = { ...LIMITS };
  onTestFinished(() => void Object.assign(LIMITS, limits));
  Object.assign(LIMITS, { checkpoints: 8 });
  const rig = await hosted();
  await rig.type('cp big a\r');
  const [time, state] = [rig.bus.clock.now, everything(rig)];
  await rig.do('step 1');
  for (let round = 0; round < 10; round++) await rig.type('cp big a; sleep 60\r');
  const { checkpoints } = rig.session.history.journal;
  expect(checkpoints).toHaveLength(8);
  expect(rig.bus.clock.now - checkpoints[7].time).toBeLessThan(32e9);
  await rig.do(`travel ${seconds(time)}`);
  expect(everything(rig)).toEqual(state);
});

test('before the first run there is nothing to go back to', () =>
  expect(new Rig().do('back')).rejects.toThrow('has not run yet'));
