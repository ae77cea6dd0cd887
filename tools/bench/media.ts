// What attaching a pack costs, beside its size, and what unpacking one does.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { RK05 } from '../../src/devices/rk/rk05.ts';
import { RL02 } from '../../src/devices/rl/drives.ts';
import { benchArchives } from './archives.ts';
import { type Measure, measureOurs, median } from './measure.ts';

const RUNS = 9;
const PACKS = [
  { unit: 'rk0', type: RK05 },
  { unit: 'rl0', type: RL02 },
];
const DIALOGUE = ['before', 'after'].map((awaited) => ({ awaited, keys: '' }));

async function* benchAttaching(): AsyncGenerator<string> {
  const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-bench-'));
  try {
    for (const { unit, type } of PACKS) {
      const image = new Uint8Array(capacity(type)).map((_, index) => index % 251);
      writeFileSync(join(folder, 'pack'), image);
      writeFileSync(join(folder, 'attach.ini'), `echo before\nattach ${unit} pack\necho after\nquit\n`);
      const runs: Measure[] = [];
      while (runs.length < RUNS) runs.push(await measureOurs(['do', 'attach.ini'], folder, DIALOGUE));
      const milliseconds = 1000 * median(runs.map(({ laps }) => laps[1] - laps[0]));
      const megabytes = median(runs.map((run) => run.megabytes));
      yield `attach a full ${type.name} of ${(image.length / 1e6).toFixed(1)} MB: ${milliseconds.toFixed(1)} ms, ${megabytes.toFixed(0)} MB`;
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function* benchMedia(pattern: RegExp): AsyncGenerator<string> {
  if (pattern.test('attach')) yield* benchAttaching();
  yield* benchArchives(pattern);
}
