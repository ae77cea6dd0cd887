// Trace events put together as spans of time in lanes, with each disk request's path picked out.
// All times are in microseconds.
import type { DiskCommandEvent, DiskDoneEvent, DiskInterruptEvent } from '../devices/disk/events.ts';
import { deviceOf, isCommand, isDone, isInterrupt, unitOf } from '../devices/disk/events.ts';
import { deviceTypeNamed } from '../devices/registry.ts';
import type { CharacterFields } from '../devices/serial/events.ts';
import type { TraceEvent } from '../unibus/trace.ts';
import type { TraceRing } from './trace-ring.ts';

const USUAL_LANES = ['process', 'call', 'cache', 'queue', 'seek', 'rotation', 'transfer', 'interrupt'] as const;
/** The last three are for tapes, and for the characters and interrupts of lines, paper and the programmable clock. */
export const LANES: readonly [...typeof USUAL_LANES, 'tape', 'character', 'vector'] = [
  ...USUAL_LANES,
  'tape',
  'character',
  'vector',
];
export type Lane = (typeof LANES)[number];

export interface Span {
  readonly lane: Lane;
  readonly start: number;
  /** The same as `start` for something that takes no time. */
  end: number;
  readonly label: string;
  /** The ids of the requests whose path it is on. */
  readonly requests: number[];
}

export interface Request {
  /** When it was queued, or if that is not known when the controller got it. No two are alike. */
  readonly id: number;
  label: string;
  /** When the controller was first given a command for it, and when that was over. */
  commandAt?: number;
  doneAt?: number;
  readonly spent: { queue: number; seek: number; rotation: number; transfer: number; completion: number };
  failed?: boolean;
  /** It is for a tape, whose `seek` is winding and whose `rotation` is the gap before a record. */
  tape?: boolean;
}

export interface Timeline {
  readonly spans: Span[];
  readonly requests: Request[];
  /** Those that every machine has, and any other that has something in it. */
  readonly lanes: readonly Lane[];
}

/** A command that a controller has been given and has not ended. */
interface Outstanding {
  readonly event: DiskCommandEvent;
  readonly request: Request;
  /** Its drive has had others meanwhile, so it may have waited in the controller. */
  withOthers: boolean;
  readonly span: Span | undefined;
}

/** Requests that come at one moment have ids this far apart. */
const ID_STEP = 1 / 1024;

type Of<Type> = Extract<TraceEvent, { type: Type }>;

const CACHE_LABELS: Readonly<Record<string, string>> = {
  'bio.hit': 'hit',
  'bio.miss': 'miss',
  'bio.readahead': 'read-ahead',
  'bio.evict': 'evicted',
  'bio.delay': 'left dirty',
};

class Builder {
  readonly spans: Span[] = [];
  readonly requests: Request[] = [];
  /** Spans that have begun and not ended, by what will end them. */
  private readonly open = new Map<string, Span>();
  private readonly names = new Map<number, string>();
  private readonly queued = new Map<number, Request>();
  /** By drive, the oldest first. */
  private readonly commands = new Map<string, Outstanding[]>();
  /** By controller: the request that its next interrupt will be for. */
  private readonly ended = new Map<string, Request | undefined>();
  /** The request that the next command will be for. */
  private starting: Request | undefined = undefined;
  private lastOfCache: Span | undefined = undefined;

  constructor(private readonly now: number) {}

  add(event: TraceEvent): void {
    const { t } = event;
    if (event.type === 'proc.run') {
      this.names.set(event.pid, event.name);
      this.begin('running', 'process', t, this.who(event.pid));
    } else if (event.type === 'proc.sleep') this.end('running', t);
    else if (event.type === 'sys.call') this.begin(`call ${event.pid}`, 'call', t, event.text);
    else if (event.type === 'sys.return') this.end(`call ${event.pid}`, t);
    else if (event.type === 'proc.exec') {
      this.names.set(event.pid, event.name);
      this.begin('running', 'process', t, this.who(event.pid));
    } else if (event.type === 'proc.exit') for (const key of ['running', `call ${event.pid}`]) this.end(key, t);
    else if (event.type === 'bio.queue') this.queue(event);
    else if (event.type === 'bio.start') this.starting = this.queued.get(event.request);
    else if (isCommand(event)) this.command(event);
    else if (isDone(event)) this.done(event);
    else if (isInterrupt(event)) this.interrupt(event);
    else if (event.type === 'bio.done') this.complete(event);
    else if ('byte' in event) this.span('character', t, t, describeCharacter(event));
    else if ('vector' in event)
      this.span('vector', t, t, `${deviceOf(event)} interrupts at ${event.vector.toString(8)}`);
    else if ('buffer' in event)
      this.lastOfCache = this.span('cache', t, t, `${CACHE_LABELS[event.type]} ${event.block}`);
  }

  private who(pid: number): string {
    return `${this.names.get(pid) || 'process'} (${pid})`;
  }

  private span(lane: Lane, start: number, end: number, label: string, request?: Request): Span {
    const span = { lane, start, end, label, requests: request ? [request.id] : [] };
    this.spans.push(span);
    return span;
  }

  private begin(key: string, lane: Lane, t: number, label: string, request?: Request): void {
    this.end(key, t);
    this.open.set(key, this.span(lane, t, this.now, label, request));
  }

  private end(key: string, t: number): void {
    const span = this.open.get(key);
    if (span) span.end = t;
    this.open.delete(key);
  }

  private request(t: number, label: string): Request {
    const id = Math.max(t, (this.requests.at(-1)?.id ?? Number.NEGATIVE_INFINITY) + ID_STEP);
    const request = { id, label, spent: { queue: 0, seek: 0, rotation: 0, transfer: 0, completion: 0 } };
    this.requests.push(request);
    return request;
  }

  private queue({ t, request: number, read, async, phys, block, bytes, pid }: Of<'bio.queue'>): void {
    const kind = phys
      ? `raw ${read ? 'read' : 'write'}`
      : read
        ? async
          ? 'read-ahead'
          : 'read'
        : async
          ? 'asynchronous write'
          : 'write';
    const request = this.request(t, `${kind} of ${blocks(block, bytes)} for ${this.who(pid)}`);
    this.queued.set(number, request);
    this.begin(`queue ${request.id}`, 'queue', t, `${block}`, request);
    const cause = read && this.lastOfCache?.label.endsWith(` ${block}`) ? this.lastOfCache : undefined;
    for (const span of [this.open.get('running'), this.open.get(`call ${pid}`), cause]) span?.requests.push(request.id);
  }

  private command(event: DiskCommandEvent): void {
    const { t, block, words } = event;
    const unit = unitOf(event);
    const tape = isTape(event);
    const what = words === 0 ? '' : ` of ${tape ? `block ${block}` : blocks(block, 2 * words)}`;
    const request = this.starting ?? this.request(t, event.function + what);
    this.starting = undefined;
    const others = this.commands.get(unit) ?? [];
    for (const other of others) other.withOthers = true;
    const span = tape ? this.span('tape', t, this.now, `${request.label} on ${unit}`, request) : undefined;
    this.commands.set(unit, [...others, { event, request, withOthers: others.length > 0, span }]);
    if (tape) request.tape = true;
    if (request.commandAt !== undefined) return;
    request.label += ` on ${unit}`;
    request.commandAt = t;
    request.spent.queue = Math.max(0, t - request.id);
    this.end(`queue ${request.id}`, t);
  }

  /** A drive may have several commands, and end them in any order. Of those that are alike, the oldest ends first. */
  private takeCommand(done: DiskDoneEvent): Outstanding | undefined {
    const all = this.commands.get(unitOf(done)) ?? [];
    const index = all.findIndex(({ event }) => event.function === done.function && event.block === done.block);
    return index < 0 ? undefined : all.splice(index, 1)[0];
  }

  /** A transfer that crosses cylinders seeks and waits more than once. Each total is drawn in one piece. */
  private done(event: DiskDoneEvent): void {
    const { t, block, cylinders, seek, rotate, transfer, error } = event;
    const command = this.takeCommand(event);
    const request = command?.request;
    const tape = isTape(event);
    const parts = [
      ['seek', seek, `${cylinders} cyl`],
      ['rotation', rotate, `${(rotate / 1000).toFixed(1)} ms`],
      ['transfer', transfer, `${block}`],
    ] as const;
    let start = t - seek - rotate - transfer;
    if (command?.span) command.span.end = t;
    else if (tape) this.span('tape', start, t, `${event.function} on ${unitOf(event)}`);
    else if (command?.withOthers && start > command.event.t) {
      this.span('queue', command.event.t, start, `${block}`, request);
      command.request.spent.queue += start - command.event.t;
    }
    for (const [lane, time, label] of parts) {
      if (time > 0 && !tape) this.span(lane, start, start + time, label, request);
      if (request) request.spent[lane] += time;
      start += time;
    }
    if (request) Object.assign(request, { doneAt: t, failed: error !== 0 });
    this.ended.set(deviceOf(event), request);
  }

  private interrupt(event: DiskInterruptEvent): void {
    const { t, cause } = event;
    const what = isTape(event) && cause === 'seek' ? 'rewound' : cause;
    this.span(
      'interrupt',
      t,
      t,
      `${deviceTypeNamed(deviceOf(event))?.title}: ${what}`,
      this.ended.get(deviceOf(event)),
    );
  }

  private complete({ t, request: number, error }: Of<'bio.done'>): void {
    const request = this.queued.get(number);
    if (!request) return;
    this.end(`queue ${request.id}`, t);
    request.spent.completion = t - (request.doneAt ?? request.id);
    request.doneAt ??= t;
    request.failed = error !== 0;
  }
}

const isTape = (event: TraceEvent): boolean => deviceTypeNamed(deviceOf(event))?.medium === 'tape';

/** The character comes first, since a narrow span shows only its first word. One that does not print is in octal. */
function describeCharacter(event: TraceEvent & CharacterFields): string {
  const { byte, direction, line } = event;
  const shown = byte > 0o40 && byte < 0o177 ? String.fromCharCode(byte) : `\\${byte.toString(8)}`;
  const name = deviceOf(event);
  return `${shown} ${direction} on ${name}${deviceTypeNamed(name)?.units ? '' : ` line ${line}`}`;
}

function blocks(first: number, bytes: number): string {
  return bytes > 512 ? `blocks ${first} to ${first + Math.ceil(bytes / 512) - 1}` : `block ${first}`;
}

/** What has not ended is taken to last until `now`. */
export function timelineOf(events: readonly TraceEvent[], now: number): Timeline {
  const builder = new Builder(now);
  for (const event of events) builder.add(event);
  const { spans, requests } = builder;
  const used = new Set<Lane>([...USUAL_LANES, ...spans.map(({ lane }) => lane)]);
  return { spans, requests, lanes: LANES.filter((lane) => used.has(lane)) };
}

function asJsonLines(events: readonly TraceEvent[]): string {
  return events.map((event) => `${JSON.stringify(event)}\n`).join('');
}

const OVERLAPPING: readonly Lane[] = ['call', 'queue', 'seek', 'tape'];

/** For Perfetto and chrome://tracing. Spans in a lane may overlap, so those are of the asynchronous kind. */
function asChromeTrace({ spans, lanes }: Timeline): string {
  const traceEvents = spans.flatMap(({ lane, start, end, label, requests }, id): object[] => {
    const common = { name: label, cat: lane, pid: lanes.indexOf(lane) + 1, tid: 1, ts: start, args: { requests } };
    if (end === start) return [{ ...common, ph: 'i' }];
    if (!OVERLAPPING.includes(lane)) return [{ ...common, ph: 'X', dur: end - start }];
    return [
      { ...common, ph: 'b', id },
      { ...common, ph: 'e', id, ts: end },
    ];
  });
  const names = lanes.map((name, index) => ({ name: 'process_name', ph: 'M', pid: index + 1, args: { name } }));
  return JSON.stringify({ displayTimeUnit: 'ms', traceEvents: [...names, ...traceEvents] });
}

/** Something that is under way in a window is looked for this far outside it. */
const MARGIN = 3e6;
const MOST_REQUESTS = 300;

export interface TimelineQuery {
  readonly from: number;
  readonly to: number;
  readonly pixels: number;
  readonly chosen: number | undefined;
}

export function timelineWindow(ring: TraceRing, now: number, query: TimelineQuery): Timeline {
  return thinned(timelineOf(ring.between(query.from - MARGIN, query.to + MARGIN), now), query);
}

/** Spans too narrow to be told apart in so many pixels are left out, unless they are the chosen request's. */
export function thinned({ spans, requests, lanes }: Timeline, { from, to, pixels, chosen }: TimelineQuery): Timeline {
  const pixel = (to - from) / pixels;
  const drawnTo = new Map<string, number>();
  const shown = spans.filter(({ lane, start, end, label, requests: ids }) => {
    // A hit must not hide the miss beside it.
    const row = lane === 'cache' ? label.split(' ')[0] : lane;
    const lost = end - start < pixel && Math.abs(start - (drawnTo.get(row) ?? Number.NEGATIVE_INFINITY)) < pixel;
    if (end < from || start > to || (lost && !ids.some((id) => id === chosen))) return false;
    drawnTo.set(row, start);
    return true;
  });
  const inView = requests.filter(({ id, doneAt = to }) => id <= to && doneAt >= from);
  const stride = Math.ceil(inView.length / MOST_REQUESTS);
  const kept = new Set(inView.filter((_, index) => index % stride === 0));
  return { spans: shown, requests: requests.filter((request) => kept.has(request) || request.id === chosen), lanes };
}

export function exportTrace(ring: TraceRing, now: number, format: 'jsonl' | 'chrome'): string {
  const events = ring.between(0, Number.POSITIVE_INFINITY);
  return format === 'jsonl' ? asJsonLines(events) : asChromeTrace(timelineOf(events, now));
}
