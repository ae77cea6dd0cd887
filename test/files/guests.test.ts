// The real systems read what has been put on their packs, check them with their own programs, and print their dates.
/** @module-tag long */
import { expect, test } from 'vitest';
import { packSizeFor } from '../../src/devices/images.ts';
import { editorOf, requireStore } from '../../src/formats/files/open.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { BSD_2_9, BSD_2_11 } from '../../src/formats/unix-fs/layout.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { repair } from '../../src/formats/unix-fs/repair.ts';
import { systemNamed } from '../../src/guests/catalogue.ts';
import { ShellSession } from '../../src/lab/shell-session.ts';
import { setGuestDate } from '../../src/session/guest-date.ts';
import { needMedia, readMedia } from '../support/media.ts';
import { trialOn } from '../support/systems.ts';
import { numbers, pattern, seconds } from './support.ts';

/** A Friday, as it was in 1998. */
const CHRISTMAS = '2026-12-25T15:30';
const options = { time: seconds(CHRISTMAS) };
const BIG = pattern(1_000_000);
const text = (words: string) => Buffer.from(words);
const read = (pack, path: string) => Buffer.from(requireStore(pack).walk(path)[0].read());

function bootedOn(unit: string, pack: Uint8Array, machine, kernel = 'native') {
  const session = new ShellSession({ ...machine, kernel, packs: [] });
  session.attach(unit, pack);
  setGuestDate(session, unit, new Date(`${CHRISTMAS}Z`));
  session.boot(unit);
  return session;
}

/** Answers the boot's prompts. A BSD is left in single-user mode. */
function shellOn(name: string, unit: string, pack: Uint8Array, kernel = 'native') {
  const { machine, boot } = systemNamed(name);
  const session = bootedOn(unit, pack, machine, kernel);
  for (const { after, keys } of kernel === 'native' ? boot : []) {
    if (after) session.until(after);
    session.wait(0.1);
    session.type(keys);
  }
  if (!name.startsWith('bsd')) return session.logIn();
  session.until('# ');
  return session;
}

function fill(pack: Uint8Array) {
  const editor = editorOf(pack, options);
  editor.writeFile('/big', BIG, 0o644);
  for (const path of ['/new', '/new/deep']) editor.makeDirectory(path);
  for (const number of numbers(120)) editor.writeFile(`/new/deep/f${number}`, text(`file ${number}\n`), 0o644);
  for (const number of [0, 7, 8]) editor.remove(`/new/deep/f${number}`);
  return editor;
}

test.for([
  ['v4', 'native', 'check /dev/rk0'],
  ['v5', 'native', 'check /dev/rk0'],
  ['v6', 'native', 'icheck /dev/rk0; dcheck /dev/rk0'],
  ['v6', 'hosted', 'icheck /dev/rk0; dcheck /dev/rk0'],
])('%s, %s, takes a file that needs its last address, and has the date', ([name, kernel, checker], context) => {
  const pack = trialOn(context, name).packs.get('rk0').slice();
  const volume = openVolume(pack);
  if (!volume.find('/dev/rk0')) volume.makeDevice('/dev/rk0', 'block', 0);
  for (const { path, inode } of [...volume.walk('/usr')].reverse()) if (inode.kind === 'file') volume.remove(path);
  fill(pack);

  const session = shellOn(name, 'rk0', pack, kernel);
  expect(session.command('date')).toMatch(/Fri Dec 25 1[01]:30:.* 1998/);
  expect(session.command('ls -l /big')).toMatch(/1000000 Dec 25 1[01]:30 \/big/);
  expect(session.command('cat /new/deep/f119')).toBe('file 119\n');
  const report = session.command(`sync; ${checker}`);
  const { usedBlocks, freeBlocks } = requireStore(session.image('rk0')).check();
  expect(report).toMatch(new RegExp(`used +${usedBlocks}\n.*free +${freeBlocks}\n`, 's'));
  expect(report).not.toMatch(/dup|bad|missing|entries|\d+ +\d+ +\d+\n/);
  // The root has no room for a copy.
  session.attach('rk1', mkfs().pack);
  session.command('/etc/mknod /dev/two b 0 1; /etc/mount /dev/two /mnt');
  expect(session.command('cp /big /mnt/copy; cp /new/deep/f1 /mine; /etc/umount /dev/two; sync')).toBe('');
  session.wait(2);
  expect([read(session.image('rk1'), '/copy').equals(BIG), read(session.image('rk0'), '/mine')]).toEqual([
    true,
    text('file 1\n'),
  ]);
});

test.for([
  ['bsd2.9', 'rl0', '/dev/rrl0', BSD_2_9, /^\d+ files \d+ blocks (\d+) free$/m],
  ['bsd2.11', 'rq0', '/dev/rra0a', BSD_2_11, /^\d+ files, \d+ used, (\d+) free$/m],
])(
  '%s takes files, finds nothing wrong, gives files back, and has the date',
  ([name, unit, device, layout, total], context) => {
    const image = trialOn(context, name).packs.get(unit);
    const whole = packContents(image, Math.min(packSizeFor(image), 30_000_000));
    repair(openVolume(whole));
    const editor = fill(whole);
    const long = 'n'.repeat(layout.directory.longestName);
    editor.writeFile(`/new/${long}`, text('long\n'), 0o644);
    editor.makeLink?.('/new/link', 'deep/f2');

    const session = shellOn(name, unit, whole);
    const run = (line: string) => session.type(`${line}\r`).until('\n# ');
    expect(run('date')).toMatch(/Fri Dec 25 07:30:.* PST 2026/);
    expect(run('ls -l /big')).toContain('1000000 Dec 25 07:30');
    expect(run('cat /new/deep/f119 /new/nn*')).toContain('file 119\nlong\n');
    const report = run(`fsck -n ${device}`);
    expect([report.includes('?'), Number(total.exec(report)[1])]).toEqual([
      false,
      requireStore(whole).check().freeBlocks,
    ]);
    if (editor.makeLink) expect(run('cat /new/link; ln -s /new/deep /way')).toContain('file 2\n');
    run('cp /big /new/copy; dd if=/new/deep/f1 of=/holes bs=8192 seek=8300; sync');
    session.wait(5);
    const after = session.machine.mediumIn(unit);
    const holes = read(after, '/holes');
    expect([read(after, '/new/copy').equals(BIG), holes.length, holes.subarray(-8)]).toEqual([
      true,
      8300 * 8192 + 7,
      text('\0file 1\n'),
    ]);
    if (editor.makeLink) expect(read(after, '/way/f3')).toEqual(text('file 3\n'));
    expect(requireStore(after).check().problems).toEqual([]);
  },
);

test.for([
  ['rt11-v4-games.rk05', 'rk0'],
  ['rt11-v5.04.rk05', 'rk0'],
  ['rt11-v5.5.ra80', 'rq0'],
])('%s takes files in new segments, adds its own, and has the date', ([file, unit], context) => {
  needMedia(context, file);
  const pack = packContents(readMedia(file), packSizeFor(readMedia(file)));
  const before = requireStore(pack).facts();
  const editor = editorOf(pack, options);
  const data = BIG.subarray(0, 200 * 512);
  editor.writeFile('big.dat', data, 0);
  for (const number of numbers(200)) editor.writeFile(`f${number}.txt`, text(`file ${number}\r\n`), 0);
  editor.remove('f7.txt');
  const { usedSegments, files, usedBlocks, freeBlocks } = requireStore(pack).facts();
  expect([usedSegments > before.usedSegments, files]).toEqual([true, before.files + 200]);

  const session = bootedOn(unit, pack, { model: '11/45' });
  session.run(30e6);
  const run = (line: string) => session.type(`${line}\r`).until('\n.');
  expect(run('DATE') + run('TIME')).toMatch(/25-Dec-98.*15:30:/s);
  expect(run('TYPE F199.TXT')).toContain('file 199\n');
  expect(run('DIRECTORY F199.TXT')).toMatch(/F199 +.TXT +1 +25-Dec-98/);
  expect(run('DIRECTORY/SUMMARY')).toMatch(new RegExp(`${files} Files, ${usedBlocks} Blocks\\s+${freeBlocks} Free`));
  expect(run('COPY BIG.DAT COPY.DAT') + run('COPY F1%%.TXT *.NEW')).not.toContain('?');
  const after = session.machine.mediumIn(unit);
  expect([read(after, 'copy.dat').equals(data), read(after, 'f150.new').subarray(0, 11)]).toEqual([
    true,
    text('file 150\r\n\0'),
  ]);
  expect(requireStore(after).check()).toMatchObject({ files: files + 101, problems: [] });
});
