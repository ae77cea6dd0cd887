// Keeps docs/guide.md true: its excerpts are the source's, and its chains and figures are those of the runs it links to.
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { duration } from '../src/common/text.ts';
import { RK05 } from '../src/devices/rk/rk05.ts';
import { describeCall, stackOf } from '../src/inspect/stack.ts';
import { StoryTeller } from '../src/inspect/story.ts';
import { GUIDE, TOUR } from '../web/tour-steps.ts';
import { mediumOf, ofType, Rig } from './support/rig.ts';
import { starterWith } from './support/unix.ts';

const guide = readFileSync('docs/guide.md', 'utf8');
const prose = guide.replace(/\s+/g, ' ');
const blocksOf = (text: string, language: string) =>
  [...text.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\n\`\`\``, 'g'))].map(([, block]) => block);
const unindented = (text: string) => text.replace(/^ +/gm, '');

/** Runs a step's script as the page does. */
async function open(name: string) {
  const rig = new Rig();
  const events = rig.record();
  const teller = new StoryTeller();
  rig.bus.trace.listen((event) => teller.add(event));
  rig.machine.attach('rk0', mediumOf(starterWith().bytes));
  rig.session.boot('rk0', 'hosted');
  await rig.do(...[...GUIDE, ...TOUR].find((step) => step.name === name).script);
  return { rig, events, teller };
}

test('every excerpt is in the block layer as it stands', () => {
  const source = unindented(['bio', 'physio'].map((name) => readFileSync(`src/block/${name}.ts`, 'utf8')).join());
  expect(blocksOf(guide, 'ts')).toHaveLength(7);
  for (const block of blocksOf(guide, 'ts')) expect(source).toContain(unindented(block));
});

test.each(GUIDE)('$title: the link, the picture, the call chain and the table', async ({ name, title, script }) => {
  const part = guide.split('\n## ').find((each) => each.startsWith(`${title}\n`));
  expect(part).toContain(`(http://127.0.0.1:1170/#tour=${name})`);
  expect(existsSync(`docs/${/!\[.*\]\((.*)\)/.exec(part)[1]}`)).toBe(true);
  expect(part).toContain(`\`${/send "(.*)\\r"/.exec(script.join('\n'))[1]}\``);

  const { rig, events } = await open(name);
  const [chain] = blocksOf(part, 'text');
  expect(stackOf(rig.session).frames.map(describeCall).join('\n').slice(0, chain.length)).toBe(chain);

  const { time } = rig.session.breakpoints.kernel.moment;
  await rig.do('go until "# "');
  const call = events.findLastIndex(({ type, t }) => type === 'sys.call' && t <= time / 1000);
  const happened = events
    .slice(call)
    .map((event) => `${((event.t - events[call].t) / 1000).toFixed(1)} ${event.type} ${event.block ?? ''}`.trim());
  const rows = [...part.matchAll(/^\| ([\d.]+) \| `(.*?)` \| (\d*)/gm)].map((row) => row.slice(1).join(' ').trim());
  expect(rows.length).toBeGreaterThan(2);
  for (const row of rows) expect(happened).toContain(row);
  const ofDisk = ofType(events.slice(call), 'rk.done').flatMap(({ rotate, transfer }) =>
    [rotate, transfer].map(duration),
  );
  for (const [, figure] of part.matchAll(/^\|.*?([\d.]+ ms)/gm)) expect(ofDisk).toContain(figure);
});

test('the figures in its sentences', async () => {
  const readTimes = async (name: string, line: string) => {
    const { rig, teller, events } = await open(name);
    const before = teller.story.files[0].time;
    await rig.type(`${line}\r`, '\n');
    await rig.do('go until "# "');
    return { events, times: [before, teller.story.files[0].time].map(duration) };
  };
  const [miss, hit] = (await readTimes('hit', 'cat small')).times;
  expect(prose).toContain(`take ${miss} the first time, and ${hit} the second`);
  const { events, times } = await readTimes('no-read-ahead', 'sum medium');
  expect(prose).toContain(`take ${times[0]} with read-ahead, and ${times[1]} without`);
  expect(prose).toContain(`turns once in ${RK05.turn / 1e6} ms`);
  expect(prose).toContain(`which takes ${Math.round(ofType(events, 'rk.done')[0].transfer / 1000)} ms`);
  expect(prose).toContain(`comes by just ${(3 * RK05.turn) / RK05.sectors / 1e6} ms after`);
});

test('it is the first link in the README', () => {
  expect(/\]\((.*?)\)/.exec(readFileSync('README.md', 'utf8'))[1]).toBe('docs/guide.md');
});
