// A row of results, and a figure from outside that may be set beside one.
import type { Value } from './parameters.ts';

export type Row = Readonly<Record<string, Value | null>>;

/** What a parameter must be: one value, one of several, a number within bounds, or 'any'. */
export type Requirement = Value | readonly Value[] | { readonly least?: number; readonly most?: number };

/** A figure from outside, to be set beside the rows. Its keys are those of a row. */
export interface Reference {
  readonly label: string;
  readonly values: Readonly<Record<string, Value>>;
  /** The settings for which it holds. A parameter that is not named must have its default. Without this, it always holds. */
  readonly when?: Readonly<Record<string, Requirement>>;
}
