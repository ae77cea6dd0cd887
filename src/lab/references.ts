// Which published figures and predictions may be set beside a run.

import { INITIAL_POINT, type ParameterName, type Point, type Value } from './parameters.ts';
import type { Reference, Requirement } from './row.ts';
import { heeds } from './workloads/index.ts';

/** No figure depends on these, unless it says so. */
const IMMATERIAL: readonly string[] = ['kernel', 'limit', 'seed'];

function meets(value: Value, requirement: Requirement): boolean {
  if (typeof requirement !== 'object') return requirement === 'any' || requirement === value;
  if (Array.isArray(requirement)) return requirement.includes(value);
  const { least = 0, most = Number.POSITIVE_INFINITY } = requirement as Exclude<Requirement, Value | readonly Value[]>;
  return Number(value) >= least && Number(value) <= most;
}

/** A parameter that `when` does not name must have its default, so a figure never outlives a setting unknown to it. */
function holdsFor({ when }: Reference, point: Point): boolean {
  if (!when) return true;
  return (Object.keys(INITIAL_POINT) as ParameterName[]).every((name) => {
    const requirement = when[name] ?? (IMMATERIAL.includes(name) || !heeds(point, name) ? 'any' : INITIAL_POINT[name]);
    return meets(point[name], requirement);
  });
}

/** Those that hold for at least one of the points. */
export function referencesFor(references: readonly Reference[] = [], points: readonly Point[]): Reference[] {
  return references
    .filter((reference) => points.some((point) => holdsFor(reference, point)))
    .map(({ label, values }) => ({ label, values }));
}
