// The `experiment` command.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { blaming, InputError } from '../common/errors.ts';
import { counted, table } from '../common/text.ts';
import { type Experiment, parseExperiment } from '../lab/experiment.ts';
import { EXPERIMENTS, experimentNamed } from '../lab/experiments/index.ts';
import { isReferencesFile, RANKINGS, replayOf } from '../lab/experiments/policies.ts';
import { asCsv, asJson, asReport, asTable } from '../lab/formats.ts';
import { type Plan, parseOverride, plan } from '../lab/plan.ts';
import type { Result } from '../lab/result.ts';
import type { JobResult } from '../lab/run-job.ts';
import { type Runner, sweep } from '../lab/sweep.ts';
import { loadModule } from '../modules/module.ts';
import { LONGEST_MODULE, moduleListing } from '../modules/user-module.ts';
import { readPackFile } from './disk-image.ts';
import { fileIdentity, readText } from './files.ts';
import type { LabWorkerData } from './lab-worker.ts';
import { readModule } from './module-file.ts';
import { printBytes, printError, printLines } from './output.ts';
import { OutputFile, protectInput } from './output-file.ts';
import { complain, Status } from './report.ts';
import { freshV6 } from './systems.ts';

export interface ExperimentOptions {
  readonly set?: readonly string[];
  readonly format: 'table' | 'json' | 'csv';
  readonly report?: string;
  readonly module?: string;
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

/** The paths in an experiment's file are from that file's folder. */
function load(name: string): { experiment: Experiment; locate: (path: string) => string } {
  const builtIn = EXPERIMENTS.some((each) => each.name === name) || (!existsSync(name) && !/[./\\]/.test(name));
  if (builtIn) return { experiment: experimentNamed(name), locate: (path) => path };
  if (isReferencesFile(name)) return { experiment: { ...replayOf(name), claims: RANKINGS }, locate: (path) => path };
  protectInput(name, 'the experiment');
  const text = readText(name);
  const locate = (path: string): string => (isAbsolute(path) ? path : join(dirname(name), path));
  return { experiment: blaming(name, () => parseExperiment(text)), locate };
}

/** `--set module=FILE` and `--set file=FILE` name files, and are no parameters. */
function splitFiles(set: readonly string[]): { files: Record<string, string | undefined>; parameters: string[] } {
  const named = set.map((item) => /^(module|file)=(.+)$/s.exec(item)?.slice(1));
  return {
    files: Object.fromEntries(named.filter((each) => each !== undefined)),
    parameters: set.filter((_, index) => !named[index]),
  };
}

/** Shows a module that an experiment names and the user has not asked for. Only what looks like one is shown. */
function showModule(path: string): void {
  if (!/\.[cm]?[jt]s$/i.test(path) || !fileIdentity(path)) return;
  const source = readText(path);
  if (source.length <= LONGEST_MODULE) printError(`${moduleListing({ name: path, source }).join('\n')}\n`);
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

async function runInThreads(planned: Plan, workerData: LabWorkerData, count: number): Promise<Result> {
  // Relative to the bundle in dist/node.
  const script = new URL(/* @vite-ignore */ './lab-worker.js', import.meta.url);
  const workers = Array.from(
    { length: Math.min(count, planned.jobs.length) },
    () => new Worker(script, { workerData }),
  );
  const runners = workers.map(
    (worker): Runner =>
      async (job) => {
        worker.postMessage(job);
        const [result] = (await once(worker, 'message')) as [JobResult];
        for (const line of result.log ?? []) complain(line);
        return result;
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
    if (set.length > 0 || report || options.module)
      throw new InputError('name an experiment to run; with no options, this lists them');
    list(format);
    return Status.done;
  }
  if (workers < 1 || workers > MOST_WORKERS) throw new InputError(`--workers is 1 to ${MOST_WORKERS}`);
  const { experiment: chosen, locate } = load(name);
  const { files, parameters } = splitFiles(set);
  const modulePath = options.module ?? files.module;
  if (modulePath === undefined && chosen.kernel?.module !== undefined) showModule(locate(chosen.kernel.module));
  const compiled = modulePath === undefined ? undefined : await readModule(modulePath);
  const module = compiled && loadModule(compiled, complain);
  const [image, file] = [chosen.pack?.image, chosen.workload?.file].map((path) =>
    path === undefined ? undefined : locate(path),
  );
  const references = files.file ?? file;
  const media = {
    ...freshV6(),
    image: image === undefined ? undefined : readPackFile(image),
    references:
      references === undefined ? undefined : (await import('./references-file.ts')).readReferencesFile(references),
  };
  const planned = blaming(name, () => plan(chosen, Object.fromEntries(parameters.map(parseOverride)), media, module));
  if (files.file !== undefined && !planned.jobs.some(({ point }) => point.type === 'replay'))
    throw new InputError(`${name}: file has an effect only with type=replay, so setting it would change nothing`);
  const reportFile = report === undefined ? undefined : new OutputFile(report, { force: options.force });

  const result = await runInThreads(planned, { media, module: compiled }, workers);
  for (const notice of result.notices ?? []) complain(notice);
  reportFile?.write(Buffer.from(asReport(result, (await import('./chart-svg.ts')).chartSvg(result))));
  reportFile?.close();
  printBytes(Buffer.from({ table: asTable, json: asJson, csv: asCsv }[format](result)));
  const failures = result.rows.map(({ status }) => String(status)).filter((status) => status.startsWith('failed'));
  if (failures.length === 0) return Status.done;
  const more = new Set(failures).size > 1 ? ' (the first of several causes)' : '';
  complain(`${failures.length} of ${counted(result.rows.length, 'point')} ${failures[0]}${more}`);
  return Status.runFailed;
}
