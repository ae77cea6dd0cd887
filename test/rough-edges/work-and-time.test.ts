// Nothing is lost, and the host's clock and processor are respected. The page's side is in test/page.

import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { SECOND } from '../../src/unibus/clock.ts';
import { CLI, ENVIRONMENT, scratch } from '../support/command.ts';
import { needMedia, readMedia, V6_ROOT } from '../support/media.ts';
import { withoutUpdate } from '../support/packs.ts';
import { mediumOf, Rig } from '../support/rig.ts';

const inLatin1 = (folder, ...args: string[]) => folder.run(['disk', ...args]).then(({ stdout }) => stdout);

test('what was synced survives a kill, and the dead process keeps no lock', async () => {
  const folder = scratch({ pack: starterPack() });
  const machine = folder.start(['boot', 'pack']);
  await machine.sees('# ');
  await machine.type('echo x >f; sync\r');
  machine.child.kill('SIGKILL');
  await machine.ended;
  expect((await folder.run(['boot', 'pack'], 'cat f\n')).stdout).toMatch(/cat f\s+x\s/);
});

test('a few of the 200 kills', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', 'tools/kill-test.ts', '5'], {
    env: ENVIRONMENT,
  });
  expect(stdout).toMatch(/^5 kills, \d+ writes reported done, 0 missing/);
});

test('the hosted kernel is synced on the way out', async () => {
  const folder = scratch({ pack: starterPack() });
  await folder.run(['boot', 'pack'], 'echo x >f\n\x05quit\n');
  expect(await inLatin1(folder, 'cat', 'pack', '/f')).toBe('x\n');
});

test('the user is warned of what a native kernel has not written', async (context) => {
  needMedia(context, V6_ROOT);
  const machine = scratch({ pack: withoutUpdate(readMedia(V6_ROOT)) }).start(['boot', 'pack']);
  await machine.sees('@');
  await machine.type('rkunix\r', 'login: ');
  await machine.type('root\r');
  await machine.type('echo x >f\r');
  await machine.type('\x05', /Unix has \d+ changed blocks? .* sync before you quit/);
});

test('a second process is told, and does not write', async () => {
  const folder = scratch({ pack: starterPack(), f: 'f' });
  await folder.start(['boot', 'pack']).sees('# ');
  for (const args of ['boot pack', 'disk put pack f /f', 'disk mkfs pack --force']) {
    expect(await folder.run(args.split(' '))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/pack: process \d+ has it in use/),
    });
  }
  expect((await folder.run(['boot', 'pack', '--discard'], 'ls\n')).status).toBe(0);
});

test.skipIf(spawnSync('prlimit', ['--version']).status !== 0)(
  'a full host disk pauses the machine, which can go on once there is room',
  async () => {
    // The limit on a file's size stands in for a full disk. Swapping and exits write near the end of the pack.
    const folder = scratch({ pack: starterPack() });
    const machine = folder.start(['boot', 'pack'], ['prlimit', '--fsize=1000000:unlimited', process.execPath, CLI]);
    await machine.sees('# ');
    await machine.type('echo x >f; sync\r', /could not be written: .* paused.*pdp11> $/s);
    await machine.type('continue\n', /could not be written.*pdp11> $/s);
    spawnSync('prlimit', ['--pid', String(machine.child.pid), '--fsize=unlimited']);
    await machine.type('export rk0 elsewhere\n', 'pdp11> ');
    await machine.type('continue\n');
    await machine.type('\x05quit\n', 'pdp11> ');
    expect(await machine.ended).toEqual([0, null]);
    expect([await inLatin1(folder, 'cat', 'pack', '/f'), folder.read('elsewhere').length]).toEqual([
      'x\n',
      starterPack().length,
    ]);
  },
);

describe('beside a wall clock that only counts sleeps', () => {
  async function paced() {
    const rig = new Rig();
    const wall = {
      time: 0,
      now: () => wall.time,
      sleep: async (milliseconds: number) => {
        wall.time += milliseconds;
      },
    };
    Object.assign(rig.session.host, { wall, keyboard: true });
    rig.machine.attach('rk0', mediumOf(starterPack()));
    await rig.do('set kernel hosted', 'set pace fast', 'expect "# "', 'boot rk0');
    return { rig, wall };
  }

  test('sleep 10 is ten seconds, and work on the disk is flat out', async () => {
    const { rig, wall } = await paced();
    await rig.type('sum big; cp big other\r');
    expect(wall.time).toBeLessThan(300);
    await rig.type('sleep 10\r');
    expect(wall.time / 1000).toBeGreaterThan(8.8);
    expect(wall.time / 1000).toBeLessThan(10.5);
  });

  test('a host that wakes after an hour does not catch up', async () => {
    const { rig, wall } = await paced();
    const began = rig.bus.clock.now;
    let sleeps = 0;
    wall.sleep = async (milliseconds) => {
      wall.time += milliseconds + (++sleeps === 10 ? 3_600_000 : 0);
      if (wall.time > 3_602_000) rig.monitor.stop();
    };
    await rig.do('continue');
    expect((rig.bus.clock.now - began) / SECOND).toBeCloseTo(2, 0);
  });

  test('a guest that only polls for a key is run for a small part of the time', async () => {
    const { rig, wall } = await paced();
    await rig.do('reset');
    rig.load('1$: tstb @#177560 | bpl 1$');
    const [began, wallBegan] = [rig.bus.clock.now, wall.time];
    wall.sleep = async (milliseconds) => {
      wall.time += milliseconds;
      if (wall.time - wallBegan > 10_000) rig.monitor.stop();
    };
    await rig.do('continue');
    expect((rig.bus.clock.now - began) / SECOND).toBeLessThan(2);
  });
});

test.skipIf(spawnSync('pdp11', { input: 'quit\n' }).error)('an exported pack boots in SIMH', async (context) => {
  needMedia(context, V6_ROOT);
  const folder = scratch({
    pack: readMedia(V6_ROOT),
    'simh.ini': 'set cpu 11/45\nset tto 7b\nattach rk0 out\nboot rk0\n',
  });
  await folder.script('attach rk0 pack\nexport rk0 out');
  const simh = folder.start(['-qec', 'pdp11 simh.ini', '/dev/null'], ['script']);
  await simh.sees('@');
  await simh.type('rkunix\r', 'login: ');
  await simh.type('\x05', 'sim> ');
  simh.child.stdin.write('quit\r');
  await simh.ended;
});
