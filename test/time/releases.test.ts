// What each release stored opens whole. The files in the version folders hold only our own programs, and are never written again.
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import times from '../../src/kernel/core/work-times.json';
import { filesOn } from '../support/packs.ts';
import { Rig } from '../support/rig.ts';
import { busy, changed, opened, toMidCall, unpack } from './support.ts';

const stored = (name: string) => readFileSync(new URL(name, import.meta.url));

function holding(file: Uint8Array) {
  const rig = new Rig();
  rig.files.set('old', file);
  return rig;
}

/** It must say nothing, as it does only when the machine is exactly what was saved. */
async function restored(name: string) {
  const rig = holding(stored(name));
  expect(await rig.do('restore old')).toBe('');
  return rig;
}

const exported = async (rig: Rig, drive: string) =>
  rig.do(`export ${drive} out`).then(() => filesOn(rig.files.get('out')));

describe('version 1', () => {
  test.each(['hosted.snapshot', 'hosted.recording'])('%s resumes exactly', async (name) => {
    const rig = await restored(`version-1/${name}`);
    if (name.endsWith('snapshot')) expect(await rig.do('go until "# "')).toBe('25550 400\r\n# ');
    expect(await rig.type('cat f\r')).toBe('cat f\nversion one\n# ');
  });

  test('native.snapshot resumes exactly', async () => {
    const rig = await restored('version-1/native.snapshot');
    expect([rig.machine.interpreter.instructions, await rig.do('go until "..."')]).toEqual([20_000, '...']);
  });
});

test('version 3 resumes exactly', async () => {
  expect(await (await restored('version-3/at-rest.snapshot')).type('pwd; cat f\r')).toContain('\nin the cache\n');
});

test('version 4 has every device, with a tape that is in the middle of a read, and paper', async () => {
  const rig = await restored('version-4/devices.snapshot');
  expect(await rig.do('show devices', 'show dz:1', 'show tm')).toMatch(
    /760200 +400 +fitted.*Nothing has been printed.*read of block 1 on tm0: crossing the gap/s,
  );
  rig.wait(100);
  expect([rig.get('MTS') & 0o177600, rig.word(0o700776)]).toEqual([0, 0o1002]);
  await rig.do('export lpt paper', 'export tm0 tape');
  expect([String.fromCharCode(...rig.files.get('paper')), rig.files.get('tape').length]).toEqual(['A', 1044]);
});

test('version 5 has its policies, and a file that is still in the cache for an RL02', async () => {
  const rig = await restored('version-5/policies.snapshot');
  expect(await rig.do('show kernel')).toContain(
    'queue=sptf overlap=0 maxphys=65536 profile=v6 replace=arc readahead=ramp',
  );
  expect(await rig.type('cat f; sum big\r')).toContain('\nversion five\n25550 400');
});

describe.each(['version-1', 'version-2'])('%s', (version) => {
  test('a kernel at rest has its processes, pipes, mounts and unsynced files', async () => {
    const rig = await restored(`${version}/at-rest.snapshot`);
    expect(await rig.do('show processes')).toMatch(/nap.*the time of day.*room in a pipe.*data in a pipe/s);
    expect(await rig.type('pwd; cat f\r')).toContain('\nin the cache\n');
  });

  test('a snapshot in the middle of a system call ends as its run did', async () => {
    const rig = await restored(`${version}/mid-call.snapshot`);
    expect(await rig.do('go until "# "')).toMatch(/25550 400\s+0 +0 +0 \/tmp\/p\s.*29572 1\s+# $/s);
    expect(await exported(rig, 'rk1')).toMatchObject({ f: 'in the cache\n', g: 'just finished\n' });
  });

  test('a recording with every kind of input, refused ones and a panic too, plays to its end', async () => {
    const rig = holding(stored(`${version}/inputs.recording`));
    // It has two HALTs in it, and stops at each.
    expect(await rig.do('replay old', 'continue', 'continue')).toMatch(
      /put in.*panic: init has ended.*every input >last\s+# \nEnd of the recording/s,
    );
    expect([await rig.do('examine 2000-2002,3000,3016,3022'), rig.cpu.model.name]).toEqual([
      '2000:\t012700\n2002:\t000005\n3000:\t007400\n3016:\t000052\n3022:\t000001\n',
      '11/70',
    ]);
    expect(await (await restored(`${version}/inputs.recording`)).type('cat last\r')).toContain('\nevery input\n');
  });

  test.each([0.5, 1.02, 2])(
    'a release whose kernel takes %d times as long still has every file, and goes on',
    async (factor) => {
      const before = structuredClone(times);
      onTestFinished(() => void Object.assign(times, before));
      for (const row of Object.values(times)) row['11/45'] = Math.round(row['11/45'] * factor);
      const rig = holding(stored(`${version}/mid-call.snapshot`));
      expect(await rig.do('restore old')).toMatch(/^old: it cannot be resumed exactly: it runs differently.*goes on/);
      expect(await rig.do('go until "# "')).toMatch(/25550 400.*29572 1/s);
      expect(await exported(rig, 'rk1')).toMatchObject({ f: 'in the cache\n', g: 'just finished\n' });
      expect(await rig.do('back 1000', 'travel now')).toContain('In the present');
    },
  );
});

test('version 5 has every device too, and version 6 a 50 Hz clock and keys that are still to be sent', async () => {
  expect(await (await restored('version-5/devices.snapshot')).do('show devices')).toMatch(/760200 +400 +fitted/);
  const rig = await restored('version-6/devices.snapshot');
  expect([await rig.do('show send'), rig.machine.slot('clk').device.frequency]).toEqual(['"later"\n', 50]);
});

test('what is written has the very names that version 6 has', async () => {
  const namesIn = (value, path = '', names = new Set()) => {
    for (const [key, each] of Object.entries(typeof value === 'object' ? (value ?? {}) : {})) {
      const below = Array.isArray(value) ? path : `${path}.${key}`;
      namesIn(each, below, names.add(below));
    }
    return names;
  };
  const rig = await restored('version-6/devices.snapshot');
  await rig.do('deposit sr 0', 'save new');
  const [was, now] = ['old', 'new'].map((file) => unpack(rig.files.get(file)));
  expect([now.line, namesIn(now.contents)]).toEqual(['pdp11-lab snapshot 6\n', namesIn(was.contents)]);
});

test.each([
  [
    'a register is missing',
    ({ run }) => Reflect.deleteProperty(run.checkpoints[0].machine.rk, 'rkda'),
    'its rk.rkda is missing',
  ],
  [
    'a part is from a newer release',
    ({ run }) => run.checkpoints[0].kernel.hosted.state.inodes[0].version++,
    'from a newer release',
  ],
  ['an input is unknown', ({ run }) => run.inputs.push({ ...run.inputs[0], input: { type: 'sneeze' } }), 'input.type'],
  ['the replay loses a file', ({ run }) => run.inputs.splice(0), 'runs differently'],
])('where %s, the user is told, and gets the packs with every finished file', async (_, change, cause) => {
  const rig = await busy();
  await rig.do('save before', 'send "echo just finished >g; cp /big copy\\r"', 'step 5000');
  await toMidCall(rig);
  await rig.do('save s');
  rig.files.set('s', changed(rig.files.get('s'), change));
  const copy = await opened(rig, 'restore s');
  expect(copy.printed).toMatch(new RegExp(`^s: it cannot be resumed exactly: .*${cause}.*packs are in the drives`));
  expect(await exported(copy, 'rk1')).toMatchObject({ f: 'in the cache\n', g: 'just finished\n' });
  expect(await exported(copy, 'rk0')).toHaveProperty('small');
});
