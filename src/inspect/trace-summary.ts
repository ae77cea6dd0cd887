// Running summaries of the trace, for the page: the latest commands, the blocks touched, and what each program's I/O came to.

import { BLOCK_BYTES } from '../common/bytes.ts';
import { mostBlocks } from '../devices/disk/drive-type.ts';
import type { DiskCommandEvent, DiskDoneEvent } from '../devices/disk/events.ts';
import { deviceOf, isCommand, isDone, unitOf } from '../devices/disk/events.ts';
import { diskTypeNamed } from '../devices/registry.ts';
import type { TraceEvent } from '../unibus/trace.ts';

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

export const Touch = { read: 1, written: 2 } as const;

const COMMANDS_KEPT = 8;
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
  /** Touch bits, by drive and block. */
  readonly touched: Map<string, Uint8Array> = new Map();
  lastProgram: ProgramRecord | undefined = undefined;
  private readonly programs = new Map<number, { record: ProgramRecord; began?: number; inCall: boolean }>();
  private ended = 0;

  readonly add = (event: TraceEvent): void => {
    if (isDone(event)) this.commands = [...this.commands.slice(1 - COMMANDS_KEPT), event];
    else if (isCommand(event)) this.touch(event);
    else if ('pid' in event) this.tally(event);
  };

  clear(): void {
    this.commands = [];
    this.programs.clear();
    this.lastProgram = undefined;
    this.touched.clear();
  }

  private touch(event: DiskCommandEvent): void {
    const { block, words, function: name } = event;
    const unit = unitOf(event);
    const disk = diskTypeNamed(deviceOf(event));
    if (!disk) return;
    const blocks = this.touched.get(unit) ?? new Uint8Array(mostBlocks(disk.driveTypes));
    const end = Math.min(block + Math.ceil((2 * words) / BLOCK_BYTES), blocks.length);
    for (let each = block; each < end; each++) blocks[each] |= name === 'write' ? Touch.written : Touch.read;
    this.touched.set(unit, blocks);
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
