// How a device describes its registers, once, for the bus, the monitor, the page and the docs.

export interface RegisterField {
  readonly name: string;
  /** The field's bits within the word; they are contiguous. */
  readonly mask: number;
  readonly meaning: string;
  /** A name for each value, where values are codes. */
  readonly values?: readonly string[];
  /** For an address, and for a count that runs up to zero. Other fields are shown as plain decimal numbers. */
  readonly notation?: 'octal' | 'negative';
  /** It changes all the time as the platter turns, so the page does not mark its changes. */
  readonly followsPlatter?: boolean;
}

export interface RegisterLayout {
  readonly name: string;
  /** The 18-bit Unibus address. */
  readonly address: number;
  readonly title: string;
  /** The page lets the user edit it. */
  readonly writable?: boolean;
  readonly fields: readonly RegisterField[];
}

export interface DecodedField extends RegisterField {
  /** "15" or "12-5" */
  readonly bits: string;
  readonly value: number;
  /** The value as a person reads it. */
  readonly text: string;
}

export function decodeRegister(layout: RegisterLayout, word: number): DecodedField[] {
  return layout.fields.map((field) => {
    const high = 31 - Math.clz32(field.mask);
    const low = 31 - Math.clz32(field.mask & -field.mask);
    const value = (word & field.mask) >> low;
    return {
      ...field,
      bits: high === low ? `${high}` : `${high}-${low}`,
      value,
      text: fieldText(field, value),
    };
  });
}

function fieldText({ values, notation, mask }: RegisterField, value: number): string {
  if (notation === 'negative' && value !== 0) return `${value - mask - 1}`;
  return values?.[value] ?? value.toString(notation === 'octal' ? 8 : 10);
}

/** The lanes of a bus write: which bits of the word it carries. */
export const WHOLE_WORD = 0o177777;
export const LOW_BYTE = 0o000377;
export const HIGH_BYTE = 0o177400;

/** `old` with the bits of `mask` taken from `value`. */
export function merge(old: number, value: number, mask: number): number {
  return (old & ~mask) | (value & mask);
}

/** One word of the I/O page. */
export interface IoRegister {
  /** Reading it changes nothing that a guest can see, and only an event or a write changes its value. */
  readonly steady?: boolean;
  /** A write to it could change where DMA goes. */
  readonly steersDma?: boolean;
  /** It does not answer a write at all. */
  readonly refusesWrites?: boolean;
  /** The 18-bit Unibus address. */
  readonly address: number;
  /** What the monitor calls it. */
  readonly name?: string;
  /** The present value. Looking has no side effect. */
  peek(): number;
  /** What else happens when a bus master reads it. */
  afterRead?(): void;
  /** Absent from a read-only register, which acknowledges a write and ignores it. */
  write?(value: number, lanes: number): void;
}

export interface Device {
  readonly registers: readonly IoRegister[];
  /** The bus's INIT signal: power-up, console start or the RESET instruction. */
  init(): void;
}
