// Numbers as a finding gives them.

export const ms = (value: number): string => `${value.toFixed(1)} ms`;
export const rate = (value: number): string => `${value.toFixed(value < 100 ? 1 : 0)} KB/s`;
export const percent = (value: number): string => `${value.toFixed(0)}%`;
export const times = (ratio: number): string => `${ratio.toFixed(1)} times`;

/** The one of `items` with the least `score`. With none it throws, as `pick` does. */
export function least<Item>(items: readonly Item[], score: (item: Item) => number): Item {
  if (items.length === 0) throw new RangeError('the rows do not have that point');
  return items.reduce((best, item) => (score(item) < score(best) ? item : best));
}

export const valuesOf = <Value>(rows: readonly Readonly<Record<string, unknown>>[], name: string): Value[] => [
  ...new Set(rows.map((row) => row[name] as Value)),
];
