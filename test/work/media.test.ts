// A medium is taken from a guest in one way: the hosted kernel is synced and forgets it, and a real Unix gets a warning.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { editPackFile } from '../../src/cli/pack-editing.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { CLI, scratch } from '../support/command.ts';
import { needMedia, V6_ROOT, V6_SOURCES } from '../support/media.ts';
import { dataPack, filesOn } from '../support/packs.ts';
import { mediumOf } from '../support/rig.ts';
import { bootV6 } from '../support/v6.ts';
import { everything, hosted } from '../time/support.ts';

/** A file on rk1 that is only in the cache. */
async function withUnsyncedFile(...settings: string[]) {
  const rig = await hosted(...settings);
  const packs = {
    data: mediumOf(dataPack()),
    other: mediumOf(dataPack({ theirs: 'theirs\n' })),
    root: rig.machine.mediumIn('rk0'),
    starter: mediumOf(starterPack()),
    blank: mediumOf(),
  };
  rig.monitor.files.openPack = (name) => packs[name];
  rig.files.set('p.lda', Uint8Array.of(1, 0, 6, 0, 1, 0, 0o370));
  await rig.do('attach rk1 data');
  await rig.type('mount /dev/rk1 /mnt; echo kept >/mnt/f; echo kept >/tmp/f\r');
  return { rig, packs };
}

describe.each(['v6', 'v7'])('under the hosted kernel, with the %s profile', (profile) => {
  test.each([
    ['detach rk1'],
    ['detach all'],
    ['attach rk1 other'],
    ['set rk1 locked'],
    ['reset'],
    ['set cpu 11/70'],
    ['set cpu 128k'],
    ['set rk disabled'],
    ['set clk disabled'],
    ['load p.lda'],
    ['expect "# "', 'boot rk0'],
    ['save s', 'restore s'],
  ])('%s %s syncs first', async (...commands) => {
    const { rig, packs } = await withUnsyncedFile(`set kernel profile=${profile}`);
    await rig.do(...commands);
    expect([filesOn(packs.data.toBytes()), filesOn(packs.root.toBytes(), '/tmp')]).toEqual([
      { f: 'kept\n' },
      { f: 'kept\n' },
    ]);
  });

  test.each([
    ['init is killed', 'send "cp big /mnt/big & kill 1\\r"', 'init has ended'],
    ['the processor is sent astray', 'deposit pc 1', 'trap to'],
  ])('when %s, the kernel stops and its files are on the packs', async (_, command, cause) => {
    const { rig, packs } = await withUnsyncedFile(`set kernel profile=${profile}`);
    await rig.do('step 50');
    await expect(rig.do(command, 'go until "never"')).rejects.toThrow(cause);
    expect([filesOn(packs.data.toBytes()).f, filesOn(packs.root.toBytes(), '/tmp')]).toEqual([
      'kept\n',
      { f: 'kept\n' },
    ]);
    await rig.do('attach rk1 other', 'reset');
    expect(filesOn(packs.other.toBytes())).toEqual({ theirs: 'theirs\n' });
  });

  test('a copy from any moment of the past is clean, has the finished files, and changes nothing', async () => {
    const { rig } = await withUnsyncedFile(`set kernel profile=${profile}`);
    const from = rig.bus.clock.now / 1e9;
    await rig.type('cp big /mnt/a; mkdir /mnt/d; cat medium | cat >/mnt/d/b; rm /mnt/a\r');
    const [to, present] = [rig.bus.clock.now / 1e9, everything(rig)];
    for (let part = 0; part < 1; part += 1 / 40) {
      await rig.do(`travel ${(from + part * (to - from)).toFixed(6)}`, 'export rk1 copy');
      expect(filesOn(rig.files.get('copy')).f).toBe('kept\n');
    }
    await rig.do('travel now');
    expect(everything(rig)).toEqual(present);
  });
});

test('a pack that is away gives errors; when it is back, or another is, the mount goes on with that', async () => {
  const { rig, packs } = await withUnsyncedFile();
  await rig.type('chdir /mnt\r');
  await rig.do('detach rk1');
  expect(await rig.type('echo lost >g\r')).toContain('I/O error');
  await rig.do('attach rk1 data');
  expect(await rig.type('cat f\r')).toContain('\nkept\n');
  await rig.do('attach rk1 other');
  expect(await rig.type('cat /mnt/theirs; echo new >/mnt/n; echo stale >s\r')).toMatch(/\ntheirs\n.*s: I\/O error/);
  await rig.do('attach rk1 blank');
  expect(await rig.type('ls /mnt; chdir /; umount /dev/rk1; sync\r')).toContain('I/O error');
  expect([filesOn(packs.data.toBytes()), filesOn(packs.other.toBytes()), packs.blank.toBytes().some(Boolean)]).toEqual([
    { f: 'kept\n' },
    { theirs: 'theirs\n', n: 'new\n' },
    false,
  ]);
});

test('a protected root takes no write, and processes still swap', async () => {
  const { rig, packs } = await withUnsyncedFile('set cpu 64k');
  await rig.type('sleep 9 & sleep 9 & sleep 9 & sleep 9 & sleep 9 & sleep 1\r');
  await rig.do('set rk0 locked');
  const { writes } = packs.root;
  expect(await rig.type('sum medium; echo x >g\r')).toMatch(/ 40\n.*read-only/);
  expect([packs.root.writes, rig.printed.includes('err on')]).toEqual([writes, false]);
  await rig.do('set rk0 writeenabled');
  expect(await rig.type('sleep 10; echo x >/tmp/g; cat /tmp/g\r')).toMatch(/\nx\n# $/);
});

test("another pack in the root's place stops the kernel, and is not written to", async () => {
  const { rig, packs } = await withUnsyncedFile();
  expect(await rig.do('attach rk0 starter')).toContain('has been stopped');
  expect([Buffer.from(packs.starter.toBytes()).equals(starterPack()), filesOn(packs.root.toBytes(), '/tmp')]).toEqual([
    true,
    { f: 'kept\n' },
  ]);
});

test.each([
  'deposit nothing 1',
  'deposit 1000 9',
  'set cpu 11/99',
  'set kernel nbuf=1',
  'boot rk5',
  'fault rk0 sneeze',
  'load nothing',
  'attach rk1 missing',
])('in the past, the refusal of %j starts no new future', async (command) => {
  const rig = await hosted();
  await rig.type('echo later >f\r');
  await rig.do('travel 1');
  await expect(rig.do(command)).rejects.toThrow();
  await rig.do('travel now');
  expect(await rig.type('cat f\r')).toContain('\nlater\n');
});

test('a recording that is ended by quitting from the past reaches to the present', async () => {
  const folder = scratch({ pack: starterPack() });
  await folder.script(
    'set kernel hosted\nattach rk0 pack\nrecord r\nexpect "# "\nboot rk0\nsend "echo late  words\\r"\ngo until "# "\ntravel 0.5',
  );
  expect((await folder.run(['replay', 'r'])).stdout).toContain('late words');
});

test('a real Unix is warned of for each pack that has unwritten changes, and for no other', async (context) => {
  needMedia(context, V6_ROOT, V6_SOURCES);
  const rig = await bootV6();
  // Reading pushes the dirty buffers out, and leaves only the super-block to be written.
  for (const line of ['echo x >/mnt/f', 'echo x >/mnt/f; sum /rkunix']) {
    await rig.type(`/etc/mount /dev/rk1 /mnt; sync; sleep 2; ${line}\r`);
    await rig.do('save s');
    for (const command of ['export rk1 copy', 'set rk1 locked', 'detach rk1', 'reset', 'restore s']) {
      expect(await rig.do(command), command).toMatch(/^Unix has \d+ changed blocks? .*type sync/);
      await rig.do('restore s');
    }
  }
  await rig.type('sync; sleep 2\r');
  expect(await rig.do('export rk1 copy', 'detach rk1')).toBe('');
});

describe.skipIf(spawnSync('script', ['--version']).status !== 0)('at a terminal', () => {
  async function atPrompt(pack = '') {
    const folder = scratch({ pack: starterPack() });
    const shell = folder.start(['-qec', `${process.execPath} ${CLI} boot ${pack}`, '/dev/null'], ['script']);
    await shell.sees('# ');
    return { folder, shell };
  }

  test('files on a pack that is in no file are saved at quit, and nothing is if there are none', async () => {
    const { folder, shell } = await atPrompt();
    await shell.type('echo my  work >f\r');
    await shell.type('\x05', 'pdp11> ');
    const [, path] = /restore (\S+)/.exec(await shell.type('quit\r', /starter.rk05 are in no file.*\n/s));
    expect((await folder.run(['restore', path], 'cat f\n')).stdout).toContain('my work');

    const idle = await atPrompt();
    await idle.shell.type('sum small\r');
    await idle.shell.type('\x05', 'pdp11> ');
    idle.shell.child.stdin.write('quit\r');
    await idle.shell.ended;
    expect(readdirSync(idle.folder.path('.'))).toEqual(['pack']);
  });

  test('a new future keeps the old one', async () => {
    const { folder, shell } = await atPrompt('pack');
    await shell.type('echo old  future >f; sync\r');
    for (const keys of ['\x05', 'travel 0.5\r']) await shell.type(keys, /pdp11> (\S+G)?$/);
    const [, path] = /restore (\S+)/.exec(await shell.type('deposit r0 0\r', /old future is given up.*\n/s));
    expect((await folder.run(['restore', path], 'cat f\n')).stdout).toContain('old future');
  });
});

test('an edited image that is short grows to its last used block, and an empty one becomes a whole pack', () => {
  const { path, write, read } = scratch();
  const lengthAfter = (length: number, at: number, size?: number) => {
    write('p', Buffer.alloc(length));
    editPackFile(path('p'), (pack) => pack.fill(1, at, at + 1), size);
    return read('p').length;
  };
  expect([lengthAfter(1024, 600), lengthAfter(1024, 200_000)]).toEqual([1024, 391 * 512]);
  const [RL01_BYTES, RK05_BYTES] = [5_242_880, 2_494_464];
  expect([lengthAfter(0, 600), lengthAfter(0, 600, RL01_BYTES)]).toEqual([RK05_BYTES, RL01_BYTES]);
});
