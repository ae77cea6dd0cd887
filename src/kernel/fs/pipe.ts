// Pipes, after V6's pipe.c. A pipe is a nameless file on the root device, so its data goes through the cache and may
// reach the disk. The writer appends until the file has eight blocks; when the reader has caught up, both go back to
// the start.

import { BSIZE } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { type Codec, FLAG, optional, type State } from '../../common/state.ts';
import { SMALL_FILE_BLOCKS } from '../../formats/unix-fs/layout.ts';
import { Priority } from '../core/thread.ts';
import { Errno } from '../errno.ts';
import { Signal } from '../proc/signal-numbers.ts';
import type { Inode } from './inode.ts';
import type { Io } from './io.ts';
import { type FileContext, OpenFile, type WritingProcess } from './open-file.ts';
import { readi, writei } from './read-write.ts';

const PIPE_BYTES = SMALL_FILE_BLOCKS * BSIZE;

export class PipeEnd extends OpenFile {
  /** The pipe's other end. Undefined once that has been closed. */
  other: PipeEnd | undefined = undefined;
  private waiting = false;

  constructor(kernel: FileContext, inode: Inode, writable: boolean) {
    super(kernel, inode, !writable, writable);
  }

  override get seekable(): boolean {
    return false;
  }

  override *read(io: Io): Task {
    const { inode } = this;
    while (!(yield* inode.lock.whileHolding(this.readSome(io), Priority.pipe)) && this.other)
      yield* this.wait('data in a pipe');
  }

  override *write(io: Io, process: WritingProcess): Task {
    const { inode } = this;
    while (io.remaining > 0 && process.u_error === 0) {
      if (!this.other) {
        process.post(Signal.pipe);
        throw new Errno('EPIPE');
      }
      if (inode.size === PIPE_BYTES) {
        process.call.done = io.done;
        yield* this.wait('room in a pipe');
      } else {
        yield* inode.lock.whileHolding(this.writeSome(io), Priority.pipe);
        this.other?.wakeIfWaiting();
      }
    }
  }

  override *close(): Task {
    if (this.other) this.other.other = undefined;
    this.other?.wakeIfWaiting();
    yield* super.close();
  }

  /** What a pipe stores besides the fields of `declareState`. */
  declarePipeState(state: State, pipeEnd: Codec<PipeEnd>): void {
    this.other = state.field('otherEnd', optional(pipeEnd), this.other);
    this.waiting = state.field('waiting', FLAG, this.waiting);
  }

  /** Reads what the pipe holds. If it is empty, rewinds it, wakes the writer and returns false. */
  private *readSome(io: Io): Task<boolean> {
    const { inode, kernel } = this;
    kernel.core.charge('pipe');
    if (this.offset === inode.size) {
      this.offset = inode.size = 0;
      this.other?.wakeIfWaiting();
      return false;
    }
    io.offset = this.offset;
    try {
      yield* readi(kernel.core, inode, io);
    } finally {
      this.offset = io.offset;
    }
    return true;
  }

  /** Writes as much as there is room for. */
  private *writeSome(io: Io): Task {
    const later = Math.max(0, io.remaining - (PIPE_BYTES - this.inode.size));
    this.kernel.core.charge('pipe');
    io.offset = this.inode.size;
    io.remaining -= later;
    try {
      yield* writei(this.kernel.core, this.inode, io);
    } catch (thrown) {
      // After a bad address V6 reports the whole count. The reader still gets whatever was written before it.
      io.advance(io.remaining + later);
      this.other?.wakeIfWaiting();
      throw thrown;
    } finally {
      io.remaining += later;
    }
  }

  private *wait(what: string): Task {
    this.waiting = true;
    yield* this.kernel.core.sleep(this, Priority.pipe, what);
  }

  private wakeIfWaiting(): void {
    if (this.waiting) this.kernel.core.wakeup(this);
    this.waiting = false;
  }
}

/** Makes a pipe, and returns the end to read and the end to write. */
export function* makePipe(kernel: FileContext): Task<[OpenFile, OpenFile]> {
  const { inodes, root } = kernel.fs;
  if (root.readOnly) throw new Errno('EROFS');
  const inode = yield* inodes.allocate(root, 0);
  inode.references++;
  inode.lock.release();
  const [reader, writer] = [new PipeEnd(kernel, inode, false), new PipeEnd(kernel, inode, true)];
  reader.other = writer;
  writer.other = reader;
  return [reader, writer];
}
