// The latest requests for blocks, and how far each has got along the path from a process to the platter.
import { deviceOf, isCommand, isDone } from '../devices/disk/events.ts';
import type { TraceEvent } from '../unibus/trace.ts';
import { OWN_CALLS } from './story.ts';
import type { PathPart } from './story-words.ts';

/** A `command` is one that no known kernel asked for, as under RT-11. */
export type JourneyKind =
  'hit' | 'miss' | 'read-ahead' | 'delayed write' | 'write' | 'raw read' | 'raw write' | 'command';

export interface Journey {
  readonly id: number;
  readonly kind: JourneyKind;
  readonly block: number;
  /** Hits that follow each other are one journey. `block` is then the last one's. */
  readonly count: number;
  /** The system call that it was made in. */
  readonly call: string | undefined;
  /** Where it is now. Absent once it is over. */
  readonly at: PathPart | undefined;
  /** In microseconds. */
  readonly began: number;
  readonly took: number | undefined;
}

const KEPT = 6;
/** Requests that a kernel has not completed are kept until there are this many. */
const MOST_UNDER_WAY = 200;
const PRUNED_EVERY = 32;

const isOwn = ({ call = '' }: Journey): boolean => OWN_CALLS.includes(call);

export class Journeys {
  /** The oldest first. A journey is replaced, never changed. */
  private all: Journey[] = [];
  private lastId = 0;
  /** By the kernel's number for a request, and by the controller and drive that have one. */
  private readonly requests = new Map<number, number>();
  private readonly commands = new Map<string, number>();
  /** The journey that the next command, or the next request to be queued, is for. */
  private starting: number | undefined = undefined;
  private queuing: number | undefined = undefined;
  private seesKernel = false;

  /** The system call that each process is in. */
  private readonly calls = new Map<number, string>();

  /** A few, in order: first of all those under way, then those of reads and writes `since` a time, then any. */
  latest(since: number): Journey[] {
    const rank = (journey: Journey): number => (journey.at ? 0 : isOwn(journey) && journey.began >= since ? 1 : 2);
    const chosen = this.worthKeeping
      .sort((a, b) => rank(a) - rank(b) || (a.at ? a.id - b.id : b.id - a.id))
      .slice(0, KEPT);
    return chosen.sort((a, b) => a.id - b.id);
  }

  clear(): void {
    this.all = [];
    this.requests.clear();
    this.commands.clear();
    this.calls.clear();
    this.starting = this.queuing = undefined;
    this.seesKernel = false;
  }

  add(event: TraceEvent): void {
    const { t, type } = event;
    if (type === 'bio.start') this.starting = this.requests.get(event.request);
    else if (type === 'sys.call') this.calls.set(event.pid, event.name);
    else if (type === 'sys.return' || type === 'proc.exit') this.calls.delete(event.pid);
    else if ('buffer' in event) this.ofCache(event);
    else if (isCommand(event)) {
      const id =
        this.starting ??
        (this.seesKernel || event.words === 0 ? undefined : this.begin('command', event.block, t, 'controller'));
      this.starting = undefined;
      if (id === undefined) return;
      this.commands.set(`${deviceOf(event)} ${event.drive} ${event.block}`, id);
      this.change(id, () => ({ at: 'platter' }));
    } else if (isDone(event)) {
      const key = `${deviceOf(event)} ${event.drive} ${event.block}`;
      this.change(this.commands.get(key), ({ kind, began }) =>
        kind === 'command' ? { at: undefined, took: t - began } : { at: 'controller' },
      );
      this.commands.delete(key);
    }
  }

  private ofCache(event: Extract<TraceEvent, { buffer: string }>): void {
    const { t, type, block } = event;
    const last = this.all.at(-1);
    const call = this.calls.get(event.pid);
    this.seesKernel = true;
    if (type === 'bio.hit' && last?.kind === 'hit' && last.call === call)
      this.change(last.id, ({ count }) => ({ block, count: count + 1 }));
    else if (type === 'bio.hit' || type === 'bio.delay')
      this.begin(type === 'bio.hit' ? 'hit' : 'delayed write', block, t, undefined, call);
    else if (type === 'bio.miss' || type === 'bio.readahead')
      this.queuing = this.begin(type === 'bio.miss' ? 'miss' : 'read-ahead', block, t, 'cache', call);
    else if (type === 'bio.queue') {
      const kind = event.phys ? (event.read ? 'raw read' : 'raw write') : event.read ? 'miss' : 'write';
      const id = this.queuing ?? this.begin(kind, block, t, 'queue', call);
      this.queuing = undefined;
      this.requests.set(event.request, id);
      this.change(id, () => ({ at: 'queue' }));
    } else if (type === 'bio.done') {
      this.change(this.requests.get(event.request), ({ began }) => ({ at: undefined, took: t - began }));
      this.requests.delete(event.request);
    }
  }

  private begin(kind: JourneyKind, block: number, began: number, at: PathPart | undefined, call?: string): number {
    if (this.lastId % PRUNED_EVERY === 0) this.all = this.worthKeeping;
    this.all.push({ id: ++this.lastId, kind, block, count: 1, call, at, began, took: undefined });
    return this.lastId;
  }

  private get worthKeeping(): Journey[] {
    const { all } = this;
    const ownKept = all.filter(isOwn).slice(-KEPT);
    return all.filter(
      (each, index) => index >= all.length - (each.at ? MOST_UNDER_WAY : KEPT) || ownKept.includes(each),
    );
  }

  private change(id: number | undefined, changes: (journey: Journey) => Partial<Journey>): void {
    const { all } = this;
    const index = all.findLastIndex((each) => each.id === id);
    if (index >= 0) all[index] = { ...all[index], ...changes(all[index]) };
  }
}
