// The Lab's runs.

import { computed, effect, type ReadonlySignal, type Signal, signal } from '@preact/signals';
import { type Remote, wrap } from 'comlink';
import { blaming, InputError } from '../../src/common/errors.ts';
import { UNITS } from '../../src/devices/registry.ts';
import { decodeText } from '../../src/formats/text.ts';
import { type Experiment, parseExperiment } from '../../src/lab/experiment.ts';
import { EXPERIMENTS, experimentNamed } from '../../src/lab/experiments/index.ts';
import { type Plan, parseOverride, plan } from '../../src/lab/plan.ts';
import type { Result } from '../../src/lab/result.ts';
import { sweep } from '../../src/lab/sweep.ts';
import type { Job, LabImages } from '../../src/lab/workloads/setup.ts';
import type { TraceEvent } from '../../src/unibus/trace.ts';
import { asLoaded, bytesOfBlob, fileOf } from '../pack-image.ts';
import type { LabService } from '../worker/lab.ts';
import { change, link } from './link.ts';
import { experimentOf, ownExperiments, rememberExperiment } from './own-experiments.ts';
import { packText, unpackText } from './packed-text.ts';
import { packs } from './packs.ts';
import { loadMachine } from './storage.ts';

export interface Run {
  readonly plan: Plan;
  readonly result: Result;
}

export const OWN = 'own';
const packed = computed(() => link.value.own);
const MOST_WORKERS = 4;
const LONGEST_FILE = 4 * 1024 * 1024;

const ownExperiment: ReadonlySignal<Experiment | undefined> = computed(() => experimentOf(unpackText(packed.value)));
/** Each experiment's latest run, and the one before that. */
export const runs: Signal<Readonly<Record<string, readonly Run[]>>> = signal({});
export const progress: Signal<{ done: number; total: number } | undefined> = signal(undefined);

/** The names of the user's own experiments, by key. */
export const ownNames: ReadonlySignal<[key: string, name: string][]> = computed(() =>
  ownExperiments.value.map((text) => [`${OWN} ${packText(text)}`, `mine: ${experimentOf(text)?.name ?? 'unreadable'}`]),
);

// One that comes in a link is kept beside the user's others.
effect(() => {
  const text = ownExperiment.value && unpackText(packed.value);
  if (text) rememberExperiment(text);
});

export async function forgetChosen(): Promise<void> {
  const text = unpackText(packed.value);
  if (text === undefined || !confirm('Delete this experiment from the browser?')) return;
  choose('');
  await rememberExperiment(text, false);
}

let cancelRun: (() => void) | undefined;

/** The name of a built-in experiment; or OWN, a space, and the user's own as a link has it. */
export function chosenKey(): string {
  const name = link.value.experiment || EXPERIMENTS[0].name;
  return name === OWN ? `${OWN} ${packed.value}` : name;
}

export function choose(key: string): void {
  const [experiment, own = ''] = key.split(' ');
  change({ experiment, own, set: '' });
}

export function chosenExperiment(): Experiment {
  const [name] = chosenKey().split(' ');
  if (name !== OWN) return experimentNamed(name);
  if (!ownExperiment.value) throw new InputError('the experiment is missing or cut short; open its file');
  return ownExperiment.value;
}

/** What the link sets: the text of each parameter's values. */
export function overrides(): Record<string, string> {
  const items = link.value.set.split(';').filter((item) => item.includes('='));
  return Object.fromEntries(items.map((item) => [item.slice(0, item.indexOf('=')), item.slice(item.indexOf('=') + 1)]));
}

export function override(name: string, text: string | undefined): void {
  const entries = Object.entries({ ...overrides(), [name]: text }).filter(([, value]) => value);
  change({ set: entries.map(([key, value]) => `${key}=${value}`).join(';') });
}

export async function openExperiment(file: File): Promise<void> {
  if (file.size > LONGEST_FILE) throw new InputError(`${file.name}: an experiment file may be 1 MB long at most`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const text = blaming(file.name, () => decodeText(bytes));
  blaming(file.name, () => parseExperiment(text));
  change({ experiment: OWN, own: packText(text), set: '' });
}

/** An experiment's own pack is looked for, by its file name, among those in the drives. */
async function mediaFor({ pack }: Experiment): Promise<LabImages> {
  const name = pack?.image?.split(/[/\\]/).at(-1);
  const own = [...packs.value.values()].find((each) => each.name === name);
  if (name && !own) throw new InputError(`this experiment needs the pack ${name}: put it in a drive first`);
  const [root, sources] = await loadMachine('v6').then(
    (v6) =>
      Promise.all(
        UNITS.slice(0, 2)
          .map((unit) => v6?.packs.get(unit))
          .map((each) => each && bytesOfBlob(fileOf(asLoaded(each)))),
      ),
    () => [],
  );
  return { image: own && (await bytesOfBlob(fileOf(own))), v6Root: root, v6Sources: sources };
}

/** Undefined if it was cancelled. */
async function withWorkers<Outcome>(
  count: number,
  media: LabImages,
  work: (services: Remote<LabService>[]) => Promise<Outcome>,
): Promise<Outcome | undefined> {
  const workers = Array.from(
    { length: count },
    () => new Worker(new URL('../worker/lab.ts', import.meta.url), { type: 'module' }),
  );
  const services = workers.map((worker) => wrap<LabService>(worker));
  const ended = new Promise<undefined>((resolve, reject) => {
    cancelRun = () => resolve(undefined);
    for (const worker of workers) worker.onerror = () => reject(new Error('A worker of the Lab has failed.'));
  });
  try {
    return await Promise.race([
      ended,
      Promise.all(services.map((service) => service.use(media))).then(() => work(services)),
    ]);
  } finally {
    for (const worker of workers) worker.terminate();
    progress.value = undefined;
  }
}

export const cancel = (): void => cancelRun?.();

export async function run(): Promise<void> {
  const experiment = chosenExperiment();
  const key = chosenKey();
  const media = await mediaFor(experiment);
  const planned = plan(
    experiment,
    Object.fromEntries(Object.entries(overrides()).map(([name, text]) => parseOverride(`${name}=${text}`))),
    media,
  );
  const tell = (done: number, total: number): void => {
    progress.value = { done, total };
  };
  tell(0, planned.jobs.length);
  const count = Math.min(navigator.hardwareConcurrency || 1, MOST_WORKERS, planned.jobs.length);
  const result = await withWorkers(count, media, (services) =>
    sweep(
      planned,
      services.map((service) => (job: Job) => service.run(job)),
      tell,
    ),
  );
  if (result)
    runs.value = { ...runs.value, [key]: [{ plan: planned, result }, ...(runs.value[key] ?? []).slice(0, 1)] };
}

/** Runs one point again, with the trace on. */
export async function traceOf({ experiment }: Plan, job: Job): Promise<TraceEvent[] | undefined> {
  progress.value = { done: 0, total: 1 };
  return withWorkers(1, await mediaFor(experiment), ([service]) => service.trace(job));
}
