import { expect, test } from 'vitest';
import { runExperiment } from '../../src/lab/index.ts';
import { mine } from './support.ts';

const findingOf = async (name, set) => (await runExperiment(name, { set })).finding;

test('a claim whose rows are missing or whose condition fails is left out, and the others stay', async () => {
  const claims = [
    (rows) => `Two blocks take ${rows.get('diskReads', { blocks: 2 })} reads.`,
    (rows) => `Nine take ${rows.get('diskReads', { blocks: 9 })}.`,
    (rows) => rows.get('diskReads', { blocks: 3 }) > 100 && 'Three take very many.',
    (rows) => `That is on an ${rows.setting('model')}.`,
  ];
  const experiment = mine({ sweep: { blocks: [2, 3] }, claims });
  expect(await findingOf(experiment, {})).toBe('Two blocks take 2 reads. That is on an 11/45.');
  expect(await findingOf(experiment, { blocks: 3, model: ['11/40', '11/70'] })).toBe(
    '[model=11/40] That is on an 11/40. [model=11/70] That is on an 11/70.',
  );
});

test.each([
  ['write-policy', { blocks: 20 }, { size: [128, 2048] }, { size: [512, 2048] }, 'waits for that buffer'],
  ['read-ahead', { blocks: 40, pattern: 'sequential', work: 4 }, {}, { via: 'block' }, 'has gone by'],
  ['interleave', { blocks: 48, model: '11/45' }, { interleave: [1, 3] }, { interleave: [3, 6] }, 'too close'],
  ['cache-size', { nbuf: [6, 100] }, {}, { profile: 'v7' }, 'written at once'],
  ['arm-scheduling', { blocks: 20, queue: ['fifo', 'scan'] }, { processes: 1 }, { processes: 4 }, 'trips to the edge'],
  ['two-drives', { blocks: 40 }, { processes: 4 }, { processes: 1 }, 'adds nothing'],
])('%s explains an effect only where its rows show it', async (name, common, showing, lacking, explanation) => {
  expect(await findingOf(name, { ...common, ...showing })).toContain(explanation);
  const other = await findingOf(name, { ...common, ...lacking });
  expect(other).not.toContain(explanation);
  expect(other).not.toMatch(/runs from|NaN|undefined/);
});

test('a prediction is shown only under the settings that it is for', async () => {
  const labels = async (set) =>
    (await runExperiment('aging', { set: { blocks: 4, age: [0, 10], ...set } })).references.map(({ label }) => label);
  expect(await labels({ model: '11/70' })).toEqual(['Predicted: fresh', 'Predicted: wholly random']);
  expect(await labels({ interleave: 5 })).toEqual(['Predicted: wholly random']);
  expect(await labels({ work: 100 })).toEqual([]);
});

test('power-cut gives each system its own buffers, unless they are set', async () => {
  const buffers = async (set) =>
    (await runExperiment('power-cut', { set: { sync: 30, ...set } })).finding.match(/\d+ buffers/g);
  expect(await buffers({})).toEqual(['15 buffers', '29 buffers']);
  expect(await buffers({ profile: 'v7', nbuf: 60 })).toEqual(['60 buffers']);
});

test('nextSector=caught helps a reader that is only just late, and not one of consecutive blocks', async () => {
  const times = async (set) =>
    (
      await runExperiment(mine({ sweep: { nextSector: ['missed', 'caught'] } }), { set: { blocks: 48, ...set } })
    ).rows.map(({ msPerBlock }) => msPerBlock);
  const [missed, caught] = await times({ interleave: 4, raflg: 0, work: 3 });
  expect(caught).toBeLessThan(0.7 * missed);
  for (const time of await times({ interleave: 1, model: '11/70' })) expect(time).toBeGreaterThan(42);
});
