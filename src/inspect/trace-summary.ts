// Running summaries of the trace, for the page: the latest commands and requests, the blocks touched, and the story.

import { BLOCK_BYTES } from '../common/bytes.ts';
import { mostBlocks } from '../devices/disk/drive-type.ts';
import type { DiskCommandEvent, DiskDoneEvent } from '../devices/disk/events.ts';
import { deviceOf, isCommand, isDone, unitOf } from '../devices/disk/events.ts';
import { diskTypeNamed, UNITS } from '../devices/registry.ts';
import type { TraceEvent } from '../unibus/trace.ts';
import { Journeys } from './journeys.ts';
import { StoryTeller } from './story.ts';
import { isWriting, Touch } from './touch.ts';

/** For each controller. */
const COMMANDS_KEPT = 8;
/** Touch bits are kept in pages of this many blocks, so that a large disk costs only as much as is used of it. */
const PAGE_BLOCKS = 4096;

export class TraceSummary {
  /** The latest last. */
  commands: DiskDoneEvent[] = [];
  /** The disk, tape or paper that last had work. */
  latestUnit: string | undefined = undefined;
  readonly teller: StoryTeller = new StoryTeller();
  readonly journeys: Journeys = new Journeys();
  /** By drive and page. */
  private readonly touched = new Map<string, Map<number, Uint8Array>>();

  readonly add = (event: TraceEvent): void => {
    this.teller.add(event);
    this.journeys.add(event);
    if (isDone(event)) this.keep(event);
    else if (isCommand(event)) this.touch(event);
    else if ('byte' in event) this.noteWork(deviceOf(event));
  };

  clear(): void {
    this.commands = [];
    this.teller.clear();
    this.journeys.clear();
    this.latestUnit = undefined;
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
}
