import { describe, expect, test } from 'vitest';
import { EXPERIMENTS, runExperiment } from '../../src/lab/index.ts';
import { INITIAL_POINT, PARAMETERS } from '../../src/lab/parameters.ts';
import { plan } from '../../src/lab/plan.ts';
import { readReferences } from '../../src/lab/replay/reader.ts';
import { runJob } from '../../src/lab/run-job.ts';
import { heeds, WORKLOADS } from '../../src/lab/workloads/index.ts';
import { moduleOf } from '../../src/modules/module.ts';
import { scratch } from '../support/command.ts';
import { exampleEntries, mine, SAMPLE_REFERENCES, withV6 } from './support.ts';

const COMMANDS = ['cat medium >a & cp medium b & sum medium; dd if=/dev/rrk0 of=/dev/null bs=4b count=2'];

/** For each parameter, a value other than its default. */
const OTHER = {
  model: '11/70',
  memory: 64,
  nextSector: 'caught',
  raflg: 0,
  nbuf: 6,
  queue: 'scan',
  overlap: 1,
  maxphys: 512,
  profile: 'v7',
  replace: 'mru',
  readahead: 'depth8',
  driver: 'reads-first',
  bio: 'guessing',
  bsize: 2048,
  disk: 'rl02',
  swap: 'rl02',
  processSize: 32_000,
  writes: 'synchronous',
  sync: 1,
  interleave: 5,
  age: 300,
  operation: 'write',
  via: 'raw',
  pattern: 'random',
  run: 4,
  blocks: 10,
  size: 1024,
  work: 20,
  processes: 2,
  files: 'shared',
  drives: 'two',
  situation: 'bad address',
  program: 'bas',
  seed: 2,
  limit: 1,
};
/** These choose what is run at all, or are there to be compared, so they are never refused. */
const ALWAYS = ['type', 'kernel'];

/** For each workload, settings under one of which each parameter that it heeds shows its effect. */
const SETTINGS = {
  access: [
    { blocks: 40, pattern: 'sequential' },
    { blocks: 40, pattern: 'random', processes: 3, size: 8192, work: 3 },
    { blocks: 40, operation: 'write', size: 128, work: 30 },
    { blocks: 40, operation: 'write', size: 128, pattern: 'random', run: 4, processes: 3 },
    { blocks: 40, via: 'raw', size: 2048, profile: 'netbsd' },
    { blocks: 40, via: 'block', processes: 5, size: 16_384, memory: 96 },
  ],
  shell: [{}, { profile: 'netbsd' }],
  'power-cut': [{}, { model: '11/70', memory: 1024 }, { profile: 'v7', nbuf: 8 }],
  fault: [
    { situation: 'read-ahead fails' },
    { situation: 'delayed write fails' },
    { situation: 'bad address' },
    { situation: 'read-ahead fails', raflg: 0 },
  ],
  assembly: [{}],
  replay: [{}, { nbuf: 50 }],
  'compile-replay': [{}],
  'large-blocks': [
    { blocks: 40, pattern: 'random', readahead: 'depth4' },
    { blocks: 48, raflg: 0, interleave: 4, work: 3 },
    { blocks: 48, work: 10 },
  ],
  'interleave-search': [
    { blocks: 30, readahead: 'depth4' },
    { blocks: 30, raflg: 0, work: 2 },
    { blocks: 30, raflg: 0, work: 3 },
  ],
  swapping: [
    { processes: 6, memory: 96 },
    { processes: 12, memory: 64, processSize: 3200, model: '11/70' },
  ],
  tape: [{ blocks: 100 }],
};
/** This bread guesses two blocks on, where the fault workload has its bad block. */
const GUESSING = exampleEntries('bread', (source) => source.replace('APART = 3', 'APART = 2'));
const OWN = {
  module: moduleOf({ ...exampleEntries('driver'), ...GUESSING }),
  references: readReferences(SAMPLE_REFERENCES),
};

describe.for(Object.keys(WORKLOADS))('the %s workload', (type) => {
  const tags = ['power-cut', 'assembly', 'compile-replay'].includes(type) ? ['long'] : [];
  test('is changed by every parameter that it accepts', { tags }, (context) => {
    const images = { ...OWN, ...(['assembly', 'compile-replay'].includes(type) && withV6(context)) };
    const results = new Map();
    function resultOf(point) {
      const key = JSON.stringify(point);
      if (!results.has(key)) results.set(key, runJob({ point, commands: COMMANDS }, images));
      return results.get(key);
    }
    const points = SETTINGS[type].map((settings) => ({ ...INITIAL_POINT, type, ...settings }));
    const changes = (point, name) => {
      const other = { ...point, [name]: OTHER[name] };
      if (!heeds(other, name) || resultOf(point).status !== 'ok') return false;
      return (
        (name === 'limit' || resultOf(other).status === 'ok') &&
        JSON.stringify(resultOf(other)) !== JSON.stringify(resultOf(point))
      );
    };
    const names = Object.keys(WORKLOADS[type].heeds).filter((name) => !ALWAYS.includes(name));
    expect(names.filter((name) => !points.some((point) => changes(point, name)))).toEqual([]);
  });
});

test.for(['access', 'shell', 'fault', 'replay', 'swapping', 'tape'])(
  'the %s workload is changed by no parameter that it refuses',
  (type) => {
    for (const settings of SETTINGS[type]) {
      const point = { ...INITIAL_POINT, type, ...settings };
      const others = Object.entries(OTHER).filter(([name, value]) => !heeds({ ...point, [name]: value }, name));
      const [plain, changed] = [point, { ...point, ...Object.fromEntries(others) }].map((each) =>
        runJob({ point: each, commands: COMMANDS }, OWN),
      );
      // Another number of buffers changes how long the boot takes, and so where the platter is at the start.
      const rough = ({ readings }) =>
        Object.values(readings).map((each) => (typeof each === 'number' ? each.toFixed(1) : each));
      expect([changed.status, ...rough(changed)], JSON.stringify(settings)).toEqual(['ok', ...rough(plain)]);
    }
  },
);

test('every parameter is heeded by some workload', () => {
  const heeded = new Set(Object.values(WORKLOADS).flatMap((workload) => Object.keys(workload.heeds)));
  expect(heeded).toEqual(new Set(Object.keys(PARAMETERS)));
});

test.each([
  [
    { workload: { commands: ['ls'] }, sweep: { interleave: [1, 3] } },
    {},
    'interleave has no effect on the shell workload',
  ],
  [{ sweep: { run: [1, 2] } }, {}, 'run has an effect only with pattern=random, so sweeping it'],
  [{ workload: { via: 'raw', size: 4096 } }, { maxphys: 512 }, /^maxphys has an effect only with .*profile=netbsd/],
  [{ workload: { via: 'raw' } }, { age: 100 }, 'age has an effect only with via=file, so setting it'],
  [{ workload: { type: 'power-cut' } }, { blocks: 5 }, 'blocks has no effect on the power-cut workload'],
  [{ cases: { a: {}, b: { writes: 'delayed' } } }, {}, /^writes .* the cases that differ in it/],
  [{ sweep: { age: [0, 100] } }, { via: 'raw' }, 'give it one value'],
])('%j with %j is refused', (parts, set, message) => expect(() => plan(mine(parts), set)).toThrow(message));

test.each([
  [{ sweep: { pattern: ['sequential', 'random'], run: [1, 2] } }, {}, []],
  [{ kernel: { profile: 'netbsd', maxphys: 512 }, workload: { via: 'raw', size: 1024 } }, { maxphys: 1024 }, []],
  [
    { sweep: { age: [0, 100] } },
    { via: 'raw', age: 0 },
    ['age has an effect only with via=file, and is ignored here.'],
  ],
  [{ pack: { image: 'p' } }, {}, ['image has an effect only with type=shell, and is ignored here.']],
])('%j with %j is accepted', (parts, set, notices) => expect(plan(mine(parts), set).notices).toEqual(notices));

test('a file with a fixed parameter that is ignored runs, with a notice', async () => {
  const folder = scratch({ 'e.json': JSON.stringify(mine({ workload: { blocks: 2, run: 4 } })) });
  const { status, stdout, stderr } = await folder.run(['experiment', 'e.json', '--format', 'json']);
  const notice = 'run has an effect only with pattern=random, and is ignored here.';
  expect([status, JSON.parse(stdout).assumptions[0], stderr]).toEqual([0, notice, expect.stringContaining(notice)]);
});

test('a sweep whose values all come to the same says so', async () => {
  const { notices } = await runExperiment(
    mine({ workload: { blocks: 4 }, sweep: { profile: ['v6', 'tru64'], work: [0, 50] } }),
  );
  expect(notices).toEqual(['The values of profile that were tried made no difference to any row.']);
});

test('no built-in experiment has a parameter that it ignores', () => {
  const images = { v6Root: new Uint8Array(), v6Sources: new Uint8Array() };
  expect(EXPERIMENTS.flatMap((each) => plan(each, {}, images).notices)).toEqual([]);
});
