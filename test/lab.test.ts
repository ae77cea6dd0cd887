import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { asCsv, EXPERIMENTS, InputError, parseExperiment, runExperiment } from '../src/lab/index.ts';
import { plan } from '../src/lab/plan.ts';
import { scratch } from './support/command.ts';
import { needMedia, readMedia, V6_SOURCES } from './support/media.ts';
import { program, starterWith } from './support/unix.ts';

const V6 = 'unix-v6-root.rk05';
/** Each thread optimises the emulator anew, and with these spends less on that. Later versions of V8 lack some. */
const THRIFTY = process.versions.v8.startsWith('11.')
  ? ['--interrupt-budget=1000000', '--min-semi-space-size=16', '--single-threaded-gc']
  : [];

describe("results, held to what the RK05's geometry predicts", () => {
  test.each([
    ['consecutive blocks', { interleave: 1 }, 43.33],
    ['blocks 2 apart, on a processor that keeps up', { interleave: 2, model: '11/70' }, 8.33],
    ['blocks 3 apart', { interleave: 3 }, 11.67],
    ['blocks 4 apart', { interleave: 4 }, 15],
    ['blocks 6 apart', { interleave: 6 }, 21.67],
    ['long raw reads', { via: 'raw', size: 49_152, blocks: 960 }, 5],
    ['random blocks, with the next request waiting', { via: 'block', pattern: 'random', processes: 3 }, 73.3],
  ])('%s', async (_, set, predicted) => {
    const { rows } = await runExperiment({ version: 1, name: 'test' }, { set });
    expect(Math.abs(rows[0].msPerBlock / predicted - 1)).toBeLessThan(0.04);
  });

  test('the real kernel agrees with the hosted one', async (context) => {
    needMedia(context, V6);
    const { rows } = await runExperiment('interleave', {
      v6Root: readMedia(V6),
      set: { model: '11/40', interleave: [2, 3] },
    });
    expect(rows.map(({ kernel }) => kernel)).toEqual(['hosted', 'native', 'hosted', 'native']);
    for (const index of [0, 2])
      expect(Math.abs(rows[index].msPerBlock / rows[index + 1].msPerBlock - 1)).toBeLessThan(0.03);
  });
});

/** A quick one of each way of running: a program, the shell, a replay that a thread remembers, and tape. */
const RUN_TWICE = ['aging', 'cache-size', 'errors', 'replacement', 'tape-blocking'];

test.for(EXPERIMENTS.map(({ name }) => name))(
  '%s gives its rows, a finding and a report, on any number of threads',
  { tags: 'long' },
  async (name, context) => {
    if (['assembly-1974', 'replacement'].includes(name)) needMedia(context, V6, V6_SOURCES);
    const folder = scratch();
    const run = (...options: string[]) => folder.run(['experiment', name, '--format', 'json', ...options], '', THRIFTY);
    const first = await run('--workers', '2', '--report', 'r.html');
    const result = JSON.parse(first.stdout);
    expect(first.status).toBe(0);
    if (RUN_TWICE.includes(name)) expect((await run('--workers', '3')).stdout).toBe(first.stdout);
    expect(new Set(result.rows.map(({ status }) => status))).toEqual(new Set(['ok']));
    expect(result.finding).not.toMatch(/runs from|NaN|undefined/);
    expect(String(folder.read('r.html'))).toMatch(/<svg.*Finding.*Method.*Source.*Assumptions.*<table/s);
  },
);

test("the manual's own experiment prints what the manual says, however its file is encoded", async () => {
  const [, json, output] = /```json\n(.*?)```\n\n```text\n(.*?)```/s.exec(readFileSync('docs/experiments.md', 'utf8'));
  const folder = scratch({ plain: json, windows: Buffer.from(`\ufeff${json.replaceAll('\n', '\r\n')}`, 'utf16le') });
  for (const name of ['plain', 'windows']) expect((await folder.run(['experiment', name])).stdout).toBe(output);
});

test("a user's pack is never written, and a workload that never ends is stopped at the limit", async () => {
  const pack = Buffer.from(starterWith({ spin: program('br .') }).bytes);
  const experiment = (commands) =>
    JSON.stringify({ version: 1, name: 'mine', pack: { image: 'p' }, workload: { commands, limit: 20 } });
  const folder = scratch({ p: pack, 'a.json': experiment(['cp medium f; sync']), 'b.json': experiment(['spin']) });
  const [[copied], [spun]] = await Promise.all(
    ['a.json', 'b.json'].map(
      async (name) => JSON.parse((await folder.run(['experiment', name, '--format', 'json'])).stdout).rows,
    ),
  );
  expect(copied.diskWrites).toBeGreaterThan(40);
  expect(spun).toMatchObject({ seconds: null, status: 'stopped at the limit of 20 s of emulated time' });
  expect(folder.read('p').equals(pack)).toBe(true);
});

test("a user's text stays text in the report and in CSV", async () => {
  const experiment = {
    version: 1,
    name: '<script>',
    workload: { blocks: 2 },
    cases: { '=1+1': {}, '<img src=x>,"': {} },
    measures: ['diskReads'],
  };
  const folder = scratch({ 'e.json': JSON.stringify(experiment) });
  await folder.run(['experiment', 'e.json', '--report', 'r.html']);
  expect(String(folder.read('r.html'))).not.toMatch(/<script|<img/);
  expect(asCsv(await runExperiment(experiment))).toBe(`case,diskReads\n'=1+1,2\n"<img src=x>,""",2\n`);
});

test.each([
  ['nothing', 'there is no experiment "nothing"; there is read-ahead,'],
  ['aging --set colour=red', 'there is no parameter "colour"; there is model,'],
  ['aging --set interleave=24', 'interleave is 1 to 23, not "24"'],
  ['aging --set nbuf=500', 'nbuf is 6 to 397'],
  ['aging --set seed=1..400', 'the sweep has 2400 points, and the most is 2000'],
  ['raw-io --set size=100', 'a raw size is a multiple of 512'],
  ['aging --report no/r.html', 'no/r.html: no such file'],
  ['broken.json', 'broken.json: line 2: not JSON'],
  ['newer.json', '"version" is 2, and this release reads version 1'],
  ['typo.json', '"swep" is not known'],
])('experiment %s is refused', async (line, message) => {
  const folder = scratch({
    'broken.json': '{\n"a" 1}',
    'newer.json': '{"version": 2}',
    'typo.json': '{"version": 1, "name": "", "swep": {}}',
  });
  expect(await folder.run(['experiment', ...line.split(' ')])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test('without V6, assembly-1974 says how to get it', () =>
  expect(runExperiment('assembly-1974')).rejects.toThrow('pdp11-lab get v6'));

test('any JSON gives a plan or an InputError', () => {
  const name = fc.constantFrom(
    'nbuf',
    'model',
    'work',
    'commands',
    'image',
    'x',
    'y',
    'case',
    'type',
    '__proto__',
    'constructor',
    '',
  );
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), name, fc.nat(50), fc.array(fc.oneof(name, fc.nat(50))));
  const part = fc.oneof(value, fc.dictionary(name, value), fc.dictionary(name, fc.dictionary(name, value)));
  const key = fc.constantFrom(
    'machine',
    'kernel',
    'pack',
    'workload',
    'sweep',
    'cases',
    'measures',
    'chart',
    'references',
  );
  const property = fc.property(fc.dictionary(key, part, { maxKeys: 2 }), (parts) => {
    try {
      expect(plan(parseExperiment(JSON.stringify({ version: 1, name: 'x', ...parts }))).jobs.length).toBeGreaterThan(0);
    } catch (error) {
      expect(error, String(error?.stack)).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1170, numRuns: 3000 });
});
