// Fixed-size binary records. A record's fields are declared once, and that gives both its parser and its writer.
import { Parser } from 'binary-parser';
import { setWordAt, wordAt } from '../common/words.ts';

/** A number's size in bytes. Above 16 bits the PDP-11 stores the high part first, and then the low word. */
export type FieldWidth = 1 | 2 | 3 | 4;

/** A record's fields in storage order: a width for one number, or a width and a count for an array. */
export type RecordFields<Value> = {
  readonly [Name in keyof Value]: Value[Name] extends number ? FieldWidth : readonly [width: FieldWidth, count: number];
};

const WORD_RANGE = 0o200000;

const ELEMENTS: Readonly<Record<FieldWidth, string | Parser>> = {
  1: 'uint8',
  2: 'uint16le',
  3: new Parser().uint8('high').uint16le('low'),
  4: new Parser().uint16le('high').uint16le('low'),
};

type Element = number | { high: number; low: number };
const join = (element: Element): number =>
  typeof element === 'number' ? element : element.high * WORD_RANGE + element.low;

/** binary-parser generates code at run time, which some hosts forbid. */
const CAN_COMPILE = ((): boolean => {
  try {
    return new Parser().uint8('one').parse(Uint8Array.of(1)).one === 1;
  } catch {
    return false;
  }
})();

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
  private readonly parser = new Parser();
  private readonly fields: { name: keyof Value; offset: number; width: FieldWidth; count: number; single: boolean }[] =
    [];

  constructor(fields: RecordFields<Value>) {
    for (const [name, field] of Object.entries<FieldWidth | readonly [FieldWidth, number]>(fields)) {
      const [width, length] = typeof field === 'number' ? [field, 1] : field;
      const formatter = typeof field === 'number' ? ([one]: Element[]) => join(one) : (all: Element[]) => all.map(join);
      this.parser.array(name, { type: ELEMENTS[width], length, formatter });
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
    const own = bytes.subarray(offset, offset + this.bytes);
    return CAN_COMPILE ? this.parser.parse(own) : this.readWithoutParser(own);
  }

  private readWithoutParser(bytes: Uint8Array): Value {
    if (bytes.length < this.bytes) throw new RangeError('a record is cut short');
    const entries = this.fields.map(({ name, offset, width, count, single }) => {
      const numbers = Array.from({ length: count }, (_, index) => numberAt(bytes, offset + index * width, width));
      return [name, single ? numbers[0] : numbers];
    });
    return Object.fromEntries(entries);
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
