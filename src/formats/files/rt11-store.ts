// An RT-11 volume as a store of files. It has one directory, which is called "/".
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import { textOfBytes } from '../../common/text.ts';
import { timeOfWord } from '../rt11/date.ts';
import type { Rt11Editor } from '../rt11/editor.ts';
import { HomeAt } from '../rt11/initialise.ts';
import { type Entry, isFile, isProtected, type Rt11Volume, Status } from '../rt11/volume.ts';
import type { CheckReport, Problem } from '../unix-fs/check.ts';
import type { EditOptions, FileEditor, FileStore, Listed, StoredItem } from './file-store.ts';

export interface ListedEntry extends Listed {
  readonly blocks: number;
  readonly start: number;
  readonly protected: boolean;
  /** YYYY-MM-DD. A file that was made while RT-11 had no date has none. */
  readonly modified?: string;
}

const isTop = (path: string): boolean => /^\/*\.?\/*$/.test(path);
const blocksIn = (entries: readonly Entry[]): number => entries.reduce((sum, { blocks }) => sum + blocks, 0);

function describe(entry: Entry): ListedEntry {
  const { status, blocks, start } = entry;
  const kind = isFile(entry) ? 'file' : status & Status.empty ? 'empty' : 'tentative';
  const time = kind === 'empty' ? 0 : timeOfWord(entry.date);
  return {
    name: kind === 'empty' ? '' : entry.name,
    kind,
    size: blocks * BLOCK_BYTES,
    blocks,
    start,
    protected: kind === 'file' && isProtected(entry),
    modified: time === 0 ? undefined : new Date(time * 1000).toISOString().slice(0, 10),
  };
}

function rowOf(file: ListedEntry): (string | number)[] {
  const remark = file.protected ? 'protected' : file.kind === 'file' ? '' : file.kind;
  return [file.name, file.blocks, file.start, file.modified ?? '', remark];
}

function check({ entries, damage }: Rt11Volume): CheckReport {
  const files = entries.filter(isFile);
  const problems = damage.map((text): Problem => ({ severity: 'damage', text }));
  const names = new Set<string>();
  for (const { name, start } of files) {
    if (names.has(name))
      problems.push({ severity: 'leak', text: `the file at block ${start} is hidden by an earlier ${quote(name)}` });
    names.add(name);
  }
  const usedBlocks = blocksIn(files);
  return {
    files: files.length,
    directories: 1,
    devices: 0,
    usedBlocks,
    freeBlocks: blocksIn(entries) - usedBlocks,
    problems,
  };
}

export function rt11Store(volume: Rt11Volume): FileStore<ListedEntry> {
  const { bytes, entries } = volume;
  const itemOf = ({ name, start, blocks }: Entry, names: string[]): StoredItem => ({
    names,
    kind: 'file',
    id: start,
    read() {
      if ((start + blocks) * BLOCK_BYTES > bytes.length)
        throw new InputError(`damaged: ${quote(name)} ends outside the pack`);
      return bytes.subarray(start * BLOCK_BYTES, (start + blocks) * BLOCK_BYTES);
    },
  });
  return {
    system: 'RT-11',
    facts() {
      const { files, usedBlocks, freeBlocks, problems } = check(volume);
      const id = textOfBytes(bytes.subarray(HomeAt.volumeId, HomeAt.owner)).replace(/[\0 ]+$/, '');
      return {
        volumeId: id || undefined,
        blocks: volume.end,
        segments: volume.header.segments,
        usedSegments: volume.chain.length,
        files,
        usedBlocks,
        freeBlocks,
        longestFree: Math.max(0, ...entries.filter((entry) => !isFile(entry)).map(({ blocks }) => blocks)),
        problems: problems.length,
      };
    },
    list(path, { all } = {}) {
      const files = (isTop(path) ? entries.filter((entry) => all || isFile(entry)) : [volume.lookup(path)]).map(
        describe,
      );
      return { files, heading: ['name', 'blocks', 'start', 'date', ''], rows: files.map(rowOf) };
    },
    kindAt: (path) => (isTop(path) ? 'directory' : volume.find(path) && 'file'),
    walk(path) {
      if (!isTop(path)) return [itemOf(volume.lookup(path), [])];
      const top: StoredItem = { names: [], kind: 'directory', id: 0, read: () => new Uint8Array() };
      return [top, ...entries.filter(isFile).map((entry) => itemOf(entry, [entry.name]))];
    },
    check: () => check(volume),
  };
}

export function rt11Editor(volume: Rt11Editor, { time, force = false }: EditOptions): FileEditor {
  volume.time = time;
  const unprotect = (name: string): void => {
    const entry = volume.find(name);
    if (!entry || !isProtected(entry)) return;
    if (!force) throw new InputError(`${quote(entry.name)} is protected; --force overrides that`);
    entry.status = Status.permanent;
  };
  return {
    writeFile(path, contents) {
      unprotect(path);
      volume.writeFile(path, contents);
    },
    makeDirectory(path) {
      throw new InputError(`${quote(path)}: RT-11 has no directories`);
    },
    remove(path) {
      unprotect(path);
      volume.remove(path);
    },
  };
}
