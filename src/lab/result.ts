// The rows of a finished experiment, and what they show.
import type { ChartSpec, Reference, Row } from './experiment.ts';
import { MEASURES, type Measure, type MeasureName } from './measures.ts';
import { PARAMETERS, type Parameter, type ParameterName, type Value } from './parameters.ts';
import type { Plan } from './plan.ts';
import type { JobResult } from './run-job.ts';

export interface Column {
  readonly name: string;
  readonly label: string;
  readonly unit?: string;
}

/** It holds no figure of wall time, so it is the same on every run. */
export interface Result {
  readonly name: string;
  readonly question: string;
  readonly method: string;
  readonly source: string;
  readonly assumptions: readonly string[];
  readonly parameters: Plan['parameters'];
  readonly columns: readonly Column[];
  /** Each has a `status`, which is "ok" or says why its measures are null. */
  readonly rows: readonly Row[];
  readonly references: readonly Reference[];
  readonly chart: ChartSpec | undefined;
  readonly finding: string;
}

export function columnNamed(name: string): Column {
  const known: Measure | Parameter | undefined = MEASURES[name as MeasureName] ?? PARAMETERS[name as ParameterName];
  return { name, label: known?.label ?? name[0].toUpperCase() + name.slice(1), unit: known?.unit };
}

export const heading = ({ label, unit }: Column): string => (unit ? `${label} (${unit})` : label);

/** A measure of the one row that has these values. If there is no such row, or several, it throws. */
export function pick(rows: readonly Row[], where: Readonly<Record<string, Value>>, measure: MeasureName): number {
  const found = rows.filter((row) =>
    Object.entries({ kernel: 'hosted', ...where }).every(
      ([name, value]) => (row[name] ?? (name === 'kernel' ? value : null)) === value,
    ),
  );
  const value = found.length === 1 ? found[0][measure] : undefined;
  if (typeof value !== 'number') throw new RangeError('the rows do not have that point');
  return value;
}

function plainFinding(rows: readonly Row[], keys: readonly string[], measure: string): string {
  const column = columnNamed(measure);
  const measured = rows.filter((row) => row[measure] !== null);
  if (measured.length === 0) return 'No point gave a result.';
  if (typeof measured[0][measure] !== 'number')
    return `${column.label}: ${[...new Set(measured.map((row) => row[measure]))].join('; ')}.`;
  const sorted = measured.toSorted((a, b) => Number(a[measure]) - Number(b[measure]));
  const describe = (row: Row): string =>
    [
      `${row[measure]}${column.unit ? ` ${column.unit}` : ''}`,
      ...(keys.length > 0 ? [`at ${keys.map((key) => `${key}=${row[key]}`).join(', ')}`] : []),
    ].join(' ');
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  return least === most
    ? `${column.label} is ${describe(least)}.`
    : `${column.label} runs from ${describe(least)} to ${describe(most)}.`;
}

function findingOf({ experiment, keys, chart, measures }: Plan, rows: readonly Row[]): string {
  try {
    if (experiment.finding) return experiment.finding(rows);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return plainFinding(rows, keys, chart?.y ?? measures[0]);
}

function assumptionsOf({ experiment, jobs, withoutV6 }: Plan): string[] {
  const any = (name: ParameterName, value: Value): boolean => jobs.some(({ point }) => point[name] === value);
  return [
    ...(experiment.assumptions ?? []),
    ...(any('nextSector', 'missed')
      ? [
          'A command that is given just as one sector ends misses the very next sector. No source settles this; nextSector=caught tries the other way.',
        ]
      : []),
    "Seek times between DEC's three published figures come from a fitted curve.",
    ...(any('model', '11/40') || any('model', '11/45')
      ? ['The instruction times of the 11/40 and the 11/45 are for core memory, and are unconfirmed.']
      : []),
    ...(any('kernel', 'hosted')
      ? ["The hosted kernel's own work takes times that were fitted to the real V6 kernel, under every profile."]
      : []),
    ...(withoutV6 > 0
      ? [
          `The real V6 kernel could run ${withoutV6} of these points too. It is not here: "pdp11-lab get v6" fetches it.`,
        ]
      : []),
  ];
}

const rounded = (value: Value | undefined): Value | null =>
  typeof value === 'number' ? Number(value.toFixed(2)) : (value ?? null);

/** `outcomes` are in the order of the plan's jobs. */
export function resultOf(plan: Plan, outcomes: readonly JobResult[]): Result {
  const { experiment, parameters, keys, measures, jobs, chart } = plan;
  const rows = outcomes.map(({ status, readings }, index) => ({
    ...jobs[index].key,
    ...Object.fromEntries(measures.map((name) => [name, rounded(readings[name])])),
    status,
  }));
  return {
    name: experiment.name,
    question: experiment.question ?? '',
    method: experiment.method ?? '',
    source: experiment.source ?? '',
    assumptions: assumptionsOf(plan),
    parameters,
    columns: [...keys, ...measures, ...(rows.some(({ status }) => status !== 'ok') ? ['status'] : [])].map(columnNamed),
    rows,
    references: experiment.references ?? [],
    chart,
    finding: findingOf(plan, rows),
  };
}
