// Repairs what `check` finds, and keeps file data wherever it can: a block that two files share is copied, and a file
// that has lost its name gets one in /lost+found.
import { InputError, quote } from '../../common/errors.ts';
import { setWordAt } from '../../common/words.ts';
import { checkFileSystem } from './check.ts';
import { LongEntryAt } from './directory.ts';
import type { VolumeEditor } from './editor.ts';
import { type Log, repairBlocks } from './repair-blocks.ts';
import type { FileInode } from './volume.ts';

const LOST_AND_FOUND = '/lost+found';

const isDot = (name: string): boolean => name === '.' || name === '..';

/** Returns a line of text for each change. A consistent file system is left untouched. */
export function repair(volume: VolumeEditor): string[] {
  const done: string[] = [];
  const log: Log = (text) => void done.push(text);
  if (checkFileSystem(volume).problems.length === 0) return done;
  repairBlocks(volume, log);
  for (const directory of directoriesOf(volume)) cutToItsBlocks(volume, directory, log);
  for (const directory of directoriesOf(volume)) dropMalformedEntries(volume, directory, log);
  const named = new Set<number>();
  repairTree(volume, volume.layout.root, volume.layout.root, named, log);
  adoptOrphans(volume, named, log);
  repairLinkCounts(volume, log);
  repairSummary(volume, log);
  return done;
}

const directoriesOf = (volume: VolumeEditor): FileInode[] =>
  [...volume.inodes()].filter(({ kind }) => kind === 'directory');

function cutToItsBlocks(volume: VolumeEditor, directory: FileInode, log: Log): void {
  const size = volume.blocksOf(directory).size * volume.layout.blockBytes;
  if (directory.size <= size) return;
  volume.update(directory.number, { size });
  log(`directory ${directory.number} claimed ${directory.size} bytes, and now has the ${size} of its blocks`);
}

function setWordIn(volume: VolumeEditor, directory: FileInode, offset: number, word: number): void {
  const { blockBytes } = volume.layout;
  for (const [block, place] of volume.blocksOf(directory))
    if (place === Math.floor(offset / blockBytes)) setWordAt(volume.block(block), offset % blockBytes, word);
}

/** In 2.11BSD a malformed entry hides those after it in its piece of the directory, so all of that becomes free room. */
function dropMalformedEntries(volume: VolumeEditor, directory: FileInode, log: Log): void {
  const format = volume.layout.directory;
  const malformed: number[] = [];
  const slots = format.slots(volume.directoryBytes(directory), (offset) => malformed.push(offset));
  for (const offset of malformed) {
    const before = slots.find((slot) => slot.offset + slot.length === offset && offset % format.pieceBytes > 0);
    const start = before?.offset ?? offset;
    // A hole has nowhere to put the entry, so the directory ends there.
    if (![...volume.blocksOf(directory).values()].includes(Math.floor(offset / volume.layout.blockBytes)))
      volume.update(directory.number, { size: Math.min(offset, volume.inode(directory.number).size) });
    setWordIn(volume, directory, start, before?.number ?? 0);
    setWordIn(volume, directory, start + LongEntryAt.length, format.pieceBytes - (start % format.pieceBytes));
    log(`directory ${directory.number} loses a malformed entry at byte ${offset}, and those that it hid`);
  }
  // `..` is made to name the parent when the tree is walked.
  for (const name of malformed.length > 0 ? ['.', '..'] : []) {
    const inode = volume.inode(directory.number);
    if (inode.size > 0 && !volume.slots(inode).some((slot) => slot.number !== 0 && slot.name === name))
      volume.addEntry(inode, { number: inode.number, name });
  }
}

function repairSummary(volume: VolumeEditor, log: Log): void {
  const { summary } = volume;
  if (!summary) return;
  const tfree = checkFileSystem(volume).freeBlocks;
  const inUse = new Set(Array.from(volume.inodes(), ({ number }) => number));
  const tinode = volume.inodeCount - inUse.size;
  if (tfree !== summary.tfree || tinode !== summary.tinode)
    log(`the super-block now counts ${tfree} free blocks and ${tinode} free inodes`);
  Object.assign(summary, { tfree, tinode });
  volume.keepCachedInodes((number) => !inUse.has(number));
  volume.saveSuperBlock();
}

/** Corrects the entries at and below directory `top`, and adds each inode that it reaches to `named`. */
function repairTree(volume: VolumeEditor, top: number, above: number, named: Set<number>, log: Log): void {
  const pending = [{ number: top, parent: above }];
  named.add(top);
  for (const { number, parent } of pending) {
    const directory = volume.inode(number);
    for (const entry of volume.slots(directory)) {
      if (entry.number === 0) continue;
      const target = entry.number <= volume.inodeCount ? volume.inode(entry.number) : undefined;
      const correct = (to: number, how: string): void => {
        setWordIn(volume, directory, entry.offset, to);
        log(`${quote(entry.name)} in directory ${number} ${how}`);
      };
      const right = entry.name === '.' ? number : parent;
      if (isDot(entry.name)) {
        if (entry.number !== right) correct(right, `now names directory ${right}`);
      } else if (!target?.mode) correct(0, `is removed: inode ${entry.number} is not in use`);
      else if (target.kind !== 'directory') named.add(target.number);
      else if (named.has(target.number)) correct(0, `is removed: directory ${target.number} has another name`);
      else {
        named.add(target.number);
        pending.push({ number: target.number, parent: number });
      }
    }
  }
}

/**
 * Frees or names each inode that no directory reaches. The topmost orphaned directories go first, so that the files in
 * them keep their names.
 */
function adoptOrphans(volume: VolumeEditor, named: Set<number>, log: Log): void {
  const orphans = [...volume.inodes()].filter(({ number }) => number > volume.layout.root && !named.has(number));
  const directories = orphans.filter(({ kind }) => kind === 'directory');
  const within = new Set(directories.flatMap((each) => volume.children(each).map(({ number }) => number)));
  const rank = ({ kind, number }: FileInode): number => (kind === 'directory' ? Number(within.has(number)) : 2);
  const adopted: FileInode[] = [];
  const { root } = volume.layout;
  for (const orphan of orphans.sort((a, b) => rank(a) - rank(b))) {
    const { number, kind, nlink, size } = orphan;
    if (named.has(number)) continue;
    if (kind === 'file' && (nlink === 0 || size === 0)) {
      volume.freeInode(orphan);
      log(`inode ${number} is freed: it had no name, and ${nlink === 0 ? 'had been removed' : 'was empty'}`);
      continue;
    }
    if (kind === 'directory') repairTree(volume, number, root, named, () => {});
    adopted.push(orphan);
  }
  for (const orphan of adopted) giveName(volume, orphan, log);
}

function giveName(volume: VolumeEditor, { number, kind }: FileInode, log: Log): void {
  const before = volume.bytes.slice();
  try {
    // The counts of links are put right later, and a wrong one must not make the root seem full.
    const root = volume.lookup('/');
    if (root.nlink >= volume.layout.mostLinks) volume.update(root.number, { nlink: volume.children(root).length + 2 });
    if (!volume.find(LOST_AND_FOUND, false)) volume.makeDirectory(LOST_AND_FOUND);
    const folder = volume.lookup(LOST_AND_FOUND).kind === 'directory' ? LOST_AND_FOUND : '';
    let path = `${folder}/${number}`;
    for (let count = 2; volume.find(path, false); count++) path = `${folder}/${number}.${count}`;
    volume.link(path, number);
    if (kind === 'directory') repairTree(volume, number, volume.lookup(folder).number, new Set(), () => {});
    log(`inode ${number} had no name, and is now ${path}`);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    volume.revertTo(before);
    log(`inode ${number} has no name, and cannot be given one: ${error.message}`);
  }
}

function repairLinkCounts(volume: VolumeEditor, log: Log): void {
  const links = new Map<number, number>();
  for (const { number } of directoriesOf(volume).flatMap((directory) => volume.slots(directory)))
    links.set(number, (links.get(number) ?? 0) + 1);
  for (const { number, nlink } of volume.inodes()) {
    const entries = links.get(number);
    if (entries === undefined || entries === nlink || number < volume.layout.root) continue;
    volume.update(number, { nlink: entries });
    log(`inode ${number} counted ${nlink} links, and now counts its ${entries}`);
  }
}
