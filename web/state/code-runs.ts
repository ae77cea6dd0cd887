// Running the open file of the Code tab: in an experiment beside the built-in code, or under its exercise's checker.
import { computed, type ReadonlySignal, type Signal, signal } from '@preact/signals';
import { InputError } from '../../src/common/errors.ts';
import type { Verdict } from '../../src/lab/exercises/verdict.ts';
import type { Experiment } from '../../src/lab/experiment.ts';
import { INITIAL_POINT, type Value } from '../../src/lab/parameters.ts';
import { type Overrides, plan } from '../../src/lab/plan.ts';
import { sweep } from '../../src/lab/sweep.ts';
import type { Job } from '../../src/lab/workloads/setup.ts';
import { type EntryNames, PLUG_IN_SETTINGS } from '../../src/modules/entries.ts';
import type { ModuleText } from '../../src/modules/user-module.ts';
import { fromLink, openFile, openTemplate, openText, updateLink } from './code-files.ts';
import { experimentFor, parseOverrides } from './lab.ts';
import { inSandbox, mediaFor, type Run, showProgress, workersFor } from './lab-runs.ts';
import { link } from './link.ts';
import { messageOf } from './notices.ts';

/** What came of the latest click. */
export interface Report {
  /** The text that was run. */
  readonly source: string;
  readonly log: readonly string[];
  readonly failure?: { readonly text: string; readonly line: number };
  readonly verdict?: Verdict;
  readonly run?: Run;
}

const MOST_LOG_LINES = 200;

/** By file. */
export const reports: Signal<Readonly<Record<string, Report | undefined>>> = signal({});
/** By file: the last run that came to its end, and the one before. */
export const codeRuns: Signal<Readonly<Record<string, readonly Run[] | undefined>>> = signal({});

/** The experiment that the code is run in, as a key of the Lab's, and its parameters. */
export const trial: ReadonlySignal<{ key: string; set: string }> = computed(() => {
  const { on, with: set } = link.value;
  return on ? { key: on, set } : { key: openTemplate.value.experiment, set: openTemplate.value.set };
});

/** Each setting that the module has entries for is swept over those too, beside the values that it would have had. */
function besideBuiltIn(experiment: Experiment, set: Overrides, names: EntryNames): Overrides {
  const sweeps = PLUG_IN_SETTINGS.filter((name) => names[name].length > 0).map((name): [string, Value[]] => {
    const usual = set[name] ?? experiment.sweep?.[name] ?? experiment.kernel?.[name] ?? INITIAL_POINT[name];
    return [name, [usual, names[name]].flat()];
  });
  return { ...set, ...Object.fromEntries(sweeps) };
}

/** `work` gives nothing if it was cancelled. */
async function reporting(
  work: (code: ModuleText, log: string[]) => Promise<Partial<Report> | undefined>,
): Promise<void> {
  const [file, source] = [openFile.peek(), openText.peek()];
  const name = `${file}.js`;
  const log: string[] = [];
  fromLink.value = undefined;
  updateLink();
  const outcome = await work({ name, source }, log).catch((error): Partial<Report> => {
    const text = messageOf(error);
    const [, after = ''] = text.split(`${name}:`);
    return { failure: { text, line: Number.parseInt(after, 10) || 0 } };
  });
  if (!outcome) return;
  reports.value = { ...reports.value, [file]: { source, log: log.slice(0, MOST_LOG_LINES), ...outcome } };
  if (outcome.run)
    codeRuns.value = { ...codeRuns.value, [file]: [outcome.run, ...(codeRuns.value[file] ?? []).slice(0, 1)] };
}

export const runCode = (): Promise<void> =>
  reporting(async (code, log) => {
    const experiment = experimentFor(trial.peek().key);
    const set = parseOverrides(trial.peek().set);
    const media = await mediaFor(experiment);
    return inSandbox(workersFor(Number.POSITIVE_INFINITY), async (services) => {
      const [loaded] = await Promise.all(services.map((service) => service.use(media).then(() => service.load(code))));
      const { names } = loaded;
      log.push(...loaded.log);
      const start = (): never => {
        throw new InputError('a module runs only in the sandbox');
      };
      const planned = plan(experiment, besideBuiltIn(experiment, set, names), media, { ...code, names, start });
      const runners = services.map((service) => async (job: Job) => {
        const result = await service.run(job);
        log.push(...(result.log ?? []));
        // The other points would most likely fail in the same way.
        if (result.status.startsWith('failed: ')) throw new Error(result.status.slice('failed: '.length));
        return result;
      });
      return { run: { plan: planned, code, result: await sweep(planned, runners, showProgress) } };
    });
  });

export const checkCode = (exercise: string): Promise<void> =>
  reporting((code) => inSandbox(1, ([service]) => service.check(exercise, code)));
