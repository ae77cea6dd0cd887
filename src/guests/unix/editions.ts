// Each Unix whose kernel can be read, as data: the names in its symbol table and the layout of its structures.
// Offsets and sizes are in bytes. A system is added by adding a row.

export interface Edition {
  readonly name: string;
  /** Functions that it has and no system later in the list has, by which it is known. */
  readonly knownBy: readonly string[];
  /** The bytes of a block number, and how many of the disk's blocks are one of the cache's. */
  readonly block: { readonly bytes: 2 | 4; readonly sectors: 1 | 2 };
  readonly buf: {
    readonly bytes: number;
    readonly dev: number;
    readonly count: number;
    readonly address: number;
    readonly blkno: number;
    readonly error: number;
    readonly resid: number;
    /** The count and the residue are negated words, as the hardware has them, and not bytes. */
    readonly inWords: boolean;
    /** The flag bits that mean what the hosted kernel's do. */
    readonly flags: number;
    /** A buffer with any of these holds no block. */
    readonly invalid: number;
    /** Which elements of `bfreelist` are free lists, in the order in which they are used. */
    readonly freeLists: readonly number[];
  };
  readonly proc: {
    readonly bytes: number;
    /** A function that steps through the table, and so has its size in its code. */
    readonly steppedBy: string;
    readonly state: number;
    readonly flags: number;
    readonly priority: number;
    readonly pid: number;
    readonly address: number;
    /** Their sum is the size of its image. */
    readonly sizes: readonly number[];
    readonly channel: number;
  };
  /** The per-process area at 0140000. `frame` and `swapFrame` are where a process that is not running has its R5. */
  readonly user: {
    readonly proc: number;
    readonly error: number;
    readonly args: number;
    readonly frame: number;
    readonly swapFrame: number;
    readonly command?: number;
  };
  /** The names of the functions that are probed, where systems differ. */
  readonly routines: {
    readonly iodone: string;
    readonly sleep: string;
    /** It takes a buffer for reuse. Either it is given the buffer, or it returns it. */
    readonly reuse: { readonly name: string; readonly returns: boolean };
    /** The first takes a system call's trap, and the second calls the function for it. */
    readonly trap: string;
    readonly dispatch: string;
    /** Where `trap` calls or jumps to this, the system call's result is in place. */
    readonly afterCall: string;
    /** Every C function ends by jumping to this. */
    readonly epilogue: string;
  };
  /** The first word of a system call's arguments may be in R0 and nowhere else, and `exit` has no argument. */
  readonly early: boolean;
  /** A trap's frame has the overlay's number, which puts the saved R0, PC and PSW one word further on. */
  readonly overlays: boolean;
  /** The size of an entry of the block device switch. */
  readonly switchEntry: number;
  /** A sleep at this priority or above can be broken by a signal. */
  readonly interruptible: number;
  /** Where an inode in memory has its number. */
  readonly inodeNumber?: number;
  /** Where a super-block says that it has changed. Without it, the mount table is not read. */
  readonly superBlockChanged?: number;
  /** `raw` are the flags that give a program each key as it is typed. */
  readonly tty?: { readonly address: number; readonly flags: number; readonly erase: number; readonly raw: number };
  /** A driver's table of partitions has entries of this size, which end with the first cylinder. */
  readonly partitionEntry?: number;
}

const V6: Edition = {
  name: 'V6',
  knownBy: ['setrun', 'trap1'],
  block: { bytes: 2, sectors: 1 },
  buf: {
    ...{ bytes: 24, dev: 10, count: 12, address: 14, blkno: 18, error: 20, resid: 22 },
    ...{ inWords: true, flags: 0o1577, invalid: 0, freeLists: [0] },
  },
  proc: {
    bytes: 22,
    steppedBy: 'newproc',
    state: 0,
    flags: 1,
    priority: 2,
    pid: 10,
    address: 14,
    sizes: [16],
    channel: 18,
  },
  user: { proc: 60, error: 55, args: 200, frame: 2, swapFrame: 224 },
  routines: {
    iodone: 'iodone',
    sleep: 'sleep',
    reuse: { name: 'notavail', returns: false },
    trap: 'trap',
    dispatch: 'trap1',
    afterCall: 'issig',
    epilogue: 'cret',
  },
  early: true,
  overlays: false,
  switchEntry: 8,
  interruptible: 0,
  inodeNumber: 4,
  superBlockChanged: 410,
  tty: { address: 20, flags: 18, erase: 24, raw: 0o40 },
  partitionEntry: 4,
};

/** V4 has the same structures. Both keep the top of a buffer's address among its flags. */
const V5: Edition = {
  ...V6,
  name: 'V5',
  knownBy: ['trap1'],
  buf: { ...V6.buf, bytes: 22, blkno: 16, error: 18, resid: 20, flags: 0o1517 },
  proc: { ...V6.proc, bytes: 20, pid: 8, address: 12, sizes: [14], channel: 16 },
  user: { ...V6.user, args: 168, swapFrame: 190 },
  routines: { ...V6.routines, afterCall: 'rretrn', epilogue: 'rretrn' },
};

const V7: Edition = {
  ...V6,
  name: 'V7',
  knownBy: ['geteblk', 'iodone'],
  block: { bytes: 4, sectors: 1 },
  buf: { ...V6.buf, blkno: 16, error: 21, inWords: false, flags: 0o1777 },
  proc: { ...V6.proc, bytes: 28, pid: 12, address: 16, sizes: [18], channel: 20 },
  user: { proc: 76, error: 67, args: 254, frame: 6, swapFrame: 288, command: 376 },
  routines: { ...V6.routines, dispatch: 'trap' },
  early: false,
  interruptible: 26,
  superBlockChanged: 412,
  tty: { address: 26, flags: 30, erase: 39, raw: 0o42 },
  partitionEntry: 6,
};

/** As it is distributed. Its configuration options change the structures, and the checks of layout then refuse it. */
const BSD_2_9: Edition = {
  name: '2.9BSD',
  knownBy: ['syscall', 'iodone'],
  block: { bytes: 4, sectors: 2 },
  buf: { ...V7.buf, bytes: 26, resid: 24 },
  proc: { ...V7.proc, bytes: 50, flags: 2, priority: 1, pid: 28, address: 32, sizes: [38, 40], channel: 42 },
  user: { proc: 78, error: 69, args: 256, frame: 6, swapFrame: 292, command: 412 },
  routines: { ...V7.routines, trap: 'syscall', dispatch: 'syscall', afterCall: 'cret' },
  early: false,
  overlays: true,
  switchEntry: 10,
  interruptible: 26,
};

const BSD_2_11: Edition = {
  ...BSD_2_9,
  name: '2.11BSD',
  knownBy: ['biodone', 'tsleep'],
  buf: { ...V7.buf, count: 10, error: 12, dev: 14, address: 16, blkno: 18, invalid: 0o4000, freeLists: [2, 1] },
  proc: {
    bytes: 66,
    steppedBy: 'pqinit',
    state: 18,
    flags: 6,
    priority: 20,
    pid: 10,
    address: 44,
    sizes: [50, 52],
    channel: 54,
  },
  user: { proc: 58, error: 160, args: 126, frame: 232, swapFrame: 216, command: 62 },
  routines: { ...BSD_2_9.routines, iodone: 'biodone', sleep: 'tsleep', reuse: { name: 'getnewbuf', returns: true } },
  switchEntry: 12,
};

export const EDITIONS: readonly Edition[] = [BSD_2_11, BSD_2_9, V7, V6, V5];

/** Every one of them maps the running process's area here. */
export const USER_AREA = 0o140000;
