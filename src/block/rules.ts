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
  minphys: 'minphys may lower b_bcount, but must leave a whole number of blocks, and at least one',
  'b_iodone not restored': 'a b_iodone routine must put the old value of b_iodone back before it calls biodone',
  // The rest are for a user's own routines.
  'not free': 'only a buffer that is on the free list can be taken off it',
  'not taken': 'a buffer that is in use has B_BUSY and is off the free list',
  'not released': 'brelse must clear B_BUSY and B_ASYNC, and put the buffer on the free list',
  'two owners': 'a busy buffer belongs to one process, and any other must sleep until it is released',
  'two buffers': 'a block has at most one buffer, so look for it first, and again after every sleep',
  'wrong block': 'this is not the block that was asked for; after a sleep, a buffer may hold another',
  'block changed': 'only rehash may change b_dev and b_blkno, or the block cannot be found',
  'dirty data lost': 'a dirty buffer keeps its block, B_DELWRI and B_DONE until it has been written',
  'stale data': "a buffer's flags must not be left from its last block, and one whose transfer failed holds no block",
  'data changed': "a buffer's data belongs to its block, so getblk and brelse must leave b_data as it is",
  'not read': 'the buffer must have the block in it: unless B_DONE is set, read it and wait',
  'whole block': 'b_bcount of a cache buffer is the size of a block',
  'stray write': 'only changed data is written, by bawrite; a read needs B_READ',
  'not waited for': 'a transfer is not over until B_DONE is set, so wait for that before going on',
  'raw request': 'a raw transfer has the device and the direction that physio was asked for',
  'not locked': 'b_addr is the physical address that vslock returned, and all b_bcount bytes from there must be locked',
  'raw piece': "a piece lies within one segment of the request, and b_blkno moves on in step with the memory's address",
} as const;

export type Rule = keyof typeof RULES;

export class BrokenRule extends RunFailure {
  override readonly name: string = 'BrokenRule';
  /** @internal The buf, as it was then. */
  readonly buf: string;

  constructor(
    readonly rule: Rule,
    bp: Buf,
  ) {
    super(`broken rule "${rule}" on ${describeBuf(bp)}: ${RULES[rule]}`);
    this.buf = describeBuf(bp);
  }

  /** @internal The rule, as a sentence. A routine's or a field's name keeps its small letter. */
  get advice(): string {
    return `${RULES[this.rule].replace(/^(a|only|the|this)\b/, (word) => word[0].toUpperCase() + word.slice(1))}.`;
  }
}

/** A function that may sleep was called without `yield*`, so it did nothing. */
export class MissingYield extends RunFailure {
  override readonly name: string = 'MissingYield';

  constructor(routine: string, process: string) {
    super(
      `${routine} was called without yield* by ${process}, so it did nothing: it may sleep, so write yield* before it`,
    );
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
  /** The b_iodone routine that has been given this view, until b_iodone is set again. */
  calledIodone: Buf['b_iodone'] = null;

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
        return member === 'b_un' ? this.view : buf[member as keyof Buf];
      },
      set: (buf, member, value) => {
        this.check(member);
        if (buf.inCache && (member === 'b_dev' || member === 'b_blkno')) throw new BrokenRule('cache identity', buf);
        if (member === 'b_iodone') this.calledIodone = null;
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
