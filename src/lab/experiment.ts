// An experiment as it is written down: the built-in ones and users' files alike. docs/experiments.md has the format.
import * as v from 'valibot';
import { alternatives, blaming, InputError, quote } from '../common/errors.ts';
import type { Claim } from './claims.ts';
import { MEASURES, type MeasureName } from './measures.ts';
import { type Point, parameterNamed, SECTIONS, type Value } from './parameters.ts';
import type { Reference, Row } from './row.ts';

export type { Reference, Row };

export const EXPERIMENT_VERSION = 1;

export interface ChartSpec {
  /** `grid` writes `y` in a cell for each `x` and `series`. `stack` piles up the measures of `parts`. */
  readonly kind?: 'lines' | 'grid' | 'stack';
  readonly x: string;
  readonly y: string;
  readonly series?: readonly string[];
  readonly parts?: readonly string[];
  /** In a grid, a measure to write after `y`. Each cell's colour then says which of the two is the greater. */
  readonly beside?: string;
  readonly logX?: boolean;
  readonly logY?: boolean;
}

type Values = Readonly<Record<string, Value>>;

export interface Experiment {
  readonly version: typeof EXPERIMENT_VERSION;
  readonly name: string;
  readonly question?: string;
  readonly method?: string;
  readonly source?: string;
  readonly assumptions?: readonly string[];
  readonly machine?: Values;
  /** `module` is the path of a user's module. It runs only if the user gives it too. */
  readonly kernel?: Values & { readonly module?: string };
  /** `image` is the path of a pack for a shell workload, from the experiment's file. */
  readonly pack?: Values & { readonly image?: string };
  readonly workload?: Readonly<Record<string, Value | readonly string[]>> & {
    readonly commands?: readonly string[];
    /** The path of the references for a replay. */
    readonly file?: string;
  };
  /** Named sets of values. Each is run at every point of the sweep. */
  readonly cases?: Readonly<Record<string, Values>>;
  readonly sweep?: Readonly<Record<string, readonly Value[]>>;
  readonly measures?: readonly string[];
  readonly chart?: ChartSpec;
  readonly references?: readonly Reference[];
  /** Only from TypeScript. Parameters that follow from a point's others, unless they are given. Each has a column. */
  readonly derived?: Readonly<Record<string, (point: Point) => Value>>;
  /** Only from TypeScript. The sentences of the finding, which are made under any settings. */
  readonly claims?: readonly Claim[];
  /**
   * Only from TypeScript. A whole finding, for the experiment's own settings. If it throws a RangeError, as it may when
   * the rows that it needs were not run, a plain one is given.
   */
  readonly finding?: (rows: readonly Row[]) => string;
}

const LONGEST_FILE = 1024 * 1024;
const LONGEST_COMMAND = 200;

const text = v.pipe(v.string('must be text'), v.maxLength(5000, 'may have 5000 characters at most'));
const value = v.union([v.string(), v.number()], 'must be a number or text');
const values = v.record(v.string(), value, 'must be an object');
const list = <Item extends v.GenericSchema>(item: Item): v.ArraySchema<Item, string> => v.array(item, 'must be a list');

function strict<Entries extends v.ObjectEntries>(
  entries: Entries,
): v.StrictObjectSchema<Entries, v.ErrorMessage<v.StrictObjectIssue>> {
  return v.strictObject(entries, ({ expected, received }) => {
    if (expected === 'never') return `is not known; there is ${alternatives(Object.keys(entries))}`;
    return received === 'undefined' ? 'is missing' : 'must be an object';
  });
}

const command = v.pipe(
  text,
  v.regex(new RegExp(`^[ -~]{1,${LONGEST_COMMAND}}$`), `must be one line of 1 to ${LONGEST_COMMAND} plain characters`),
);

const code = v.function('can be given only from TypeScript');
const requirement = v.union(
  [value, list(value), strict({ least: v.optional(v.number()), most: v.optional(v.number()) })],
  'must be a value, a list of values, or an object with least or most',
);

const SCHEMA = strict({
  version: v.literal(
    EXPERIMENT_VERSION,
    ({ received }) => `is ${received}, and this release reads version ${EXPERIMENT_VERSION}`,
  ),
  name: text,
  question: v.optional(text),
  method: v.optional(text),
  source: v.optional(text),
  assumptions: v.optional(list(text)),
  machine: v.optional(values),
  kernel: v.optional(v.objectWithRest({ module: v.optional(text) }, value, 'must be an object')),
  pack: v.optional(v.objectWithRest({ image: v.optional(text) }, value, 'must be an object')),
  workload: v.optional(
    v.objectWithRest({ commands: v.optional(list(command)), file: v.optional(text) }, value, 'must be an object'),
  ),
  cases: v.optional(v.record(v.string(), values, 'must be an object')),
  sweep: v.optional(v.record(v.string(), v.pipe(list(value), v.minLength(1, 'needs a value')), 'must be an object')),
  measures: v.optional(list(text)),
  chart: v.optional(
    strict({
      kind: v.optional(v.picklist(['lines', 'grid', 'stack'], 'is lines, grid or stack')),
      x: text,
      y: text,
      series: v.optional(list(text)),
      parts: v.optional(list(text)),
      beside: v.optional(text),
      logX: v.optional(v.boolean('is true or false')),
      logY: v.optional(v.boolean('is true or false')),
    }),
  ),
  references: v.optional(
    list(strict({ label: text, values, when: v.optional(v.record(v.string(), requirement, 'must be an object')) })),
  ),
  derived: v.optional(v.record(v.string(), code, 'must be an object')),
  claims: v.optional(list(code)),
  finding: v.optional(code),
});

/** The section of each key that is no parameter. */
const OTHER_KEYS: Readonly<Record<string, string>> = {
  commands: 'workload',
  file: 'workload',
  image: 'pack',
  module: 'kernel',
};

/** Checks the shape and the names. The values are checked when the points are worked out. */
export function checkExperiment(given: unknown): Experiment {
  const parsed = v.safeParse(SCHEMA, given, { abortEarly: true });
  if (!parsed.success)
    throw new InputError(`${quote(v.getDotPath(parsed.issues[0]) ?? 'the experiment')} ${parsed.issues[0].message}`);
  const experiment = parsed.output as Experiment;
  for (const section of SECTIONS) {
    for (const name of Object.keys(experiment[section] ?? {})) {
      const home = Object.hasOwn(OTHER_KEYS, name)
        ? OTHER_KEYS[name]
        : blaming(section, () => parameterNamed(name)).section;
      if (home !== section) throw new InputError(`${name} belongs in "${home}", not in "${section}"`);
    }
  }
  for (const name of experiment.references?.flatMap(({ when = {} }) => Object.keys(when)) ?? [])
    blaming('references', () => parameterNamed(name));
  const unknown = experiment.measures?.find((name) => !Object.hasOwn(MEASURES, name));
  if (unknown !== undefined)
    throw new InputError(
      `there is no measure ${quote(unknown)}; there is ${alternatives(Object.keys(MEASURES) as MeasureName[])}`,
    );
  return experiment;
}

/** From the text of a file. */
export function parseExperiment(json: string): Experiment {
  if (json.length > LONGEST_FILE) throw new InputError('an experiment file may be 1 MB long at most');
  let given: unknown;
  try {
    given = JSON.parse(json);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /position (\d+)/.exec(message)?.[1];
    const line = position ? `line ${json.slice(0, Number(position)).split(/\r\n|\r|\n/).length}: ` : '';
    throw new InputError(`${line}not JSON: ${message.replace(/ in JSON at.*|, .* is not valid JSON/s, '')}`);
  }
  return checkExperiment(given);
}
