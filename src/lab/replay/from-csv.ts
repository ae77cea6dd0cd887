// Block references from CSV, as spreadsheets save it: with any separator, a title above the header, and empty rows.
import Papa from 'papaparse';
import { InputError, quote } from '../../common/errors.ts';
import { LAST_BLOCK, type ReferenceList } from './references.ts';

const SEPARATORS = [',', ';', '\t', '|'];
/** The header must be among so many lines at the top. */
const HEADER_LINES = 50;
const COLUMNS = ['block', 'op', 'device', 'ms'] as const;
const OPERATIONS = new Map([
  ['', false],
  ['r', false],
  ['read', false],
  ['w', true],
  ['write', true],
]);

/** Without the spaces, and the marks by which a spreadsheet keeps a number as text. */
const cleaned = (cell = ''): string =>
  cell
    .normalize('NFKC')
    .replace(/[\u200b\ufeff]/g, '')
    .trim()
    .replace(/^'|^="(.*)"$|^"(.*)"$/, '$1$2')
    .trim();
const titleOf = (cell: string): string => cleaned(cell).toLowerCase();

/**
 * A number with a decimal point or comma, and perhaps with its thousands grouped. NaN if it is none. Where one mark is
 * followed by three digits, `markIsDecimal` says which it is.
 */
function numberIn(text: string, markIsDecimal: (mark: string) => boolean): number {
  const plain = text.replace(/^\+/, '').replace(/(?<=\d)[\s'’](?=\d{3}(\D|$))/g, '');
  if (/^\d*[.,]?\d+e[+-]?\d+$/i.test(plain)) return Number(plain.replace(',', '.'));
  const [, whole, mark, fraction] = /^([1-9]\d{0,2}(?:([.,])\d{3})+)(?:[.,](\d+))?$/.exec(plain) ?? [];
  const grouped = whole !== undefined && (plain.split(/[.,]/).length > 2 || !markIsDecimal(mark));
  if (grouped) return Number(`${whole.replace(/\D/g, '')}.${fraction ?? 0}`);
  return /^(\d+[.,]?\d*|[.,]\d+)$/.test(plain) ? Number(plain.replace(',', '.')) : Number.NaN;
}

interface Header {
  readonly separator: string;
  readonly titles: readonly string[];
  /** Lines above it. */
  readonly above: number;
}

function findHeader(text: string): Header {
  const lines = text.split('\n', HEADER_LINES);
  for (const [above, line] of lines.entries()) {
    for (const separator of SEPARATORS.toSorted((a, b) => line.split(b).length - line.split(a).length)) {
      const titles = (Papa.parse<string[]>(line, { delimiter: separator }).data[0] ?? []).map(titleOf);
      const twice = COLUMNS.find((name) => titles.indexOf(name) !== titles.lastIndexOf(name));
      if (titles.includes('block') && twice)
        throw new InputError(`row ${above + 1}: there are two columns named ${twice}`);
      if (titles.includes('block')) return { separator, titles, above };
    }
  }
  const first = lines.find((line) => line.trim() !== '');
  throw new InputError(
    `CSV needs a header with a column named block, and perhaps op, device and ms; ${first ? `this begins with ${quote(first)}` : 'this is empty'}`,
  );
}

export class CsvReferences {
  private header: Header | undefined = undefined;
  /** Where each of COLUMNS is, or -1. */
  private places: readonly number[] = [];
  private row = 0;
  private decimalMark: string | undefined = undefined;

  constructor(private readonly list: ReferenceList) {}

  /** Reads the whole rows of `text`, whose lines end in line feeds, and returns the rest. */
  read(text: string, isLast: boolean): string {
    if (this.header) return this.readRows(text, this.header, isLast);
    const header = findHeader(text);
    this.header = header;
    this.places = COLUMNS.map((name) => header.titles.indexOf(name));
    this.row = header.above + 1;
    const used = text.split('\n', this.row).reduce((length, line) => length + line.length + 1, 0);
    return this.readRows(text.slice(used), header, isLast);
  }

  private readRows(text: string, header: Header, isLast: boolean): string {
    const parser = new Papa.Parser({ delimiter: header.separator, newline: '\n' });
    const { data, errors, meta } = parser.parse(text, 0, !isLast) as Papa.ParseResult<string[]>;
    const unclosed = errors.find(({ row = 0 }) => row < data.length)?.row;
    for (const [index, cells] of data.entries()) {
      this.row++;
      try {
        if (index === unclosed) throw new InputError('a quotation mark is not closed where its cell ends');
        this.add(cells, header);
      } catch (error) {
        throw error instanceof InputError ? new InputError(`row ${this.row}: ${error.message}`) : error;
      }
    }
    return text.slice(meta.cursor);
  }

  private add(cells: readonly string[], { separator, titles }: Header): void {
    const [blockAt, opAt, deviceAt, msAt] = this.places;
    const blockText = cells[blockAt] ?? '';
    const isPlain = /^\d{1,9}$/.test(blockText);
    if (!isPlain && (titleOf(blockText) === 'block' || /^(#|```|$)/.test(cleaned(cells.join(''))))) return;
    if (cells.length > titles.length && cleaned(cells.slice(titles.length).join('')) !== '')
      throw new InputError(`it has ${cells.length} cells, and the header has ${titles.length}`);
    const block = isPlain ? Number(blockText) : blockIn(cleaned(blockText), separator);
    const op = opAt < 0 ? '' : (cells[opAt] ?? '');
    const write = OPERATIONS.get(op) ?? OPERATIONS.get(titleOf(op));
    if (write === undefined) throw new InputError(`op is r or w, not ${quote(op)}`);
    const device = deviceAt < 0 ? '' : deviceIn(cells[deviceAt] ?? '');
    this.list.add(device, block, write, msAt < 0 ? undefined : this.timeIn(cells[msAt] ?? '', separator));
  }

  /** A time such as 1.250 is read by the decimal mark that earlier times have shown, or else by the separator. */
  private timeIn(text: string, separator: string): number | undefined {
    if (this.decimalMark === '.' && /^\d{1,15}(\.\d+)?$/.test(text)) return Number(text);
    const time = cleaned(text);
    if (time === '') return undefined;
    const doubtful = /^[1-9]\d{0,2}([.,])\d{3}$/.exec(time)?.[1];
    if (doubtful === '.' && separator === ';' && !this.decimalMark)
      throw new InputError(
        `ms ${quote(time)} could mean two numbers; write it with a decimal comma, or with digits alone`,
      );
    const ms = numberIn(time, (mark) => mark === (this.decimalMark ?? (separator === ';' ? ',' : '.')));
    if (!(ms <= Number.MAX_SAFE_INTEGER)) throw new InputError(`ms is a number of milliseconds, not ${quote(text)}`);
    if (!doubtful) this.decimalMark ??= /([.,])(\d{1,2}|\d{4,})$|^0([.,])/.exec(time)?.[0].replace(/\d/g, '');
    return ms;
  }
}

/** Files with commas between their cells come from where the decimal mark is a point. The others may be from anywhere. */
function blockIn(text: string, separator: string): number {
  const ambiguous = /^\d{1,3}[.,]000$/.test(text) && !(separator === ',' && text.includes(','));
  if (ambiguous) throw new InputError(`block ${quote(text)} could mean two numbers; write it with digits alone`);
  const block = numberIn(text, (mark) => mark === '.' && separator === ',');
  if (Number.isInteger(block) && block <= LAST_BLOCK) return block;
  throw new InputError(`block is a whole number from 0 to ${LAST_BLOCK}, not ${quote(text)}`);
}

const deviceIn = (text: string): string =>
  /^[a-z1-9]*$/.test(text) ? text : titleOf(text).replace(/^0*(\d+)([.,]0+)?$/, '$1');
