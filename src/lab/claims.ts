// A finding is made of claims. Each is a sentence computed from the rows, and is left out if they do not bear it out.

import type { MeasureName } from './measures.ts';
import type { ParameterName, Point, Value } from './parameters.ts';
import type { Reference, Row } from './row.ts';

/** Gives false if its condition fails. It is also left out if it asks the evidence for something that is not there. */
export type Claim = (rows: Evidence) => string | false;

type Name = ParameterName | 'case';
type ValueOf<Key extends Name> = Key extends ParameterName ? Point[Key] : string;
export type Where = Readonly<Partial<Record<Name, Value>>>;

class NotInRows extends Error {}

const matches = (row: Row, values: Where): boolean =>
  Object.entries(values).every(([name, value]) => row[name] === value);

/** Rows that ran to their end. Each has every parameter of its point, swept or not. */
export class Evidence {
  constructor(
    private readonly rows: readonly Row[],
    private readonly references: readonly Reference[] = [],
  ) {}

  /** The rows that have these values. */
  where(values: Where): Evidence {
    const rows = this.rows.filter((row) => matches(row, values));
    return new Evidence(rows, this.references);
  }

  /** The rows that have a figure for this measure. */
  having(measure: MeasureName): Evidence {
    const rows = this.rows.filter((row) => row[measure] !== null && row[measure] !== undefined);
    return new Evidence(rows, this.references);
  }

  /** Whether any row has a figure for this measure. */
  has(measure: MeasureName): boolean {
    return this.having(measure).rows.length > 0;
  }

  /** Each row by itself. */
  each(): Evidence[] {
    return this.rows.map((row) => new Evidence([row], this.references));
  }

  /** The values that a parameter has, numbers from the least. There is at least one. */
  values<Key extends Name>(name: Key): ValueOf<Key>[] {
    const values = [...new Set(this.rows.map((row) => row[name]))];
    if (values.length === 0) throw new NotInRows();
    return values.sort((a, b) => (typeof a === 'number' ? a - Number(b) : 0)) as ValueOf<Key>[];
  }

  /** The least and the greatest value of a parameter. */
  range(name: ParameterName): [least: number, most: number] {
    const values = this.values(name).map(Number);
    return [values[0], values[values.length - 1]];
  }

  /** The value that a parameter has in every row. */
  setting<Key extends Name>(name: Key): ValueOf<Key> {
    const values = this.values(name);
    if (values.length > 1) throw new NotInRows();
    return values[0];
  }

  /** A measure of the one row that has these values. */
  get(measure: MeasureName, values: Where = {}): number {
    const value = this.cell(measure, values);
    if (typeof value !== 'number') throw new NotInRows();
    return value;
  }

  /** The same, for a measure that is a word. */
  text(measure: MeasureName, values: Where = {}): string {
    return String(this.cell(measure, values));
  }

  /** A figure from outside, if it holds for these rows. `values` choose among those with one label. */
  reference(label: string, measure: MeasureName, values: Where = {}): number {
    const value = this.references.find((each) => each.label === label && matches(each.values, values))?.values[measure];
    if (typeof value !== 'number') throw new NotInRows();
    return value;
  }

  private cell(measure: MeasureName, values: Where): Value {
    const { rows } = this.where(values);
    const value = rows.length === 1 ? rows[0][measure] : null;
    if (value === null || value === undefined) throw new NotInRows();
    return value;
  }
}

/** The claims that the rows bear out, one after another. */
export function statedClaims(claims: readonly Claim[], rows: Evidence): string {
  const sentences = claims.map((claim) => {
    try {
      return claim(rows);
    } catch (error) {
      if (error instanceof NotInRows) return false;
      throw error;
    }
  });
  return sentences.filter(Boolean).join(' ');
}

/** One claim for each value that a parameter has, made from the rows with that value. */
export const forEach =
  (name: Name, ...claims: Claim[]): Claim =>
  (rows) =>
    rows
      .values(name)
      .map((value) => statedClaims(claims, rows.where({ [name]: value })))
      .filter(Boolean)
      .join(' ');
