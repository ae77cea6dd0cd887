// The rules for a user's own physio. Each piece must join the right part of the process's memory to the right block,
// and that memory must stay locked for as long as the device may use it.
import { RunFailure } from '../common/errors.ts';
import { B_READ, type BlockProcess, type Buf, type Direction } from './buf.ts';
import { describeValue } from './own-policies.ts';
import type { Uio, UserSpace } from './physio.ts';
import { BrokenRule } from './rules.ts';

/** Bytes of the process's memory, by their address in the process. */
interface Area {
  readonly base: number;
  readonly length: number;
}

interface Lock extends Area {
  readonly physical: number;
  /** The bufs that have been started on it. */
  readonly bufs: Set<Buf>;
}

const within = (base: number, length: number, area: Area): boolean =>
  base >= area.base && base + length <= area.base + area.length;

/** One call of the user's physio. */
export class RawAudit {
  /** What the user's code is given: the request, with an address space that keeps account of its locks. */
  readonly uio: Uio;
  /** As they were asked for, each with its offset on the device. */
  private readonly segments: (Area & { readonly offset: number })[] = [];
  private readonly locks: Lock[] = [];

  constructor(
    private readonly process: BlockProcess,
    private readonly dev: number,
    private readonly rw: Direction,
    private readonly asked: Uio,
    private readonly inProgress: ReadonlySet<Buf>,
  ) {
    let offset = asked.uio_offset;
    for (const { iov_base: base, iov_len: length } of asked.uio_iov) {
      this.segments.push({ base, length, offset });
      offset += length;
    }
    const space = asked.uio_space;
    const { dataStart, dataEnd, stackStart, stackEnd } = space;
    const uio_space: UserSpace = {
      ...{ dataStart, dataEnd, stackStart, stackEnd },
      useracc: (base, length, toWrite) => space.useracc(base, length, toWrite),
      vslock: (base, length) => this.lock(base, length),
      vsunlock: (base, length) => this.unlock(base, length),
    };
    this.uio = { ...asked, uio_space };
  }

  /** The user's code hands a buf to a driver. */
  starting(bp: Buf, bsize: number): void {
    const { b_addr, b_bcount, b_blkno } = bp;
    if (this.inProgress.has(bp)) throw new BrokenRule('transfer in progress', bp);
    if (bp.b_dev !== this.dev || (bp.b_flags & B_READ) !== this.rw) throw new BrokenRule('raw request', bp);
    const locked = this.locks.filter((lock) => within(b_addr, b_bcount, { base: lock.physical, length: lock.length }));
    if (locked.length === 0) throw new BrokenRule('not locked', bp);
    const lock = locked.find(({ base, physical }) => {
      const address = base + b_addr - physical;
      return this.segments.some((segment) => {
        const done = address - segment.base;
        const atBlock = done % bsize === 0 && b_blkno === Math.floor((segment.offset + done) / bsize);
        return atBlock && b_bcount >= 0 && within(address, b_bcount, segment);
      });
    });
    if (!lock) throw new BrokenRule('raw piece', bp);
    lock.bufs.add(bp);
    bp.b_proc = this.process;
  }

  /** The user's physio has returned. */
  ended(error: unknown): void {
    const { asked, uio } = this;
    for (const lock of this.locks) this.checkIdle(lock);
    if (this.locks.length > 0) throw new RunFailure('physio must call vsunlock for each vslock, even after an error');
    if (!Number.isInteger(error))
      throw new RunFailure(`physio must return 0 or an error number, and returned ${describeValue(error)}`);
    if (!Number.isInteger(uio.uio_resid) || uio.uio_resid < 0 || uio.uio_resid > asked.uio_resid)
      throw new RunFailure(`uio_resid must be left at 0 to ${asked.uio_resid}, not ${describeValue(uio.uio_resid)}`);
    asked.uio_offset = uio.uio_offset;
    asked.uio_resid = uio.uio_resid;
    if (error) this.process.u_error = error as number;
  }

  private lock(base: number, length: number): number {
    const space = this.asked.uio_space;
    if (!Number.isInteger(base) || !Number.isInteger(length) || length < 0) {
      const given = [base, length].map(describeValue).join(' and ');
      throw new RunFailure(`vslock needs an address and a length, and was given ${given}`);
    }
    if (!space.useracc(base, length, this.rw === B_READ)) {
      const use = this.rw === B_READ ? 'write, as a read from the device does' : 'read';
      throw new RunFailure(`vslock was given memory that the process may not ${use}; ask useracc first`);
    }
    const physical = space.vslock(base, length);
    this.locks.push({ base, length, physical, bufs: new Set() });
    return physical;
  }

  private unlock(base: number, length: number): void {
    const index = this.locks.findIndex((lock) => lock.base === base && lock.length === length);
    if (index < 0) throw new RunFailure('vsunlock needs the address and the length that vslock was given');
    this.checkIdle(this.locks.splice(index, 1)[0]);
    this.asked.uio_space.vsunlock(base, length);
  }

  /** A shared buf may by now be at work for some other process. */
  private checkIdle({ bufs }: Lock): void {
    for (const bp of bufs)
      if (bp.b_proc === this.process && this.inProgress.has(bp)) throw new BrokenRule('not waited for', bp);
  }
}
