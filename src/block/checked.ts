// The block layer and raw I/O as everybody uses them: bio.ts and physio.ts, with the rules of rules.ts checked on the
// way in. Each method here checks its arguments and then calls the method that it overrides.
import { B_BUSY, B_DONE, B_READ, B_WRITE, Buf, type Direction, major } from './buf.ts';
import type { Minphys, Strategy, Task } from './host.ts';
import { BareRawIo, type PhysioForm, type Uio } from './physio.ts';
import { BrokenRule, Loan } from './rules.ts';
import { TracedBlockLayer } from './traced.ts';

export class BlockLayer extends TracedBlockLayer {
  override *bwrite(bp: Buf): Task<number> {
    this.checkOwned(bp);
    return yield* super.bwrite(bp);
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
    if (loan.outer) callDriver();
    else if (this.inProgress.has(bp)) throw new BrokenRule('transfer in progress', bp);
    else super.strategy(bp, callDriver);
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
    if (loan?.lenderIodone !== routine) super.callIodone(routine, given);
    else {
      loan.ended = true;
      if (!loan.outer) this.note('bio.done', loan.buf);
      super.callIodone(routine, loan.lent);
    }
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
  protected override *perform(
    form: PhysioForm,
    strategy: Strategy,
    given: Buf | null,
    dev: number,
    rw: Direction,
    minphys: Minphys,
    uio: Uio,
  ): Task<number> {
    if (rw !== B_READ && rw !== B_WRITE) throw new BrokenRule('direction', given ?? new Buf());
    return yield* super.perform(form, strategy, given, dev, rw, checkedMinphys(minphys), uio);
  }
}

function checkedMinphys(minphys: Minphys): Minphys {
  return (bp) => {
    const asked = bp.b_bcount;
    minphys(bp);
    if (!(bp.b_bcount > 0 && bp.b_bcount <= asked)) throw new BrokenRule('minphys', bp);
  };
}
