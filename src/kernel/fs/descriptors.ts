// A process's file descriptors: V6's u_ofile, and the routines of fio.c that use it.
import type { Task } from '../../block/host.ts';
import { type Codec, optional, type State } from '../../common/state.ts';
import { Errno, errorCode } from '../errno.ts';
import type { OpenFile } from './open-file.ts';

const DESCRIPTORS = 15;

/** One process's open files, by number. */
export class Descriptors {
  private readonly files = new Array<OpenFile | undefined>(DESCRIPTORS).fill(undefined);

  /** The file of each descriptor that is in use. */
  get open(): OpenFile[] {
    return this.files.filter((file) => file !== undefined);
  }

  get(fd: number): OpenFile {
    const file = this.files[fd];
    if (!file) throw new Errno('EBADF');
    return file;
  }

  checkRoom(count: number): void {
    if (this.files.filter((file) => !file).length < count) throw new Errno('EMFILE');
  }

  /** Gives the file the lowest free descriptor, and returns that. */
  add(file: OpenFile): number {
    this.checkRoom(1);
    const fd = this.files.indexOf(undefined);
    this.files[fd] = file;
    file.descriptors++;
    return fd;
  }

  *close(fd: number): Task {
    const file = this.get(fd);
    this.files[fd] = undefined;
    if (--file.descriptors === 0) yield* file.close();
  }

  /** Closes every file, for exit. Errors are ignored. */
  *closeAll(): Task {
    for (const [fd, file] of this.files.entries()) {
      try {
        if (file) yield* this.close(fd);
      } catch (thrown) {
        errorCode(thrown);
      }
    }
  }

  /** For fork: the child gets the same open files as its parent. */
  inherit(parent: Descriptors): void {
    for (const [fd, file] of parent.files.entries()) {
      this.files[fd] = file;
      if (file) file.descriptors++;
    }
  }

  declareState(state: State, file: Codec<OpenFile>): void {
    state.version(1);
    state.array('files', optional(file), this.files);
  }
}
