// How the block layers of six systems differ. There is one implementation, and each system is a row of options for it.
// Where a system's documents are silent, its row keeps V6's behaviour.
import { EFAULT, EFAULT_V6 } from './errno.ts';

export interface Profile {
  /** Which form of physio a driver's raw entry points use. */
  readonly rawForm: 'v6' | 'netbsd' | 'dragonfly';
  /** The error that V6's form gives for a bad address. */
  readonly badAddress: number;
  /** A disk read that begins exactly at the end of the disk is end of file, and not an error. */
  readonly endOfDiskIsEof: boolean;
  /** biodone clears b_iodone before it calls it. */
  readonly clearsIodone: boolean;
  /** A delayed write marks its buffer B_AGE when it goes to the disk at last. */
  readonly agesWrittenBuffers: boolean;
  /** Added to PRIBIO in a wait for somebody else's buffer. */
  readonly busyPenalty: number;
  /** How a file system gives back a block that it has filled to the end. */
  readonly fullBlockWrite: 'bawrite' | 'bdwrite';
  /** How it gives back a block of inodes that it has changed. */
  readonly inodeWrite: 'bwrite' | 'bdwrite';
  /** The first value of a file's "last block read". With -1 read-ahead begins at block 0, and with 0 at block 1. */
  readonly firstLastRead: number;
  /** Reading a hole in a file allocates it. */
  readonly readFillsHoles: boolean;
}

const v6: Profile = {
  rawForm: 'v6',
  badAddress: EFAULT_V6,
  endOfDiskIsEof: false,
  clearsIodone: false,
  agesWrittenBuffers: false,
  busyPenalty: 0,
  fullBlockWrite: 'bawrite',
  inodeWrite: 'bwrite',
  firstLastRead: -1,
  readFillsHoles: true,
};

export type ProfileName = 'v6' | 'v7' | 'netbsd' | 'dragonfly' | 'solaris' | 'tru64';

export const PROFILES: Readonly<Record<ProfileName, Profile>> = {
  v6,
  v7: {
    ...v6,
    badAddress: EFAULT,
    agesWrittenBuffers: true,
    busyPenalty: 1,
    fullBlockWrite: 'bdwrite',
    inodeWrite: 'bdwrite',
    firstLastRead: 0,
    readFillsHoles: false,
  },
  netbsd: { ...v6, rawForm: 'netbsd' },
  dragonfly: { ...v6, rawForm: 'dragonfly' },
  solaris: { ...v6, endOfDiskIsEof: true },
  tru64: { ...v6, clearsIodone: true },
};
