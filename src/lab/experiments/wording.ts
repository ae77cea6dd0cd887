// Numbers and comparisons as a finding gives them.
import type { Evidence } from '../claims.ts';

export const ms = (value: number): string => `${value.toFixed(1)} ms`;
export const seconds = (value: number): string => `${value.toFixed(value < 10 ? 2 : 1)} s`;
export const rate = (value: number): string => `${value.toFixed(value < 100 ? 1 : 0)} KB/s`;
export const percent = (value: number): string => `${value.toFixed(0)}%`;
export const times = (ratio: number): string => `${ratio.toFixed(1)} times`;

/** "a", "a and b", "a, b and c" */
export const listed = (items: readonly (string | number)[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items.join('');

/** "2 to 5", or "2" if the least and the greatest are written alike. There must be a value. */
export function span(values: readonly number[], write: (value: number) => string): string {
  return [...new Set([Math.min(...values), Math.max(...values)].map(write))].join(' to ');
}

/** Figures that differ by less than this share are spoken of as the same. */
const NOTICEABLE = 0.05;

/** Whether the first is noticeably greater than the second. */
export const exceeds = (a: number, b: number): boolean => a > b * (1 + NOTICEABLE);
export const alike = (a: number, b: number): boolean => !exceeds(a, b) && !exceeds(b, a);

/** The rows with the least work that was tried. */
export const atLeastWork = (rows: Evidence): Evidence => rows.where({ work: rows.range('work')[0] });

/** The one of `items` with the least `score`. There must be one. */
export const least = <Item>(items: readonly Item[], score: (item: Item) => number): Item =>
  items.reduce((best, item) => (score(item) < score(best) ? item : best));

/** All of `items` that share the least `score`. */
export function allLeast<Item>(items: readonly Item[], score: (item: Item) => number): Item[] {
  const best = score(least(items, score));
  return items.filter((item) => score(item) === best);
}
