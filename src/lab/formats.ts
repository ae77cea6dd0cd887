// A result as text: a table to read, CSV, and the body of a report.
import { printable, table } from '../common/text.ts';
import { type Column, columnNamed, heading } from './columns.ts';
import type { Row } from './experiment.ts';
import type { Result } from './result.ts';

/** Numbers in a column get the same number of decimals. */
export function cellsOf({ columns, rows }: Pick<Result, 'columns' | 'rows'>): string[][] {
  const decimals = columns.map(({ name }) =>
    rows.some((row) => typeof row[name] === 'number' && !Number.isInteger(row[name])) ? 2 : 0,
  );
  const cell = (row: Row, { name }: Column, index: number): string => {
    const value = row[name];
    return typeof value === 'number' ? value.toFixed(decimals[index]) : (value ?? '-');
  };
  return rows.map((row) => columns.map((column, index) => cell(row, column, index)));
}

export const isNumeric = (rows: readonly Row[], { name }: Column): boolean =>
  rows.some((row) => typeof row[name] === 'number');

/** "V6 prediction: Time for a block 11.67 ms at interleave 3" */
export function describeReferences({ references }: Result): string[] {
  return references.map(({ label, values }) => {
    const parts = Object.entries(values).map(([name, value]) => {
      const column = columnNamed(name);
      return `${column.label.toLowerCase()} ${value}${column.unit && column.unit !== 'blocks apart' ? ` ${column.unit}` : ''}`;
    });
    return `${label}: ${parts.join(', ')}`;
  });
}

export function asTable(result: Result): string {
  const { name, question, columns, rows, finding } = result;
  const cells = cellsOf(result).map((row) => row.map(printable));
  const heads = columns.map((column) => (column.unit ? `${column.name} (${column.unit})` : column.name));
  const aligned = cells.map((row) =>
    row.map((text, index) =>
      isNumeric(rows, columns[index])
        ? text.padStart(Math.max(heads[index].length, ...cells.map((each) => each[index].length)))
        : text,
    ),
  );
  const lines = [
    printable([name, question].filter(Boolean).join(': ')),
    '',
    ...table(heads, aligned),
    '',
    ...describeReferences(result).map(printable),
    printable(finding),
  ];
  return `${lines.join('\n')}\n`;
}

/** Text that a spreadsheet would take for a formula gets an apostrophe in front. */
function csvCell(value: Row[string] | undefined): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function asCsv({ columns, rows }: Result): string {
  const heads = columns.map(({ name, unit }) => (unit ? `${name} (${unit})` : name));
  return [heads, ...rows.map((row) => columns.map(({ name }) => row[name]))]
    .map((cells) => `${cells.map(csvCell).join(',')}\n`)
    .join('');
}

export const asJson = (result: Result): string => `${JSON.stringify(result, undefined, 2)}\n`;

const html = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const STYLE = `body{max-width:760px;margin:2em auto;padding:0 1em;font:16px/1.5 system-ui,sans-serif;color:#26222a;background:#fffdf9}
h1{color:#8c2f55;margin-bottom:0}h2{font-size:1.1em;margin:1.5em 0 .3em}.question{font-size:1.25em;margin-top:.2em}
.finding{padding:.7em 1em;background:#f7e6ed;border-radius:8px}svg{max-width:100%;height:auto}.scroll{overflow-x:auto}
table{border-collapse:collapse;font-size:14px}th,td{padding:2px 14px 2px 0;text-align:left;border-bottom:1px solid #e2dbd1}
.n{text-align:right;font-variant-numeric:tabular-nums}`;

/** One file that needs nothing else. `chart` is SVG. */
export function asReport(result: Result, chart: string): string {
  const { name, question, method, source, assumptions, parameters, columns, rows, finding } = result;
  const section = (title: string, body: string): string => (body ? `<h2>${title}</h2>\n${body}` : '');
  const paragraph = (text: string): string => text && `<p>${html(text)}</p>`;
  const items = (texts: readonly string[]): string =>
    texts.length > 0 ? `<ul>${texts.map((text) => `<li>${html(text)}</li>`).join('')}</ul>` : '';
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((text, index) => `<${tag}${isNumeric(rows, columns[index]) ? ' class="n"' : ''}>${html(text)}</${tag}>`).join('')}</tr>`;
  const settings = Object.entries(parameters).map(([key, value]) => `${key}=${[value].flat().join(',')}`);
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>${html(name)}</title><style>${STYLE}</style>
<h1>${html(name)}</h1><p class="question">${html(question)}</p>
${chart}
${section('Finding', `<p class="finding">${html(finding)}</p>`)}
${section('Method', paragraph(method) + paragraph(settings.length > 0 ? `Parameters: ${settings.join('; ')}.` : ''))}
${section('Source', paragraph(source) + items(describeReferences(result)))}
${section('Assumptions', items(assumptions))}
${section('Results', `<div class="scroll"><table>${[line('th', columns.map(heading)), ...cellsOf(result).map((cells) => line('td', cells))].join('\n')}</table></div>`)}
</html>
`;
}
