// The tree of names, and the mounted file systems that make it up. An inode that comes from here is locked.

import { BSIZE } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { type Codec, optional, type State } from '../../common/state.ts';
import { ENTRY_BYTES, entryBytes, NAME_BYTES, readEntry, V6 } from '../../formats/unix-fs/layout.ts';
import { namesIn } from '../../formats/unix-fs/volume.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import { bmap } from './block-map.ts';
import type { Credentials, Inode } from './inode.ts';
import { InodeTable } from './inode-table.ts';
import { Io } from './io.ts';
import { Mount } from './mount.ts';
import { writei } from './read-write.ts';

/** Who is looking a path up, and from where. */
export interface Seeker extends Credentials {
  readonly directory: Inode;
}

/** Where a name is in a directory or, if `number` is 0, where it would go. */
export interface Slot {
  readonly directory: Inode;
  readonly name: string;
  readonly offset: number;
  readonly number: number;
}

const MOST_MOUNTS = 5;
/** What must be left of the cache when each super-block has its buffer. */
const BUFFERS_TO_SPARE = 4;

export class FileSystem {
  readonly mounts: Mount[] = [];
  readonly inodes: InodeTable;
  private syncing = false;

  constructor(private readonly core: Core) {
    this.inodes = new InodeTable(core);
  }

  get root(): Mount {
    return this.mounts[0];
  }

  /** Gives the root directory, unlocked. */
  *mountRoot(dev: number, readOnly: boolean): Task<Inode> {
    this.mounts.push(yield* Mount.open(this.core, dev, readOnly));
    const root = yield* this.inodes.get(this.root, V6.root);
    root.lock.release();
    return root;
  }

  /** The mount takes a reference of its own to `on`. */
  *mount(dev: number, on: Inode, readOnly: boolean): Task {
    const { mounts, core } = this;
    const most = Math.min(MOST_MOUNTS, core.settings.nbuf - BUFFERS_TO_SPARE);
    const refused = (): boolean => mounts.length >= most || mounts.some((mount) => mount.dev === dev);
    if (on.references > 1 || on.kind === 'block' || on.kind === 'character' || refused()) throw new Errno('EBUSY');
    const mount = yield* Mount.open(core, dev, readOnly);
    if (refused()) {
      mount.close();
      throw new Errno('EBUSY');
    }
    mounts.push(mount);
    on.covered = mount;
    on.references++;
  }

  /** Puts the file system that is on a device now in the place of the stale one that was. */
  *remount(old: Mount): Task {
    const { mounts, inodes } = this;
    const mount = yield* Mount.open(this.core, old.dev, old.mountedReadOnly);
    if (!mounts.includes(old)) return mount.close();
    mounts[mounts.indexOf(old)] = mount;
    for (const ip of inodes.slots) if (ip?.covered === old) ip.covered = mount;
    old.close();
  }

  *unmount(dev: number): Task {
    const { mounts, inodes } = this;
    const mount = mounts.find((each) => each.dev === dev);
    if (!mount) throw new Errno('EINVAL');
    const on = inodes.slots.find((ip) => ip?.covered === mount);
    if (!on || inodes.slots.some((ip) => ip?.mount === mount)) throw new Errno('EBUSY');
    on.covered = undefined;
    mounts.splice(mounts.indexOf(mount), 1);
    yield* inodes.put(on);
    // A sync by somebody else may have kept the caller's from doing anything.
    yield* mount.sync();
    this.core.bio.bflush(dev);
    mount.close();
  }

  /** Super-blocks and inodes are on the disk when this returns. Dirty data blocks are only on their way. */
  *sync(): Task {
    if (this.syncing) return;
    this.syncing = true;
    this.core.charge('sync');
    for (const mount of [...this.mounts]) if (this.mounts.includes(mount)) yield* mount.sync();
    yield* this.inodes.sync();
    this.syncing = false;
    this.core.bio.bflush();
  }

  *lookup(seeker: Seeker, path: string): Task<Inode> {
    return yield* this.descend(seeker, path, namesIn(path));
  }

  /** Looks up all but the last name, and then searches for that. The caller puts the directory. */
  *locate(seeker: Seeker, path: string): Task<Slot> {
    const names = namesIn(path);
    const last = names.pop();
    if (last === undefined) throw new Errno('ENOENT');
    return yield* this.search(seeker, yield* this.descend(seeker, path, names), last);
  }

  /** Puts the slot's directory, and gives the file that the slot names. */
  *follow({ directory, number }: Slot): Task<Inode> {
    yield* this.inodes.put(directory);
    if (number === 0) throw new Errno('ENOENT');
    return yield* this.inodes.get(directory.mount, number);
  }

  /** Makes the slot name an inode, or with 0 none. */
  *setEntry({ directory, name, offset }: Slot, number: number): Task {
    yield* writei(this.core, directory, Io.of(this.core, offset, entryBytes({ number, name })));
  }

  /** Makes a file in an empty slot, and puts the slot's directory. */
  *create(seeker: Seeker, slot: Slot, mode: number): Task<Inode> {
    let ip: Inode | undefined;
    try {
      slot.directory.check('write', seeker);
      ip = yield* this.inodes.allocate(slot.directory.mount, mode);
      Object.assign(ip, { uid: seeker.uid, gid: seeker.gid });
      yield* this.setEntry(slot, ip.number);
      ip.nlink = 1;
      return ip;
    } catch (thrown) {
      if (ip) yield* this.inodes.put(ip);
      throw thrown;
    } finally {
      yield* this.inodes.put(slot.directory);
    }
  }

  declareState(state: State, mount: Codec<Mount>, inode: Codec<Inode>): void {
    state.version(1);
    state.list('mounts', mount, this.mounts);
    state.array('inodes', optional(inode), this.inodes.slots);
  }

  private *descend(seeker: Seeker, path: string, names: readonly string[]): Task<Inode> {
    const { mount, number } = path.startsWith('/') ? { mount: this.root, number: V6.root } : seeker.directory;
    let ip = yield* this.inodes.get(mount, number);
    for (const name of names) ip = yield* this.follow(yield* this.search(seeker, ip, name));
    return ip;
  }

  /** Nothing is read ahead. If it throws, it has put the directory. */
  private *search(seeker: Seeker, directory: Inode, fullName: string): Task<Slot> {
    const { core } = this;
    const name = fullName.slice(0, NAME_BYTES);
    try {
      core.charge('pathName');
      if (directory.kind !== 'directory') throw new Errno('ENOTDIR');
      directory.check('execute', seeker);
      const end = directory.size - (directory.size % ENTRY_BYTES);
      let empty: number | undefined;
      for (let start = 0; start < end; start += BSIZE) {
        const { block } = yield* bmap(core, directory, start / BSIZE, false);
        const bp = yield* directory.mount.read(directory.mount.checked(block));
        let found: Slot | undefined;
        let offset = start;
        for (; !found && offset < Math.min(start + BSIZE, end); offset += ENTRY_BYTES) {
          const entry = readEntry(bp.b_data, offset - start);
          if (entry.number === 0) empty ??= offset;
          else if (entry.name === name) found = { directory, name, offset, number: entry.number };
        }
        core.charge('pathEntry', (offset - start) / ENTRY_BYTES);
        core.bio.brelse(bp);
        if (found) return found;
        yield* core.breathe();
      }
      return { directory, name, offset: empty ?? end, number: 0 };
    } catch (thrown) {
      yield* this.inodes.put(directory);
      throw thrown;
    }
  }
}
