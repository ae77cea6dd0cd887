// System calls that take a path name and do not open it. They follow V6's sys2.c, sys3.c and sys4.c.
import { major } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { isDevice, Mode } from '../../formats/unix-fs/layout.ts';
import { Errno } from '../errno.ts';
import type { DirectorySlot, FileSystem } from '../fs/file-system.ts';
import { type Inode, SUPERUSER } from '../fs/inode.ts';
import { V6_MAJORS } from '../fs/open-file.ts';
import type { Parts } from '../parts.ts';
import type { Process } from '../proc/process.ts';

const MOST_LINKS = 127;

/** Looks a path up, does something with the locked inode, and puts it. */
function* withFile<Result>(fs: FileSystem, process: Process, path: number, use: (ip: Inode) => Result): Task<Result> {
  const ip = yield* fs.lookup(process, process.space.string(path));
  try {
    return use(ip);
  } finally {
    yield* fs.inodes.put(ip);
  }
}

/** Returns the directory slot for a new name. Throws EEXIST if the name is in use. */
function* emptySlot(fs: FileSystem, process: Process, path: number): Task<DirectorySlot> {
  const slot = yield* fs.findSlot(process, process.space.string(path));
  if (slot.number === 0) return slot;
  yield* fs.inodes.put(yield* fs.inodeOfSlot(slot));
  throw new Errno('EEXIST');
}

export function* link({ fs }: Parts<'fs'>, process: Process, existing: number, path: number): Task {
  const ip = yield* fs.lookup(process, process.space.string(existing));
  let slot: DirectorySlot | undefined;
  try {
    if (ip.nlink >= MOST_LINKS) throw new Errno('EMLINK');
    if (ip.kind === 'directory') process.needSuperuser();
    // Unlock the inode, because the lookup of the new name may pass through it.
    ip.lock.release();
    slot = yield* emptySlot(fs, process, path);
    slot.directory.check('write', process);
    if (slot.directory.mount !== ip.mount) throw new Errno('EXDEV');
    yield* fs.setEntry(slot, ip.number);
    ip.nlink++;
    ip.updated = true;
  } finally {
    if (slot) yield* fs.inodes.put(slot.directory);
    yield* fs.inodes.put(ip);
  }
}

export function* unlink({ fs }: Parts<'fs'>, process: Process, path: number): Task {
  const slot = yield* fs.findSlot(process, process.space.string(path));
  const { directory, number } = slot;
  let ip: Inode | undefined;
  try {
    if (number === 0) throw new Errno('ENOENT');
    directory.check('write', process);
    // Unlock the directory first. The name may be "." or "..", and waiting for one directory while holding another
    // could deadlock.
    directory.lock.release();
    ip = yield* fs.inodes.get(directory.mount, number);
    if (ip.mount !== directory.mount) throw new Errno('EBUSY');
    if (ip.kind === 'directory') process.needSuperuser();
    yield* fs.setEntry(slot, 0);
    ip.nlink = Math.max(0, ip.nlink - 1);
    ip.updated = true;
  } finally {
    yield* fs.inodes.put(directory);
    if (ip) yield* fs.inodes.put(ip);
  }
}

export function* mknod({ fs }: Parts<'fs'>, process: Process, path: number, mode: number, device: number): Task {
  process.needSuperuser();
  const ip = yield* fs.create(process, yield* emptySlot(fs, process, path), mode);
  if (isDevice(ip.kind)) ip.addr[0] = device;
  yield* fs.inodes.put(ip);
}

export function* chdir({ fs }: Parts<'fs'>, process: Process, path: number): Task {
  const old = process.directory;
  process.directory = yield* withFile(fs, process, path, (ip) => {
    if (ip.kind !== 'directory') throw new Errno('ENOTDIR');
    ip.check('execute', process);
    ip.references++;
    return ip;
  });
  yield* fs.inodes.put(old);
}

function changeInode(fs: FileSystem, process: Process, path: number, changes: (ip: Inode) => Partial<Inode>): Task {
  return withFile(fs, process, path, (ip) => {
    if (process.uid !== ip.uid) process.needSuperuser();
    // On a file system that was mounted read-only V6 reports no error. The change lasts while the inode is in core.
    if (ip.mount.readOnly && (!ip.mount.mountedReadOnly || ip.mount === fs.root)) throw new Errno('EROFS');
    Object.assign(ip, changes(ip), { updated: true });
  });
}

export function chmod({ fs }: Parts<'fs'>, process: Process, path: number, mode: number): Task {
  const allowed = process.uid === SUPERUSER ? Mode.permissions : Mode.permissions & ~Mode.sticky;
  return changeInode(fs, process, path, (ip) => ({ mode: (ip.mode & ~Mode.permissions) | (mode & allowed) }));
}

/** The user is in the low byte, and the group in the high. */
export function chown({ fs }: Parts<'fs'>, process: Process, path: number, owner: number): Task {
  process.needSuperuser();
  return changeInode(fs, process, path, () => ({ uid: owner & 0o377, gid: owner >> 8 }));
}

/** Returns the device that a block special file stands for. As in V6, a raw disk gives ENXIO, for its major number. */
function blockDevice({ core, fs }: Parts<'core' | 'fs'>, process: Process, path: number): Task<number> {
  return withFile(fs, process, path, ({ kind, device }) => {
    const hasDriver = kind === 'block' && core.bio.bdevsw[major(device)];
    if (!hasDriver && major(device) >= V6_MAJORS.block) throw new Errno('ENXIO');
    if (kind !== 'block') throw new Errno('ENOTBLK');
    return device;
  });
}

export function* mount(
  kernel: Parts<'core' | 'fs'>,
  process: Process,
  special: number,
  path: number,
  readOnly: number,
): Task {
  const { fs } = kernel;
  const dev = yield* blockDevice(kernel, process, special);
  const on = yield* fs.lookup(process, process.space.string(path));
  yield* fs.inodes.using(on, fs.mount(dev, on, (readOnly & 1) !== 0));
}

export function* umount(kernel: Parts<'core' | 'fs'>, process: Process, special: number): Task {
  const { fs } = kernel;
  yield* fs.sync();
  yield* fs.unmount(yield* blockDevice(kernel, process, special));
}
