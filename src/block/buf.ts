// The buffer header, or "buf", which describes one transfer. It follows V6's buf.h, with some fields of later systems.
// The cache has a pool of bufs; raw I/O and swapping have their own.
import { EIO } from './errno.ts';

/** The bytes in a block, unless the block layer is given another size. */
export const BSIZE = 512;

/** Not a flag, but the absence of B_READ. */
export const B_WRITE = 0;
export const B_READ = 0o1;
/** The transfer is over. In the cache, also: the data is valid. */
export const B_DONE = 0o2;
export const B_ERROR = 0o4;
/** The buf has an owner. A cache buffer is on the free list exactly when this is clear. */
export const B_BUSY = 0o10;
/** The data is in a process's memory and not in the cache. */
export const B_PHYS = 0o20;
/** The transfer holds the 11/70's Unibus map. */
export const B_MAP = 0o40;
/** A process is asleep until the buf is released. */
export const B_WANTED = 0o100;
/** V7: when released, it goes to the head of the free list, to be reused first. */
export const B_AGE = 0o200;
/** V6's name for that bit, which V6 never tests. */
export const B_RELOC = 0o200;
/** Nobody waits for the transfer, so biodone releases the buffer. */
export const B_ASYNC = 0o400;
/** Dirty: it must be written before it is reused. */
export const B_DELWRI = 0o1000;
/** In a driver's `flags`: writes must stay in order, so none is delayed. */
export const B_TAPE = 0o2000;
/** V7's packet driver uses these two. Nothing here does. */
export const B_PBUSY = 0o4000;
export const B_PACK = 0o10000;
/** NetBSD: the transfer comes from physio. */
export const B_RAW = 0o20000;

export type Direction = typeof B_READ | typeof B_WRITE;

export const NODEV = -1;

/** A device number has two bytes: the major number chooses the driver, and the minor number one of its units. */
export const makedev = (majorNumber: number, minorNumber: number): number => (majorNumber << 8) | minorNumber;
export const major = (dev: number): number => (dev >> 8) & 0o377;
export const minor = (dev: number): number => dev & 0o377;
export const deviceName = (dev: number): string => `${major(dev)}/${minor(dev)}`;

/** What the block layer knows of a process. */
export interface BlockProcess {
  readonly pid: number;
  /** Where a failed transfer is reported. Nothing in the block layer clears it. */
  u_error: number;
  /** While it reads a file: which block of the file a block of the device is. It gives b_lblkno its value. */
  u_lblkno?: (blkno: number) => number | undefined;
}

const NO_DATA = new Uint8Array();

export class Buf {
  b_flags = 0;
  /** The hash chain. A driver must not touch these two in a cache buffer. */
  b_forw: Buf | null = null;
  b_back: Buf | null = null;
  /** The free list. While the buffer is busy, its driver may use them. */
  av_forw: Buf | null = null;
  av_back: Buf | null = null;
  /** The bytes to move. */
  b_bcount = 0;
  /** With B_ERROR, which error. 0 stands for EIO. */
  b_error = 0;
  b_dev: number = NODEV;
  /** Where the data is in the host's memory. */
  b_addr = 0;
  /** The block's number within its file, where the caller knows one, and else b_blkno. */
  b_lblkno = 0;
  /** The block's number on the device. */
  b_blkno = 0;
  /** The bytes that were not moved. */
  b_resid = 0;
  /** If set, biodone calls this and does nothing else. */
  b_iodone: ((bp: Buf) => void) | null = null;
  /** The process that last took the buffer. */
  b_proc: BlockProcess | null = null;
  /** The serial number of the buf's latest transfer, by which the trace follows that transfer. */
  b_request = 0;
  /** @internal The free list keeps it, since a driver may use that list's links. */
  onFreeList = false;

  /** Only a cache buffer has `b_data`, which is its block of memory at b_addr. */
  constructor(
    readonly name: string = 'buf',
    readonly b_data: Uint8Array = NO_DATA,
  ) {}

  /** buf(9s) spells the address b_un.b_addr. */
  get b_un(): { b_addr: number } {
    return this;
  }

  get inCache(): boolean {
    return this.b_data !== NO_DATA;
  }
}

/** The error number of a failed transfer, or 0. */
export function errorOf(bp: Buf): number {
  return bp.b_flags & B_ERROR ? bp.b_error || EIO : 0;
}

const NAMED_FLAGS = { B_BUSY, B_READ, B_DONE, B_ERROR, B_PHYS, B_RAW, B_WANTED, B_ASYNC, B_DELWRI, B_AGE, B_MAP };

export function flagNames(flags: number): string[] {
  return Object.entries(NAMED_FLAGS).flatMap(([name, bit]) => (flags & bit ? name : []));
}

/** "buffer 3 (dev 0/1, block 100)" */
export function describeBuf({ name, b_dev, b_blkno }: Buf): string {
  return b_dev === NODEV ? name : `${name} (dev ${deviceName(b_dev)}, block ${b_blkno})`;
}
