// Path names, and the table of mounted file systems. Looking a path up follows V6's namei (nami.c), mounting follows
// sys3.c, and `sync` follows update (alloc.c).
//
// An inode that a method returns is locked and has a reference. The caller must "put" it (InodeTable.put) when done.

import { BSIZE, deviceName, major } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { type Codec, optional, type State } from '../../common/state.ts';
import { ENTRY_BYTES, entryBytes, NAME_BYTES, readEntry } from '../../formats/unix-fs/directory.ts';
import { isDevice, V6 } from '../../formats/unix-fs/layout.ts';
import { namesIn } from '../../formats/unix-fs/volume.ts';
import type { Core } from '../core/core.ts';
import { beginTogether } from '../drivers/drive-states.ts';
import { Errno } from '../errno.ts';
import { bmap } from './block-map.ts';
import type { Credentials, Inode } from './inode.ts';
import { InodeTable } from './inode-table.ts';
import { Io } from './io.ts';
import { Mount } from './mount.ts';
import { writei } from './read-write.ts';

/** What a path lookup needs of its caller: the user and group, and the working directory. */
export interface LookupContext extends Credentials {
  readonly directory: Inode;
}

/** A place in a directory: where a name is or, if its inode `number` is 0, where it would go. */
export interface DirectorySlot {
  readonly directory: Inode;
  readonly name: string;
  readonly offset: number;
  readonly number: number;
}

const MOST_MOUNTS = 5;
/** Each mount keeps a buffer for its super-block. A mount is refused if it would leave fewer than this many. */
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

  /** Mounts the root file system, and returns its root directory, unlocked. */
  *mountRoot(dev: number, readOnly: boolean): Task<Inode> {
    this.mounts.push(yield* Mount.open(this.core, dev, readOnly));
    const root = yield* this.inodes.get(this.root, V6.root);
    root.lock.release();
    return root;
  }

  /** Mounts a device on the inode `on`. The mount takes a reference of its own to that inode. */
  *mount(dev: number, on: Inode, readOnly: boolean): Task {
    const { mounts, core } = this;
    if (on.references > 1 || isDevice(on.kind) || !core.bio.bdevsw[major(dev)]) throw new Errno('EBUSY');
    this.checkRoomFor(dev);
    const mount = yield* Mount.open(core, dev, readOnly);
    try {
      // Another process may have mounted something while the super-block was being read.
      this.checkRoomFor(dev);
    } catch (thrown) {
      mount.close();
      throw thrown;
    }
    mounts.push(mount);
    on.mountedHere = mount;
    on.references++;
  }

  /** After a pack has been changed: mounts the file system that is on the device now in place of the stale one. */
  *remount(old: Mount): Task {
    const { mounts, inodes } = this;
    const mount = yield* Mount.open(this.core, old.dev, old.mountedReadOnly);
    if (!mounts.includes(old)) return mount.close();
    mounts[mounts.indexOf(old)] = mount;
    for (const ip of inodes.slots) if (ip?.mountedHere === old) ip.mountedHere = mount;
    old.close();
  }

  *unmount(dev: number): Task {
    const { mounts, inodes } = this;
    const mount = mounts.find((each) => each.dev === dev);
    if (!mount) throw new Errno('EINVAL');
    const on = inodes.slots.find((ip) => ip?.mountedHere === mount);
    if (!on || inodes.slots.some((ip) => ip?.mount === mount)) throw new Errno('EBUSY');
    on.mountedHere = undefined;
    mounts.splice(mounts.indexOf(mount), 1);
    yield* inodes.put(on);
    // The caller's own sync did nothing if another was in progress, so write this file system out again.
    yield* mount.sync();
    this.core.bio.bflush(dev);
    mount.close();
  }

  /** Writes out all changes. It waits for super-blocks and inodes, but only starts the writes of dirty data blocks. */
  *sync(): Task {
    if (this.syncing) return;
    this.syncing = true;
    this.core.charge('sync');
    for (const mount of [...this.mounts]) if (this.mounts.includes(mount)) yield* mount.sync();
    yield* this.inodes.sync();
    this.syncing = false;
    this.core.bio.bflush();
  }

  /** Returns the inode that a path names, or throws. */
  *lookup(caller: LookupContext, path: string): Task<Inode> {
    return yield* this.descend(caller, path, namesIn(path));
  }

  /** Returns the directory slot for a path's last name, whether or not that exists. The caller puts the directory. */
  *findSlot(caller: LookupContext, path: string): Task<DirectorySlot> {
    const names = namesIn(path);
    const last = names.pop();
    if (last === undefined) throw new Errno('ENOENT');
    return yield* this.search(caller, yield* this.descend(caller, path, names), last);
  }

  /** Puts the slot's directory, and returns the inode that the slot names. */
  *inodeOfSlot({ directory, number }: DirectorySlot): Task<Inode> {
    yield* this.inodes.put(directory);
    if (number === 0) throw new Errno('ENOENT');
    return yield* this.inodes.get(directory.mount, number);
  }

  /** Writes the directory entry, so that the slot names inode `number`. With 0, the name is removed. */
  *setEntry({ directory, name, offset }: DirectorySlot, number: number): Task {
    yield* writei(this.core, directory, Io.of(this.core, offset, entryBytes({ number, name })));
  }

  /** Makes a file in an empty slot, and puts the slot's directory. As V6's maknode. */
  *create(caller: LookupContext, slot: DirectorySlot, mode: number): Task<Inode> {
    let ip: Inode | undefined;
    try {
      slot.directory.check('write', caller);
      ip = yield* this.inodes.allocate(slot.directory.mount, mode);
      Object.assign(ip, { uid: caller.uid, gid: caller.gid });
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

  /** Throws EBUSY unless the device can be mounted. V6 needs no spare buffers, so a lack of those is explained. */
  private checkRoomFor(dev: number): void {
    const { mounts, core } = this;
    if (mounts.length >= MOST_MOUNTS || mounts.some((mount) => beginTogether(mount.dev, dev))) throw new Errno('EBUSY');
    const needed = mounts.length + 1 + BUFFERS_TO_SPARE;
    if (core.settings.nbuf >= needed) return;
    core.print(`too few buffers to mount dev ${deviceName(dev)}: nbuf must be ${needed} or more\n`);
    throw new Errno('EBUSY');
  }

  /** Looks each name up in turn, starting from the root or the working directory, as `path` says. */
  private *descend(caller: LookupContext, path: string, names: readonly string[]): Task<Inode> {
    const { mount, number } = path.startsWith('/') ? { mount: this.root, number: V6.root } : caller.directory;
    let ip = yield* this.inodes.get(mount, number);
    for (const name of names) ip = yield* this.inodeOfSlot(yield* this.search(caller, ip, name));
    return ip;
  }

  /** Searches one directory for a name, without read-ahead. If it throws, it has put the directory. */
  private *search(caller: LookupContext, directory: Inode, fullName: string): Task<DirectorySlot> {
    const { core } = this;
    const name = fullName.slice(0, NAME_BYTES);
    try {
      core.charge('pathName');
      if (directory.kind !== 'directory') throw new Errno('ENOTDIR');
      directory.check('execute', caller);
      const end = directory.size - (directory.size % ENTRY_BYTES);
      let empty: number | undefined;
      for (let start = 0; start < end; start += BSIZE) {
        const { block } = yield* bmap(core, directory, start / BSIZE, false);
        const bp = yield* directory.mount.read(directory.mount.checkedBlock(block));
        let found: DirectorySlot | undefined;
        let offset = start;
        for (; !found && offset < Math.min(start + BSIZE, end); offset += ENTRY_BYTES) {
          const entry = readEntry(bp.b_data, offset - start);
          if (entry.number === 0) empty ??= offset;
          else if (entry.name === name) found = { directory, name, offset, number: entry.number };
        }
        core.charge('pathEntry', (offset - start) / ENTRY_BYTES);
        core.bio.brelse(bp);
        if (found) return found;
        yield* core.yieldToHost();
      }
      return { directory, name, offset: empty ?? end, number: 0 };
    } catch (thrown) {
      yield* this.inodes.put(directory);
      throw thrown;
    }
  }
}
