// System calls on open files. They follow V6's sys2.c and, for stat, sys3.c.
import { BSIZE } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { bytesOfWords, signedWord } from '../../common/words.ts';
import { RecordLayout } from '../../formats/record.ts';
import { inodePlace, Mode, V6 } from '../../formats/unix-fs/layout.ts';
import { Console } from '../drivers/console.ts';
import type { TtyModes } from '../drivers/line-discipline.ts';
import { Errno } from '../errno.ts';
import { truncate } from '../fs/block-map.ts';
import type { Inode } from '../fs/inode.ts';
import type { Io } from '../fs/io.ts';
import { type FileContext, OFFSET_RANGE, OpenFile } from '../fs/open-file.ts';
import { makePipe } from '../fs/pipe.ts';
import type { Parts } from '../parts.ts';
import { type Process, processesOf } from '../proc/process.ts';

/** The size of V6's file table, NFILE. */
const MOST_OPEN_FILES = 100;
const TTY_MODES = new RecordLayout<TtyModes>({ speeds: 2, erase: 1, kill: 1, flags: 2 });
/** seek's `whence` from 3 up counts in blocks. */
const Whence = { start: 0, here: 1, inBlocks: 3 } as const;

/** Leaves in R0 the bytes read, which is 0 at the end of the file. It does so even if a bad address ends it. */
export function* read({ core }: Parts<'core'>, process: Process, fd: number, buffer: number, count: number): Task {
  const file = process.files.get(fd);
  core.charge('readWrite');
  if (!file.readable) throw new Errno('EBADF');
  const io = ioOfCall(process, file, buffer, count);
  try {
    yield* file.read(io);
  } finally {
    process.registers[0] = io.done;
  }
}

export function* write({ core }: Parts<'core'>, process: Process, fd: number, buffer: number, count: number): Task {
  const file = process.files.get(fd);
  core.charge('readWrite');
  if (!file.writable) throw new Errno('EBADF');
  const io = ioOfCall(process, file, buffer, count);
  try {
    yield* file.write(io, process);
  } finally {
    process.registers[0] = io.done;
  }
}

/** Describes a read or write of `count` bytes at user address `buffer`, from the file's present offset. */
function ioOfCall(process: Process, file: OpenFile, buffer: number, count: number): Io {
  const io = process.space.io(file.offset, buffer, count);
  // This is 0, except in a write to a pipe that is being restarted after a snapshot was restored.
  io.advance(process.call.done);
  return io;
}

/** `mode` is 0 to read, 1 to write and 2 for both. */
export function* open(kernel: FileContext, process: Process, path: number, mode: number): Task<number> {
  const ip = yield* kernel.fs.lookup(process, process.space.string(path));
  return yield* openInode(kernel, process, ip, ((mode + 1) & 1) !== 0, ((mode + 1) & 2) !== 0, 'existing');
}

export function* creat(kernel: FileContext, process: Process, path: number, mode: number): Task<number> {
  const { fs } = kernel;
  const slot = yield* fs.findSlot(process, process.space.string(path));
  if (slot.number !== 0) return yield* openInode(kernel, process, yield* fs.inodeOfSlot(slot), false, true, 'emptied');
  const ip = yield* fs.create(process, slot, mode & Mode.permissions & ~Mode.sticky);
  return yield* openInode(kernel, process, ip, false, true, 'new');
}

/** The common part of open and creat. A file that the caller has just made may be written whatever its permissions. */
function* openInode(
  kernel: FileContext,
  process: Process,
  ip: Inode,
  readable: boolean,
  writable: boolean,
  how: 'existing' | 'emptied' | 'new',
): Task<number> {
  const { files } = process;
  try {
    kernel.core.charge('open');
    // V6 makes these checks in the opposite order, and reports the last that fails.
    if (writable && ip.kind === 'directory') throw new Errno('EISDIR');
    // Even a special file is refused, except on a read-only root, which V6 never has and which holds the console.
    if (writable && ip.mount.mountedReadOnly && ip.mount !== kernel.fs.root) throw new Errno('EROFS');
    if (writable && how !== 'new') ip.check('write', process);
    if (readable) ip.check('read', process);
    if (how === 'emptied') yield* truncate(kernel.core, ip);
    ip.lock.release();
    checkRoom(kernel, process, 1);
    const file = new OpenFile(kernel, ip, readable, writable);
    file.open(process);
    return files.add(file);
  } catch (thrown) {
    yield* kernel.fs.inodes.put(ip);
    throw thrown;
  }
}

/** Throws unless `count` more files can be opened: each takes a descriptor, and a place in the system's file table. */
function checkRoom({ core }: Parts<'core'>, { files }: Process, count: number): void {
  const inTable = new Set(processesOf(core.scheduler).flatMap((process) => process.files.open)).size;
  for (let wanted = 1; wanted <= count; wanted++) {
    files.checkRoom(wanted);
    if (inTable + wanted <= MOST_OPEN_FILES) continue;
    core.print('no file\n');
    throw new Errno('ENFILE');
  }
}

export function close({ core }: Parts<'core'>, process: Process, fd: number): Task {
  core.charge('close');
  return process.files.close(fd);
}

export function* pipe(kernel: FileContext, process: Process): Task<[number, number]> {
  const { files } = process;
  checkRoom(kernel, process, 2);
  const [reader, writer] = yield* makePipe(kernel);
  return [files.add(reader), files.add(writer)];
}

/** Moves the file's offset. `distance` is unsigned if it is from the start of the file, and otherwise signed. */
export function seek(process: Process, fd: number, distance: number, whence: number): void {
  const file = process.files.get(fd);
  if (!file.seekable) throw new Errno('ESPIPE');
  const inBlocks = signedWord(whence) >= Whence.inBlocks;
  const from = inBlocks ? whence - Whence.inBlocks : whence;
  const origin = from === Whence.start ? 0 : from === Whence.here ? file.offset : file.inode.size;
  const bytes = (from === Whence.start ? distance : signedWord(distance)) * (inBlocks ? BSIZE : 1);
  file.offset = (origin + bytes + OFFSET_RANGE) % OFFSET_RANGE;
}

export function* stat(kernel: Parts<'core' | 'fs'>, process: Process, path: number, buffer: number): Task {
  const { fs } = kernel;
  const ip = yield* fs.lookup(process, process.space.string(path));
  yield* fs.inodes.using(ip, copyOutStatus(kernel, process, ip, buffer));
}

export function fstat(kernel: Parts<'core' | 'fs'>, process: Process, fd: number, buffer: number): Task {
  return copyOutStatus(kernel, process, process.files.get(fd).inode, buffer);
}

/**
 * Fills the caller's buffer with the device, the inode's number and the inode. The times are kept only on the disk, so
 * the inode is first written and then read back.
 */
function* copyOutStatus(kernel: Parts<'core' | 'fs'>, { space }: Process, ip: Inode, buffer: number): Task {
  const { block, offset } = inodePlace(V6, ip.number);
  kernel.core.charge('stat');
  yield* kernel.fs.inodes.write(ip);
  const bp = yield* ip.mount.read(block);
  const stored = bp.b_data.slice(offset, offset + V6.inode.bytes);
  kernel.core.bio.brelse(bp);
  V6.inode.write(stored, 0, ip);
  space.storeWherePossible(buffer, Uint8Array.of(...bytesOfWords([ip.mount.dev, ip.number]), ...stored));
}

function terminal(process: Process, fd: number): Console {
  const { driver } = process.files.get(fd);
  if (!(driver instanceof Console)) throw new Errno(driver ? 'ENODEV' : 'ENOTTY');
  return driver;
}

export function stty(process: Process, fd: number, buffer: number): Task {
  const words = Array.from({ length: TTY_MODES.bytes / 2 }, (_, at) => process.space.wordOrMinusOne(buffer + 2 * at));
  return terminal(process, fd).setModes(TTY_MODES.read(bytesOfWords(words)));
}

export function gtty(process: Process, fd: number, buffer: number): void {
  const bytes = new Uint8Array(TTY_MODES.bytes);
  TTY_MODES.write(bytes, 0, terminal(process, fd).modes);
  process.space.storeWherePossible(buffer, bytes);
}
