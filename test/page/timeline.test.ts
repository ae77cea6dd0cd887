// How the timeline and the summaries put the trace together. These need no browser.
import { expect, test } from 'vitest';
import { timelineOf } from '../../src/inspect/timeline.ts';
import { Touch } from '../../src/inspect/touch.ts';
import { TraceSummary } from '../../src/inspect/trace-summary.ts';
import { printedLines } from '../../web/panels/paper.ts';

const command = (t, block, more = {}) => ({
  t,
  type: 'rq.command',
  function: 'read',
  drive: 0,
  block,
  words: 256,
  address: 0,
  ...more,
});
const done = (t, block, more = {}) => ({
  t,
  type: 'rq.done',
  function: 'read',
  drive: 0,
  block,
  error: 0,
  cylinders: 1,
  seek: 60,
  rotate: 30,
  transfer: 10,
  ...more,
});

test('commands that come together and end in another order each get their own times', () => {
  const events = [command(0, 900), command(0, 5), command(0, 70), done(100, 5), done(200, 70), done(300, 900)];
  const { requests } = timelineOf(events, 300);
  expect(requests.map(({ label, doneAt, spent }) => [label, doneAt, spent.queue, spent.seek])).toEqual([
    ['read of block 900 on rq0', 300, 200, 60],
    ['read of block 5 on rq0', 100, 0, 60],
    ['read of block 70 on rq0', 200, 100, 60],
  ]);
  expect(new Set(requests.map(({ id }) => id)).size).toBe(3);
});

test('characters and their interrupts have lanes of their own, and a drive that does not exist upsets nothing', () => {
  const events = [
    command(0, 2 ** 31, { drive: 999 }),
    { t: 1, type: 'rq.interrupt', cause: 'done', drive: 999 },
    { t: 2, type: 'dz.character', line: 3, direction: 'in', byte: 0o15 },
    { t: 3, type: 'pclk.interrupt', vector: 0o104 },
  ];
  const { spans, lanes } = timelineOf(events, 3);
  expect(spans.map(({ label }) => label)).toEqual(['UDA50: done', '\\15 in on dz line 3', 'pclk interrupts at 104']);
  expect(lanes.slice(8)).toEqual(['character', 'vector']);
  const summary = new TraceSummary();
  for (const event of events) summary.add(event);
  expect([summary.latestUnit, summary.touchedOn('rq999', 1).length]).toEqual([undefined, 0]);
});

test('the blocks that have been touched on a large disk are given by the track', () => {
  const summary = new TraceSummary();
  summary.add(command(0, 51 * 9000 + 50, { function: 'write', words: 512 }));
  summary.add(command(1, 51 * 9001 + 7));
  expect([...summary.touchedOn('rq0', 51).subarray(8999, 9003)]).toEqual([
    0,
    Touch.written,
    Touch.read | Touch.written,
    0,
  ]);
});

test('a printed line that is struck again shows as it would on paper', () => {
  expect(printedLines('NAME\r____  x\n\ta\x1b\nlast\n\n\f')).toEqual(['NAME  x', '        a', 'last']);
});
