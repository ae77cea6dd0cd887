// The block layer and raw I/O as everybody uses them: bio.ts and physio.ts, with the rules of rules.ts checked on the
// way in. Each method here checks its arguments and then calls the method that it overrides.
import { B_BUSY, B_DONE, B_READ, B_WRITE, Buf, type Direction, major } from './buf.ts';
import type { BlockHost, Minphys, Strategy, Task } from './host.ts';
import { BareRawIo, type PhysioForm, type Uio } from './physio.ts';
import { ReplaceableBlockLayer } from './replaceable.ts';
import { BrokenRule, Loan } from './rules.ts';

const watched = <Result>(host: BlockHost, name: string, task: Task<Result>): Task<Result> =>
  host.watch ? host.watch(name, task) : task;

export class BlockLayer extends ReplaceableBlockLayer {
  /** The b_iodone routine that each buf's owner has had called, since its latest transfer began. */
  private readonly calledIodone = new WeakMap<Buf, Buf['b_iodone']>();

  override getblk(dev: number, blkno = 0): Task<Buf> {
    return watched(this.host, 'getblk', super.getblk(dev, blkno));
  }

  override bread(dev: number, blkno: number): Task<Buf> {
    return watched(this.host, 'bread', super.bread(dev, blkno));
  }

  override breada(dev: number, blkno: number, rablkno: number, ...further: number[]): Task<Buf> {
    return watched(this.host, 'breada', super.breada(dev, blkno, rablkno, ...further));
  }

  override biowait(bp: Buf, message?: string, priority?: number): Task<number> {
    return watched(this.host, 'biowait', super.biowait(bp, message, priority));
  }

  override bwrite(bp: Buf): Task<number> {
    return watched(this.host, 'bwrite', this.checkedWrite(bp));
  }

  override bawrite(bp: Buf): void {
    this.checkOwned(bp);
    super.bawrite(bp);
  }

  override bdwrite(bp: Buf): void {
    this.checkOwned(bp);
    super.bdwrite(bp);
  }

  override brelse(bp: Buf): void {
    this.checkOwned(bp);
    super.brelse(bp);
  }

  /** The driver is given a Loan's view in place of the buf, so that whatever it does to the buf is checked. */
  override strategy(bp: Buf, routine?: Strategy): void {
    const loan = new Loan(bp);
    const driver = this.bdevsw[major(loan.buf.b_dev)];
    if (!routine && !driver) throw new BrokenRule('no such driver', loan.buf);
    const callDriver = (): void => (routine ? routine(loan.view) : driver?.strategy(loan.view));
    // When one driver passes its buf down to another, that is still the same transfer and is not begun again.
    if (loan.outer) {
      loan.outer.calledIodone = null;
      callDriver();
      return;
    }
    if (this.inProgress.has(bp)) throw new BrokenRule('transfer in progress', bp);
    if (bp.b_iodone) this.calledIodone.delete(bp);
    if (bp.inCache && bp.b_flags & B_READ) bp.b_lblkno = bp.b_proc?.u_lblkno?.(bp.b_blkno) ?? bp.b_lblkno;
    super.strategy(bp, callDriver);
  }

  /** `given` is usually a driver's view. Completing the transfer ends the loan of every driver that has the buf. */
  override biodone(given: Buf): void {
    const loan = Loan.of(given);
    const bp = loan?.buf ?? given;
    if (loan?.ended || bp.b_flags & B_DONE) throw new BrokenRule('completed twice', bp);
    // With b_iodone set, biodone only calls that routine, and callIodone decides whether the loan is over.
    if (bp.b_iodone) super.biodone(given);
    else {
      for (let each = loan; each; each = each.outer) each.ended = true;
      super.biodone(bp);
    }
  }

  /** The buf goes back to whoever set the routine. If that is the lender, and not the driver itself, the loan ends. */
  protected override callIodone(routine: (bp: Buf) => void, given: Buf): void {
    const loan = Loan.of(given);
    const called = loan ? loan.calledIodone : this.calledIodone.get(given);
    if (called === routine) throw new BrokenRule('b_iodone not restored', loan?.buf ?? given);
    const toLender = loan?.lenderIodone === routine;
    if (toLender) {
      loan.ended = true;
      if (!loan.outer) this.note('bio.done', loan.buf);
    }
    const bp = toLender ? loan.lent : given;
    const holder = Loan.of(bp);
    if (holder) holder.calledIodone = routine;
    else this.calledIodone.set(bp, routine);
    super.callIodone(routine, bp);
  }

  private *checkedWrite(bp: Buf): Task<number> {
    this.checkOwned(bp);
    return yield* super.bwrite(bp);
  }

  /** Throws unless `bp` is a busy cache buffer that no driver has. */
  private checkOwned(bp: Buf): void {
    if (!bp.inCache) throw new BrokenRule('not a cache buffer', bp);
    if (!(bp.b_flags & B_BUSY)) throw new BrokenRule('released twice', bp);
    // A buffer with B_DONE cannot be with a driver. Testing that first saves a cache hit the cost of the lookup.
    if (!(bp.b_flags & B_DONE) && this.inProgress.has(Loan.of(bp)?.buf ?? bp)) {
      throw new BrokenRule('transfer in progress', bp);
    }
  }
}

export class RawIo extends BareRawIo {
  override transfer(dev: number, rw: Direction, uio: Uio): Task<number> {
    const own = this.bio instanceof BlockLayer ? this.bio.ownPhysio : undefined;
    return watched(this.bio.host, 'transfer', own ? own(dev, rw, uio) : super.transfer(dev, rw, uio));
  }

  override physread(dev: number, uio: Uio): Task<number> {
    return watched(this.bio.host, 'physread', super.physread(dev, uio));
  }

  override physwrite(dev: number, uio: Uio): Task<number> {
    return watched(this.bio.host, 'physwrite', super.physwrite(dev, uio));
  }

  protected override perform(
    form: PhysioForm,
    strategy: Strategy,
    given: Buf | null,
    dev: number,
    rw: Direction,
    minphys: Minphys,
    uio: Uio,
  ): Task<number> {
    if (rw !== B_READ && rw !== B_WRITE) throw new BrokenRule('direction', given ?? new Buf());
    const { host, bsize } = this.bio;
    return watched(host, 'physio', super.perform(form, strategy, given, dev, rw, checkedMinphys(minphys, bsize), uio));
  }
}

/** A piece that ended within a block would make the next begin at the start of that block, and move its bytes twice. */
function checkedMinphys(minphys: Minphys, bsize: number): Minphys {
  return (bp) => {
    const asked = bp.b_bcount;
    minphys(bp);
    const count = bp.b_bcount;
    if (count !== asked && !(count > 0 && count < asked && count % bsize === 0)) throw new BrokenRule('minphys', bp);
  };
}
