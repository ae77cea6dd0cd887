// What the last command at the shell did, worked out from the trace.
//
// A command begins when a shell forks, and ends when that shell next reads its input. The processes that appear in
// between are the command's. All times are in microseconds.
import { isDone } from '../devices/disk/events.ts';
import type { TraceEvent } from '../unibus/trace.ts';

export interface CacheUse {
  hits: number;
  misses: number;
  readAheads: number;
  /** Of those read ahead, how many were then asked for. */
  usedAhead: number;
  /** Writes that only left a buffer dirty, and those that went to the disk. */
  delayed: number;
  written: number;
  raw: number;
  rawBytes: number;
}

export interface FileUse {
  readonly path: string;
  readonly writing: boolean;
  bytes: number;
  calls: number;
  /** From the start of each call to its return. */
  time: number;
}

export type Activity = 'computing' | 'disk' | 'terminal' | 'other';

export interface Story {
  /** Counts the commands. */
  readonly serial: number;
  readonly began: number;
  /** The time of its latest event, until it is `over`. */
  until: number;
  over: boolean;
  readonly programs: string[];
  readonly files: FileUse[];
  /** What its calls of read, write and sync did; and what all else did, such as loading programs and finding files. */
  readonly own: CacheUse;
  readonly other: CacheUse;
  readonly time: Record<Activity, number>;
  /** The most requests that the disk drivers had at once. */
  mostQueued: number;
  /** Of every command that a disk ended meanwhile. */
  readonly disk: { commands: number; seek: number; rotate: number; transfer: number };
}

interface Member {
  /** By descriptor. */
  readonly paths: Map<number, string>;
  call: Extract<TraceEvent, { type: 'sys.call' }> | undefined;
  waitsFor: Activity | undefined;
}

/** The calls by which a program moves its own data. */
export const OWN_CALLS: readonly string[] = ['read', 'write', 'sync'];
const DISK_WAITS = /^(biowait|getblk|physio|physstr|swap|raw buf|a free buffer)$/;
const TERMINAL_WAITS = /^(a key|the printer)$/;
/** No more programs and files than these are named. */
const MOST_NAMED = 50;
/** How like the user's shell a process is: it has read its standard input, or has even waited for a key. */
const Likeness = { none: 0, reads: 1, atConsole: 2 } as const;
const INIT = 1;
const DEVICE_NUMBERS = 0o200000;

const noUse = (): CacheUse => ({
  hits: 0,
  misses: 0,
  readAheads: 0,
  usedAhead: 0,
  delayed: 0,
  written: 0,
  raw: 0,
  rawBytes: 0,
});
const newMember = (paths: Member['paths'] = new Map()): Member => ({ paths, call: undefined, waitsFor: undefined });

export class StoryTeller {
  story: Story | undefined = undefined;
  private serial = 0;
  private shell = 0;
  private running: number | undefined = undefined;
  private readonly members = new Map<number, Member>();
  /** Every process that has been seen and has not ended, with its Likeness. */
  private readonly seen = new Map<number, number>();
  private readonly queued = new Set<number>();
  private readonly ahead = new Map<number, CacheUse>();

  clear(): void {
    this.story = this.running = undefined;
    this.seen.clear();
  }

  add(event: TraceEvent): void {
    const story = this.story?.over ? undefined : this.story;
    if (story && isDone(event)) {
      story.disk.commands++;
      for (const part of ['seek', 'rotate', 'transfer'] as const) story.disk[part] += event[part];
    }
    if (!('pid' in event)) return;
    const { pid } = event;
    if (story) {
      story.time[this.activity] += event.t - story.until;
      story.until = event.t;
      if (event.type === 'bio.queue')
        story.mostQueued = Math.max(story.mostQueued, this.queued.add(event.request).size);
      if (event.type === 'bio.done') this.queued.delete(event.request);
      if (!this.seen.has(pid) && event.type === 'proc.run') this.members.set(pid, newMember());
      const member = this.members.get(pid);
      if (member) this.ofMember(story, member, event);
    }
    this.follow(event);
  }

  private get activity(): Activity {
    if (this.running !== undefined) return this.members.has(this.running) ? 'computing' : 'other';
    let waits: Activity = 'other';
    for (const { waitsFor } of this.members.values()) {
      if (waitsFor === 'disk') return waitsFor;
      if (waitsFor === 'terminal') waits = waitsFor;
    }
    return waits;
  }

  /** Keeps track of who runs, and of where commands begin and end. */
  private follow(event: Extract<TraceEvent, { pid: number }>): void {
    const { seen, story } = this;
    const { pid, type } = event;
    if (type === 'proc.run') seen.set(pid, this.likenessOf(pid));
    if (type === 'proc.run' || type === 'sys.call') this.running = pid;
    if (type === 'proc.sleep' || type === 'proc.exit') this.running = undefined;
    if (type === 'proc.exit') seen.delete(pid);
    // csh moves its input to another descriptor.
    const reads =
      type === 'sys.call'
        ? event.name === 'read' && event.args[0] === 0
        : type === 'proc.sleep' && event.on === 'a key';
    if (reads)
      seen.set(pid, Math.max(this.likenessOf(pid), type === 'proc.sleep' ? Likeness.atConsole : Likeness.reads));
    if (story && pid === this.shell && (reads || type === 'proc.exit')) story.over = true;
    if (type !== 'sys.call' || !/^v?fork$/.test(event.name) || pid === INIT) return;
    if (this.beginsCommand(pid)) this.begin(event.t, pid);
  }

  private likenessOf(pid: number): number {
    return this.seen.get(pid) ?? Likeness.none;
  }

  /** Daemons and scripts fork too. Their stories give way to that of a shell at the console, and never replace it. */
  private beginsCommand(forker: number): boolean {
    const { story, shell } = this;
    const likeness = this.likenessOf(forker);
    if (!story) return true;
    if (forker === shell) return story.over;
    if (likeness === Likeness.atConsole) return true;
    return (
      likeness === Likeness.reads &&
      this.likenessOf(shell) < Likeness.atConsole &&
      (story.over || !this.members.has(forker))
    );
  }

  private begin(t: number, shell: number): void {
    this.shell = shell;
    this.members.clear();
    this.ahead.clear();
    this.queued.clear();
    this.members.set(shell, newMember());
    this.story = {
      serial: ++this.serial,
      began: t,
      until: t,
      over: false,
      programs: [],
      files: [],
      own: noUse(),
      other: noUse(),
      time: { computing: 0, disk: 0, terminal: 0, other: 0 },
      mostQueued: 0,
      disk: { commands: 0, seek: 0, rotate: 0, transfer: 0 },
    };
  }

  private ofMember(story: Story, member: Member, event: Extract<TraceEvent, { pid: number }>): void {
    if (event.type === 'sys.call') member.call = event;
    else if (event.type === 'sys.return') this.returned(story, member, event);
    else if (event.type === 'proc.run') member.waitsFor = undefined;
    else if (event.type === 'proc.exit') this.members.delete(event.pid);
    else if (event.type === 'proc.sleep')
      member.waitsFor = DISK_WAITS.test(event.on) ? 'disk' : TERMINAL_WAITS.test(event.on) ? 'terminal' : 'other';
    else if (event.type === 'proc.exec') {
      if (!story.programs.includes(event.name) && story.programs.length < MOST_NAMED) story.programs.push(event.name);
    } else if ('buffer' in event)
      this.ofCache(OWN_CALLS.includes(member.call?.name ?? '') ? story.own : story.other, event);
  }

  private ofCache(use: CacheUse, event: Extract<TraceEvent, { buffer: string }>): void {
    const block = event.block * DEVICE_NUMBERS + event.dev;
    if (event.type === 'bio.miss') use.misses++;
    else if (event.type === 'bio.delay') use.delayed++;
    else if (event.type === 'bio.evict') this.ahead.delete(block);
    else if (event.type === 'bio.readahead') {
      use.readAheads++;
      this.ahead.set(block, use);
    } else if (event.type === 'bio.hit') {
      const reader = this.ahead.get(block);
      use.hits++;
      if (reader) reader.usedAhead++;
      this.ahead.delete(block);
    } else if (event.type === 'bio.queue' && event.phys) {
      use.raw++;
      use.rawBytes += event.bytes;
    } else if (event.type === 'bio.queue' && !event.read) use.written++;
  }

  private returned(
    { files }: Story,
    member: Member,
    { t, result, error }: Extract<TraceEvent, { type: 'sys.return' }>,
  ): void {
    const { call, paths } = member;
    member.call = undefined;
    if (!call || error) return;
    const path = paths.get(call.args[0]);
    const named = /^(?:open|creat)\((".*"),/.exec(call.text)?.[1];
    if (named) paths.set(result, JSON.parse(named));
    else if (call.name === 'close') paths.delete(call.args[0]);
    else if (call.name === 'dup' && path) paths.set(result, path);
    else if (path && (call.name === 'read' || call.name === 'write')) {
      const writing = call.name === 'write';
      const known = files.find((each) => each.path === path && each.writing === writing);
      const use = known ?? { path, writing, bytes: 0, calls: 0, time: 0 };
      if (!known && files.length < MOST_NAMED) files.push(use);
      use.bytes += result;
      use.calls++;
      use.time += t - call.t;
    }
  }
}
