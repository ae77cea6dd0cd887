// Character devices, which are read and written without the cache: memory and null, which follow V6's mem.c, and the
// disks and tapes in their raw form.
import { B_READ, B_WRITE, type Direction, makedev } from '../../block/buf.ts';
import { EIO } from '../../block/errno.ts';
import type { Task } from '../../block/host.ts';
import { makeUio } from '../../block/physio.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import type { Io } from '../fs/io.ts';
import { MAJORS } from './device-numbers.ts';

/** What a driver knows of the process that opens its device. */
export interface Opener {
  /** The console's driver sets this, so that the interrupt and quit keys reach the process. */
  hasConsole: boolean;
}

export interface Access {
  readonly readable: boolean;
  readonly writable: boolean;
}

export interface CharacterDevice {
  /** The block device, if any, that is opened and closed by the same two routines. */
  readonly blockMajor?: number;
  /** It can be open only once at a time, so every close is the last. */
  readonly exclusive?: boolean;
  open?(unit: number, process: Opener, access: Access): void;
  /** Called on the last close only. */
  close?(unit: number): Task;
  read(unit: number, io: Io): Task;
  write(unit: number, io: Io): Task;
}

/** The character device switch: a driver for each major number. */
export type CharacterSwitch = Readonly<Record<number, CharacterDevice | undefined>>;

/** V6's major numbers. The RAM disk has the first that V6 leaves free. device-numbers.ts has the other drives'. */
export const CharacterMajor = { console: 0, memory: 8, rk: 9, ram: 16 } as const;
export const MemoryMinor = { mem: 0, kmem: 1, null: 2 } as const;

/** A disk as a character device, such as /dev/rrk0. Each read or write goes through physio. */
export class RawDisk implements CharacterDevice {
  constructor(
    protected readonly core: Core,
    readonly blockMajor: number,
  ) {}

  read(unit: number, io: Io): Task {
    return this.transfer(unit, B_READ, io);
  }

  write(unit: number, io: Io): Task {
    return this.transfer(unit, B_WRITE, io);
  }

  private *transfer(unit: number, rw: Direction, io: Io): Task {
    if (!io.user) throw new Errno('ENXIO');
    const uio = makeUio(io.user.space, io.offset, [io.user.base, io.remaining]);
    const error = yield* this.core.raw.transfer(makedev(this.blockMajor, unit), rw, uio);
    // V6's disk drivers leave b_resid at 0, so the offset moves past a transfer that has failed.
    const passed = error === EIO && this.core.bio.profile.rawForm === 'v6';
    io.advance(io.remaining - (passed ? 0 : uio.uio_resid));
    if (error) throw new Errno(error);
  }
}

/** A tape as a character device, such as /dev/rmt0. Each read or write is one record, wherever the file's offset is. */
export class RawTape extends RawDisk {
  readonly exclusive = true;

  constructor(core: Core) {
    super(core, MAJORS.tm.block);
  }

  open(unit: number, _process: Opener, { readable, writable }: Access): void {
    this.core.tape.open(unit, readable, writable);
  }

  close(unit: number): Task {
    return this.core.tape.close(unit);
  }
}

/** The kernel's own variables are not in emulated memory, so kmem shows no more than mem does. */
export class MemoryDevice implements CharacterDevice {
  constructor(private readonly core: Core) {}

  *read(unit: number, io: Io): Task {
    if (unit === MemoryMinor.null) return;
    const { bytes, size } = this.core.memory;
    io.copyOut(bytes.slice(Math.min(io.offset, size), Math.min(io.offset + io.remaining, size)));
    yield* this.core.yieldToHost();
  }

  *write(unit: number, io: Io): Task {
    const { memory } = this.core;
    const { offset, remaining } = io;
    if (unit === MemoryMinor.null) io.advance(remaining);
    else if (offset + remaining > memory.size) throw new Errno('ENXIO');
    else io.copyIn(memory.toWrite(offset, remaining));
    yield* this.core.yieldToHost();
  }
}
