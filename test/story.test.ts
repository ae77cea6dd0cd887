// What the first screen tells of a command, and two machines side by side.
import { expect, test } from 'vitest';
import { Journeys } from '../src/inspect/journeys.ts';
import { StoryTeller } from '../src/inspect/story.ts';
import { tell } from '../src/inspect/story-words.ts';
import { starterPack } from '../src/kernel/starter-pack.ts';
import { firstDifference } from '../src/lab/first-difference.ts';
import { runSide } from '../src/lab/side-by-side.ts';
import { ofType } from './support/rig.ts';
import { shellOf, trialOn } from './support/systems.ts';
import { starter, traceOf } from './support/unix.ts';

function teller(session = starter()) {
  const stories = new StoryTeller();
  session.onTrace((event) => stories.add(event));
  return (line: string) => {
    session.command(line);
    session.wait(1);
    return {
      ...stories.story,
      text: tell(stories.story)
        .map(({ text }) => text)
        .join(' '),
    };
  };
}

test("a daemon's story gives way to the shell at the console, and does not replace that", () => {
  const stories = new StoryTeller();
  const [cron, shell] = [5, 9];
  const call = (pid: number, name: string) => stories.add({ t: 0, type: 'sys.call', pid, name, args: [0], text: '' });
  const awaitKey = () => stories.add({ t: 0, type: 'proc.sleep', pid: shell, on: 'a key' });
  call(cron, 'read');
  call(cron, 'fork');
  stories.add({ t: 0, type: 'proc.run', pid: shell, name: 'sh' });
  awaitKey();
  call(shell, 'fork');
  call(shell, 'fork');
  expect(stories.story).toMatchObject({ serial: 2, over: false });
  awaitKey();
  call(cron, 'fork');
  expect(stories.story).toMatchObject({ serial: 2, over: true });
});

test("a miss and a hit differ plainly in the read's own time", () => {
  const run = teller();
  const [miss, hit] = [run('cat small'), run('cat small')];
  expect(miss.text).toMatch(/^cat took .* It read 512 bytes of small, .* 1 had to be fetched from the disk \(a miss\)/);
  expect(hit.text).toContain('asked the cache for 1 block: 1 was there already (a hit).');
  expect(miss.files[0].time).toBeGreaterThan(5 * hit.files[0].time);
});

test('a story has its read-ahead, writes and raw transfers, and its parts of time add up', () => {
  const run = teller();
  const stories = [
    'sum medium',
    'echo hello >note',
    'dd if=/dev/rrk0 of=/dev/null bs=24b count=1',
    'sleep 2',
    'cat big | wc',
  ].map(run);
  expect(stories[0].text).toContain(
    '39 blocks were read ahead, before being asked for, and 39 of them were then used.',
  );
  expect(stories[1].text).toMatch(/wrote 6 bytes to note.* delayed/);
  expect(stories[2].text).toContain('1 raw transfer moved 12,288 bytes');
  expect(stories[3].time.other).toBeGreaterThan(1e6);
  expect(stories[4].programs.sort()).toEqual(['cat', 'wc']);
  expect(stories.map(({ serial, over }) => over && serial)).toEqual([1, 2, 3, 4, 5]);
  for (const { time, began, until } of stories)
    expect(Object.values(time).reduce((a, b) => a + b)).toBeCloseTo(until - began, 0);
});

test.for(['v5', 'v6', 'bsd2.9'])('real %s has stories too', (name, context) => {
  const { text, over } = teller(shellOf(context, name, 'on'))('cat /bin/ls >/dev/null');
  expect([over, text]).toEqual([
    true,
    expect.stringMatching(/^cat took .*waiting for the disk.* It read [\d,]+ bytes of \/bin\/ls/),
  ]);
});

test('a request goes from the cache to the platter and back', () => {
  const journeys = new Journeys();
  const { events } = traceOf(starter(), 'cat small');
  const places = events.map((event) => {
    journeys.add(event);
    const miss = journeys.latest(0).find(({ kind, call }) => kind === 'miss' && call === 'read');
    return miss && (miss.at ?? 'over');
  });
  expect([...new Set(places)]).toEqual([undefined, 'cache', 'queue', 'platter', 'controller', 'over']);
  expect(places.at(-1)).toBe('over');
});

const onStarter = (command: string) => ({
  packs: new Map([['rk0', starterPack()]]),
  bootUnit: 'rk0',
  system: 'starter',
  command,
});

test('two settings differ first at the first read-ahead, and like machines do not differ', () => {
  const [on, off, again] = [1, 0, 1].map((raflg) =>
    runSide(onStarter('sum medium'), { kernel: 'hosted', settings: { raflg } }),
  );
  const [ahead] = ofType(on.events, 'bio.readahead');
  expect(firstDifference([on, off]).sides[0]).toEqual({ t: ahead.t, did: `reads block ${ahead.block} ahead` });
  expect([off.took > 2 * on.took, off.output]).toEqual([true, on.output]);
  expect(again).toEqual(on);
  expect(firstDifference([on, again]).sides).toEqual([]);
});

test('our kernel and real V6 do the same for a command, within 2% of the time', (context) => {
  const runs = ['hosted', 'native'].map((kernel) =>
    runSide({ ...trialOn(context, 'v6'), command: 'sum /bin/ed' }, { kernel }),
  );
  expect(firstDifference(runs)).toEqual({ alike: 110, sides: [] });
  expect(Math.abs(runs[0].took / runs[1].took - 1)).toBeLessThan(0.02);
});

test('a command that cannot be typed, or a kernel that the pack lacks, is refused; one that never ends is cut short', () => {
  expect(() => runSide(onStarter(' '), {})).toThrow('there is no command');
  expect(() => runSide(onStarter('echo “a”'), {})).toThrow('which the console cannot type');
  expect(() => runSide(onStarter('ls'), { kernel: 'native' })).toThrow('No boot program');
  expect(runSide(onStarter('sleep 30000'), {})).toMatchObject({ cutShort: true, story: { over: false } });
});
