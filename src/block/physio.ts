// Raw I/O: a transfer straight between a device and a process's memory. The cache knows nothing of it, so a block that
// is dirty there and the same block read raw can differ.
//
// There are three forms: V6's physio, NetBSD's physio(9), and DragonFly's physread and physwrite. All three run the one
// loop in `perform`. A subclass in checked.ts adds the checking of rules.
import { COUNT, type State, storedAs, TEXT } from '../common/state.ts';
import type { BareBlockLayer } from './bio.ts';
import { B_BUSY, B_PHYS, B_RAW, B_READ, B_WANTED, B_WRITE, Buf, type Direction, major } from './buf.ts';
import { EFAULT, ENXIO } from './errno.ts';
import { type Minphys, PRIBIO, type Strategy, type Task } from './host.ts';

/** A process's address space: text at the bottom, then data, then a hole, and the stack at the top. */
export interface UserSpace {
  /** Where the data segment begins: above read-only text, or at 0. */
  readonly dataStart: number;
  readonly dataEnd: number;
  readonly stackStart: number;
  readonly stackEnd: number;
  /** Whether the process itself may read all of these bytes or, with `toWrite`, write them. */
  useracc(base: number, length: number, toWrite: boolean): boolean;
  /** Locks accessible bytes in memory until `vsunlock`, and returns their physical address. */
  vslock(base: number, length: number): number;
  vsunlock(base: number, length: number): void;
}

/** One segment of a request: an address in the process, and a length in bytes. */
export interface Iovec {
  iov_base: number;
  iov_len: number;
}

/** A whole request, as in BSD. physio advances the segments, the offset and the count by what it transfers. */
export interface Uio {
  readonly uio_space: UserSpace;
  readonly uio_iov: readonly Iovec[];
  /** On the device, in bytes. A transfer begins at the start of the block that holds this byte. */
  uio_offset: number;
  /** The bytes still to move. */
  uio_resid: number;
}

export function makeUio(
  space: UserSpace,
  offset: number,
  ...segments: (readonly [base: number, length: number])[]
): Uio {
  return {
    uio_space: space,
    uio_iov: segments.map(([iov_base, iov_len]) => ({ iov_base, iov_len })),
    uio_offset: offset,
    uio_resid: segments.reduce((sum, [, length]) => sum + length, 0),
  };
}

/** What tells one form of physio from another. */
export interface PhysioForm {
  readonly flags: number;
  readonly waitMessage: string;
  readonly badAddress: number;
  readonly allows: (space: UserSpace, base: number, length: number, rw: Direction) => boolean;
}

const NETBSD: PhysioForm = {
  flags: B_PHYS | B_RAW,
  waitMessage: 'physio',
  badAddress: EFAULT,
  allows: (space, base, length, rw) => space.useracc(base, length, rw === B_READ),
};

const DRAGONFLY: PhysioForm = { ...NETBSD, flags: B_PHYS, waitMessage: 'physstr' };

/** V6 refuses a little more than it needs to: a buffer may not reach the very top of the data or of the stack. */
function v6Allows({ dataStart, dataEnd, stackStart, stackEnd }: UserSpace, base: number, length: number): boolean {
  const end = base + length;
  if ((base | length) & 1 || length === 0 || end >= stackEnd || base < dataStart) return false;
  return end < dataEnd || base >= stackStart;
}

const NO_LIMIT: Minphys = () => {};

/**
 * Each form sleeps until the whole request is done, and returns 0 or an error. At end of file, uio_resid stays above 0.
 */
export class BareRawIo {
  /** Spare bufs, for callers that bring none. `pooled` counts how many have been made. */
  private readonly pool: Buf[] = [];
  private pooled = 0;
  /** Each driver's one header for raw transfers, by major number. */
  private readonly headers: Buf[] = [];

  constructor(protected readonly bio: BareBlockLayer) {}

  /** The minphys of a driver that has no limit of its own. */
  readonly minphys: Minphys = (bp) => {
    bp.b_bcount = Math.min(bp.b_bcount, this.bio.settings.maxphys);
  };

  /** NetBSD's form: in pieces as large as `minphys` allows. With no `bp`, one is borrowed from a pool. */
  physio(strategy: Strategy, bp: Buf | null, dev: number, rw: Direction, minphys: Minphys, uio: Uio): Task<number> {
    return this.perform(NETBSD, strategy, bp, dev, rw, minphys, uio);
  }

  /** DragonFly's form: in pieces as large as the device allows, or else MAXPHYS. */
  physread(dev: number, uio: Uio): Task<number> {
    return this.rawEntry('dragonfly', dev, B_READ, uio);
  }

  physwrite(dev: number, uio: Uio): Task<number> {
    return this.rawEntry('dragonfly', dev, B_WRITE, uio);
  }

  /** Follows V6's physio: one transfer for a segment, however long, after V6's checks of its address. */
  physioV6(strategy: Strategy, bp: Buf, dev: number, rw: Direction, uio: Uio): Task<number> {
    const form = { flags: B_PHYS, waitMessage: 'physio', badAddress: this.bio.profile.badAddress, allows: v6Allows };
    return this.perform(form, strategy, bp, dev, rw, NO_LIMIT, uio);
  }

  /** The raw entry point of the driver for block device `dev`, in the form that the profile gives. */
  transfer(dev: number, rw: Direction, uio: Uio): Task<number> {
    return this.rawEntry(this.bio.profile.rawForm, dev, rw, uio);
  }

  /** @internal Whether the buf is one that a driver's raw entry point uses, as V6's rrkbuf is. A driver may hold a proxy for it. */
  isRawHeader(bp: Buf): boolean {
    return this.headers.some(({ name }) => name === bp.name);
  }

  /** @internal */
  declareState(state: State): void {
    state.version(1);
    this.pooled = state.field('pooled', COUNT, this.pooled);
    state.list(
      'pool',
      storedAs(
        TEXT,
        (bp: Buf) => bp.name,
        (name) => new Buf(name),
      ),
      this.pool,
    );
  }

  /** What a driver's raw read or write routine does: it calls one form of physio with its own strategy routine. */
  private *rawEntry(form: 'v6' | 'netbsd' | 'dragonfly', dev: number, rw: Direction, uio: Uio): Task<number> {
    const driver = this.bio.bdevsw[major(dev)];
    if (!driver) return this.failWith(ENXIO);
    const strategy: Strategy = (bp) => driver.strategy(bp);
    if (form === 'dragonfly') {
      const limit: Minphys = (bp) => {
        bp.b_bcount = Math.min(bp.b_bcount, driver.maxIoSize ?? this.bio.settings.maxphys);
      };
      return yield* this.perform(DRAGONFLY, strategy, null, dev, rw, limit, uio);
    }
    this.headers[major(dev)] ??= new Buf(`raw buf of driver ${major(dev)}`);
    const header = this.headers[major(dev)];
    if (form === 'v6') return yield* this.physioV6(strategy, header, dev, rw, uio);
    return yield* this.physio(strategy, header, dev, rw, driver.minphys?.bind(driver) ?? this.minphys, uio);
  }

  /** Checks the addresses, takes the buf, and then transfers one piece at a time, waiting for each. */
  protected *perform(
    form: PhysioForm,
    strategy: Strategy,
    given: Buf | null,
    dev: number,
    rw: Direction,
    minphys: Minphys,
    uio: Uio,
  ): Task<number> {
    const { host } = this.bio;
    const { uio_space: space, uio_iov: segments } = uio;
    // Empty segments are passed over, but an empty request is still checked, because V6 refuses it.
    const checked = uio.uio_resid === 0 ? segments : segments.filter(({ iov_len }) => iov_len > 0);
    if (!checked.every(({ iov_base, iov_len }) => form.allows(space, iov_base, iov_len, rw))) {
      return this.failWith(form.badAddress);
    }

    const bp = given ?? this.pool.pop() ?? new Buf(`pooled raw buf ${this.pooled++}`);
    const level = host.splbio();
    while (bp.b_flags & B_BUSY) {
      bp.b_flags |= B_WANTED;
      yield* host.sleep(bp, PRIBIO, 'raw buf');
    }
    bp.b_flags = B_BUSY;
    host.splx(level);

    let error = 0;
    for (let segment = nextSegment(uio); segment; segment = nextSegment(uio)) {
      host.charge('physio');
      bp.b_flags = B_BUSY | (bp.b_flags & B_WANTED) | form.flags | rw;
      bp.b_dev = dev;
      bp.b_proc = host.curproc;
      bp.b_blkno = bp.b_lblkno = Math.floor(uio.uio_offset / this.bio.bsize);
      bp.b_bcount = segment.iov_len;
      minphys(bp);
      const count = bp.b_bcount;

      // The device knows only physical addresses, so the process must not be moved or swapped under it.
      bp.b_addr = space.vslock(segment.iov_base, count);
      this.bio.strategy(bp, strategy);
      error = yield* this.bio.biowait(bp, form.waitMessage);
      space.vsunlock(segment.iov_base, count);

      // If the driver failed and did not set b_resid, assume that it moved nothing.
      const moved = error && bp.b_resid === 0 ? 0 : count - bp.b_resid;
      segment.iov_base += moved;
      segment.iov_len -= moved;
      uio.uio_offset += moved;
      uio.uio_resid -= moved;
      if (moved < count) break;
    }

    // Release the buf. A process that wants it was woken by biodone, but may have found it still busy and slept again.
    if (bp.b_flags & B_WANTED) host.wakeup(bp);
    bp.b_flags &= ~(B_BUSY | B_WANTED);
    if (!given) this.pool.push(bp);
    return error;
  }

  private failWith(error: number): number {
    this.bio.host.curproc.u_error = error;
    return error;
  }
}

function nextSegment(uio: Uio): Iovec | undefined {
  return uio.uio_iov.find(({ iov_len }) => iov_len > 0);
}
