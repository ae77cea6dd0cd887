// The in-core inode of a file that is in use, as in V6's inode.h. Its times are kept only on the disk.

import { deviceName } from '../../block/buf.ts';
import { ReadAhead } from '../../block/read-ahead.ts';
import { COUNT, type Codec, FLAG, NUMBER, optional, type State } from '../../common/state.ts';
import { type DiskInode, type FileKind, Mode, V6 } from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import { Lock } from './lock.ts';
import type { Mount } from './mount.ts';

export interface Credentials {
  readonly uid: number;
  readonly gid: number;
}

export const SUPERUSER = 0;

export type Access = 'read' | 'write' | 'execute';

export class Inode implements Omit<DiskInode, 'atime' | 'mtime'> {
  mode = 0;
  nlink = 0;
  uid = 0;
  gid = 0;
  size = 0;
  addr: number[] = V6.depths(0).map(() => 0);
  /** How many open files, working directories and system calls in progress refer to it. */
  references = 1;
  /** The file has been read, or changed. As in V6 these stay set while it is in core, so every sync writes it again. */
  accessed = false;
  updated = false;
  /** It is some process's shared text, and cannot be written. */
  isText = false;
  /** The file system that is mounted on this inode. A lookup that gets here goes on at that one's root. */
  mountedHere: Mount | undefined = undefined;
  readonly lock: Lock;
  readonly readAhead: ReadAhead;

  constructor(
    core: Core,
    readonly mount: Mount,
    readonly number: number,
  ) {
    this.lock = new Lock(core, `inode ${number} of dev ${deviceName(mount.dev)}`);
    this.readAhead = new ReadAhead(core.bio);
  }

  get kind(): FileKind {
    return V6.kind(this.mode);
  }

  /** The device that a special file stands for. */
  get device(): number {
    return this.addr[0];
  }

  /** Copies the inode to `offset` in a block of inodes, with `now` for each time that has changed. */
  copyTo(block: Uint8Array, offset: number, now: number): void {
    V6.inode.write(block, offset, this);
    V6.inode.write(block, offset, { atime: this.accessed ? now : undefined, mtime: this.updated ? now : undefined });
  }

  /** Throws unless the access is allowed, as V6's access does. Even the superuser needs some execute bit to be set. */
  check(access: Access, { uid, gid }: Credentials): void {
    if (access === 'write' && this.mount.readOnly && (this.kind === 'file' || this.kind === 'directory')) {
      throw new Errno('EROFS');
    }
    if (access === 'write' && this.isText) throw new Errno('ETXTBSY');
    const shift = uid === this.uid ? 0 : gid === this.gid ? 3 : 6;
    const allowed =
      uid === SUPERUSER ? access !== 'execute' || this.mode & Mode.anyExecute : this.mode & (Mode[access] >> shift);
    if (!allowed) throw new Errno('EACCES');
  }

  static fromState(core: Core, state: State, mount: Codec<Mount>): Inode {
    return new Inode(core, state.read('mount', mount), state.read('number', COUNT));
  }

  declareState(state: State, mount: Codec<Mount>): void {
    state.version(1);
    state.field('mount', mount, this.mount);
    state.field('number', COUNT, this.number);
    this.mode = state.field('mode', NUMBER, this.mode);
    this.nlink = state.field('nlink', NUMBER, this.nlink);
    this.uid = state.field('uid', NUMBER, this.uid);
    this.gid = state.field('gid', NUMBER, this.gid);
    this.size = state.field('size', NUMBER, this.size);
    state.array('addr', NUMBER, this.addr);
    this.references = state.field('references', NUMBER, this.references);
    this.accessed = state.field('accessed', FLAG, this.accessed);
    this.updated = state.field('updated', FLAG, this.updated);
    this.isText = state.field('isText', FLAG, this.isText);
    this.mountedHere = state.field('covered', optional(mount), this.mountedHere);
    state.part('readAhead', this.readAhead);
  }
}
