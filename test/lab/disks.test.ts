// The parameters `disk` and `swap`, and the experiments on other disks, swapping and tape.
import { expect, test } from 'vitest';
import { chartSvg } from '../../src/cli/chart-svg.ts';
import { starterPack } from '../../src/kernel/starter-pack.ts';
import { runExperiment } from '../../src/lab/index.ts';
import { plan } from '../../src/lab/plan.ts';
import { mine, rowOf, withV6 } from './support.ts';

const near = (value, expected, share) => expect(Math.abs(value / expected - 1)).toBeLessThan(share);

test.each([
  [{ disk: 'rs11', drives: 'two' }, 'the RF11 has one unit'],
  [{ disk: 'rs11', swap: 'rs11' }, 'cannot both be rs11'],
  [{ disk: 'rp03', swap: 'rp06' }, 'the same addresses'],
  [{ disk: 'rl02', via: 'block', drives: 'striped' }, 'only the RK driver stripes'],
  [{ disk: 'rs11', interleave: 8 }, 'interleave is at most 7 on an rs11'],
  [{ disk: 'rl02', nextSector: 'caught' }, 'nextSector has an effect only with disk=rk05'],
  [{ disk: 'rl02', kernel: 'native' }, 'with disk=rk05'],
  [{ swap: 'rs11', kernel: 'native' }, 'only with the settings of V6'],
  [{ type: 'swapping' }, 'at least 2 processes'],
  [{ type: 'swapping', processes: 32 }, 'fit in the swap area'],
])('%j is refused', (set, message) => expect(() => plan(mine(), set)).toThrow(message));

test("a file has its disk's usual interleave, unless one is given", async () => {
  const time = async (pack) => (await rowOf({ machine: { disk: 'rp06' }, pack, workload: { blocks: 100 } })).msPerBlock;
  const sector = 1000 / 60 / 22;
  near(await time({}), 13 * sector, 0.06);
  near(await time({ interleave: 17 }), 17 * sector, 0.06);
});

test("commands run on a user's pack in the drive that it is for, and not in a smaller one", async () => {
  const run = (disk) =>
    rowOf({ machine: { disk }, workload: { commands: ['sum medium'] } }, { image: starterPack('rl02') });
  expect((await run('rl02')).diskReads).toBeGreaterThan(40);
  expect((await run('rl01')).status).toBe('failed: the image has 10485760 bytes, and an rl01 holds 5242880');
});

test('the search finds the interleave at which a real file is read fastest', async () => {
  const setup = { machine: { disk: 'rl02' }, workload: { blocks: 240 } };
  const { rows } = await runExperiment(mine({ ...setup, sweep: { interleave: [4, 5, 6, 7] } }));
  const [best] = rows.toSorted((a, b) => a.msPerBlock - b.msPerBlock);
  const found = await rowOf({ ...setup, workload: { blocks: 240, type: 'interleave-search' } });
  near(found.msPerBlock, best.msPerBlock, 0.06);
  expect(Math.abs(found.bestInterleave - best.interleave)).toBeLessThanOrEqual(1);
  expect(found.bsdInterleave).toBe(null);
});

test.for([
  { type: 'swapping', processes: 5, processSize: 48_000 },
  { type: 'tape', operation: 'write', blocks: 40 },
])('the real kernel agrees with the hosted one on $type', async (workload, context) => {
  const { rows } = await runExperiment(mine({ workload, sweep: { kernel: ['hosted', 'native'] } }), withV6(context));
  near(rows[0].throughput, rows[1].throughput, 0.05);
});

test("BSD's value is beside the measured one, in the finding and in the chart", async () => {
  const result = await runExperiment('best-interleave', { set: { disk: 'rp03', model: ['11/45', '11/70'], work: 0 } });
  const [first, second] = result.rows.map(({ bestInterleave }) => bestInterleave);
  expect(result.finding).toContain(`RP03 ${first}, ${second} (BSD 3, none)`);
  expect(chartSvg(result)).toContain(`>${first} (3)<`);
});

test('one case can be run alone, without the measures that only the others give', async () => {
  const { rows, finding } = await runExperiment('disks', { set: { case: 'raw', disk: 'rp06', operation: 'write' } });
  expect(rows[0]).not.toHaveProperty('bestInterleave');
  expect(finding).toMatch(/^Long raw writes give \d+ KB\/s on the RP06\./);
});

test("BSD's value is called too close when the best one waits a whole turn for a slow reader", async () => {
  const set = { disk: 'rp04', model: '11/40', raflg: 0, work: 1.5 };
  const { rows, finding } = await runExperiment('best-interleave', { set });
  expect(rows[0].bestInterleave).toBeLessThan(rows[0].bsdInterleave);
  expect(finding).toContain('is too close in 1');
});

test.each([
  ['disks', { disk: 'rp06', case: ['raw', 'a file'] }, {}, { model: '11/70', raflg: 0 }, 'is busy'],
  ['swap-device', {}, { processSize: 32_000 }, { processSize: 4800 }, 'at each new cylinder'],
  ['swap-device', { processSize: 32_000 }, {}, { processes: 2, memory: 256 }, 'Against the advice'],
  ['tape-blocking', { blocks: 40, work: 0 }, { size: 512 }, { size: 10_240 }, 'the tape slows'],
  ['tape-blocking', { blocks: 40, size: 2048 }, {}, { work: 0 }, 'not overlapped'],
])('%s explains an effect only where its rows show it', async (name, common, showing, lacking, explanation) => {
  const findingOf = async (set) => (await runExperiment(name, { set: { ...common, ...set } })).finding;
  expect(await findingOf(showing)).toContain(explanation);
  const other = await findingOf(lacking);
  expect(other).not.toContain(explanation);
  expect(other).not.toMatch(/runs from|NaN|undefined|Infinity/);
});
