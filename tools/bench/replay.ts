// Replays of a million references under each policy, as whole processes, and the cost of a large cache.
import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { REPLACEMENT_NAMES } from '../../src/block/policy-names.ts';
import { Random } from '../../src/lab/random.ts';
import { inScratchFolder, type Measure, measureOurs, median } from './measure.ts';

const POLICIES = [...REPLACEMENT_NAMES, 'opt'];
const MILLION = 1_000_000;
const RUNS = 3;
const ROWS_AT_ONCE = 10_000;

/**
 * Writes CSV for a cache of `nbuf` buffers. Half the references are to as many blocks as it holds, and the rest to 30
 * times as many, so that about the same share hits at every size. One in four is a write.
 */
function writeReferences(path: string, count: number, nbuf: number): void {
  const random = new Random(1);
  const row = (): string => `${random.below(random.below(2) ? nbuf : 30 * nbuf)},${random.below(4) ? 'r' : 'w'}\n`;
  const file = openSync(path, 'w');
  writeSync(file, 'block,op\n');
  for (let done = 0; done < count; done += ROWS_AT_ONCE)
    writeSync(file, Array.from({ length: ROWS_AT_ONCE }, row).join(''));
  closeSync(file);
}

function run(folder: string, file: string, replace: string, nbuf: number): Promise<Measure> {
  const experiment = { version: 1, name: 'bench', kernel: { replace, nbuf }, workload: { file } };
  writeFileSync(join(folder, 'e.json'), JSON.stringify(experiment));
  return measureOurs(['experiment', 'e.json', '--format', 'json'], folder, [{ awaited: '"status": "ok"', keys: '' }]);
}

const timeOf = (runs: readonly Measure[]): number => median(runs.map(({ seconds }) => seconds));
const describe = (runs: readonly Measure[]): string =>
  `${timeOf(runs).toFixed(1)} s, ${Math.max(...runs.map(({ megabytes }) => megabytes)).toFixed(0)} MB`;

async function measureAll(folder: string, pattern: RegExp): Promise<string[]> {
  const lines: string[] = [];
  const files = {
    tiny: [ROWS_AT_ONCE, 15],
    small: [MILLION, 15],
    large: [MILLION, 15_000],
    long: [10 * MILLION, 15_000],
  };
  for (const [name, [count, nbuf]] of Object.entries(files)) writeReferences(join(folder, name), count, nbuf);
  for (const policy of POLICIES.filter((name) => pattern.test(name))) {
    const runs: Record<string, Measure[]> = { tiny: [], small: [], large: [] };
    for (let round = 0; round < RUNS; round++)
      for (const name of ['tiny', 'small', 'large'] as const)
        runs[name].push(await run(folder, name, policy, files[name][1]));
    const ratio = (timeOf(runs.large) - timeOf(runs.tiny)) / (timeOf(runs.small) - timeOf(runs.tiny));
    lines.push(
      `replay of a million, ${policy}: ${describe(runs.small)} with 15 buffers; ${describe(runs.large)} with 15,000; less the start, ${ratio.toFixed(2)} times as long`,
    );
    if (policy === 'lru' || policy === 'opt')
      lines.push(
        `replay of ten million, ${policy}: ${describe([await run(folder, 'long', policy, 15_000)])} with 15,000 buffers`,
      );
  }
  return lines;
}

export async function* benchReplay(pattern: RegExp): AsyncGenerator<string> {
  yield* await inScratchFolder((folder) => measureAll(folder, pattern));
}
