// Parameters that an experiment gives, and that none of its points heeds. One that would give identical rows, or that
// the user has just set, is refused. One that is merely fixed in the experiment gets a notice.
import { alternatives, InputError } from '../common/errors.ts';
import type { Experiment } from './experiment.ts';
import { INITIAL_POINT, type ParameterName, type Point, SECTIONS, type Value } from './parameters.ts';
import { heeds, workloadOf } from './workloads/index.ts';

/** How the parameters of a plan came by their values. */
export interface Given {
  readonly experiment: Experiment;
  /** Each parameter's values, with the user's in place of the experiment's. */
  readonly axes: ReadonlyMap<string, readonly Value[]>;
  /** The names that the user has set. */
  readonly set: readonly string[];
  readonly cases: readonly Readonly<Record<string, Value>>[];
}

function whyIgnored(name: string, points: readonly Point[]): string {
  const entries = points.map((point) => workloadOf(point).heeds[name as ParameterName]);
  const condition = entries.find((entry) => typeof entry === 'object');
  if (condition) return `${name} has an effect only with ${condition.text}`;
  return `${name} has no effect on the ${alternatives([...new Set(points.map(({ type }) => type))])} workload`;
}

/** The value that the experiment itself gives, or the default. */
function ownValue(experiment: Experiment, name: string): Value {
  const own = SECTIONS.map((section) => experiment[section]?.[name]).find((value) => value !== undefined);
  return (own as Value | undefined) ?? INITIAL_POINT[name as ParameterName];
}

/** Throws an InputError for a parameter that must be refused, and gives a notice for each of the other ignored ones. */
export function checkIgnored({ experiment, axes, set, cases }: Given, points: readonly Point[]): string[] {
  const names = [...new Set([...axes.keys(), ...cases.flatMap(Object.keys)])];
  // Raising maxphys to the size of a call turns splitting off, so a value that is set is also tried as it was before.
  const ignored = names.filter(
    (name) =>
      !points.some(
        (point) =>
          heeds(point, name) || (set.includes(name) && heeds({ ...point, [name]: ownValue(experiment, name) }, name)),
      ),
  );
  const heededOf = (values: Given['cases'][number]): string =>
    JSON.stringify(names.map((name) => (ignored.includes(name) ? null : values[name])));
  const notices = ignored.map((name) => {
    const why = whyIgnored(name, points);
    const isSwept = Object.hasOwn(experiment.sweep ?? {}, name);
    const partsCases = cases.some((a) => cases.some((b) => a[name] !== b[name] && heededOf(a) === heededOf(b)));
    if (partsCases) throw new InputError(`${why}, so the cases that differ in it would give identical rows`);
    if ((axes.get(name)?.length ?? 0) > 1)
      throw new InputError(`${why}, so sweeping it would give identical rows${isSwept ? '; give it one value' : ''}`);
    // To set one value is the only way to take a parameter out of the experiment's own sweep.
    if (set.includes(name) && !isSwept) throw new InputError(`${why}, so setting it would change nothing`);
    return `${why}, and is ignored here.`;
  });
  const { workload, pack } = experiment;
  for (const [name, value, needed] of [
    ['commands', workload?.commands, 'shell'],
    ['image', pack?.image, 'shell'],
    ['file', workload?.file, 'replay'],
  ]) {
    if (value !== undefined && !points.some(({ type }) => type === needed))
      notices.push(`${name} has an effect only with type=${needed}, and is ignored here.`);
  }
  return notices;
}
