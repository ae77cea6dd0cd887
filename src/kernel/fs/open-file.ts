// An open file: what a file descriptor refers to, as in V6's file.h and fio.c. After a fork or a dup, several
// descriptors share one, and so share its offset.

import { major, minor } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { type Codec, FLAG, NUMBER, type State } from '../../common/state.ts';
import type { Core } from '../core/core.ts';
import type { CharacterDevice, CharacterSwitch, Opener } from '../drivers/character.ts';
import { Errno } from '../errno.ts';
import type { FileSystem } from './file-system.ts';
import type { Inode } from './inode.ts';
import type { Io } from './io.ts';
import { readi, writei } from './read-write.ts';

/** An offset has 32 bits. */
export const OFFSET_RANGE: number = 2 ** 32;

/**
 * The lengths of V6's device switches. Below these, a major number with no driver gives ENODEV, and from these up ENXIO.
 */
export const V6_MAJORS = { block: 8, character: 16 } as const;

/** The parts of the kernel that an open file works with. */
export interface FileContext {
  readonly core: Core;
  readonly fs: FileSystem;
  readonly cdevsw: CharacterSwitch;
}

/** What a file knows of the process that writes it. Only a pipe needs any of it. */
export interface WritingProcess {
  readonly u_error: number;
  /** `done` is the bytes written so far, from which the call goes on if it is restored from a snapshot. */
  readonly call: { done: number };
  /** Sends the process a signal. */
  post(signal: number): void;
}

export class OpenFile {
  /** How many descriptors refer to it. */
  descriptors = 0;
  offset = 0;

  /** The open file takes over the caller's reference to the inode. */
  constructor(
    protected readonly kernel: FileContext,
    readonly inode: Inode,
    readonly readable: boolean,
    readonly writable: boolean,
  ) {}

  get seekable(): boolean {
    return true;
  }

  /** The driver, if this is a character device. */
  get driver(): CharacterDevice | undefined {
    return this.inode.kind === 'character' ? this.kernel.cdevsw[major(this.inode.device)] : undefined;
  }

  /** Opens the device, if this is a special file. Throws if there is no such driver. */
  open(process: Opener): void {
    const { kind, device } = this.inode;
    if (kind !== 'block' && kind !== 'character') return;
    const driver = kind === 'block' ? this.kernel.core.bio.bdevsw[major(device)] : this.driver;
    if (!driver) throw new Errno(major(device) < V6_MAJORS[kind] ? 'ENODEV' : 'ENXIO');
    this.openedBy?.open?.(minor(device), process, this);
  }

  /** Reads from the file's offset on: through the cache with readi or, for a character device, from its driver. */
  *read(io: Io): Task {
    const { inode, driver } = this;
    if (!driver) yield* this.advanceOffset(io, readi(this.kernel.core, inode, io));
    else if (io.remaining > 0) {
      inode.accessed = true;
      this.kernel.core.charge('transfer');
      yield* this.advanceOffset(io, driver.read(minor(inode.device), io));
    }
  }

  *write(io: Io, _process: WritingProcess): Task {
    const { inode, driver } = this;
    inode.accessed = inode.updated = true;
    if (driver) this.kernel.core.charge('transfer');
    yield* this.advanceOffset(io, driver ? driver.write(minor(inode.device), io) : writei(this.kernel.core, inode, io));
  }

  /** Called when the last descriptor for it is closed. */
  *close(): Task {
    const { inode, openedBy } = this;
    try {
      if (openedBy?.close && (inode.references === 1 || openedBy.exclusive)) yield* openedBy.close(minor(inode.device));
    } finally {
      yield* this.kernel.fs.inodes.put(inode);
    }
  }

  declareState(state: State, inode: Codec<Inode>): void {
    state.version(1);
    state.field('inode', inode, this.inode);
    state.field('readable', FLAG, this.readable);
    state.field('writable', FLAG, this.writable);
    this.descriptors = state.field('descriptors', NUMBER, this.descriptors);
    this.offset = state.field('offset', NUMBER, this.offset);
  }

  /** What has the device's open and close routines. A block device shares those of its raw form. */
  private get openedBy(): CharacterDevice | undefined {
    const { kind, device } = this.inode;
    if (kind !== 'block') return this.driver;
    return Object.values(this.kernel.cdevsw).find((each) => each?.blockMajor === major(device));
  }

  /** Runs the transfer, and advances the file's offset by the bytes moved, even if the transfer then fails. */
  private *advanceOffset(io: Io, transfer: Task): Task {
    try {
      yield* transfer;
    } finally {
      this.offset = (this.offset + io.done) % OFFSET_RANGE;
    }
  }
}
