// The life of one transfer, whoever owns its buf: `strategy` hands it to a driver, the driver ends it with
// `biodone`, and the owner either waits in `biowait` or, with B_ASYNC, has already walked away.
import { B_ASYNC, B_DONE, B_ERROR, B_PHYS, B_READ, B_WANTED, type Buf, major } from './buf.ts';
import { EIO } from './errno.ts';
import type { BlockCounts, BlockEvents, CacheEvent } from './events.ts';
import { type BlockHost, type Driver, PRIBIO, type Strategy, type Task } from './host.ts';
import { PROFILES, type Profile } from './profiles.ts';
import { BrokenRule, Loan } from './rules.ts';
import { type BlockSettings, checkBlockSettings, DEFAULT_BLOCK_SETTINGS } from './settings.ts';

export abstract class Transfers {
  /** The block device switch: a driver for each major number. */
  readonly bdevsw: (Driver | undefined)[] = [];
  readonly counts: BlockCounts = {
    'bio.hit': 0,
    'bio.miss': 0,
    'bio.readahead': 0,
    'bio.evict': 0,
    'bio.delay': 0,
    reads: 0,
    writes: 0,
    errors: 0,
  };
  private chosen = DEFAULT_BLOCK_SETTINGS;
  /** The bufs that drivers hold. */
  protected readonly inProgress: Set<Buf> = new Set();

  constructor(readonly host: BlockHost) {}

  get settings(): BlockSettings {
    return this.chosen;
  }

  get profile(): Profile {
    return PROFILES[this.chosen.profile];
  }

  /** Takes effect at once. A value that is not allowed is an InputError, and changes nothing. */
  configure(changes: Partial<BlockSettings>): void {
    const { profile = this.chosen.profile, raflg = this.chosen.raflg, maxphys = this.chosen.maxphys } = changes;
    checkBlockSettings({ profile, raflg, maxphys });
    this.chosen = { profile, raflg, maxphys };
  }

  abstract brelse(bp: Buf): void;

  /**
   * Hands a busy buf to a strategy routine: by default, that of its device. The transfer may be over before this
   * returns. A driver that sits on top of another passes its buf down the same way.
   */
  strategy(bp: Buf, routine?: Strategy): void {
    const loan = new Loan(bp);
    const { buf } = loan;
    const driver = this.bdevsw[major(buf.b_dev)];
    if (!routine && !driver) throw new BrokenRule('no such driver', buf);
    if (!loan.outer) this.begin(buf);
    if (routine) routine(loan.view);
    else driver?.strategy(loan.view);
  }

  /** The driver's last act on a buf, from its strategy routine or from an interrupt. */
  biodone(given: Buf): void {
    const loan = Loan.of(given);
    const bp = loan?.buf ?? given;
    if (loan?.ended || bp.b_flags & B_DONE) throw new BrokenRule('completed twice', bp);
    this.host.charge('biodone');

    const callback = bp.b_iodone;
    if (callback) {
      if (this.profile.clearsIodone) bp.b_iodone = null;
      // The buf goes back to whoever set the routine. Nothing else happens until that one calls biodone in turn.
      const goesToLender = loan?.lenderIodone === callback;
      if (goesToLender) loan.ended = true;
      if (goesToLender && !loan.outer) this.end(bp);
      callback(goesToLender ? loan.lent : given);
      return;
    }

    for (let each = loan; each; each = each.outer) each.ended = true;
    this.end(bp);
    bp.b_flags |= B_DONE;
    if (bp.b_flags & B_ASYNC && bp.inCache) this.brelse(bp);
    else {
      bp.b_flags &= ~B_WANTED;
      this.host.wakeup(bp);
    }
  }

  /** Sleeps until the transfer is over, and gives its error or 0. The buf is still the caller's. */
  *biowait(bp: Buf, message = 'biowait', priority: number = PRIBIO): Task<number> {
    const { host } = this;
    host.charge('biowait');
    // An interrupt between the test and the sleep would wake nobody, and the sleep would never end.
    const level = host.splbio();
    while (!(bp.b_flags & B_DONE)) yield* host.sleep(bp, priority, message);
    host.splx(level);
    return this.geterror(bp);
  }

  /** Gives the buf's error or 0, and posts an error in the running process's u_error. */
  geterror(bp: Buf): number {
    const error = errorOf(bp);
    if (error) this.host.curproc.u_error = error;
    return error;
  }

  /** V6's name for biodone. */
  iodone(bp: Buf): void {
    this.biodone(bp);
  }

  /** V6's name for biowait. */
  iowait(bp: Buf): Task<number> {
    return this.biowait(bp);
  }

  protected note(type: CacheEvent, bp: Buf): void {
    const { trace } = this.host;
    this.counts[type]++;
    if (trace.active) trace.emit(type, identity(bp));
  }

  private begin(bp: Buf): void {
    const { counts, host } = this;
    if (this.inProgress.has(bp)) throw new BrokenRule('transfer in progress', bp);
    this.inProgress.add(bp);
    const has = (flag: number): boolean => (bp.b_flags & flag) !== 0;
    counts[has(B_READ) ? 'reads' : 'writes']++;
    bp.b_flags &= ~(B_DONE | B_ERROR);
    bp.b_error = bp.b_resid = 0;
    bp.b_request = counts.reads + counts.writes;
    if (!host.trace.active) return;
    const kind = { read: has(B_READ), bytes: bp.b_bcount, async: has(B_ASYNC), phys: has(B_PHYS) };
    host.trace.emit('bio.queue', { request: bp.b_request, ...identity(bp), ...kind });
  }

  private end(bp: Buf): void {
    const { trace } = this.host;
    if (!this.inProgress.delete(bp)) return;
    const error = errorOf(bp);
    if (error) this.counts.errors++;
    if (trace.active) trace.emit('bio.done', { request: bp.b_request, ...identity(bp), error, resid: bp.b_resid });
  }
}

function errorOf(bp: Buf): number {
  return bp.b_flags & B_ERROR ? bp.b_error || EIO : 0;
}

function identity(bp: Buf): BlockEvents[CacheEvent] {
  return { dev: bp.b_dev, block: bp.b_blkno, buffer: bp.name, pid: bp.b_proc?.pid ?? 0 };
}
