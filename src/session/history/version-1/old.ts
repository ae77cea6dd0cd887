import type { Fields } from '../../../common/state.ts';

// biome-ignore lint/suspicious/noExplicitAny: version 1 had no declared shape; what is made of it is checked afterwards
export type Old = any;

/** Those fields of `old`, which have kept their names. */
export const kept = (old: Old, names: string): Fields =>
  Object.fromEntries(names.split(/\s+/).map((name) => [name, old[name] ?? null]));

/** A part of version 2: fields that have kept their names, and `others`. */
export const part = (old: Old, names: string, others: Fields = {}): Fields => ({
  version: 1,
  ...kept(old, names),
  ...others,
});
