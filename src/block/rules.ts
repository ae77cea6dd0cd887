// The rules of the block layer. Breaking one would silently corrupt a real kernel; here it stops the run at once.
// checked.ts applies them.
import { RunFailure } from '../common/errors.ts';
import { type Buf, describeBuf } from './buf.ts';

const RULES = {
  'use after biodone': 'a driver must not touch a buf once it has called biodone',
  'hash links': 'b_forw and b_back of a cache buffer belong to the cache; a driver may use av_forw and av_back',
  'cache identity': 'the cache finds a buffer by b_dev and b_blkno, so a driver must not change them',
  'released twice': 'only the owner of a busy buffer may release or write it, once',
  'completed twice': 'biodone is called once for each call of strategy',
  'transfer in progress': 'a buf belongs to its driver from strategy until biodone',
  'not a cache buffer': 'only what getblk, bread or breada gave may be given back to the cache',
  'no such driver': 'the major number must be one that has a driver',
  direction: 'the direction of a transfer is B_READ or B_WRITE',
  minphys: 'minphys may lower b_bcount, but must leave it above 0',
} as const;

export type Rule = keyof typeof RULES;

export class BrokenRule extends RunFailure {
  override readonly name: string = 'BrokenRule';

  constructor(
    readonly rule: Rule,
    bp: Buf,
  ) {
    super(`broken rule "${rule}" on ${describeBuf(bp)}: ${RULES[rule]}`);
  }
}

/**
 * A driver's right to use a buf, from strategy until biodone. The driver is given `view`, a Proxy that behaves as the
 * buf does, but throws BrokenRule if the driver touches a field that is not its own, or any field after the loan has
 * ended. The lender is whoever called strategy: the buf's owner, or another driver that passes the buf down.
 */
export class Loan {
  private static readonly byView = new WeakMap<Buf, Loan>();
  /** The buf itself, however many drivers have passed it on. */
  readonly buf: Buf;
  readonly view: Buf;
  /** The loan that the lender has, if the lender is a driver too. */
  readonly outer: Loan | undefined;
  /** b_iodone as the lender left it. If it is different at biodone, the driver has set a routine of its own. */
  readonly lenderIodone: Buf['b_iodone'];
  ended = false;

  /** The loan that `bp` is the view of. Undefined for a real buf. */
  static of(bp: Buf): Loan | undefined {
    return Loan.byView.get(bp);
  }

  /** `lent` is what the lender passed to strategy: the buf itself, or the lender's own view of it. */
  constructor(readonly lent: Buf) {
    this.outer = Loan.of(lent);
    this.buf = this.outer?.buf ?? lent;
    this.lenderIodone = lent.b_iodone;
    this.view = new Proxy(this.buf, {
      get: (buf, member) => {
        this.check(member);
        return buf[member as keyof Buf];
      },
      set: (buf, member, value) => {
        this.check(member);
        if (buf.inCache && (member === 'b_dev' || member === 'b_blkno')) throw new BrokenRule('cache identity', buf);
        return Reflect.set(buf, member, value);
      },
    });
    Loan.byView.set(this.view, this);
  }

  private check(member: string | symbol): void {
    if (this.ended) throw new BrokenRule('use after biodone', this.buf);
    if (this.buf.inCache && (member === 'b_forw' || member === 'b_back')) throw new BrokenRule('hash links', this.buf);
  }
}
