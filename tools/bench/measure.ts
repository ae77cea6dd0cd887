// Times whole processes, from start to exit.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Measure {
  readonly seconds: number;
  /** When each awaited text came. */
  readonly laps: readonly number[];
  /** Peak resident size. Only our own processes report it. */
  readonly megabytes: number;
  /** The share of a core that it took in its last five seconds. Only our own processes report it. */
  readonly lastLoad: number;
  /** Its processor time in seconds, on all threads. Only our own processes report it. */
  readonly processor: number;
}

/** Waits for `awaited`, then types `keys`. */
export interface Exchange {
  readonly awaited: string;
  readonly keys: string;
  /** Milliseconds to wait before typing. */
  readonly pause?: number;
}

export const CLI: string = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
/** Loaded into our own processes. It notes their CPU time each second, and reports as they end. */
const REPORTER = `data:text/javascript,${encodeURIComponent(`
  const notes = [];
  const note = () => notes.push([performance.now(), process.cpuUsage()]);
  setInterval(note, 1000).unref();
  process.on('exit', () => {
    const [[began, before] = [], [ended, after] = []] = [notes.at(-6), notes.at(-1)];
    const load = before && (after.user + after.system - before.user - before.system) / 1000 / (ended - began);
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    console.error('maxRSS', maxRSS, 'load', load, 'processor', userCPUTime + systemCPUTime);
  });`)}`;
/** A process that has printed nothing for this long is waiting for something that will not come. */
const LONGEST_SILENCE_MS = 90_000;

export const HAS_SIMH: boolean = !spawnSync('pdp11', { input: 'quit\n' }).error;

/** Fails unless the process prints every awaited text. The clock stops at the last. */
function measure(command: string, args: string[], folder: string, dialogue: readonly Exchange[]): Promise<Measure> {
  const began = performance.now();
  const child = spawn(command, args, { cwd: folder, env: { ...process.env, PDP11_LAB_HOME: join(folder, 'home') } });
  const watchdog = setTimeout(() => child.kill(), LONGEST_SILENCE_MS);
  const left = [...dialogue];
  const laps: number[] = [];
  let [output, errors, seconds] = ['', '', 0];
  child.stderr.on('data', (text) => {
    errors += text;
  });
  child.stdout.setEncoding('latin1').on('data', (text) => {
    output += text;
    watchdog.refresh();
    for (let next = left[0]; next && output.includes(next.awaited); next = left[0]) {
      output = output.slice(output.indexOf(next.awaited) + next.awaited.length);
      const { keys, pause } = next;
      if (keys && pause) setTimeout(() => child.stdin.write(keys), pause);
      else if (keys) child.stdin.write(keys);
      left.shift();
      seconds = (performance.now() - began) / 1000;
      laps.push(seconds);
    }
  });
  return new Promise((resolve, reject) => {
    child.on('close', () => {
      clearTimeout(watchdog);
      const [, kilobytes, load, microseconds] = /maxRSS (\d+) load (\S+) processor (\d+)/.exec(errors) ?? [];
      const said = `${output.slice(-500)}\n${errors}`;
      if (left.length > 0) reject(new Error(`${command} never printed ${JSON.stringify(left[0].awaited)}:\n${said}`));
      else
        resolve({
          seconds,
          laps,
          megabytes: Number(kilobytes) / 1024,
          lastLoad: Number(load),
          processor: Number(microseconds) / 1e6,
        });
    });
  });
}

export function measureOurs(args: string[], folder: string, dialogue: readonly Exchange[]): Promise<Measure> {
  return measure(process.execPath, ['--import', REPORTER, CLI, ...args], folder, dialogue);
}

/** SIMH reads its console only from a terminal, which `script` provides. */
export function measureSimh(script: string, folder: string, dialogue: readonly Exchange[]): Promise<Measure> {
  return measure('script', ['-qc', `pdp11 ${script}`, '/dev/null'], folder, dialogue);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Our runs, and the runs of SIMH that alternated with them, if there were any. */
export function describeRuns(ours: readonly Measure[], theirs: readonly Measure[]): string {
  const time = (runs: readonly Measure[]): string => `${median(runs.map(({ seconds }) => seconds)).toFixed(2)} s`;
  const own = `${time(ours)}, ${Math.max(...ours.map(({ megabytes }) => megabytes)).toFixed(0)} MB`;
  if (theirs.length === 0) return own;
  const ratio = median(theirs.map(({ seconds }, pair) => seconds / ours[pair].seconds));
  return `${own}; SIMH ${time(theirs)}; ${ratio.toFixed(2)} times SIMH's speed`;
}

export async function inScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'pdp11-lab-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
