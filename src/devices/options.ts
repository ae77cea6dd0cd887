// The values that `set` allows for an option of a device or a unit.

/** Words, or a range of decimal numbers. */
export type OptionValues =
  readonly string[] | { readonly least: number; readonly most: number; readonly step?: number };

export function isAllowed(values: OptionValues, text: string): boolean {
  if (!('least' in values)) return values.includes(text);
  const { least, most, step = 1 } = values;
  const number = Number(text);
  return /^\d+$/.test(text) && number >= least && number <= most && (number - least) % step === 0;
}
