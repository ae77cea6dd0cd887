// The whole machine beside SIMH, in alternating pairs.
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasMedia, mediaPath } from '../media.ts';
import { type Exchange, HAS_SIMH, type Measure, measureOurs, measureSimh, median } from './measure.ts';

interface Workload {
  readonly name: string;
  readonly script: URL;
  /** What it prints when it has done the work, and done it right. */
  readonly result: string;
  /** SIMH cannot run it. */
  readonly oursOnly?: boolean;
}

const PAIRS = 3;
const ESCAPE = '\x05';

const WORKLOADS: readonly Workload[] = [
  { name: 'sieve', script: new URL('sieve.ini', import.meta.url), result: '003553' },
  {
    name: 'V6 kernel compile',
    script: new URL('../../test/dialogues/native/v6-compile-kernel.ini', import.meta.url),
    result: '54146 209',
  },
  {
    name: 'V6 kernel compile, hosted',
    script: new URL('../../test/dialogues/hosted/v6-compile-kernel.ini', import.meta.url),
    result: '54146 209',
    oursOnly: true,
  },
];

/** SIMH 3.8 has no `send` or `expect`, so their part of a script is played from outside. */
function forSimh(text: string, result: string): { script: string; dialogue: Exchange[] } {
  const lines = text.split('\n');
  const dialogue: { awaited: string; keys: string }[] = [];
  for (const line of lines) {
    const [, command, literal] = /^(send|expect|go until) (".*")$/.exec(line) ?? [];
    if (command === 'send') dialogue[dialogue.length - 1].keys += JSON.parse(literal);
    else if (command) dialogue.push({ awaited: JSON.parse(literal), keys: '' });
  }
  const last = dialogue.at(-1);
  if (last) last.keys = ESCAPE;
  return {
    script: lines.filter((line) => !/^(send|expect|go until) /.test(line)).join('\n'),
    dialogue: last ? dialogue : [{ awaited: result, keys: '' }],
  };
}

async function compare({ name, script, result, oursOnly }: Workload, folder: string): Promise<string> {
  const text = readFileSync(script, 'utf8');
  const images = [...text.matchAll(/^attach \w+ (\S+)$/gm)].map(([, image]) => image);
  if (!images.every(hasMedia)) return `${name}: skipped, needs ${images.join(', ')}`;
  const freshPacks = (): void => {
    for (const image of images) copyFileSync(mediaPath(image), join(folder, image));
  };
  const simh = forSimh(text, result);
  writeFileSync(join(folder, 'ours.ini'), text);
  writeFileSync(join(folder, 'simh.ini'), simh.script);
  const ours: Measure[] = [];
  const theirs: number[] = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    freshPacks();
    ours.push(await measureOurs(['do', 'ours.ini'], folder, [{ awaited: result, keys: '' }]));
    freshPacks();
    if (HAS_SIMH && !oursOnly) theirs.push((await measureSimh('simh.ini', folder, simh.dialogue)).seconds);
  }
  const seconds = ours.map((run) => run.seconds);
  const own = `${name}: ${median(seconds).toFixed(2)} s, ${Math.max(...ours.map((run) => run.megabytes)).toFixed(0)} MB`;
  if (theirs.length === 0) return own;
  const ratio = median(theirs.map((time, pair) => time / seconds[pair]));
  return `${own}; SIMH ${median(theirs).toFixed(2)} s; ${ratio.toFixed(2)} times SIMH's speed`;
}

export async function* benchMachine(): AsyncGenerator<string> {
  if (!HAS_SIMH) yield 'SIMH (the command pdp11) is not installed, so there is nothing to compare with.';
  const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-bench-'));
  try {
    for (const workload of WORKLOADS) yield await compare(workload, folder);
    const starts: number[] = [];
    for (let run = 0; run < PAIRS; run++) {
      starts.push((await measureOurs(['boot'], folder, [{ awaited: '\n# ', keys: `${ESCAPE}quit\n` }])).seconds);
    }
    yield `boot, to the starter pack's prompt: ${median(starts).toFixed(2)} s`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
