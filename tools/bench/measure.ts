// Times whole processes, from start to exit.
import { spawn, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export interface Measure {
  readonly seconds: number;
  /** When each awaited text came. */
  readonly laps: readonly number[];
  /** Peak resident size. Only our own processes report it. */
  readonly megabytes: number;
}

/** Waits for `awaited`, then types `keys`. */
export interface Exchange {
  readonly awaited: string;
  readonly keys: string;
}

export const CLI: string = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error("maxRSS",process.resourceUsage().maxRSS))';
const LONGEST_RUN_MS = 600_000;

export const HAS_SIMH: boolean = !spawnSync('pdp11', { input: 'quit\n' }).error;

/** Fails unless the process prints every awaited text. The clock stops at the last. */
function measure(command: string, args: string[], folder: string, dialogue: readonly Exchange[]): Promise<Measure> {
  const began = performance.now();
  const child = spawn(command, args, { cwd: folder, timeout: LONGEST_RUN_MS });
  const left = [...dialogue];
  const laps: number[] = [];
  let [output, errors, seconds] = ['', '', 0];
  child.stderr.on('data', (text) => {
    errors += text;
  });
  child.stdout.setEncoding('latin1').on('data', (text) => {
    output += text;
    for (let next = left[0]; next && output.includes(next.awaited); next = left[0]) {
      output = output.slice(output.indexOf(next.awaited) + next.awaited.length);
      if (next.keys) child.stdin.write(next.keys);
      left.shift();
      seconds = (performance.now() - began) / 1000;
      laps.push(seconds);
    }
  });
  return new Promise((resolve, reject) => {
    child.on('close', () => {
      if (left.length > 0) reject(new Error(`${command} never printed ${JSON.stringify(left[0].awaited)} ${errors}`));
      else resolve({ seconds, laps, megabytes: Number(/maxRSS (\d+)/.exec(errors)?.[1]) / 1024 });
    });
  });
}

export function measureOurs(args: string[], folder: string, dialogue: readonly Exchange[]): Promise<Measure> {
  return measure(process.execPath, ['--import', REPORT_MEMORY, CLI, ...args], folder, dialogue);
}

/** SIMH reads its console only from a terminal, which `script` provides. */
export function measureSimh(script: string, folder: string, dialogue: readonly Exchange[]): Promise<Measure> {
  return measure('script', ['-qc', `pdp11 ${script}`, '/dev/null'], folder, dialogue);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
