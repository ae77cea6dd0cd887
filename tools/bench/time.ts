// Saving, restoring and going back, with V6 in the middle of compiling its kernel.
import { copyFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasMedia, mediaPath } from '../media.ts';
import { type Measure, measureOurs, median } from './measure.ts';

const PAIRS = 9;
const RUNS = 7;
const BACK_STEPS = 5;

async function* benchKernel(kernel: string, folder: string): AsyncGenerator<string> {
  const compile = readFileSync(
    new URL(`../../test/dialogues/${kernel}/v6-compile-kernel.ini`, import.meta.url),
    'utf8',
  );
  const image = /^attach rk0 (\S+)$/m.exec(compile)?.[1] ?? '';
  if (!hasMedia(image)) return yield `time, ${kernel}: skipped, needs ${image}`;
  const run = (script: string, ...awaited: string[]): Promise<Measure> => {
    copyFileSync(mediaPath(image), join(folder, 'pack'));
    writeFileSync(join(folder, 'run.ini'), script.replace(image, 'pack'));
    return measureOurs(
      ['do', 'run.ini'],
      folder,
      awaited.map((text) => ({ awaited: text, keys: '' })),
    );
  };
  /** Each command's time, in milliseconds. A notice makes the output go out at once. */
  const timed = async (before: string, commands: readonly string[]): Promise<number[]> => {
    const lap = 'echo <lap>\nset quiet\n';
    const { laps } = await run(
      `${before}\n${lap}${commands.map((command) => `${command}\n${lap}`).join('')}`,
      '<lap>',
      ...commands.map(() => '<lap>'),
    );
    return commands.map((_, index) => Math.round(1000 * (laps[index + 1] - laps[index])));
  };

  const midway = `${compile.slice(0, compile.indexOf('go until "vt.c:"'))}step 3456789`;
  const times: number[][] = [];
  for (let count = 0; count < RUNS; count++) {
    const [saving, ...backs] = await timed(midway, [
      'save s',
      ...Array.from({ length: BACK_STEPS }, () => 'back 1000000'),
    ]);
    times.push([saving, ...(await timed('', ['restore s'])), Math.max(...backs)]);
  }
  const [save, restore, back] = times[0].map((_, column) => median(times.map((row) => row[column])));
  yield `time, ${kernel}: save ${save} ms, ${Math.round(statSync(join(folder, 's')).size / 1000)} KB; restore in a new process ${restore} ms; a step back at most ${back} ms`;

  const costs: number[] = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    const [on, off] = [await run(compile, '54146 209'), await run(`set checkpoints off\n${compile}`, '54146 209')];
    costs.push(100 * (on.seconds / off.seconds - 1));
  }
  yield `time, ${kernel}: checkpoints cost ${median(costs).toFixed(1)}% of the compile's time`;
}

export async function* benchTime(): AsyncGenerator<string> {
  const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-bench-'));
  try {
    for (const kernel of ['native', 'hosted']) yield* benchKernel(kernel, folder);
    // Each copy changes 200 KB of the pack, so the checkpoints cannot share their way out of the bound.
    const round = 'send "cp big a; echo x >b; cat b a >big2; cp big2 a; sleep 20; rm a big2\\r"\ngo until "# "\n';
    for (const rounds of [100, 500]) {
      await measureOurs(['disk', 'mkfs', 'starter', '--starter', '--force'], folder, []);
      writeFileSync(
        join(folder, 'run.ini'),
        `set kernel hosted\nattach rk0 starter\nexpect "# "\nboot rk0\n${round.repeat(rounds)}echo <end>`,
      );
      const { megabytes } = await measureOurs(['do', 'run.ini'], folder, [{ awaited: '<end>', keys: '' }]);
      yield `time: the whole process takes ${megabytes.toFixed(0)} MB over ${rounds} rounds of copying files`;
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
