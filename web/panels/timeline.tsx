// The trace as lanes of time, and the story of one request.
import { type Signal, signal, useComputed, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { duration } from '../../src/common/text.ts';
import type { Request, Timeline as Spans, TimelineQuery } from '../../src/inspect/timeline.ts';
import { download } from '../state/download.ts';
import { command, machine, view } from '../state/machine.ts';
import { attempt } from '../state/notices.ts';
import { type Box, drawTimeline, GUTTER, heightOf, layOut, ROW, type TimeWindow } from './timeline-drawing.ts';
import { Button, useCanvas } from './widgets.tsx';

/** Where spans come from: the machine, or the trace of one point of an experiment. */
export interface TimelineSource {
  readonly title: string;
  readonly traced: TimeWindow;
  spans(query: TimelineQuery): Promise<Spans>;
  export(format: 'jsonl' | 'chrome'): Promise<string>;
}

/** While set, it is shown in place of the machine's. */
export const borrowedTimeline: Signal<TimelineSource | undefined> = signal(undefined);

const PARTS = {
  queue: 'in the queue and the driver',
  seek: 'moving the arm',
  rotation: 'waiting for the sector',
  transfer: 'moving data',
  completion: 'from interrupt to biodone',
} as const;
const TAPE_PARTS = { ...PARTS, seek: 'winding', rotation: 'crossing the gap' };
const [NARROWEST, USUAL_WIDTH, WIDEST] = [500, 400_000, 600e6];
const REFRESH_MS = 150;

/** In microseconds. With no `end`, the window follows the latest event. */
const width = signal(USUAL_WIDTH);
/** The window is the last command's, if there has been one, and `width` and `end` are not used. */
const fitsCommand = signal(true);
const end = signal<number | undefined>(undefined);
const chosen = signal<number | undefined>(undefined);

export function showTimeline(source: TimelineSource | undefined): void {
  borrowedTimeline.value = source;
  chosen.value = undefined;
  end.value = source && source.traced.from + width.value;
}

function Story({ request }: { request: Request | undefined }): VNode {
  if (!request)
    return (
      <p class="faint story">
        Pick a request, in the lanes or with the buttons, to see its path and where its time went.
      </p>
    );
  const parts = (Object.keys(PARTS) as (keyof typeof PARTS)[]).map((part) => ({ part, time: request.spent[part] }));
  const total = parts.reduce((sum, { time }) => sum + time, 0);
  const outcome =
    request.doneAt === undefined ? 'is not finished' : `${request.failed ? 'failed after' : 'took'} ${duration(total)}`;
  return (
    <div class="story" role="status">
      <p>
        <b>
          The {request.label} {outcome}.
        </b>
      </p>
      <div class="bar" aria-hidden="true">
        {parts.map(({ part, time }) => (
          <i key={part} style={{ flexGrow: time, background: `var(--lane-${part})` }} />
        ))}
      </div>
      <ul class="legend">
        {parts
          .filter(({ time }) => time > 0)
          .map(({ part, time }) => (
            <li key={part}>
              <i style={{ background: `var(--lane-${part})` }} />
              <span class="number">{duration(time)}</span> {(request.tape ? TAPE_PARTS : PARTS)[part]}
            </li>
          ))}
      </ul>
    </div>
  );
}

/** Asks for the window's spans when it changes, but not more often than the eye needs. */
function useSpans(source: TimelineSource, window: TimeWindow, pixels: number): Spans {
  const spans = useSignal<Spans>({ spans: [], requests: [], lanes: [] });
  const wanted = useRef<(() => Promise<Spans>) | undefined>(undefined);
  const asking = useRef(false);
  const { from, to } = window;
  const choice = chosen.value;
  useEffect(() => {
    wanted.current = () => source.spans({ from, to, pixels: Math.max(1, pixels), chosen: choice });
    if (asking.current) return;
    asking.current = true;
    (async () => {
      for (let ask = wanted.current; ask; ask = wanted.current) {
        wanted.current = undefined;
        spans.value = await ask();
        await new Promise((resolve) => setTimeout(resolve, end.peek() === undefined ? REFRESH_MS : 0));
      }
      asking.current = false;
    })();
  }, [from, to, pixels, choice, source.traced.to, source.title]);
  return spans.value;
}

export function Timeline(): VNode {
  const traced = {
    from: useComputed(() => view.value?.traced.from ?? 0).value,
    to: useComputed(() => view.value?.traced.to ?? 0).value,
  };
  const now = useComputed(() => (view.value?.running ? Number.NEGATIVE_INFINITY : (view.value?.now ?? 0))).value;
  const source: TimelineSource = borrowedTimeline.value ?? {
    title: 'Timeline',
    traced,
    spans: (query) => machine.timeline(query),
    export: (format) => machine.exportTrace(format),
  };
  const began = useComputed(() => view.value?.story?.began).value;
  const until = useComputed(() => view.value?.story?.until ?? 0).value;
  const fitted = fitsCommand.value && began !== undefined && !borrowedTimeline.value;
  const span = fitted ? Math.max(NARROWEST, Math.min(WIDEST, 1.06 * (until - began))) : width.value;
  const to = fitted ? until + span / 36 : (end.value ?? source.traced.to + span / 30);
  const window = { from: to - span, to };
  /** From here on the window is the user's. */
  const hold = (): void => {
    if (fitted) [width.value, end.value] = [span, to];
    fitsCommand.value = false;
  };
  const boxes = useRef<Box[]>([]);
  const pointed = useSignal('');
  const { ref, size } = useCanvas((drawing) => {
    boxes.current = layOut(spans, lanes, window, drawing.width);
    drawTimeline(
      drawing,
      lanes,
      boxes.current,
      window,
      chosen.value,
      borrowedTimeline.value ? Number.NEGATIVE_INFINITY : now,
    );
  });
  const pixels = size.value.width - GUTTER;
  const { spans, requests, lanes } = useSpans(source, window, pixels);

  const pan = (part: number): void => {
    hold();
    end.value = Math.max(
      source.traced.from + width.value / 10,
      Math.min(to + part * width.value, source.traced.to + 0.9 * width.value),
    );
  };
  const zoom = (factor: number, about = 0.5): void => {
    hold();
    const next = Math.max(NARROWEST, Math.min(WIDEST, width.value * factor));
    if (end.value !== undefined || about !== 0.5) end.value = to + (1 - about) * (next - width.value);
    width.value = next;
  };
  const choose = (id: number | undefined): void => {
    chosen.value = id;
    if (id !== undefined) hold();
    if (id !== undefined) end.value = id < window.from || id > to - width.value / 5 ? id + width.value / 2 : to;
  };
  const stepTo = async (way: 1 | -1): Promise<void> => {
    const here = chosen.value ?? (way > 0 ? window.from : to);
    for (let reach = span; reach < 4 * WIDEST; reach *= 4) {
      const [from, until] = way > 0 ? [here, here + reach] : [here - reach, here];
      const near = await source.spans({ from, to: until, pixels: 1, chosen: undefined });
      const ids = near.requests.map(({ id }) => id).filter((id) => (id - here) * way > 0);
      if (ids.length > 0) return choose(way > 0 ? Math.min(...ids) : Math.max(...ids));
    }
  };
  const boxAt = ({ offsetX, offsetY }: MouseEvent): Box | undefined =>
    boxes.current.findLast(
      ({ x, y, width: length }) => offsetX >= x - 3 && offsetX <= x + length + 3 && offsetY >= y && offsetY < y + ROW,
    );
  const dragged = useRef(0);
  const keys: Readonly<Record<string, () => unknown>> = {
    ArrowLeft: () => pan(-0.2),
    ArrowRight: () => pan(0.2),
    ArrowUp: () => stepTo(-1),
    ArrowDown: () => stepTo(1),
    '+': () => zoom(0.5),
    '-': () => zoom(2),
    Escape: () => choose(undefined),
  };
  const save = (format: 'jsonl' | 'chrome', name: string) => () =>
    attempt(async () => download(name, await source.export(format)));
  const request = requests.find(({ id }) => id === chosen.value);
  const travelTo = (time: number): unknown =>
    !borrowedTimeline.value && command(`travel ${(Math.max(0, time) / 1e6).toFixed(9)}`);
  const follow = (toCommand: boolean): void => {
    showTimeline(undefined);
    width.value = USUAL_WIDTH;
    fitsCommand.value = toCommand;
  };

  return (
    <>
      <div class="row heading">
        <h2>{source.title}</h2>
        <span class="faint">
          {duration(span)} in view{fitted && ': the last command'}
        </span>
        <span class="row end">
          <Button onClick={save('jsonl', 'trace.jsonl')}>JSON Lines</Button>
          <Button onClick={save('chrome', 'trace.json')} title="In the Chrome trace format">
            For Perfetto
          </Button>
        </span>
      </div>
      <div class="row">
        <Button onClick={() => stepTo(-1)}>Previous request</Button>
        <Button onClick={() => stepTo(1)}>Next request</Button>
        <Button onClick={() => zoom(0.5)}>Zoom in</Button>
        <Button onClick={() => zoom(2)}>Zoom out</Button>
        <Button onClick={() => follow(true)} disabled={fitted || began === undefined}>
          Last command
        </Button>
        <Button onClick={() => follow(false)} disabled={!fitted && end.value === undefined && !borrowedTimeline.value}>
          Follow the machine
        </Button>
      </div>
      <canvas
        ref={ref}
        class="lanes"
        style={{ height: `${heightOf(lanes)}px` }}
        tabIndex={0}
        onDblClick={({ offsetX }) => travelTo(window.from + ((offsetX - GUTTER) / pixels) * span)}
        aria-label="Timeline. Left and right pan, up and down pick a request, plus and minus zoom."
        onKeyDown={(event) => {
          if (!keys[event.key]) return;
          event.preventDefault();
          keys[event.key]();
        }}
        onWheel={(event) => {
          event.preventDefault();
          if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX / pixels);
          else zoom(2 ** (event.deltaY / 300), (event.offsetX - GUTTER) / pixels);
        }}
        onPointerDown={() => {
          dragged.current = 0;
        }}
        onPointerMove={(event) => {
          const under = boxAt(event)?.span;
          pointed.value = under
            ? `${under.label}${under.end > under.start ? `, ${duration(under.end - under.start)}` : ''}`
            : '';
          if (!event.buttons) return;
          dragged.current += Math.abs(event.movementX);
          pan(-event.movementX / pixels);
        }}
        onClick={(event) => dragged.current < 4 && choose(boxAt(event)?.span.requests[0])}
      />
      <p class="faint pointed clipped">{pointed.value || 'Drag to pan, scroll to zoom, double-click to go there.'}</p>
      <Story request={request} />
      {request && !borrowedTimeline.value && (
        <div class="row">
          <Button
            title="Put the machine back to when the disk was given this request"
            onClick={() => travelTo(request.commandAt ?? request.id)}
          >
            Go back to it
          </Button>
        </div>
      )}
    </>
  );
}
