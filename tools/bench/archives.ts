// Unpacking an RP06 image from each kind of archive, beside the format's own tool.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasMedia, mediaPath } from '../media.ts';
import { inScratchFolder, type Measure, measureOurs, median } from './measure.ts';

const RP06_BYTES = 174_423_040;
/** A quick format has more pairs of runs. */
const Pairs = { fewest: 3, most: 9, seconds: 20 } as const;
const REAL_IMAGES = ['unix-v7.tap', 'bsd-2.9.rl02', 'rsts-v7.rl01', 'xxdp-2.2.rl02', 'unix-v6.rl02', 'bsd-2.11.tap'];
const DIALOGUE = ['before', 'after'].map((awaited) => ({ awaited, keys: '' }));

/**
 * Shell commands that print an image's beginning; the rest is zeros. This process never holds an image, since a child's
 * peak memory starts at its parent's.
 */
const CONTENTS: Readonly<Record<string, string | undefined>> = {
  'real systems': REAL_IMAGES.every(hasMedia)
    ? `cat ${REAL_IMAGES.map((name) => JSON.stringify(mediaPath(name))).join(' ')}`
    : undefined,
  zeros: 'true',
  noise: `head -c ${RP06_BYTES} /dev/urandom`,
};

/** Each makes `packed` of `image`, and then `out` of that. */
const FORMATS: Readonly<Record<string, readonly [pack: string, unpack: string]>> = {
  gzip: ['gzip <image >packed', 'gzip -d <packed >out'],
  zip: ['zip -q - image >packed', 'unzip -p packed >out'],
  zstd: ['zstd -q image -o packed', 'zstd -qd packed -o out'],
  'zstd --long': ['zstd -q --long image -o packed', 'zstd -qd packed -o out'],
  xz: ['xz -T0 -3 <image >packed', 'xz -T1 -d <packed >out'],
  'xz -9': ['xz -9 <image >packed', 'xz -d <packed >out'],
  'xz with SHA-256': ['xz -T0 -3 -C sha256 <image >packed', 'xz -T1 -d <packed >out'],
  bzip2: ['bzip2 <image >packed', 'bzip2 -d <packed >out'],
  tar: ['tar cf packed image', 'tar xOf packed >out'],
  'tar.gz': ['tar czf packed image', 'tar xOf packed >out'],
};
/** The others are tried only on the real systems. */
const MAIN_FORMATS = ['gzip', 'zip', 'zstd', 'xz', 'bzip2', 'tar'];

const isInstalled = (command: string): boolean => !spawnSync(command.split(' ')[0], ['--help']).error;

/** The wall time and the processor time of a shell command. */
function timeTool(command: string, folder: string): { seconds: number; processor: number } {
  const script = `TIMEFORMAT='%R %U %S'; { time ${command}; } 2>&1`;
  const said = execFileSync('bash', ['-c', script], { cwd: folder, env: { ...process.env, LC_ALL: 'C' } });
  const [seconds, user, system] = String(said).split(' ').map(Number);
  return { seconds, processor: user + system };
}

/** Our time is that of `attach`, which writes the working copy. Our processor time is what that adds to a script. */
async function compare(folder: string, pack: string, unpack: string): Promise<string> {
  const shell = (command: string): unknown => execFileSync('sh', ['-c', command], { cwd: folder });
  const clear = (): void => {
    for (const name of readdirSync(folder)) if (/^(packed\.|out$)/.test(name)) rmSync(join(folder, name));
  };
  shell(pack);
  const [ours, idle, theirs]: [Measure[], Measure[], ReturnType<typeof timeTool>[]] = [[], [], []];
  const enough = performance.now() + 1000 * Pairs.seconds;
  while (ours.length < Pairs.fewest || (ours.length < Pairs.most && performance.now() < enough)) {
    idle.push(await measureOurs(['do', 'idle.ini'], folder, DIALOGUE));
    ours.push(await measureOurs(['do', 'attach.ini'], folder, DIALOGUE));
    shell('cmp image packed.*.rp06');
    clear();
    theirs.push(timeTool(unpack, folder));
    clear();
  }
  const start = median(idle.map(({ processor }) => processor));
  const paired = (own: number[], tool: number[]): string => {
    const ratio = median(own.map((each, pair) => tool[pair] / each));
    return `${median(own).toFixed(2)} s, its tool ${median(tool).toFixed(2)} s, ${ratio.toFixed(2)} times the tool's speed`;
  };
  const wall = paired(
    ours.map(({ laps }) => laps[1] - laps[0]),
    theirs.map(({ seconds }) => seconds),
  );
  const processor = paired(
    ours.map((run) => run.processor - start),
    theirs.map((run) => run.processor),
  );
  return `${wall}; in processor time ${processor}; ${Math.max(...ours.map((run) => run.megabytes)).toFixed(0)} MB`;
}

export async function* benchArchives(pattern: RegExp): AsyncGenerator<string> {
  for (const [contents, start] of Object.entries(CONTENTS)) {
    for (const [format, commands] of Object.entries(FORMATS)) {
      const name = `unpack an RP06 of ${contents} from ${format}`;
      if (!pattern.test(name) || (contents !== 'real systems' && !MAIN_FORMATS.includes(format))) continue;
      if (!start || !commands.every(isInstalled)) {
        yield `${name}: skipped, for want of ${start ? 'its tool' : 'the images'}`;
        continue;
      }
      yield await inScratchFolder(async (folder) => {
        // A blank first block keeps it from being taken for a tape.
        execFileSync('sh', ['-c', `(head -c 512 /dev/zero; ${start}) >image`], { cwd: folder });
        truncateSync(join(folder, 'image'), RP06_BYTES);
        writeFileSync(join(folder, 'attach.ini'), 'echo before\nattach rp0 packed\necho after\nquit\n');
        writeFileSync(join(folder, 'idle.ini'), 'echo before\necho after\nquit\n');
        return `${name}: ${await compare(folder, ...commands)}`;
      });
    }
  }
}
