import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EARLY_UNIX_DATES, printableTime, RT11_DATES, UNIX_DATES } from '../../src/formats/dates.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { V6 } from '../../src/formats/unix-fs/layout.ts';
import { Session } from '../../src/index.ts';
import { ShellSession } from '../../src/lab/shell-session.ts';
import { parseDate, setGuestDate } from '../../src/session/guest-date.ts';
import { openSaved } from '../../src/session/history/open-saved.ts';
import { readSaved } from '../../src/session/history/read-saved.ts';
import { writeSaved } from '../../src/session/history/write-saved.ts';
import { runToEnd } from '../../src/session/job.ts';
import { needMedia, readMedia } from '../support/media.ts';
import { starterWith, synced } from '../support/unix.ts';
import { rt11Pack, seconds, tool } from './support.ts';

const [LATE, EARLY] = ['2026-12-25T15:30', '1998-12-25T15:30'].map(seconds);

test('a date is moved only if it must be, and keeps its day, weekday and time', () => {
  const withoutYear = (time: number) => new Date(time * 1000).toUTCString().replace(/ \d{4} /, ' ');
  const property = fc.property(
    fc.noBias(fc.integer({ min: -2e9, max: 5e9 })),
    fc.constantFrom(EARLY_UNIX_DATES, UNIX_DATES, RT11_DATES),
    (time, [earliest, latest]) => {
      fc.pre(!withoutYear(time).includes('29 Feb'));
      const moved = printableTime(time, [earliest, latest]);
      expect([moved >= earliest && moved <= latest, withoutYear(moved), moved === time]).toEqual([
        true,
        withoutYear(time),
        time >= earliest && time <= latest,
      ]);
    },
  );
  fc.assert(property, { seed: 18, numRuns: 200 });
  const leapDays = [EARLY_UNIX_DATES, RT11_DATES].map((range) => printableTime(seconds('2000-02-29T12:00'), range));
  expect(leapDays).toEqual(['1972-02-29T12:00', '1994-03-01T12:00'].map(seconds));
});

test('a day alone is its noon, and a day that does not exist is refused', () => {
  const read = (text: string) => parseDate(text, () => 5000).getTime() / 1000;
  expect(['now', '1985-03-04', '1985-03-04T00:05'].map(read)).toEqual([
    5,
    seconds('1985-03-04T12:00'),
    seconds('1985-03-04T00:05'),
  ]);
  for (const text of ['1985-02-30', '1985-03-04T24:00', '4/3/85', '']) expect(() => read(text)).toThrow('YYYY-MM-DD');
});

test('V6 prints the date of a file that is put on its pack today', async (context) => {
  needMedia(context, 'unix-v6-root-bootable.rk05');
  const { disk, read } = tool({ p: readMedia('unix-v6-root-bootable.rk05'), h: 'hello\n' });
  await Promise.all([disk('put p h /h'), disk('mkfs new')]);
  const session = new ShellSession({ kernel: 'native', packs: [read('p')] }).logIn();
  expect(session.command('ls -l /h')).toMatch(/ 6 [A-Z][a-z]{2} +\d+ +(([01]\d|2[0-3]):[0-5]\d|19\d\d) \/h/);
  const made = openVolume(read('new'));
  for (const time of [made.superBlock.time, made.lookup('/').mtime])
    expect(new Date(time * 1000).toJSON()).toMatch(/^19[89]/);
});

test.each(['rk0', 'rk1'])("a file that is put on %s gets a date that V6 can print, whatever the pack's own", (unit) => {
  const { bytes } = starterWith();
  V6.superBlock.write(bytes, 512, { time: LATE });
  const session = new ShellSession({ kernel: 'hosted', packs: [bytes, bytes] }).logIn();
  session.media.input({ type: 'put', unit, path: '/f', file: 'x' });
  expect(synced(session, Number(unit[2])).lookup('/f').mtime).toBeCloseTo(EARLY, -2);
});

test('the date is said, holds over the sync of a running kernel, and is in a recording', () => {
  const notices: string[] = [];
  const session = new Session({ media: { rk0: starterWith().bytes }, onNotice: (text) => notices.push(text) });
  session.boot('rk0');
  session.until('# ');
  const start = session.history.startHere();
  session.history.recordFrom(start);
  session.type('echo x >f\r');
  session.until('# ');
  setGuestDate(session, 'rk0', new Date(LATE * 1000));
  session.boot('rk0');
  session.until('# ');
  expect(notices).toEqual([expect.stringMatching(/cannot print 2026-12-25.* Fri, 25 Dec 1998 15:30:00/)]);

  const replayed = new Session();
  runToEnd(openSaved(replayed, readSaved(writeSaved(session.history.save(start), {})), true));
  const { time: atFirst } = replayed.kernel.core.clock;
  replayed.run(session.now - replayed.now);
  expect([new Date(atFirst * 1000).getUTCFullYear(), replayed.kernel.core.clock.time]).toEqual([
    1975,
    expect.closeTo(EARLY, -2),
  ]);
});

test('a pack that cannot be given a date is left alone, with a notice', () => {
  const notices: string[] = [];
  const media = { rk0: starterWith().bytes, rk1: rt11Pack().fill(1, 3072) };
  const session = new Session({ media, onNotice: (text) => notices.push(text) });
  session.media.input({ type: 'set', setting: 'protect', unit: 'rk0', locked: true });
  for (const unit of ['rk0', 'rk1']) setGuestDate(session, unit, new Date(LATE * 1000));
  expect(notices).toEqual([
    expect.stringMatching(/not set.*write-protected/),
    expect.stringMatching(/not set.*no pack of Unix or RT-11/),
  ]);
  expect(Buffer.from(session.image('rk0')).equals(media.rk0)).toBe(true);
});
