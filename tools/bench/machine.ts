// The whole machine beside SIMH, in alternating pairs.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasMedia, V6_SOURCES } from '../media.ts';
import { copyImages, imagesOf } from './devices.ts';
import { describeRuns, HAS_SIMH, type Measure, measureOurs, measureSimh, median } from './measure.ts';
import { ESCAPE, forSimh } from './simh.ts';

export interface Workload {
  readonly name: string;
  readonly script: string;
  /** What it prints when it has done the work, and done it right. */
  readonly result: string;
  /** SIMH cannot run it. */
  readonly oursOnly?: boolean;
}

const PAIRS = 5;

const file = (path: string): string => readFileSync(new URL(path, import.meta.url), 'utf8');
const COMPILE = file('../../test/dialogues/native/v6-compile-kernel.ini');
const COMPILED = '54146 209';

export const COMPILE_WORKLOAD: Workload = { name: 'V6 kernel compile', script: COMPILE, result: COMPILED };

/** Boots V6 with its sources mounted, and types one line. */
export function onV6(name: string, line: string, result: string): Workload {
  const boot = COMPILE.slice(0, COMPILE.indexOf('send "chdir')).replace(
    'boot rk0',
    `attach rk1 ${V6_SOURCES}\nboot rk0`,
  );
  const mount = '/etc/mknod /dev/rk1 b 0 1; /etc/mount /dev/rk1 /usr/source; chdir /tmp';
  const typed = [mount, line].map((each) => `send ${JSON.stringify(`${each}\r`)}\n`).join('go until "# "\n');
  return { name: `V6 ${name}`, script: `${boot}${typed}go until "${result}"\ngo until "# "\nquit\n`, result };
}

const SERIES =
  'double sin(),exp(),sqrt(),s,x; main(){for(x=1;x<200000.;x=+1)s=+sin(x)*exp(x/9e4)/sqrt(x); printf("%f\\n",s);}';

const WORKLOADS: readonly Workload[] = [
  { name: 'sieve', script: file('sieve.ini'), result: '003553' },
  COMPILE_WORKLOAD,
  onV6('nroff', 'chdir /usr/sys/ken; cat *.c >/tmp/a; chdir /tmp; nroff a a a a a a >b; sum b', '61007 861'),
  onV6('sort', 'cat /usr/sys/ken/[a-s]*.c >a; sort a >b; sort -d a >b; sort -r a >b; sort -n a >b; sum b', '31551 147'),
  onV6('yacc', `cp /usr/source/s1/bc.y .; ${'yacc bc.y; '.repeat(6)}sum y.tab.c`, '53188 46'),
  onV6('dc', "echo '2 9000^p 1200k2vpq' >a; dc <a >b; sum b", '15188 6'),
  onV6('floating point', `echo '${SERIES}' >f.c; cc -f -O f.c; a.out`, '1.025889'),
  {
    name: 'V6 kernel compile, hosted',
    script: file('../../test/dialogues/hosted/v6-compile-kernel.ini'),
    result: COMPILED,
    oursOnly: true,
  },
  {
    name: 'V6 kernel compile, interpreted',
    script: `set cpu engine=interpret\n${COMPILE}`,
    result: COMPILED,
    oursOnly: true,
  },
  {
    name: 'V6 kernel compile, ten times',
    script: COMPILE.replace(/send "chdir.*?(?=send "cat)/s, (once) => once.repeat(10)),
    result: COMPILED,
    oursOnly: true,
  },
];

const deposits = (words: readonly number[]): string =>
  words.map((word, index) => `deposit ${(0o1000 + 2 * index).toString(8)} ${word.toString(8)}\n`).join('');
const stepping = (name: string, words: readonly number[], steps: number): Workload => ({
  name,
  script: `${deposits(words)}deposit pc 1000\nstep ${steps}\nquit\n`,
  result: 'Step expired',
});

/** Where translation might do harm. These are timed against the interpreter. */
const AWKWARD: readonly Workload[] = [
  { name: 'V6 boot', script: `${COMPILE.slice(0, COMPILE.indexOf('send "root'))}quit\n`, result: 'login: ' },
  // ADD #0,R0, and a loop that adds 1 to that 0: each time round, or after 10,000 times.
  stepping('code that changes every time', [0o62700, 0, 0o5237, 0o1002, 0o773], 60e6),
  stepping('code that changes once it is hot', [0o62700, 0, 0o77103, 0o12701, 10_000, 0o5237, 0o1002, 0o770], 60e6),
  // Makes a word from R0 that is a double-operand instruction on R2 and R3, puts it at the end, and runs it.
  stepping(
    'random words',
    [0o70027, 0o2731, 0o10100, 0o5200, 0o42701, 0o117777, 0o52701, 0o10203, 0o10137, 0o1024, 0o240, 0o764],
    60e6,
  ),
];

async function againstInterpreter({ name, script, result }: Workload, folder: string): Promise<string> {
  if (!imagesOf(script).every(hasMedia)) return `${name}: skipped, needs ${imagesOf(script).join(', ')}`;
  const ratios: number[] = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    const seconds: number[] = [];
    for (const engine of ['interpret', 'translate']) {
      copyImages(script, folder);
      writeFileSync(join(folder, 'ours.ini'), `set cpu engine=${engine}\n${script}`);
      seconds.push((await measureOurs(['do', 'ours.ini'], folder, [{ awaited: result, keys: '' }])).seconds);
    }
    ratios.push(seconds[0] / seconds[1]);
  }
  return `${name}: ${median(ratios).toFixed(2)} times the interpreter's speed`;
}

async function compare({ name, script: text, result, oursOnly }: Workload, folder: string): Promise<string> {
  const images = imagesOf(text);
  if (!images.every(hasMedia)) return `${name}: skipped, needs ${images.join(', ')}`;
  const simh = forSimh(text);
  const ending = [{ awaited: result, keys: '' }];
  writeFileSync(join(folder, 'ours.ini'), text);
  writeFileSync(join(folder, 'simh.ini'), simh.script);
  const ours: Measure[] = [];
  const theirs: Measure[] = [];
  for (let pair = 0; pair < (oursOnly ? 1 : PAIRS); pair++) {
    copyImages(text, folder);
    ours.push(await measureOurs(['do', 'ours.ini'], folder, ending));
    copyImages(text, folder);
    if (HAS_SIMH && !oursOnly)
      theirs.push(await measureSimh('simh.ini', folder, simh.dialogue.length > 0 ? simh.dialogue : ending));
  }
  return `${name}: ${describeRuns(ours, theirs)}`;
}

export async function* benchMachine(pattern: RegExp): AsyncGenerator<string> {
  if (!HAS_SIMH) yield 'SIMH (the command pdp11) is not installed, so there is nothing to compare with.';
  const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-bench-'));
  try {
    for (const workload of WORKLOADS) if (pattern.test(workload.name)) yield await compare(workload, folder);
    for (const workload of AWKWARD) if (pattern.test(workload.name)) yield await againstInterpreter(workload, folder);
    const starts: number[] = [];
    for (let run = 0; run < PAIRS; run++) {
      starts.push((await measureOurs(['boot'], folder, [{ awaited: '\n# ', keys: `${ESCAPE}quit\n` }])).seconds);
    }
    yield `boot, to the starter pack's prompt: ${median(starts).toFixed(2)} s`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
