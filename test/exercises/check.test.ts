// The checkers accept right solutions, and tell what is wrong with the others.
import { describe, expect, test } from 'vitest';
import { EXERCISES, exerciseNamed } from '../../src/lab/exercises/catalogue.ts';
import { PlannedSchedule, schedulesAfter } from '../../src/lab/exercises/schedules.ts';
import { MISTAKES } from './mistakes/all.ts';
import { check, edited, solution } from './support.ts';

const sentences = (story: string) => story.split(/[.?](?: |$)/).length - 1;
const lineAt = (source: string, line: number) => source.split('\n')[line - 1];

function failure(exercise: string, source: string) {
  const verdict = check(exercise, source);
  if (verdict.solved) throw new Error('it was taken for a solution');
  expect(sentences(verdict.story)).toBeGreaterThanOrEqual(2);
  expect(sentences(verdict.story)).toBeLessThanOrEqual(4);
  expect(verdict.timeline.length).toBeLessThanOrEqual(25);
  if (verdict.timeline.length > 0) expect(verdict.timeline.at(-1).line).toBe(verdict.line);
  expect(structuredClone(verdict)).toStrictEqual(verdict);
  return verdict;
}

describe('a right solution passes', () => {
  test.each(EXERCISES.flatMap(({ name }) => ['js', 'ts'].map((type) => [name, type])))('%s.%s', (name, type) =>
    expect(check(name, solution(`${name}.${type}`))).toEqual({
      solved: true,
      summary: expect.stringMatching(/^It passed \d+ scenarios in \d{3,} interleavings/),
    }),
  );

  test('an elevator that leaves a late request for its own cylinder to the next sweep', () => {
    const source = edited(
      'elevator',
      ['function choose', 'const owed = new WeakSet();\nfunction choose'],
      ['* head.direction >= 0', '* head.direction > 0 || owed.has(request)'],
      ['return candidates', 'const next = candidates'],
      [
        '[0];',
        `[0];
        if (distance(next) > 0) for (const each of waiting) if (each.cylinder === next.cylinder) owed.add(each);
        return next;`,
      ],
    );
    expect(check('elevator', source).solved).toBe(true);
  });
});

describe('a starting file fails', () => {
  test.each([
    ['elevator', /went from cylinder 10 to 90, straight past the request for 30/],
    ['lost-wakeup', /although its transfer is over\. The disk interrupted at line \d+.*the wakeup was lost/],
    ['breada', /asked for block 5, but should have been asked for block 5, then block 6/],
    ['getblk', /reads it again.*A block has at most one buffer/],
    ['physio', /gave the driver 2560 bytes at once, and it can take only 1024/],
    ['rk11', /sleeps for ever.*one that is over must be given to biodone/],
  ])('%s', (name, story) => expect(failure(name, exerciseNamed(name).start).story).toMatch(story));
});

describe('a wrong solution fails, in the simplest scenario that shows it', () => {
  test.each(MISTAKES.map((each) => [each.title, each]))('%s', (_, { exercise, source, scenario, story, at }) => {
    const verdict = failure(exercise, source);
    expect(verdict).toMatchObject({ scenario, story: expect.stringMatching(story) });
    expect(verdict.line && lineAt(source, verdict.line)).toEqual(at && expect.stringContaining(at));
  });

  test('and in random work, if no named scenario does', () => {
    const source = edited('elevator', ['waiting.filter(', 'waiting.slice(0, 7).filter(']);
    expect(failure('elevator', source)).toMatchObject({
      scenario: 'random work',
      story: expect.stringMatching(/straight past|turned back|another request had been waiting/),
    });
  });
});

describe('the timeline', () => {
  test('shows the interrupt that comes between the test and the sleep', () => {
    const { start } = exerciseNamed('lost-wakeup');
    const steps = failure('lost-wakeup', start).timeline.slice(-5);
    expect(steps.map(({ actor, text }) => `${actor}: ${text.replace(/line \d+/, 'line N')}`)).toEqual([
      'disk: the read of block 5 ends, and interrupts process A at line N',
      'interrupt: calls wakeup on buffer 0 (block 5), which wakes nobody',
      'process A: holds interrupts off',
      'process A: sleeps on buffer 0 (block 5)',
      'process A: is never woken',
    ]);
    expect(lineAt(start, Number(/line (\d+)/.exec(steps[0].text)[1]))).toContain('return flags');
  });

  test("has the RK11's times, the same in every check, and leaves out all but the last steps", () => {
    const { source } = MISTAKES.find(({ name }) => name === 'never gives up');
    const verdict = failure('rk11', source);
    const failures = verdict.timeline.filter(({ text }) => text.includes('fails with SKE')).map(({ ms }) => ms);
    expect(verdict.timeline[0].text).toMatch(/^\(\d+ earlier steps\)$/);
    // Each retry waits for one turn of the disk.
    expect(failures[1] - failures[0]).toBeCloseTo(40);
    expect(check('rk11', source)).toEqual(verdict);
  });
});

describe('a file that is no attempt at the exercise', () => {
  const GETBLK = solution('getblk.js');

  test.each([
    ['getblk', ' \n', /could not be loaded.*it is empty/],
    ['getblk', 'const a = 1;', /must end with, for example, export default/],
    ['getblk', solution('rk11.js'), /needs an entry named "mine" in blockLayers; it seems to be for another exercise/],
    ['getblk', GETBLK.replace("'mine'", "'ours'"), /needs an entry named "mine" in blockLayers; its starting file/],
    ['breada', GETBLK, /attach returns no breada\. Is this the file of another exercise/],
    ['getblk', GETBLK.replace('{ getblk, brelse }', '{ getblk }'), /attach returns no brelse/],
    ['rk11', solution('rk11.js').replace('{ strategy, interrupt }', '{ strategy }'), /a function named interrupt/],
  ])('%#', (exercise, source, story) => expect(failure(exercise, source).story).toMatch(story));

  test('an unknown exercise is bad input', () =>
    expect(() => check('getblock', GETBLK)).toThrow(/no exercise "getblock"; choose elevator, .* or rk11/));
});

describe('code that throws is stopped at its line', () => {
  test.each([
    ['getblk', 'function attach', 'loading the file'],
    ['getblk', 'function take', 'one read'],
    ['getblk', 'free.wanted = true', 'no free buffer'],
    ['elevator', 'const ahead', 'one request'],
    ['rk11', 'const queue', 'one read'],
    ['rk11', 'write(RKCS, RESET', 'a soft error'],
  ])('%s, before %s', (exercise, text, scenario) => {
    const source = edited(exercise, [text, `null.oops; ${text}`]);
    const verdict = failure(exercise, source);
    expect(verdict).toMatchObject({ scenario, story: expect.stringContaining('TypeError') });
    expect(lineAt(source, verdict.line)).toContain('null.oops');
  });

  test('catching a broken rule does not hide it', () => {
    const source = edited(
      'getblk',
      ['spare.b_flags & B_DELWRI', 'false'],
      ['rehash(spare, dev, blkno);', 'try { rehash(spare, dev, blkno); } catch {}'],
    );
    expect(failure('getblk', source).story).toContain('dirty data lost');
  });
});

test('console.log is heard from the run that fails, and from no other', () => {
  const logged = [];
  const source = edited(
    'elevator',
    ['const ahead', 'console.log(waiting.length); const ahead'],
    [' * head.direction', ''],
  );
  const { timeline } = check('elevator', source, (text) => logged.push(text));
  expect(logged).toEqual(['mine.js:4: 1', 'mine.js:4: 1', 'mine.js:4: 2']);
  expect(timeline.filter(({ text }) => text.startsWith('serves'))).toHaveLength(3);
});

test('every interleaving is tried once, those nearest the ordinary course first', () => {
  const run = (schedule) => [2, 1, 3, 2].map((options) => schedule.choose(options)).join('');
  const ordinary = new PlannedSchedule();
  const tried = [run(ordinary)];
  for (const schedule of schedulesAfter(ordinary, 100)) tried.push(run(schedule));
  expect(tried.join(' ')).toBe('0000 1000 0010 0020 0001 1010 1020 1001 0011 0021 1011 1021');
});
