// The table of inodes in core. An inode is read when it gets its first reference, and written back when it loses its
// last. Follows V6's iget.c: `get` is iget, `put` is iput, and `write` is iupdat.
import type { Task } from '../../block/host.ts';
import { inodePlace, V6, V6Mode } from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import { Errno, errorCode } from '../errno.ts';
import { truncate } from './block-map.ts';
import { Inode } from './inode.ts';
import type { Mount } from './mount.ts';

const INODE_SLOTS = 100;

export class InodeTable {
  readonly slots: (Inode | undefined)[] = new Array(INODE_SLOTS).fill(undefined);

  constructor(private readonly core: Core) {}

  /**
   * Returns the inode, locked and with one more reference. If a file system is mounted on it, returns that one's root.
   */
  *get(mount: Mount, number: number): Task<Inode> {
    const { core, slots } = this;
    mount.checkInodeNumber(number);
    for (;;) {
      const slot = this.slotOf(mount, number);
      core.charge('iget');
      core.charge('igetSlot', slot < 0 ? INODE_SLOTS : slot + 1);
      const ip = slots[slot];
      if (!ip) return yield* this.load(mount, number);
      if (ip.lock.holder) yield* ip.lock.sleep();
      else if (ip.mountedHere) return yield* this.get(ip.mountedHere, V6.root);
      else {
        ip.references++;
        yield* ip.lock.acquire();
        return ip;
      }
    }
  }

  /**
   * Drops a reference, and the lock if the caller has it. With the last reference the inode is written back, and the
   * file is freed if it has no links. It never throws: an error goes to u_error.
   */
  *put(ip: Inode): Task {
    const { core, slots } = this;
    core.charge('iput');
    if (ip.references === 1 && ip.lock.holder !== core.curproc) yield* ip.lock.acquire();
    if (ip.references === 1) {
      try {
        if (ip.nlink <= 0 && !ip.mount.readOnly) yield* this.destroy(ip);
        yield* this.write(ip);
      } catch (thrown) {
        core.curproc.u_error = errorCode(thrown);
      }
      slots[slots.indexOf(ip)] = undefined;
    }
    ip.references--;
    ip.lock.release();
  }

  /** Runs `task`, and puts the inode however that ends. */
  *using<Result>(ip: Inode, task: Task<Result>): Task<Result> {
    try {
      return yield* task;
    } finally {
      yield* this.put(ip);
    }
  }

  /** Returns a new inode, locked, with no links yet. As V6's ialloc. */
  *allocate(mount: Mount, mode: number): Task<Inode> {
    this.core.charge('allocInode');
    for (;;) {
      const ip = yield* this.get(mount, yield* mount.inodeCandidate((number) => this.slotOf(mount, number) >= 0));
      if (ip.mode === 0) {
        Object.assign(ip, { mode: mode | V6Mode.allocated, nlink: 0, uid: 0, gid: 0, size: 0 });
        ip.addr.fill(0);
        ip.accessed = ip.updated = true;
        return ip;
      }
      yield* this.put(ip);
    }
  }

  /** Copies the inode to its block if it has been read or changed. V6 waits for the write, and V7 delays it. */
  *write(ip: Inode): Task {
    const { bio, clock } = this.core;
    if (!(ip.accessed || ip.updated) || ip.mount.readOnly) return;
    this.core.charge('writeInode');
    const { block, offset } = inodePlace(V6, ip.number);
    const bp = yield* ip.mount.read(block);
    ip.copyTo(bp.b_data, offset, clock.time);
    if (bio.profile.inodeWrite === 'bdwrite') bio.bdwrite(bp);
    else yield* bio.bwrite(bp);
  }

  /** Writes every inode that nobody has locked. */
  *sync(): Task {
    for (const ip of this.slots) {
      try {
        if (ip && !ip.lock.holder) yield* ip.lock.whileHolding(this.write(ip));
      } catch (thrown) {
        this.core.curproc.u_error = errorCode(thrown);
      }
    }
  }

  private slotOf(mount: Mount, number: number): number {
    return this.slots.findIndex((ip) => ip?.number === number && ip.mount === mount);
  }

  private *load(mount: Mount, number: number): Task<Inode> {
    const { core, slots } = this;
    const slot = slots.indexOf(undefined);
    if (slot < 0) {
      core.print('Inode table overflow\n');
      throw new Errno('ENFILE');
    }
    // Take the slot before reading. Another process that wants this inode then waits for it, and makes no second copy.
    const ip = new Inode(core, mount, number);
    slots[slot] = ip;
    yield* ip.lock.acquire();
    const place = inodePlace(V6, number);
    try {
      const bp = yield* mount.read(place.block);
      const { mode, nlink, uid, gid, size, addr } = V6.inode.read(bp.b_data, place.offset);
      core.bio.brelse(bp);
      return Object.assign(ip, { mode, nlink, uid, gid, size, addr });
    } catch (thrown) {
      slots[slot] = undefined;
      ip.lock.release();
      throw thrown;
    }
  }

  /** Frees the blocks and the inode of a file that has no links and no users left. */
  private *destroy(ip: Inode): Task {
    if (ip.mode === 0) return;
    yield* truncate(this.core, ip);
    ip.mode = ip.nlink = 0;
    ip.updated = true;
    ip.mount.freeInode(ip.number);
  }
}
