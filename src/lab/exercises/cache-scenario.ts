// Scenarios in which processes use the buffer cache. Whatever else a scenario expects, every read must give the latest
// data, no valid block may be read again, every change must reach the disk, and every buffer must come back.
import { B_BUSY, B_ERROR, BSIZE, type Buf, NODEV } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import type { BlockRoutines } from '../../block/own-routines.ts';
import type { Random } from '../random.ts';
import { DEV, DISK_BLOCKS, type Transfer } from './model-disk.ts';
import { type KernelOptions, ModelKernel } from './model-kernel.ts';
import { describeBuffer } from './narrated-layer.ts';
import { capitalised, type Scenario, type Trial } from './trial.ts';

type Write = 'bwrite' | 'bawrite' | 'bdwrite';
/** One thing that a process does. */
export type Action = (run: CacheRun) => Task;

export interface CachePlan extends KernelOptions {
  readonly name: string;
  readonly setup: string;
  /** What each process does. */
  readonly processes: readonly (readonly Action[])[];
  /** Called just before the slow block's transfer ends, and after the whole run. */
  beforeSlowEnds?(run: CacheRun): void;
  atEnd?(run: CacheRun): void;
}

export class CacheRun extends ModelKernel {
  /** The processes that are in a call of bread or breada, and the block that each wants. */
  readonly reading = new Map<string, number>();
  /** The byte that fills each block that has been changed. */
  private readonly latest = new Map<number, number>();
  private changes = 0;
  /** The block of which each buffer has a good copy from the disk. */
  private readonly copies = new Map<string, number>();
  /** The process that had the buffer of each read that has failed, and not yet been reported. */
  private readonly failedReads = new Map<number, number | undefined>();

  constructor(
    trial: Trial,
    routines: readonly (keyof BlockRoutines)[],
    private readonly plan: CachePlan,
  ) {
    super(trial, routines, plan);
    this.disk.onStart = (transfer) => this.checkNeeded(transfer);
    this.disk.onEnd = ({ bp, read, block }, failed) => {
      if (failed || bp.b_resid !== 0) this.copies.delete(bp.name);
      else this.copies.set(bp.name, block);
      if (failed && read) this.failedReads.set(block, bp.b_proc?.pid);
      if (failed && !read) this.latest.set(block, this.disk.block(block)[0]);
      if (block === plan.slow) plan.beforeSlowEnds?.(this);
    };
    this.trace.active = true;
    this.trace.emit = (type, fields) => {
      if (type === 'bio.evict') this.copies.delete(fields.buffer);
    };
  }

  /** The blocks that the disk has been asked to read, in order. */
  get reads(): number[] {
    return this.disk.asked.flatMap(({ read, block }) => (read ? block : []));
  }

  override run(): void {
    for (const actions of this.plan.processes) this.spawn(() => this.perform(actions));
    super.run();
    this.trial.actor = 'kernel';
    this.checkAllFree();
    this.plan.atEnd?.(this);
    if (this.latest.size === 0) return;
    this.trial.note('writes out every dirty buffer');
    this.bio.bflush();
    super.run();
    this.checkAllWritten();
  }

  /** Calls bread, or breada if there is an `ahead`, and checks what comes back. */
  *read(block: number, ahead?: readonly number[]): Task<Buf> {
    const { trial, bio, curproc } = this;
    const [rablkno, ...further] = ahead ?? [];
    trial.note(ahead ? `calls breada(dev, ${[block, ...ahead].join(', ')})` : `calls bread for block ${block}`);
    curproc.u_error = 0;
    this.reading.set(curproc.name, block);
    const bp = yield* ahead ? bio.breada(DEV, block, rablkno, ...further) : bio.bread(DEV, block);
    this.reading.delete(curproc.name);
    const who = capitalised(curproc.name);
    const failed = (bp.b_flags & B_ERROR) !== 0;
    const mayFail = this.failedReads.get(block) === curproc.pid;
    if (failed && mayFail) this.failedReads.delete(block);
    if (failed ? !mayFail : curproc.u_error !== 0) {
      const story = `${who} was told of an error, but its own read of block ${block} did not fail. An error belongs only to the process that asked for that transfer and waited for it.`;
      trial.fail('is told of an error', story);
    }
    if (failed && curproc.u_error === 0) {
      const story = `The read of block ${block} failed, and ${curproc.name} was not told. biowait reports an error, by calling geterror.`;
      trial.fail('is not told of the error', story);
    }
    const expected = this.latest.get(block) ?? block;
    if (!failed && block < DISK_BLOCKS && (bp.b_data[0] !== expected || bp.b_data[BSIZE - 1] !== expected)) {
      const story = `${who} was given ${describeBuffer(bp)}, but the data in it is not the latest of that block. A buffer's data must be kept for as long as it has B_DONE.`;
      trial.fail('is given the wrong data', story);
    }
    trial.note(`has ${describeBuffer(bp)}${failed ? ', with B_ERROR' : ''}`);
    return bp;
  }

  release(bp: Buf): void {
    this.trial.note(`calls brelse for ${describeBuffer(bp)}`);
    this.bio.brelse(bp);
  }

  /** Fills the buffer with new data, and gives it back. */
  *write(bp: Buf, how: Write): Task {
    const byte = DISK_BLOCKS + ++this.changes;
    bp.b_data.fill(byte);
    this.latest.set(bp.b_blkno, byte);
    this.trial.note(`changes ${describeBuffer(bp)}, and calls ${how}`);
    if (how === 'bwrite') yield* this.bio.bwrite(bp);
    else this.bio[how](bp);
  }

  private *perform(actions: readonly Action[]): Task {
    for (const action of actions) yield* action(this);
  }

  private checkNeeded({ bp, read, block }: Transfer): void {
    if (!read || this.copies.get(bp.name) !== block) return;
    const story = `Block ${block} was read from the disk again, although ${bp.name} had it already. A buffer that holds its block keeps B_DONE, and then needs no transfer.`;
    this.trial.fail('has started a needless read', story);
  }

  private checkAllFree(): void {
    const lost = this.bio.buffers.find((bp) => !bp.onFreeList || bp.b_flags & B_BUSY);
    if (!lost) return;
    const story = `Every process has finished, but ${describeBuffer(lost)} has not come back to the free list. Each buffer that is taken must be released: by brelse, or at the end of a transfer that has B_ASYNC.`;
    this.trial.fail(`finds that ${describeBuffer(lost)} was never released`, story);
  }

  private checkAllWritten(): void {
    for (const [block, byte] of this.latest) {
      if (this.disk.block(block)[0] === byte) continue;
      const story = `The last change to block ${block} never reached the disk. A dirty buffer keeps its data and B_DELWRI until it has been written.`;
      this.trial.fail(`finds old data in block ${block}`, story, { actor: 'kernel', line: undefined });
    }
  }
}

export const cacheScenario = (routines: readonly (keyof BlockRoutines)[], plan: CachePlan): Scenario => ({
  name: plan.name,
  setup: plan.setup,
  run: (trial) => new CacheRun(trial, routines, plan).run(),
});

/** Reads a block, with breada if any `ahead` is given, and releases it. */
export const reads = (block: number, ...ahead: number[]): Action =>
  function* (run) {
    run.release(yield* run.read(block, ahead.length > 0 ? ahead : undefined));
  };

/** Reads a block, and keeps it while the other processes have a turn. */
export const holds = (block: number): Action =>
  function* (run) {
    const bp = yield* run.read(block);
    yield;
    run.release(bp);
  };

/** Reads a block and changes it. */
export const changes = (block: number, how: Write): Action =>
  function* (run) {
    const bp = yield* run.read(block);
    if (bp.b_flags & B_ERROR) run.release(bp);
    else yield* run.write(bp, how);
  };

/** Writes a whole block, without reading it. */
export const writes = (block: number, how: Write): Action =>
  function* (run) {
    run.trial.note(`calls getblk for block ${block}`);
    yield* run.write(yield* run.bio.getblk(DEV, block), how);
  };

/** Takes a buffer for scratch use, and keeps it while the other processes have a turn. */
export const borrows: Action = function* (run) {
  run.trial.note('calls getblk with NODEV');
  const bp = yield* run.bio.getblk(NODEV);
  bp.b_data.fill(0);
  yield;
  run.release(bp);
};

const WRITES: readonly Write[] = ['bdwrite', 'bdwrite', 'bawrite', 'bwrite'];
const RANDOM_BLOCKS = 6;

/** Two or three processes at work on a few blocks. */
export function randomPlan(random: Random, readsAhead: boolean): CachePlan {
  const count = 2 + random.below(2);
  // A process in breada holds one buffer while it waits for another, so there must be more buffers than processes.
  const nbuf = (readsAhead ? count + 1 : 2) + random.below(2);
  const anyBlock = (): number => 1 + random.below(RANDOM_BLOCKS);
  const anyAction = (): Action => {
    const [block, how] = [anyBlock(), WRITES[random.below(WRITES.length)]];
    const ahead = readsAhead
      ? [reads(block, block + 1), reads(block, block + 1), reads(block, block + 1, block + 2)]
      : [];
    const actions = [reads(block), holds(block), changes(block, how), writes(block, how), borrows, ...ahead];
    return actions[random.below(actions.length)];
  };
  const failing = random.below(3) === 0 ? [anyBlock()] : [];
  const fault = failing.length > 0 ? `, and the first transfer of block ${failing[0]} fails` : '';
  return {
    name: 'random work',
    setup: `${count === 2 ? 'Two' : 'Three'} processes read and write a few blocks at random, through ${nbuf} buffers${fault}.`,
    nbuf,
    failing,
    instant: random.below(10) === 0,
    processes: Array.from({ length: count }, () => Array.from({ length: 2 + random.below(3) }, anyAction)),
  };
}
