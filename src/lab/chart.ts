// A result's chart, as one SVG element with its legend inside it.
import * as Plot from '@observablehq/plot';
import type { ChartSpec, Row } from './experiment.ts';
import { columnNamed, heading, type Result } from './result.ts';

export interface ChartOptions {
  /** The DOM to draw in, where there is no global one. */
  readonly document?: unknown;
  readonly width?: number;
  /** An earlier run of the same experiment, drawn faintly behind. */
  readonly previous?: Result;
}

/** They can be told apart with any kind of colour blindness, and each line has its own symbol as well. */
const COLOURS = ['#d55e00', '#2a86c7', '#009e73', '#cc79a7', '#c99400', '#8a7ad6', '#56b4e9', '#8c8c8c'];
const SYMBOLS = ['circle', 'square', 'triangle', 'diamond', 'star', 'wye', 'cross'] as const;
const LEGEND_ROW = 20;
const CHARACTER = 7.2;
const MARGIN_LEFT = 52;

interface LegendEntry {
  readonly text: string;
  /** With none, it stands for a dashed line. */
  readonly look?: Plot.DotOptions;
}

interface Drawn {
  readonly legend: readonly LegendEntry[];
  readonly options: Plot.PlotOptions;
  readonly height: number;
}

const isReal = (row: Row): boolean => row.kernel === 'native';

function seriesName(row: Row, series: readonly string[]): string {
  const part = (name: string): string => (typeof row[name] === 'number' ? `${name} ${row[name]}` : String(row[name]));
  return series
    .filter((name) => name !== 'kernel')
    .map(part)
    .join(', ');
}

function lines({ rows, references }: Result, { x, y, series = [], logX }: ChartSpec, previous: readonly Row[]): Drawn {
  const measured = rows.filter((row) => typeof row[y] === 'number');
  const names = [...new Set(measured.map((row) => seriesName(row, series)))];
  const numeric = measured.every((row) => typeof row[x] === 'number');
  const xs = [...new Set(measured.map((row) => row[x]))];
  const look = (index: number): Plot.DotOptions => ({
    fill: COLOURS[index % COLOURS.length],
    symbol: SYMBOLS[index % SYMBOLS.length],
    r: 3.5,
  });
  const REAL: Plot.DotOptions = { stroke: 'currentColor', r: 7, strokeWidth: 1 };
  const OUTSIDE: Plot.DotOptions = { stroke: 'currentColor', symbol: 'times', r: 5, strokeWidth: 1.8 };
  const outside = references.filter(({ values }) => y in values);
  const placed = outside.filter(({ values }) => x in values);
  const levels = outside.filter(({ values }) => Object.keys(values).length === 1);
  const earlier = previous.filter((row) => typeof row[y] === 'number' && x in row && !isReal(row));
  const sort = numeric ? x : undefined;
  const marks: Plot.Markish[] = [
    Plot.ruleY([0]),
    Plot.line(earlier, {
      x,
      y,
      z: (row) => seriesName(row, series),
      sort,
      stroke: 'currentColor',
      strokeOpacity: 0.3,
      marker: 'dot',
    }),
    ...levels.map(({ values }) => Plot.ruleY([values[y]], { strokeDasharray: '4 4', strokeOpacity: 0.7 })),
    ...names.flatMap((name, index) => {
      const own = measured.filter(
        (row) => seriesName(row, series) === name && (!isReal(row) || measured.every(isReal)),
      );
      return [
        numeric && Plot.line(own, { x, y, sort, stroke: COLOURS[index % COLOURS.length], strokeWidth: 2 }),
        Plot.dot(own, { x, y, ...look(index) }),
      ].filter((mark) => mark !== false);
    }),
    Plot.dot(measured.filter(isReal), { x, y, ...REAL }),
    Plot.dot(
      placed.map(({ values }) => values),
      { x, y, ...OUTSIDE },
    ),
  ];
  const legend = [
    ...names.flatMap((text, index) => (text ? { text, look: look(index) } : [])),
    ...(measured.some(isReal) ? [{ text: 'real V6 kernel', look: REAL }] : []),
    ...[...new Set(placed.map(({ label }) => label))].map((text) => ({ text, look: OUTSIDE })),
    ...levels.map(({ label, values }) => ({ text: `${label} (${values[y]})` })),
    ...(earlier.length > 0 ? [{ text: 'last run', look: { fill: 'currentColor', fillOpacity: 0.3 } }] : []),
  ];
  const type = !numeric ? 'point' : logX ? 'symlog' : 'linear';
  // Unlike a log scale, symlog has a place for 0, and keeps every tick's label.
  const constant = Math.min(...(xs as number[]).filter((each) => each > 0)) / (xs.includes(0) ? 1 : 1000);
  const ticks =
    numeric && xs.length <= 12 && (logX || xs.every(Number.isInteger)) && (logX || xs.length < 10)
      ? (xs as number[])
      : undefined;
  const options: Plot.PlotOptions = {
    marks,
    x: {
      type,
      ticks,
      tickFormat: String,
      label: heading(columnNamed(x)),
      inset: 14,
      ...(logX && { constant }),
      ...(!numeric && { domain: xs }),
    },
    y: { grid: true, nice: true, label: heading(columnNamed(y)) },
  };
  return { legend, options, height: 340 };
}

function grid({ rows }: Result, { x, y, series = [] }: ChartSpec): Drawn {
  const cells = rows.map((row) => ({
    column: String(row[x]),
    line: seriesName(row, series),
    text: String(row[y] ?? '-'),
  }));
  const [columns, names, texts] = (['column', 'line', 'text'] as const).map((key) => [
    ...new Set(cells.map((cell) => cell[key])),
  ]);
  const options: Plot.PlotOptions = {
    marginLeft: 16 + CHARACTER * Math.max(...names.map((name) => name.length + 3)),
    x: { domain: columns, label: heading(columnNamed(x)), tickSize: 0 },
    y: { domain: names, label: series.map((name) => columnNamed(name).label).join(', '), tickSize: 0 },
    color: { domain: texts, range: COLOURS },
    marks: [
      Plot.cell(cells, { x: 'column', y: 'line', fill: 'text', fillOpacity: 0.3 }),
      Plot.text(cells, { x: 'column', y: 'line', text: 'text' }),
    ],
  };
  return { legend: [], options, height: 36 * names.length + 70 };
}

function stack({ rows, references }: Result, { x, y, series = [], parts = [y] }: ChartSpec): Drawn {
  const bars = [
    ...rows.map((values) => ({ label: [values[x], seriesName(values, series)].filter(Boolean).join(', '), values })),
    ...references,
  ].filter(({ values }) => parts.every((part) => typeof values[part] === 'number'));
  const pieces = bars.flatMap(({ label, values }) =>
    parts.map((part) => ({ label, part, value: Number(values[part]) })),
  );
  const { unit = '' } = columnNamed(y);
  const options: Plot.PlotOptions = {
    marginLeft: 16 + CHARACTER * Math.max(0, ...bars.map(({ label }) => label.length + 3)),
    marginRight: 90,
    x: { label: `Share of the elapsed time (${columnNamed(parts[0]).unit ?? ''})` },
    y: { domain: bars.map(({ label }) => label), label: columnNamed(x).label, tickSize: 0 },
    color: { domain: parts, range: COLOURS },
    marks: [
      Plot.barX(pieces, { y: 'label', x: 'value', fill: 'part', fillOpacity: 0.55, insetRight: 1 }),
      Plot.text(pieces, Plot.stackX({ y: 'label', x: 'value', z: 'part', text: ({ value }) => value.toFixed(0) })),
      Plot.text(bars, {
        y: 'label',
        frameAnchor: 'right',
        textAnchor: 'start',
        dx: 6,
        text: ({ values }) => `${Math.round(values[y])} ${unit}`,
      }),
    ],
  };
  const legend = parts.map((part, index) => ({
    text: columnNamed(part).label,
    look: { fill: COLOURS[index], fillOpacity: 0.55, symbol: 'square', r: 5 } as const,
  }));
  return { legend, options, height: 34 * bars.length + 70 };
}

/** Undefined if nothing was swept. */
export function drawChart(
  result: Result,
  { document, width = 720, previous }: ChartOptions = {},
): { outerHTML: string } | undefined {
  const { chart } = result;
  if (!chart) return undefined;
  const textual = result.rows.some((row) => typeof row[chart.y] === 'string');
  const draw = chart.kind === 'grid' || textual ? grid : chart.kind === 'stack' ? stack : lines;
  const { legend, options, height } = draw(result, chart, previous?.rows ?? []);

  let [across, row] = [0, 0];
  const entries = legend.slice(0, 24).map((entry) => {
    const length = 30 + CHARACTER * entry.text.length;
    if (across > 0 && across + length > width - MARGIN_LEFT) [across, row] = [0, row + 1];
    across += length;
    return { ...entry, left: across - length, row };
  });
  const marginTop = (entries.length > 0 ? (row + 1) * LEGEND_ROW : 0) + 30;
  const key = entries.flatMap(({ text, look, left, row: line }) => {
    const place = {
      frameAnchor: 'top-left',
      dx: left + 10 - Number(options.marginLeft ?? MARGIN_LEFT),
      dy: 12 + line * LEGEND_ROW - marginTop,
    } as const;
    return [
      look
        ? Plot.dot([0], { ...look, ...place })
        : Plot.text(['- -'], { ...place, dx: place.dx - 7, lineAnchor: 'middle' }),
      Plot.text([text], { ...place, dx: place.dx + 12, lineAnchor: 'middle' }),
    ];
  });
  return Plot.plot({
    document: document as Plot.PlotOptions['document'],
    width,
    height: height + marginTop - 30,
    marginTop,
    marginLeft: MARGIN_LEFT,
    marginBottom: 44,
    style: { fontSize: '12px', background: 'none' },
    ariaLabel: `${columnNamed(chart.y).label} against ${columnNamed(chart.x).label}`,
    ...options,
    x: { labelAnchor: 'center', labelArrow: 'none', ...options.x },
    y: { labelAnchor: 'center', labelArrow: 'none', ...options.y },
    marks: [...(options.marks ?? []), ...key],
  }) as unknown as { outerHTML: string };
}
