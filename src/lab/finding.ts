// What the rows of a run show, in words.
import { Evidence, statedClaims } from './claims.ts';
import { columnNamed } from './columns.ts';
import type { Row } from './experiment.ts';
import type { Plan } from './plan.ts';
import { referencesFor } from './references.ts';

/** With more groups of rows than this, the finding is given for the first and the last. */
const MOST_GROUPS = 4;

const describeKey = (row: Row, keys: readonly string[]): string => keys.map((key) => `${key}=${row[key]}`).join(', ');

function plainFinding(rows: readonly Row[], keys: readonly string[], measure: string): string {
  const column = columnNamed(measure);
  const measured = rows.filter((row) => row[measure] !== null);
  if (measured.length === 0)
    return rows.some(({ status }) => status === 'ok') ? `No point gave ${measure}.` : 'No point gave a result.';
  if (typeof measured[0][measure] !== 'number')
    return `${column.label}: ${[...new Set(measured.map((row) => row[measure]))].join('; ')}.`;
  const sorted = measured.toSorted((a, b) => Number(a[measure]) - Number(b[measure]));
  const amount = (row: Row): string => `${row[measure]}${column.unit ? ` ${column.unit}` : ''}`;
  const describe = (row: Row): string => amount(row) + (keys.length > 0 ? ` at ${describeKey(row, keys)}` : '');
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  if (least === most) return `${column.label} is ${describe(least)}.`;
  if (least[measure] === most[measure]) return `${column.label} is ${amount(least)} at every point that gave it.`;
  return `${column.label} runs from ${describe(least)} to ${describe(most)}.`;
}

/**
 * Claims are written for the experiment's own sweep. If the user sweeps more, they are made for each of the added
 * values. Where a point was run on both kernels, they are made from the hosted one's rows.
 */
function claimed({ experiment, keys, derived, jobs }: Plan, rows: readonly Row[]): string {
  const own = ['case', 'kernel', ...derived, ...Object.keys(experiment.sweep ?? {})];
  const added = keys.filter((key) => !own.includes(key));
  const kernel = jobs.some(({ point }) => point.kernel === 'hosted') ? 'hosted' : 'native';
  const runs = jobs
    .map(({ point }, index) => ({ point, row: rows[index] }))
    .filter(({ point, row }) => point.kernel === kernel && row.status === 'ok');
  const groups = [...new Set(runs.map(({ row }) => describeKey(row, added)))];
  const shown = groups.length > MOST_GROUPS ? [groups[0], groups[groups.length - 1]] : groups;
  const findings = shown.map((group) => {
    const members = runs.filter(({ row }) => describeKey(row, added) === group);
    const points = members.map(({ point }) => point);
    const evidence = new Evidence(
      members.map(({ point, row }) => ({ ...point, ...row })),
      referencesFor(experiment.references, points),
    );
    const text = statedClaims(experiment.claims ?? [], evidence);
    return text && group ? `[${group}] ${text}` : text;
  });
  return findings.filter(Boolean).join(' ');
}

/** The experiment's own finding or claims. If they have nothing to say, the range of the chief measure. */
export function findingOf(plan: Plan, rows: readonly Row[]): string {
  const { experiment, keys, chart, measures } = plan;
  try {
    if (experiment.finding) return experiment.finding(rows);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return claimed(plan, rows) || plainFinding(rows, keys, chart?.y ?? measures[0]);
}

/** A notice for each swept parameter that the workload heeds, but whose values all came to the same rows. */
export function withoutEffect({ keys, derived, measures }: Plan, rows: readonly Row[]): string[] {
  if (rows.some(({ status }) => status !== 'ok')) return [];
  const swept = keys.filter((key) => !derived.includes(key));
  const distinct = (names: readonly string[]): number => new Set(rows.map((row) => describeKey(row, names))).size;
  return swept
    .filter((key) => {
      const others = swept.filter((other) => other !== key);
      return (
        key !== 'kernel' && distinct(others) < rows.length && distinct([...others, ...measures]) === distinct(others)
      );
    })
    .map((key) => `The values of ${key} that were tried made no difference to any row.`);
}
