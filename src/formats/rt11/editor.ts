// Changes an RT-11 volume in memory. After an InputError the bytes may be half changed, so work on a copy.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import { setWordAt } from '../../common/words.ts';
import { dateWord, timeOfWord } from './date.ts';
import { nameOfWords, wordsOfName } from './names.ts';
import {
  ENTRY,
  type Entry,
  HEADER,
  isFile,
  isProtected,
  Rt11Volume,
  SEGMENT_BYTES,
  Status,
  segmentOffset,
} from './volume.ts';

/** RT-11 keeps room in each segment for its end mark, and for a file that is being made and the empty area after it. */
const RESERVED_ENTRIES = 3;

export class Rt11Editor extends Rt11Volume<Uint8Array> {
  /** For files that are written, in seconds since 1970. A volume has no time of its own, so it is the newest file's. */
  time: number = Math.max(0, ...this.entries.filter(isFile).map(({ date }) => timeOfWord(date)));

  /** Creates or replaces a file, in the smallest empty area that holds it. Its last block is filled up with zeros. */
  writeFile(name: string, contents: Uint8Array): void {
    const words = wordsOfName(name);
    const blocks = Math.ceil(contents.length / BLOCK_BYTES);
    if (this.find(name)) this.remove(name);
    // A tentative file is left over from a program that was stopped. RT-11 too takes back its blocks.
    if (!this.areaFor(blocks)) this.release(this.entries.filter((entry) => !isFile(entry)));
    const area = this.areaFor(blocks);
    if (!area) throw this.full(blocks);
    const { start, extra } = area;
    const date = dateWord(this.time);
    const file = { status: Status.permanent, words, name: nameOfWords(words), blocks, owner: 0, date, start };
    this.entries.splice(this.entries.indexOf(area), 0, { ...file, extra: extra.map(() => 0) });
    area.start += blocks;
    area.blocks -= blocks;
    this.bytes.fill(0, start * BLOCK_BYTES, area.start * BLOCK_BYTES).set(contents, start * BLOCK_BYTES);
    this.release([]);
  }

  remove(name: string): void {
    const entry = this.lookup(name);
    if (isProtected(entry)) throw new InputError(`${quote(entry.name)} is protected`);
    this.release([entry]);
  }

  private get emptyAreas(): Entry[] {
    return this.entries.filter(({ status }) => status & Status.empty).sort((a, b) => a.blocks - b.blocks);
  }

  private areaFor(blocks: number): Entry | undefined {
    return this.emptyAreas.find((area) => area.blocks >= blocks);
  }

  /** Makes those entries empty, joins empty areas that touch, and writes the directory. */
  private release(freed: readonly Entry[]): void {
    for (const entry of freed) entry.status = Status.empty;
    const joined: Entry[] = [];
    for (const [index, entry] of this.entries.entries()) {
      const before = joined.at(-1);
      const isEmpty = entry.status & Status.empty;
      if (isEmpty && before && before.status & Status.empty) before.blocks += entry.blocks;
      else if (!isEmpty || entry.blocks > 0 || index === this.entries.length - 1) joined.push(entry);
    }
    this.entries = joined;
    this.saveDirectory();
  }

  /** Shares the entries evenly among the segments that are in use, and opens another when those are full. */
  private saveDirectory(): void {
    const { entries, header, chain } = this;
    const entryBytes = ENTRY.bytes + header.extra;
    const most = Math.max(1, Math.floor((SEGMENT_BYTES - HEADER.bytes) / entryBytes) - RESERVED_ENTRIES + 1);
    const highest = Math.min(entries.length, Math.max(chain.length, Math.ceil(entries.length / most)));
    if (highest > header.segments)
      throw new InputError(`the directory is full: its segments hold ${most * header.segments} files and empty areas`);
    for (let number = 1; number <= highest; number++) {
      const own = entries.slice(...[number - 1, number].map((edge) => Math.ceil((edge * entries.length) / highest)));
      const bytes = this.bytes.subarray(segmentOffset(number), segmentOffset(number + 1)).fill(0);
      HEADER.write(bytes, 0, { ...header, highest, next: number < highest ? number + 1 : 0, start: own[0].start });
      let at = HEADER.bytes;
      for (const entry of own) {
        ENTRY.write(bytes, at, entry);
        bytes.set(entry.extra, at + ENTRY.bytes);
        at += entryBytes;
      }
      setWordAt(bytes, at, Status.endOfSegment);
    }
  }

  private full(blocks: number): InputError {
    const sizes = this.emptyAreas.map((area) => area.blocks);
    const free = sizes.reduce((sum, each) => sum + each, 0);
    const cause =
      free < blocks ? `${free} are free` : `the longest free run is ${sizes.at(-1)}; SQUEEZE in RT-11 joins them`;
    return new InputError(`the pack is full: the file needs ${blocks} blocks, and ${cause}`);
  }
}
