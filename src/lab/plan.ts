// From an experiment to the points that it comes to. Everything that can be refused is refused here, before any run.

import { alternatives, blaming, InputError, quote } from '../common/errors.ts';
import { MODELS, type ModelName } from '../cpu/models.ts';
import { checkSettings } from '../kernel/settings.ts';
import { KILOBYTE } from '../machine/machine.ts';
import { type EntryNames, PLUG_IN_SETTINGS } from '../modules/entries.ts';
import type { UserModule } from '../modules/user-module.ts';
import { clashOf, usualLayout } from './disks.ts';
import type { ChartSpec, Experiment } from './experiment.ts';
import { checkIgnored } from './ignored.ts';
import { MEASURES, type MeasureName } from './measures.ts';
import {
  checkedValue,
  INITIAL_POINT,
  PARAMETERS,
  type ParameterName,
  type Point,
  parameterNamed,
  SECTIONS,
  type Value,
} from './parameters.ts';
import { heeds, workloadOf } from './workloads/index.ts';
import { type Job, type LabImages, NEEDS_V6, settingsOf } from './workloads/setup.ts';

export const MOST_POINTS = 2000;
const GIVE_MODULE = 'once you have read it, give it with --module, or in the page open it in the Code tab';

/** Values in place of the experiment's: one to fix a parameter, several to sweep it. `case` chooses among the cases. */
export type Overrides = Readonly<Record<string, Value | readonly Value[]>>;

export interface PlannedJob extends Job {
  /** The values that tell its row from the others. */
  readonly key: Readonly<Record<string, Value>>;
}

export interface Plan {
  readonly experiment: Experiment;
  /** What was set, and what was swept. */
  readonly parameters: Readonly<Record<string, Value | readonly Value[]>>;
  readonly keys: readonly string[];
  /** The keys that follow from the others. */
  readonly derived: readonly string[];
  readonly measures: readonly MeasureName[];
  readonly chart: ChartSpec | undefined;
  readonly jobs: readonly PlannedJob[];
  /** Points for the real kernel that were left out because V6 is not here. */
  readonly withoutV6: number;
  /** Of parameters that the experiment fixes and its workload ignores. */
  readonly notices: readonly string[];
}

/** `work=0,2,4`, `nbuf=10..50` or `nbuf=10..50:5`. */
export function parseOverride(text: string): [string, Value[]] {
  const [, name, list] = /^\s*([^=]*?)\s*=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InputError(`${quote(text)} is not KEY=VALUE`);
  const values = list.split(',').flatMap((item): Value[] => {
    const range = /^\s*(\d+(?:\.\d+)?)\.\.(\d+(?:\.\d+)?)(?::(\d+(?:\.\d+)?))?\s*$/.exec(item);
    if (!range) return [item.trim()];
    const [from, to, step] = [range[1], range[2], range[3] ?? 1].map(Number);
    const count = Math.floor((to - from) / step + 1e-9) + 1;
    if (!(count >= 1 && count <= MOST_POINTS))
      throw new InputError(`${name}: a range has 1 to ${MOST_POINTS} values, from low to high`);
    return Array.from({ length: count }, (_, index) => Number((from + index * step).toFixed(6)));
  });
  return [name, values];
}

/** The real kernel has none of the hosted one's settings, and no driver for a disk but the RK05. */
function realKernelCanRun(point: Point): boolean {
  const names = Object.keys(PARAMETERS) as ParameterName[];
  const fixed = names.filter((name) => name === 'disk' || (name !== 'kernel' && PARAMETERS[name].section === 'kernel'));
  return fixed.every((name) => point[name] === INITIAL_POINT[name]);
}

/** Each disk has its usual interleave. A replay reads nothing ahead unless it is asked to, by either parameter. */
function withDefaults(values: Readonly<Record<string, Value>>): Point {
  const { interleave } = usualLayout(String(values.disk ?? INITIAL_POINT.disk));
  const point = { ...INITIAL_POINT, interleave, ...values } as Point;
  const unasked = values.raflg === undefined && values.readahead === undefined;
  return workloadOf(point).withoutMachine && unasked ? { ...point, raflg: 0 } : point;
}

/** The experiment's first point, which tells its workload and the usual value of each parameter. */
export function basePoint(experiment: Experiment): Point {
  const [firstCase] = Object.values(experiment.cases ?? {});
  const given = Object.entries(Object.assign({}, ...sourcesOf(experiment), firstCase));
  const values = Object.fromEntries(given.map(([name, value]) => [name, [value].flat()[0] as Value]));
  const known = (PARAMETERS.type.choices ?? []).includes(values.type);
  return withDefaults({ ...values, type: known ? values.type : INITIAL_POINT.type });
}

/** Loading a module changes nothing until a parameter names one of its entries. */
function unusedModule(module: UserModule | undefined, points: readonly Point[]): string[] {
  const settings = PLUG_IN_SETTINGS.filter((name) => module?.names[name].length);
  if (!module || settings.some((name) => points.some((point) => module.names[name].includes(point[name])))) return [];
  const sweeps = settings.map((name) => `${name}=${[INITIAL_POINT[name], ...module.names[name]].join()}`);
  return [`Nothing in ${module.name} is in use${sweeps.length > 0 ? `; set ${alternatives(sweeps)}` : ''}.`];
}

function checkJob(job: Job, module: UserModule | undefined): void {
  const { point } = job;
  const { largestMemory } = MODELS[point.model as ModelName];
  const most = 2 ** Math.ceil(Math.log2(largestMemory)) / KILOBYTE;
  if (point.memory > most) throw new InputError(`memory is at most ${most} on an ${point.model}`);
  const { check, withoutMachine } = workloadOf(point);
  if (!withoutMachine) checkSettings(settingsOf(point, module), Math.min(point.memory * KILOBYTE, largestMemory));
  const clash = !withoutMachine && heeds(point, 'disk') && clashOf(point.disk, point.swap);
  if (clash) throw new InputError(clash);
  check?.(job);
}

/** The parameters that an experiment gives, section by section, and last its sweep. */
function sourcesOf(experiment: Experiment): (Overrides | undefined)[] {
  const { image: _image, ...pack } = experiment.pack ?? {};
  const { module: _module, ...kernel } = experiment.kernel ?? {};
  const { commands, file, ...workload } = experiment.workload ?? {};
  const type = commands ? 'shell' : file && 'replay';
  const sections = { ...experiment, pack, kernel, workload: { ...(type && { type }), ...workload } };
  return [...SECTIONS.map((section) => sections[section] as Overrides | undefined), experiment.sweep];
}

function axesOf(experiment: Experiment, overrides: Overrides, own: EntryNames | undefined): Map<string, Value[]> {
  const { case: _case, ...set } = overrides;
  const axes = new Map<string, Value[]>();
  // A swept parameter keeps its place in the order of the columns when it is set.
  for (const source of [...sourcesOf(experiment), set]) {
    for (const [name, given] of Object.entries(source ?? {})) {
      const values = [given].flat();
      if (values.length === 0) throw new InputError(`${quote(name)} needs a value`);
      if (values.length > MOST_POINTS) throw tooMany(values.length);
      if (source === experiment.sweep) axes.delete(name);
      axes.set(name, [...new Set(values.map((each) => checkedValue(name, each, own)))]);
    }
  }
  return axes;
}

function casesOf(
  { cases = {} }: Experiment,
  overrides: Overrides,
  own: EntryNames | undefined,
): [string, Record<string, Value>][] {
  const names = Object.keys(cases);
  const chosen = overrides.case === undefined ? names : [overrides.case].flat().map(String);
  return chosen.map((name) => {
    if (!names.includes(name))
      throw new InputError(
        `there is no case ${quote(name)}${names.length > 0 ? `; there is ${alternatives(names)}` : ''}`,
      );
    const entries = Object.entries(cases[name]).map(([key, value]) => {
      if (Object.hasOwn(overrides, key))
        throw new InputError(`${key} is what the cases differ in; choose among them with case=NAME`);
      return [key, blaming(`case ${quote(name)}`, () => checkedValue(key, value, own))];
    });
    return [name, Object.fromEntries(entries)];
  });
}

const tooMany = (count: number): InputError =>
  new InputError(`the sweep has ${count} points, and the most is ${MOST_POINTS}`);

/** Cases may be of different workloads. So with `someCases`, a measure that none of those gives is left out. */
function measuresOf({ measures: wanted }: Experiment, jobs: readonly Job[], someCases: boolean): MeasureName[] {
  const given = new Set(jobs.flatMap(({ point }) => workloadOf(point).measures));
  const available = (Object.keys(MEASURES) as MeasureName[]).filter((name) => given.has(name));
  const measures = someCases ? wanted?.filter((name) => given.has(name as MeasureName)) : wanted;
  const unavailable = measures?.find((name) => !available.includes(name as MeasureName));
  if (unavailable)
    throw new InputError(`this workload does not give ${unavailable}; it gives ${alternatives(available)}`);
  return measures?.length ? [...new Set(measures as MeasureName[])] : available;
}

/** The experiment's own if its columns are all there, with whatever else varies by itself added to the series. */
function chartOf(
  experiment: Experiment,
  keys: readonly string[],
  measures: readonly string[],
  varying: readonly string[],
  derived: readonly string[],
): ChartSpec | undefined {
  const own = experiment.chart;
  const free = varying.filter((name) => !derived.includes(name));
  const unknown = own && [own.y, own.beside ?? own.y, ...(own.parts ?? [])].find((name) => !measures.includes(name));
  if (unknown) throw new InputError(`the chart uses ${quote(unknown)}, which is not among the measures`);
  if (own && own.x !== 'case') blaming('the chart', () => parameterNamed(own.x));
  const x =
    own && varying.includes(own.x)
      ? own.x
      : (free.find((name) => name !== 'case' && name !== 'kernel') ?? free[0] ?? keys[0]);
  if (x === undefined) return undefined;
  const series = [...new Set([...(own?.series ?? []), ...free])].filter((name) => name !== x && varying.includes(name));
  return { ...own, x, y: own?.y ?? measures[0], series, logX: own?.logX && own.x === x };
}

export function plan(
  experiment: Experiment,
  overrides: Overrides = {},
  media: LabImages = {},
  module?: UserModule,
): Plan {
  const named = experiment.kernel?.module;
  if (named !== undefined && !module)
    throw new InputError(`it names the module ${quote(named)}, and opening an experiment runs no code; ${GIVE_MODULE}`);
  const own = module?.names;
  const axes = axesOf(experiment, overrides, own);
  const cases = casesOf(experiment, overrides, own);
  const size = [...axes.values()].reduce((product, values) => product * values.length, Math.max(1, cases.length));
  if (size > MOST_POINTS) throw tooMany(size);
  const swept = [...axes]
    .filter(([name, values]) => values.length > 1 || Object.hasOwn(experiment.sweep ?? {}, name))
    .map(([name]) => name);
  const rules = Object.entries(experiment.derived ?? {}).filter(([name]) => !axes.has(name));
  const derived = rules.map(([name]) => name);
  const keys = [...(cases.length > 0 ? ['case'] : []), ...swept, ...derived];

  let combinations: Record<string, Value>[] = cases.length > 0 ? cases.map(([name]) => ({ case: name })) : [{}];
  for (const [name, values] of axes)
    combinations = combinations.flatMap((so) => values.map((value) => ({ ...so, [name]: value })));
  const all = combinations.map((values): PlannedJob => {
    const given = withDefaults({ ...values, ...cases.find(([name]) => name === values.case)?.[1] });
    const follow = Object.fromEntries(rules.map(([name, rule]) => [name, checkedValue(name, rule(given), own)]));
    const job = { point: { ...given, ...follow }, commands: experiment.workload?.commands };
    checkJob(job, module);
    return { ...job, key: Object.fromEntries(keys.map((name) => [name, values[name] ?? follow[name]])) };
  });
  const points = all.map(({ point }) => point);
  const given = { experiment, axes, set: Object.keys(overrides), cases: cases.map(([, values]) => values) };
  const notices = [...checkIgnored(given, points), ...unusedModule(module, points)];
  if (!media.references && points.some(({ type }) => type === 'replay'))
    throw new InputError('a replay needs "file" in its workload: a trace, or CSV with a column named block');
  const possible = all.filter(({ point }) => point.kernel === 'hosted' || realKernelCanRun(point));
  const jobs = possible.filter(({ point }) =>
    workloadOf(point)
      .needs(point, media)
      .every((pack) => media[pack]),
  );
  if (jobs.length === 0)
    throw new InputError(
      possible.length > 0
        ? NEEDS_V6
        : 'the real kernel runs only with the settings of V6 as distributed, and with disk=rk05',
    );

  const measures = measuresOf(experiment, jobs, cases.length < Object.keys(experiment.cases ?? {}).length);
  const varying = keys.filter((name) => new Set(jobs.map(({ key }) => key[name])).size > 1);
  const parameters = Object.fromEntries(
    [...axes].map(([name, values]) => [name, swept.includes(name) ? values : values[0]]),
  );
  // Unlike claims, a whole finding cannot see the settings, and may not hold once one of them has been changed.
  const asMeant = Object.keys(overrides).every(
    (name) => name === 'case' || Object.hasOwn(experiment.sweep ?? {}, name),
  );
  return {
    experiment: asMeant ? experiment : { ...experiment, finding: undefined },
    parameters: cases.length > 0 ? { case: cases.map(([name]) => name), ...parameters } : parameters,
    keys,
    derived,
    measures,
    chart: chartOf(experiment, keys, measures, varying, derived),
    jobs,
    withoutV6: possible.length - jobs.length,
    notices,
  };
}
