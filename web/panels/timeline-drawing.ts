// Lays the timeline's spans out in lanes, and draws them.
import type { Lane, Span } from '../../src/inspect/timeline.ts';
import type { Drawing } from './widgets.tsx';

export interface TimeWindow {
  readonly from: number;
  readonly to: number;
}

export interface Box {
  readonly span: Span;
  readonly x: number;
  readonly y: number;
  readonly width: number;
}

export const GUTTER = 92;
const AXIS = 24;
export const ROW = 22;
const PADDING = 5;

/** Where things can overlap, a lane has several rows. */
const LANE_ROWS: Readonly<Record<Lane, { title: string; rows: number }>> = {
  process: { title: 'Processes', rows: 1 },
  call: { title: 'System calls', rows: 4 },
  cache: { title: 'Cache: misses\nhits and others', rows: 2 },
  queue: { title: 'Queue', rows: 3 },
  seek: { title: 'Seek', rows: 1 },
  rotation: { title: 'Rotation', rows: 1 },
  transfer: { title: 'Transfer', rows: 1 },
  interrupt: { title: 'Interrupts', rows: 1 },
  tape: { title: 'Tape', rows: 1 },
  character: { title: 'Characters', rows: 1 },
  vector: { title: 'Other vectors', rows: 1 },
};

/** As the Path tab has them. */
const CAUSE_COLOURS: Readonly<Record<string, string | undefined>> = {
  miss: 'accent',
  'read-ahead': 'unawaited',
  hit: 'near',
};

const topOf = (lanes: readonly Lane[], index: number): number =>
  lanes.slice(0, index).reduce((y, lane) => y + LANE_ROWS[lane].rows * ROW + 2 * PADDING, AXIS);
export const heightOf = (lanes: readonly Lane[]): number => topOf(lanes, lanes.length);

export function layOut(spans: readonly Span[], lanes: readonly Lane[], { from, to }: TimeWindow, width: number): Box[] {
  const xOf = (time: number): number => GUTTER + ((time - from) / (to - from)) * (width - GUTTER);
  const freeAt = new Map(
    lanes.map((lane) => [lane, new Array<number>(LANE_ROWS[lane].rows).fill(Number.NEGATIVE_INFINITY)]),
  );
  return spans.map((span) => {
    const rows = freeAt.get(span.lane) ?? [];
    const free = rows.findIndex((time) => time <= span.start);
    // In the cache's lane, what costs a transfer is kept apart from what does not.
    const row =
      span.lane === 'cache' ? Number(!/^(miss|read-ahead)/.test(span.label)) : free < 0 ? rows.length - 1 : free;
    rows[row] = span.end;
    const x = Math.max(GUTTER, xOf(span.start));
    return {
      span,
      x,
      y: topOf(lanes, lanes.indexOf(span.lane)) + PADDING + row * ROW,
      width: Math.max(2, Math.min(xOf(span.end), width) - x),
    };
  });
}

function drawAxis({ context, width, height, colour }: Drawing, { from, to }: TimeWindow): void {
  const rough = ((to - from) * 110) / (width - GUTTER);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => power * factor >= rough) ?? 10);
  const decimals = Math.max(0, 6 - Math.floor(Math.log10(step)));
  for (let time = Math.max(0, Math.ceil(from / step) * step); time <= to; time += step) {
    const x = GUTTER + ((time - from) / (to - from)) * (width - GUTTER);
    context.fillStyle = colour('rule');
    context.fillRect(x, 4, 1, height);
    context.fillStyle = colour('faint');
    context.fillText(`${(time / 1e6).toFixed(decimals)} s`, x + 4, AXIS / 2);
  }
}

export function drawTimeline(
  drawing: Drawing,
  lanes: readonly Lane[],
  boxes: readonly Box[],
  window: TimeWindow,
  chosen: number | undefined,
  now: number,
  nowLabel = '',
): void {
  const { context, width, height, colour } = drawing;
  Object.assign(context, { font: '12px system-ui, sans-serif', textBaseline: 'middle' });
  for (const [index, lane] of lanes.entries()) {
    context.fillStyle = colour('rule');
    context.fillRect(0, topOf(lanes, index), width, 1);
    context.fillStyle = colour('ink');
    for (const [row, title] of LANE_ROWS[lane].title.split('\n').entries())
      context.fillText(title, 0, topOf(lanes, index) + PADDING + (row + 0.5) * ROW, GUTTER - 4);
  }
  drawAxis(drawing, window);

  // An instant's label may run as far as the next thing in its row.
  const nextX = new Map<number, number>();
  for (const { span, x, y, width: length } of boxes.toReversed()) {
    const lit = chosen !== undefined && span.requests.includes(chosen);
    const instant = span.end === span.start;
    context.globalAlpha = chosen === undefined || lit ? 1 : 0.35;
    const cause = span.lane === 'cache' ? span.label.split(' ')[0] : '';
    context.fillStyle = colour(CAUSE_COLOURS[cause] ?? (instant ? 'ink' : `lane-${span.lane}`));
    context.fillRect(x, y + 1, Math.max(2, length - 1), ROW - 2);
    Object.assign(context, { strokeStyle: colour('accent'), lineWidth: 2 });
    if (lit) context.strokeRect(x, y + 1, length, ROW - 2);
    const room = (instant ? (nextX.get(y) ?? width) - x : length) - 9;
    nextX.set(y, x);
    const text =
      room < 16
        ? undefined
        : [span.label, span.label.split(/ |(?!^)\(/)[0]].find((each) => context.measureText(each).width <= room);
    context.fillStyle = colour('ink');
    if (text) context.fillText(text, x + 5, y + ROW / 2);
  }
  context.globalAlpha = 1;
  if (now < window.from || now > window.to) return;
  const x = GUTTER + ((now - window.from) / (window.to - window.from)) * (width - GUTTER);
  const labelWidth = nowLabel ? context.measureText(nowLabel).width + 10 : 0;
  const left = Math.min(x, width - labelWidth);
  context.fillStyle = colour('accent');
  context.fillRect(x, AXIS, 2, height);
  context.fillRect(left, 4, labelWidth, AXIS - 4);
  context.fillStyle = colour('on-accent');
  context.fillText(nowLabel, left + 5, AXIS / 2 + 2);
}
