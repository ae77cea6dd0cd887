// Fixed-size records of PDP-11 numbers. A record's fields are declared once, and that gives both its reader and its writer.
import { setWordAt, wordAt } from '../common/words.ts';

/** A number's size in bytes. Above 16 bits the PDP-11 stores the high part first, and then the low word. */
export type FieldWidth = 1 | 2 | 3 | 4;

/** A record's fields in storage order: a width for one number, or a width and a count for an array. */
export type RecordFields<Value> = {
  readonly [Name in keyof Value]: Value[Name] extends number ? FieldWidth : readonly [width: FieldWidth, count: number];
};

const WORD_RANGE = 0o200000;

export function numberAt(bytes: Uint8Array, offset: number, width: FieldWidth): number {
  if (width <= 2) return width === 1 ? bytes[offset] : wordAt(bytes, offset);
  return (width === 3 ? bytes[offset] : wordAt(bytes, offset)) * WORD_RANGE + wordAt(bytes, offset + width - 2);
}

export function setNumberAt(bytes: Uint8Array, offset: number, width: FieldWidth, value: number): void {
  const high = Math.floor(value / WORD_RANGE);
  if (width % 2 === 1) bytes[offset] = width === 1 ? value : high;
  if (width === 4) setWordAt(bytes, offset, high);
  if (width > 1) setWordAt(bytes, offset + width - 2, value);
}

export class RecordLayout<Value> {
  readonly bytes: number = 0;
  private readonly fields: { name: keyof Value; offset: number; width: FieldWidth; count: number; single: boolean }[] =
    [];

  constructor(fields: RecordFields<Value>) {
    for (const [name, field] of Object.entries<FieldWidth | readonly [FieldWidth, number]>(fields)) {
      const [width, length] = typeof field === 'number' ? [field, 1] : field;
      this.fields.push({
        name: name as keyof Value,
        offset: this.bytes,
        width,
        count: length,
        single: typeof field === 'number',
      });
      this.bytes += width * length;
    }
  }

  read(bytes: Uint8Array, offset = 0): Value {
    if (offset + this.bytes > bytes.length) throw new RangeError('a record is cut short');
    const value: Partial<Record<keyof Value, number | number[]>> = {};
    for (const { name, offset: within, width, count, single } of this.fields) {
      const numbers: number[] = [];
      for (let index = 0; index < count; index++) numbers.push(numberAt(bytes, offset + within + index * width, width));
      value[name] = single ? numbers[0] : numbers;
    }
    return value as Value;
  }

  /** Writes the fields that `value` has, and leaves the others' bytes unchanged. A short array is padded with zeros. */
  write(bytes: Uint8Array, offset: number, value: Partial<Value>): void {
    for (const { name, offset: within, width, count } of this.fields) {
      const given = value[name] as number | readonly number[] | undefined;
      if (given === undefined) continue;
      for (let index = 0; index < count; index++) {
        const number = typeof given === 'number' ? given : (given[index] ?? 0);
        setNumberAt(bytes, offset + within + index * width, width, number);
      }
    }
  }
}
