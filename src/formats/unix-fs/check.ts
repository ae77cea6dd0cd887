// Checks a file system as icheck and dcheck do:
// every data block is in one file or free, and link counts match the directories.
import type { ByteSource } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import { exactLayoutOf } from './recognise.ts';
import { Volume } from './volume.ts';

export interface Problem {
  /** A leak wastes space and harms nothing. Damage loses data, or will. */
  readonly severity: 'leak' | 'damage';
  readonly text: string;
}

export interface CheckReport {
  readonly files: number;
  readonly directories: number;
  readonly devices: number;
  readonly usedBlocks: number;
  readonly freeBlocks: number;
  readonly problems: readonly Problem[];
}

const FREE_LIST = 'the free list';

export function checkFileSystem(volume: Volume): CheckReport {
  const problems: Problem[] = [];
  const damage = (text: string): void => void problems.push({ severity: 'damage', text });
  const leak = (text: string): void => void problems.push({ severity: 'leak', text });

  const holders = new Map<number, string>();
  const claim = (block: number, holder: string): boolean => {
    const fresh = volume.isData(block) && !holders.has(block);
    if (fresh) holders.set(block, holder);
    else if (holders.has(block)) damage(`block ${block} is in ${holders.get(block)} and again in ${holder}`);
    else damage(`${holder} has block ${block}, which is outside the data area`);
    return fresh;
  };

  const inodes = [...volume.inodes()];
  for (const inode of inodes) volume.visitBlocks(inode, (block) => claim(block, `inode ${inode.number}`));
  const usedBlocks = holders.size;
  claimFreeList(volume, (block) => claim(block, FREE_LIST), damage);
  const missing = volume.superBlock.fsize - volume.firstDataBlock - holders.size;
  if (missing > 0) leak(`${missing} ${missing === 1 ? 'block is' : 'blocks are'} in no file and not free`);

  const links = countLinks(volume, damage);
  const reachable = new Set([...volume.walk('/', () => {})].map(({ inode }) => inode.number));
  for (const { number, nlink } of inodes.filter((inode) => inode.number >= volume.layout.root)) {
    const entries = links.get(number) ?? 0;
    if (entries !== nlink)
      (entries > nlink ? damage : leak)(`inode ${number} counts ${nlink} links but has ${entries}`);
    else if (!reachable.has(number)) leak(`inode ${number} cannot be reached from the root`);
  }

  const freeBlocks = holders.size - usedBlocks;
  const freeInodes = volume.inodeCount - inodes.length;
  const { tfree = freeBlocks, tinode = freeInodes } = volume.summary ?? {};
  if (tfree !== freeBlocks) leak(`the super-block counts ${tfree} free blocks, and there are ${freeBlocks}`);
  if (tinode !== freeInodes) leak(`the super-block counts ${tinode} free inodes, and there are ${freeInodes}`);

  const count = (kind: string): number => inodes.filter((inode) => inode.kind === kind).length;
  return {
    files: count('file') + count('link') + count('socket'),
    directories: count('directory'),
    devices: count('character') + count('block'),
    usedBlocks,
    freeBlocks,
    problems,
  };
}

/** Describes the first damage found in a pack image. Undefined if there is none, or if it has no Unix file system. */
export function damageOn(bytes: ByteSource): string | undefined {
  const layout = exactLayoutOf(bytes);
  return (
    layout && checkFileSystem(new Volume(bytes, layout)).problems.find(({ severity }) => severity === 'damage')?.text
  );
}

/** Calls `claim` for each block of the free list. It stops at a link in the chain that `claim` refuses. */
function claimFreeList(volume: Volume, claim: (block: number) => boolean, damage: (text: string) => void): void {
  const { layout } = volume;
  for (let { nfree, free } = volume.superBlock; nfree > 0; ) {
    if (nfree > layout.freeInChain) {
      damage(`a part of ${FREE_LIST} claims ${nfree} blocks`);
      return;
    }
    for (const block of free.slice(1, nfree)) claim(block);
    if (free[0] === 0 || !claim(free[0])) return;
    ({ nfree, free } = layout.freeChain.read(volume.block(free[0])));
  }
}

/** Counts the directory entries that name each inode, and reports those that are wrong. */
function countLinks(volume: Volume, damage: (text: string) => void): Map<number, number> {
  const links = new Map<number, number>();
  const named = new Set([volume.layout.root]);
  for (const directory of [...volume.inodes()].filter(({ kind }) => kind === 'directory')) {
    try {
      for (const { number, name } of volume.slots(directory).filter((entry) => entry.number !== 0)) {
        const target = number <= volume.inodeCount ? volume.inode(number) : undefined;
        const entry = `${quote(name)} in directory ${directory.number}`;
        links.set(number, (links.get(number) ?? 0) + 1);
        if (!target?.mode) damage(`${entry} names inode ${number}, which is not in use`);
        else if (target.kind === 'directory' && name !== '.' && name !== '..') {
          if (named.has(number)) damage(`${entry} is a second name for directory ${number}`);
          named.add(number);
        }
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      damage(error.message.replace('damaged: ', ''));
    }
  }
  return links;
}
