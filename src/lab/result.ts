// The rows of a finished experiment, and what they show.
import { type Column, columnNamed } from './columns.ts';
import type { ChartSpec, Reference, Row } from './experiment.ts';
import { findingOf, withoutEffect } from './finding.ts';
import type { ParameterName, Value } from './parameters.ts';
import type { Plan } from './plan.ts';
import { referencesFor } from './references.ts';
import type { JobResult } from './run-job.ts';
import { heeds, workloadOf } from './workloads/index.ts';

/** It holds no figure of wall time, so it is the same on every run. */
export interface Result {
  readonly name: string;
  readonly question: string;
  readonly method: string;
  readonly source: string;
  readonly assumptions: readonly string[];
  /** Parameters that were given and made no difference. They are among the assumptions too. */
  readonly notices?: readonly string[];
  readonly parameters: Plan['parameters'];
  readonly columns: readonly Column[];
  /** Each has a `status`, which is "ok" or says why its measures are null. */
  readonly rows: readonly Row[];
  readonly references: readonly Reference[];
  readonly chart: ChartSpec | undefined;
  readonly finding: string;
}

function assumptionsOf({ experiment, jobs, withoutV6 }: Plan): string[] {
  const booted = jobs.filter(({ point }) => !workloadOf(point).withoutMachine);
  const any = (name: ParameterName, value: Value): boolean => booted.some(({ point }) => point[name] === value);
  return [
    ...(experiment.assumptions ?? []),
    ...(booted.length < jobs.length
      ? [
          'In a replay each device is a disk of its own, and the processor takes no time but `work`. A block beyond the end of the disk is timed as if it lay as far past the start.',
        ]
      : []),
    ...(booted.some(({ point }) => point.nextSector === 'missed' && heeds(point, 'nextSector'))
      ? [
          'The RK11 must have a command 490 µs before its sector begins, or it waits a turn. No source settles this; nextSector=caught makes it 0.',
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
  const notices = [...plan.notices, ...withoutEffect(plan, rows)];
  const points = jobs.map(({ point }) => point);
  return {
    name: experiment.name,
    question: experiment.question ?? '',
    method: experiment.method ?? '',
    source: experiment.source ?? '',
    assumptions: [...notices, ...assumptionsOf(plan)],
    ...(notices.length > 0 && { notices }),
    parameters,
    columns: [...keys, ...measures, ...(rows.some(({ status }) => status !== 'ok') ? ['status'] : [])].map(columnNamed),
    rows,
    references: referencesFor(experiment.references, points),
    chart,
    finding: findingOf(plan, rows),
  };
}
