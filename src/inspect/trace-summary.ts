// Running summaries of the trace, for the page: the latest commands, the blocks touched, and what each program's I/O came to.

import { BLOCK_BYTES } from '../common/bytes.ts';
import { mostBlocks } from '../devices/disk/drive-type.ts';
import type { DiskCommandEvent, DiskDoneEvent } from '../devices/disk/events.ts';
import { deviceOf, isCommand, isDone, unitOf } from '../devices/disk/events.ts';
import { diskTypeNamed, UNITS } from '../devices/registry.ts';
import type { TraceEvent } from '../unibus/trace.ts';
import { isWriting, Touch } from './touch.ts';

/** Only what its own reads, writes and syncs caused, and not the loading of the program or the search for its files. */
export interface ProgramRecord {
  /** Counts the programs that have ended. */
  serial: number;
  readonly name: string;
  /** From its first such call to the end of its last. */
  milliseconds: number;
  hits: number;
  misses: number;
  readAheads: number;
  delayed: number;
  written: number;
  raw: number;
}

/** For each controller. */
const COMMANDS_KEPT = 8;
/** Touch bits are kept in pages of this many blocks, so that a large disk costs only as much as is used of it. */
const PAGE_BLOCKS = 4096;
const COUNTED_CALLS = ['read', 'write', 'sync'];
const TALLIES = {
  'bio.hit': 'hits',
  'bio.miss': 'misses',
  'bio.readahead': 'readAheads',
  'bio.delay': 'delayed',
} as const;

export class TraceSummary {
  /** The latest last. */
  commands: DiskDoneEvent[] = [];
  /** The disk, tape or paper that last had work. */
  latestUnit: string | undefined = undefined;
  lastProgram: ProgramRecord | undefined = undefined;
  private readonly programs = new Map<number, { record: ProgramRecord; began?: number; inCall: boolean }>();
  /** By drive and page. */
  private readonly touched = new Map<string, Map<number, Uint8Array>>();
  private ended = 0;

  readonly add = (event: TraceEvent): void => {
    if (isDone(event)) this.keep(event);
    else if (isCommand(event)) this.touch(event);
    else if ('pid' in event) this.tally(event);
    else if ('byte' in event) this.noteWork(deviceOf(event));
  };

  clear(): void {
    this.commands = [];
    this.programs.clear();
    this.lastProgram = this.latestUnit = undefined;
    this.touched.clear();
  }

  /** For a drive whose pack has been changed. */
  forget(unit: string): void {
    this.touched.delete(unit);
  }

  /** The Touch bits of each run of so many blocks, as far as the last that has any. */
  touchedOn(unit: string, blocksInCell: number): Uint8Array {
    const pages = this.touched.get(unit) ?? new Map<number, Uint8Array>();
    const cells = new Uint8Array(Math.ceil(((Math.max(-1, ...pages.keys()) + 1) * PAGE_BLOCKS) / blocksInCell));
    for (const [page, bits] of pages)
      for (let at = 0; at < PAGE_BLOCKS; at++)
        if (bits[at]) cells[Math.floor((page * PAGE_BLOCKS + at) / blocksInCell)] |= bits[at];
    return cells;
  }

  private keep(event: DiskDoneEvent): void {
    const [oldest, ...later] = this.commands.filter(({ type }) => type === event.type);
    const full = later.length >= COMMANDS_KEPT - 1;
    this.commands = [...this.commands.filter((each) => !full || each !== oldest), event];
  }

  /** False if there is no such unit: a guest may name any drive, and a terminal line is none. */
  private noteWork(unit: string): boolean {
    const exists = unit === this.latestUnit || UNITS.includes(unit);
    if (exists) this.latestUnit = unit;
    return exists;
  }

  private touch(event: DiskCommandEvent): void {
    const { block, words, function: name } = event;
    const unit = unitOf(event);
    const disk = diskTypeNamed(deviceOf(event));
    if (!this.noteWork(unit) || !disk) return;
    const pages = this.touched.get(unit) ?? new Map<number, Uint8Array>();
    this.touched.set(unit, pages);
    const end = Math.min(block + Math.ceil((2 * words) / BLOCK_BYTES), mostBlocks(disk.driveTypes));
    const bit = isWriting(name) ? Touch.written : Touch.read;
    for (let each = block; each < end; each++) {
      const page = Math.floor(each / PAGE_BLOCKS);
      const bits = pages.get(page) ?? new Uint8Array(PAGE_BLOCKS);
      bits[each % PAGE_BLOCKS] |= bit;
      pages.set(page, bits);
    }
  }

  private tally(event: Extract<TraceEvent, { pid: number }>): void {
    if (event.type === 'proc.exec') {
      const counts = { hits: 0, misses: 0, readAheads: 0, delayed: 0, written: 0, raw: 0 };
      this.programs.set(event.pid, {
        record: { serial: 0, name: event.name, milliseconds: 0, ...counts },
        inCall: false,
      });
    }
    const program = this.programs.get(event.pid);
    if (!program) return;
    const { record } = program;
    if (event.type === 'proc.exit') {
      this.lastProgram = { ...record, serial: ++this.ended };
      this.programs.delete(event.pid);
    } else if (event.type === 'sys.call') {
      program.inCall = COUNTED_CALLS.includes(event.name);
      if (program.inCall) program.began ??= event.t;
    } else if (!program.inCall) return;
    else if (event.type === 'sys.return') record.milliseconds = (event.t - (program.began ?? event.t)) / 1000;
    else if (event.type === 'bio.queue' && (event.phys || !event.read)) record[event.phys ? 'raw' : 'written']++;
    else if (event.type in TALLIES) record[TALLIES[event.type as keyof typeof TALLIES]]++;
  }
}
