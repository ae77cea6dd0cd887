// A result's chart, as one SVG element with its legend inside it.
//
// Series often have equal values, and no point is ever moved to show that. Instead, each series is drawn smaller than
// the one before it: its line is narrower, stronger and has shorter dashes, and its symbol is a smaller outline. So a
// later series cannot cover an earlier one, and the series can be told apart without colour.
import * as Plot from '@observablehq/plot';
import { columnNamed, heading } from './columns.ts';
import type { ChartSpec, Row } from './experiment.ts';
import type { Result } from './result.ts';

export interface ChartOptions {
  /** The DOM to draw in, where there is no global one. */
  readonly document?: unknown;
  readonly width?: number;
  /** An earlier run of the same experiment, drawn faintly behind. */
  readonly previous?: Result;
}

/** These can be told apart with any kind of colour blindness. */
const COLOURS = ['#d55e00', '#2a86c7', '#009e73', '#cc79a7', '#c99400', '#8a7ad6', '#56b4e9', '#8c8c8c'];
/** Plot gives its shapes equal areas. `scale` shrinks the pointed ones, so that their corners stay near the rest. */
const SYMBOLS = [
  { symbol: 'circle', scale: 1 },
  { symbol: 'square', scale: 0.95 },
  { symbol: 'diamond2', scale: 1 },
  { symbol: 'triangle', scale: 0.85 },
  { symbol: 'hexagon', scale: 1 },
] as const;

/** A size that shrinks from one series to the next: by `step`, or by less if the first would pass `most`. */
interface Taper {
  readonly least: number;
  readonly step: number;
  readonly most: number;
}

const LINE_WIDTH: Taper = { least: 1.8, step: 1.4, most: 6 };
/** The share of the background that shows through a line. Wide lines are pale, so narrow ones stand out on them. */
const PALENESS: Taper = { least: 0, step: 0.28, most: 0.62 };
const DASH: Taper = { least: 7, step: 7, most: 36 };
const RADIUS: Taper = { least: 4, step: 2.4, most: 15 };

const LEGEND_ROW = 20;
/** The length of a line in the legend, which has room for the longest dash and its gap. */
const LEGEND_LINE = 48;
const CHARACTER = 7.2;
const MARGIN_LEFT = 52;

type Stroke = Pick<Plot.MarkOptions, 'stroke' | 'strokeWidth' | 'strokeOpacity' | 'strokeDasharray'>;

/** How something is drawn, in the chart and in the legend alike. */
interface LegendEntry {
  readonly text: string;
  readonly line?: Stroke;
  readonly dot?: Plot.DotOptions & { readonly r: number };
}

interface Series extends LegendEntry {
  readonly rows: readonly Row[];
}

/** An outside figure that holds for every x. It is drawn over the series, and is narrower than any. */
const LEVEL: Stroke = { stroke: 'currentColor', strokeWidth: 1, strokeOpacity: 0.7, strokeDasharray: '2 3' };
/** The last run is drawn under the series, and is wider than any. */
const LAST_RUN: Stroke = { stroke: 'currentColor', strokeWidth: LINE_WIDTH.most + 4, strokeOpacity: 0.12 };

/** A logarithmic axis for these values, with ticks at 1, 2 and 5 times each power of ten. */
function logAxis(values: readonly number[]): Plot.ScaleOptions {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const first = Math.floor(Math.log10(low));
  const round = Array.from({ length: Math.ceil(Math.log10(high)) - first + 1 }, (_, index) =>
    [1, 2, 5].map((digit) => Number(`${digit}e${first + index}`)),
  ).flat();
  const domain = [round.findLast((each) => each <= low) ?? low, round.find((each) => each >= high) ?? high];
  const ticks = round.filter((each) => each >= domain[0] && each <= domain[1]);
  // Unlike a log scale, symlog keeps every tick's label.
  return { type: 'symlog', constant: domain[0] / 1000, nice: false, domain, ticks, tickFormat: String };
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

function tapered({ least, step, most }: Taper, index: number, count: number): number {
  const size = least + (count - 1 - index) * Math.min(step, (most - least) / Math.max(1, count - 1));
  return Number(size.toFixed(2));
}

/** The first line is solid. The others' dashes all repeat at one distance, so each shows beyond the end of the next. */
function lineOf(index: number, count: number): Stroke {
  const dash = tapered(DASH, index, count);
  const gap = Number((tapered(DASH, 0, count) - dash).toFixed(2));
  return {
    stroke: COLOURS[index % COLOURS.length],
    strokeWidth: tapered(LINE_WIDTH, index, count),
    strokeOpacity: 1 - tapered(PALENESS, index, count),
    strokeDasharray: index === 0 ? undefined : `${dash} ${gap}`,
  };
}

/**
 * Splits the rows into series, in the order of drawing. Where both kernels were run, the real one's points are a series
 * of their own, with no line: they have the hosted series' colour and shape, in a dotted outline one size larger.
 */
function seriesOf(rows: readonly Row[], keys: readonly string[], joined: boolean): Series[] {
  const names = [...new Set(rows.map((row) => seriesName(row, keys)))];
  const both = rows.some(isReal) && !rows.every(isReal);
  const groups = names
    .flatMap((name, index) =>
      [true, false].map((real) => ({
        name,
        index,
        real,
        own: rows.filter((row) => seriesName(row, keys) === name && isReal(row) === real),
      })),
    )
    .filter(({ own }) => own.length > 0);
  return groups.map(({ name, index, real, own }, place) => {
    const { symbol, scale } = SYMBOLS[index % SYMBOLS.length];
    const dotted = real && both;
    const kernel = real ? 'real V6 kernel' : both && !name ? 'hosted kernel' : '';
    return {
      text: [name, kernel].filter(Boolean).join(', '),
      rows: own,
      line: joined && !dotted ? lineOf(index, names.length) : undefined,
      dot: {
        symbol,
        r: scale * tapered(RADIUS, place, groups.length),
        stroke: COLOURS[index % COLOURS.length],
        strokeWidth: 1.3,
        strokeDasharray: dotted ? '2 1.5' : undefined,
      },
    };
  });
}

/** Joins the points. Each stretch is a path of its own, so the dashes of series that meet at a point begin in step. */
function stretches(rows: readonly Row[], x: string, y: string, line: Stroke): Plot.Markish {
  const points = rows.toSorted((a, b) => Number(a[x]) - Number(b[x]));
  return Plot.link(points.slice(1), {
    x1: (_, index) => points[index][x],
    y1: (_, index) => points[index][y],
    x2: x,
    y2: y,
    ...line,
  });
}

function lines(
  { rows, references }: Result,
  { x, y, series = [], logX, logY }: ChartSpec,
  previous: readonly Row[],
): Drawn {
  const measured = rows.filter((row) => typeof row[y] === 'number');
  const numeric = measured.every((row) => typeof row[x] === 'number');
  const xs = [...new Set(measured.map((row) => row[x]))];
  const drawn = seriesOf(measured, series, numeric);
  const outside = references.filter(({ values }) => y in values);
  const placed = outside.filter(({ values }) => x in values);
  // Each source of outside figures has a cross, turned to an angle of its own.
  const crosses = [...new Set(placed.map(({ label }) => label))].map(
    (text, index, all): Series => ({
      text,
      rows: placed.filter(({ label }) => label === text).map(({ values }) => values),
      dot: { stroke: 'currentColor', symbol: 'times', r: 3.5, strokeWidth: 1.2, rotate: (90 * index) / all.length },
    }),
  );
  const levels = outside.filter(({ values }) => Object.keys(values).length === 1);
  const ys = [...measured, ...[...placed, ...levels].map(({ values }) => values)].map((row) => Number(row[y]));
  const isLogY = logY && ys.length > 0 && ys.every((each) => each > 0);
  const earlier = previous.filter((row) => typeof row[y] === 'number' && x in row && !isReal(row));
  const marks: Plot.Markish[] = [
    isLogY ? undefined : Plot.ruleY([0]),
    Plot.line(earlier, { x, y, z: (row) => seriesName(row, series), sort: numeric ? x : undefined, ...LAST_RUN }),
    ...drawn.map(({ rows: own, line }) => line && stretches(own, x, y, line)),
    ...levels.map(({ values }) => Plot.ruleY([values[y]], LEVEL)),
    ...[...drawn, ...crosses].map(({ rows: own, dot }) => Plot.dot(own, { x, y, ...dot })),
  ];
  const legend = [
    ...drawn.filter(({ text }) => text).toSorted((a, b) => Number(isReal(a.rows[0])) - Number(isReal(b.rows[0]))),
    ...crosses,
    ...levels.map(({ label, values }) => ({ text: `${label} (${values[y]})`, line: LEVEL })),
    ...(earlier.length > 0 ? [{ text: 'last run', line: LAST_RUN }] : []),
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
    // Ticks of four digits or more would run into the axis's label.
    marginLeft: MARGIN_LEFT + (ys.some((each) => each >= 1000) ? 2 * CHARACTER : 0),
    x: {
      type,
      ticks,
      tickFormat: String,
      label: heading(columnNamed(x)),
      inset: RADIUS.most + 5,
      ...(logX && { constant }),
      ...(!numeric && { domain: xs }),
    },
    y: { grid: true, nice: true, insetBottom: 8, label: heading(columnNamed(y)), ...(isLogY && logAxis(ys)) },
  };
  return { legend, options, height: 340 };
}

/** The colours of a grid's cells, by how the measure `beside` compares with the chief one. */
const COMPARISONS = { 'the same': COLOURS[2], greater: COLOURS[4], less: COLOURS[1], 'not given': COLOURS[7] };

function comparison(value: Row[string], other: Row[string]): keyof typeof COMPARISONS {
  if (value === null || other === null) return 'not given';
  return other === value ? 'the same' : other > value ? 'greater' : 'less';
}

function grid({ rows }: Result, { x, y, series = [], beside }: ChartSpec): Drawn {
  const cells = rows.map((row) => ({
    column: String(row[x]),
    line: seriesName(row, series),
    text: `${row[y] ?? '-'}${beside && row[beside] !== null ? ` (${row[beside]})` : ''}`,
    tone: beside ? comparison(row[y], row[beside]) : String(row[y] ?? '-'),
  }));
  const [columns, names, tones] = (['column', 'line', 'tone'] as const).map((key) => [
    ...new Set(cells.map((cell) => cell[key])),
  ]);
  const options: Plot.PlotOptions = {
    marginLeft: 16 + CHARACTER * Math.max(...names.map((name) => name.length + 3)),
    x: { domain: columns, label: heading(columnNamed(x)), tickSize: 0 },
    y: { domain: names, label: series.map((name) => columnNamed(name).label).join(', '), tickSize: 0 },
    color: beside
      ? { domain: Object.keys(COMPARISONS), range: Object.values(COMPARISONS) }
      : { domain: tones, range: COLOURS },
    marks: [
      Plot.cell(cells, { x: 'column', y: 'line', fill: 'tone', fillOpacity: 0.3 }),
      Plot.text(cells, { x: 'column', y: 'line', text: 'text' }),
    ],
  };
  const legend: LegendEntry[] = beside
    ? [
        { text: `In brackets, ${columnNamed(beside).label}:` },
        ...Object.entries(COMPARISONS)
          .filter(([text]) => tones.includes(text))
          .map(([text, fill]) => ({ text, dot: { fill, fillOpacity: 0.3, symbol: 'square', r: 6 } as const })),
      ]
    : [];
  return { legend, options, height: 36 * names.length + 70 };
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
    dot: { fill: COLOURS[index], fillOpacity: 0.55, symbol: 'square', r: 5 } as const,
  }));
  return { legend, options, height: 34 * bars.length + 70 };
}

/** A short line for the legend, as a symbol, because a symbol can be placed outside the frame. */
const LINE_SAMPLE = {
  draw(path: Record<'moveTo' | 'lineTo', (x: number, y: number) => void>): void {
    path.moveTo(-LEGEND_LINE / 2, 0);
    path.lineTo(LEGEND_LINE / 2, 0);
  },
};

/** Lays the entries out in rows above the frame, and gives the margin that they need. */
function legendOf(
  legend: readonly LegendEntry[],
  width: number,
  marginLeft: number,
): { marks: Plot.Markish[]; marginTop: number } {
  const symbolSize = 2 * Math.max(0, ...legend.map(({ dot }) => dot?.r ?? 0));
  const rowHeight = Math.ceil(Math.max(LEGEND_ROW, symbolSize + 2));
  let [across, row] = [0, 0];
  const entries = legend.map((entry) => {
    const sample = entry.line ? LEGEND_LINE : symbolSize;
    const length = sample + 20 + CHARACTER * entry.text.length;
    if (across > 0 && across + length > width) [across, row] = [0, row + 1];
    across += length;
    return { ...entry, sample, left: across - length, row };
  });
  const marginTop = (entries.length > 0 ? (row + 1) * rowHeight : 0) + 30;
  const marks = entries.flatMap(({ text, line, dot, sample, left, row: own }) => {
    const place = {
      frameAnchor: 'top-left',
      dx: left + 4 + sample / 2 - marginLeft,
      dy: 2 + (own + 0.5) * rowHeight - marginTop,
    } as const;
    return [
      line && Plot.dot([0], { symbol: LINE_SAMPLE, ...line, ...place }),
      dot && Plot.dot([0], { ...dot, ...place }),
      Plot.text([text], { ...place, dx: place.dx + sample / 2 + 6, lineAnchor: 'middle' }),
    ];
  });
  return { marks, marginTop };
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

  const { marks: key, marginTop } = legendOf(legend.slice(0, 24), width, Number(options.marginLeft ?? MARGIN_LEFT));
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
