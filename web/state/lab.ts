// The Lab's choice of experiment and parameters, and its runs.

import { computed, effect, type ReadonlySignal, type Signal, signal } from '@preact/signals';
import { blaming, InputError } from '../../src/common/errors.ts';
import { decodeText } from '../../src/formats/text.ts';
import { type Experiment, parseExperiment } from '../../src/lab/experiment.ts';
import { EXPERIMENTS, experimentNamed } from '../../src/lab/experiments/index.ts';
import { isReferencesFile, replayOf } from '../../src/lab/experiments/policies.ts';
import { type Overrides, parseOverride, plan } from '../../src/lab/plan.ts';
import { sweep } from '../../src/lab/sweep.ts';
import type { Job } from '../../src/lab/workloads/setup.ts';
import { baseName, inPlainWorkers, mediaFor, type Run, referenceFiles, showProgress, workersFor } from './lab-runs.ts';
import { change, link } from './link.ts';
import { messageOf } from './notices.ts';
import { experimentOf, ownExperiments, rememberExperiment } from './own-experiments.ts';
import { packText, unpackText } from './packed-text.ts';

export const OWN = 'own';
const packed = computed(() => link.value.own);
const LONGEST_FILE = 4 * 1024 * 1024;
/** References are read this much at a time, so that the page stays alive meanwhile. */
const PIECE = 1024 * 1024;

const ownExperiment: ReadonlySignal<Experiment | undefined> = computed(() => experimentOf(unpackText(packed.value)));
/** Each experiment's latest run, and the one before that. */
export const runs: Signal<Readonly<Record<string, readonly Run[]>>> = signal({});

/** The names of the built-in experiments and the user's own, by key. */
export const experimentNames: ReadonlySignal<Record<string, string>> = computed(() =>
  Object.fromEntries([
    ...EXPERIMENTS.map(({ name }) => [name, name]),
    ...ownExperiments.value.map((text) => [
      `${OWN} ${packText(text)}`,
      `mine: ${experimentOf(text)?.name ?? 'unreadable'}`,
    ]),
  ]),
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

/** The name of a built-in experiment; or OWN, a space, and the user's own as a link has it. */
export function chosenKey(): string {
  const name = link.value.experiment || EXPERIMENTS[0].name;
  return name === OWN ? `${OWN} ${packed.value}` : name;
}

export function choose(key: string): void {
  const [experiment, own = ''] = key.split(' ');
  change({ experiment, own, set: '' });
}

export function experimentFor(key: string): Experiment {
  const [name, own = ''] = key.split(' ');
  const experiment = name === OWN ? experimentOf(unpackText(own)) : experimentNamed(name);
  if (!experiment) throw new InputError('the experiment is missing or cut short; open its file');
  return experiment;
}

export function experimentOrFault(key: string): { experiment?: Experiment; fault?: string } {
  try {
    return { experiment: experimentFor(key) };
  } catch (error) {
    return { fault: `In this link, ${messageOf(error)}.` };
  }
}

/** The text of each parameter's values. In a link they are as `--set` takes them, joined by semicolons. */
export function overridesIn(set: string): Record<string, string> {
  const items = set.split(';').filter((item) => item.includes('='));
  return Object.fromEntries(items.map((item) => [item.slice(0, item.indexOf('=')), item.slice(item.indexOf('=') + 1)]));
}

export function withOverride(set: string, name: string, text: string | undefined): string {
  const entries = Object.entries({ ...overridesIn(set), [name]: text }).filter(([, value]) => value);
  return entries.map(([key, value]) => `${key}=${value}`).join(';');
}

export const parseOverrides = (set: string): Overrides =>
  Object.fromEntries(Object.entries(overridesIn(set)).map(([name, text]) => parseOverride(`${name}=${text}`)));

/** Reads a trace or CSV, to be known by that name until the page is closed. */
export async function openReferences(file: File, name: string = file.name): Promise<void> {
  const reader = new (await import('../../src/lab/replay/reader.ts')).ReferenceReader();
  for (let at = 0; at < file.size; at += PIECE) {
    const bytes = new Uint8Array(await file.slice(at, at + PIECE).arrayBuffer());
    blaming(file.name, () => reader.push(bytes));
  }
  referenceFiles.value = new Map(referenceFiles.value).set(
    name,
    blaming(file.name, () => reader.finish()),
  );
}

const chooseOwn = (text: string): void => change({ experiment: OWN, own: packText(text), set: '' });

/** References get an experiment that compares the policies on them, unless the chosen one replays that very file. */
export async function openExperiment(file: File): Promise<void> {
  if (isReferencesFile(file.name)) {
    await openReferences(file);
    const replayed = experimentOrFault(chosenKey()).experiment?.workload?.file ?? '';
    if (baseName(replayed) !== file.name) chooseOwn(JSON.stringify(replayOf(file.name)));
    return;
  }
  if (file.size > LONGEST_FILE) throw new InputError(`${file.name}: an experiment file may be 1 MB long at most`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const text = blaming(file.name, () => decodeText(bytes));
  blaming(file.name, () => parseExperiment(text));
  chooseOwn(text);
}

export async function run(): Promise<void> {
  const key = chosenKey();
  const experiment = experimentFor(key);
  const media = await mediaFor(experiment);
  const planned = plan(experiment, parseOverrides(link.value.set), media);
  const result = await inPlainWorkers(workersFor(planned.jobs.length), async (services) => {
    await Promise.all(services.map((service) => service.use(media)));
    return sweep(
      planned,
      services.map((service) => (job: Job) => service.run(job)),
      showProgress,
    );
  });
  if (result)
    runs.value = { ...runs.value, [key]: [{ plan: planned, result }, ...(runs.value[key] ?? []).slice(0, 1)] };
}
