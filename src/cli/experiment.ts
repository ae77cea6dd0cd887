// The `experiment` command.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { blaming, InputError } from '../common/errors.ts';
import { table } from '../common/text.ts';
import { type Experiment, parseExperiment } from '../lab/experiment.ts';
import { EXPERIMENTS, experimentNamed } from '../lab/experiments/index.ts';
import { asCsv, asJson, asReport, asTable } from '../lab/formats.ts';
import { type Plan, parseOverride, plan } from '../lab/plan.ts';
import type { Result } from '../lab/result.ts';
import { type Runner, sweep } from '../lab/sweep.ts';
import type { LabImages } from '../lab/workloads/setup.ts';
import { readText } from './files.ts';
import { printBytes, printError, printLines } from './output.ts';
import { OutputFile, protectInput } from './output-file.ts';
import { readPackFile } from './pack-editing.ts';
import { complain, Status } from './report.ts';
import { freshV6 } from './systems.ts';

export interface ExperimentOptions {
  readonly set?: readonly string[];
  readonly format: 'table' | 'json' | 'csv';
  readonly report?: string;
  readonly force?: boolean;
  readonly workers?: number;
}

const MOST_WORKERS = 64;
const USUAL_WORKERS = 4;
/** Where stderr is no terminal, progress is a line this often. */
const PROGRESS_EVERY_MS = 3000;

function list(format: ExperimentOptions['format']): void {
  const rows = EXPERIMENTS.map(({ name, question = '', sweep: swept }) => ({ name, question, sweep: swept }));
  if (format === 'json') printLines([JSON.stringify(rows, undefined, 2)]);
  else if (format === 'csv')
    printLines(['name,question', ...rows.map(({ name, question }) => `${name},"${question}"`)]);
  else
    printLines(
      table(
        ['experiment', 'question'],
        rows.map(({ name, question }) => [name, question]),
      ),
    );
}

function load(name: string): { experiment: Experiment; image?: string } {
  const builtIn = EXPERIMENTS.some((each) => each.name === name) || (!existsSync(name) && !/[./\\]/.test(name));
  if (builtIn) return { experiment: experimentNamed(name) };
  protectInput(name, 'the experiment');
  const text = readText(name);
  const experiment = blaming(name, () => parseExperiment(text));
  const image = experiment.pack?.image;
  return { experiment, image: image === undefined ? undefined : resolve(dirname(name), image) };
}

function progressLine(name: string): (done: number, total: number) => void {
  let shownAt = performance.now();
  return (done, total) => {
    const line = `${name}: ${done} of ${total} points`;
    if (process.stderr.isTTY) printError(done < total ? `\r${line} (Ctrl-C cancels)` : '\r\x1b[K');
    else if (done < total && performance.now() - shownAt > PROGRESS_EVERY_MS) {
      complain(line);
      shownAt = performance.now();
    }
  };
}

async function runInThreads(planned: Plan, media: LabImages, count: number): Promise<Result> {
  // Relative to the bundle in dist/node.
  const script = new URL(/* @vite-ignore */ './lab-worker.js', import.meta.url);
  const workers = Array.from(
    { length: Math.min(count, planned.jobs.length) },
    () => new Worker(script, { workerData: media }),
  );
  const runners = workers.map(
    (worker): Runner =>
      async (job) => {
        worker.postMessage(job);
        return (await once(worker, 'message'))[0];
      },
  );
  try {
    return await sweep(planned, runners, progressLine(planned.experiment.name.replace(/[^ -~]/g, '?')));
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

export async function experiment(name: string | undefined, options: ExperimentOptions): Promise<number> {
  const { set = [], format, report, workers = Math.min(availableParallelism(), USUAL_WORKERS) } = options;
  if (name === undefined) {
    if (set.length > 0 || report) throw new InputError('name an experiment to run; with no options, this lists them');
    list(format);
    return Status.done;
  }
  if (workers < 1 || workers > MOST_WORKERS) throw new InputError(`--workers is 1 to ${MOST_WORKERS}`);
  const { experiment: chosen, image } = load(name);
  const media = { ...freshV6(), image: image === undefined ? undefined : readPackFile(image) };
  const planned = blaming(name, () => plan(chosen, Object.fromEntries(set.map(parseOverride)), media));
  const reportFile = report === undefined ? undefined : new OutputFile(report, { force: options.force });

  const result = await runInThreads(planned, media, workers);
  for (const notice of result.notices ?? []) complain(notice);
  reportFile?.write(Buffer.from(asReport(result, (await import('./chart-svg.ts')).chartSvg(result))));
  reportFile?.close();
  printBytes(Buffer.from({ table: asTable, json: asJson, csv: asCsv }[format](result)));
  return result.rows.some(({ status }) => String(status).startsWith('failed')) ? Status.runFailed : Status.done;
}
