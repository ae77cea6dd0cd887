// Puts a list of references through the block layer and a disk, with no PDP-11.
//
// The counts are a textbook's, because no buffer is ever busy when a victim is chosen. Each transfer is completed at
// once, and only its time is kept for the reader to wait for. A dirty victim is written and then reused, where V6 would
// pass on to another.

import type { BlockOptions } from '../../block/bio.ts';
import { B_DELWRI, B_READ, type BlockProcess, BSIZE, type Buf, NODEV } from '../../block/buf.ts';
import { Deadlock } from '../../block/deadlock.ts';
import type { BlockHost, Task } from '../../block/host.ts';
import { ReadAhead } from '../../block/read-ahead.ts';
import { LRU, type Replacement } from '../../block/replacement.ts';
import { FEWEST_BUFFERS } from '../../block/settings.ts';
import { TracedBlockLayer } from '../../block/traced.ts';
import type { DriveType } from '../../devices/disk/drive-type.ts';
import { MILLISECOND, SECOND } from '../../unibus/clock.ts';
import type { Readings } from '../measures.ts';
import { ratio } from '../meter.ts';
import { ReplayDisks } from './disks.ts';
import { Optimal } from './opt.ts';
import type { References } from './references.ts';

export interface ReplayOptions {
  readonly cache: BlockOptions & { readonly nbuf: number; readonly bsize: number };
  /** Belady's policy, in place of the cache's. */
  readonly optimal: boolean;
  readonly disk: DriveType;
  /** How a changed block is given back. */
  readonly write: 'bdwrite' | 'bawrite' | 'bwrite';
  /** Milliseconds of computing after each reference. */
  readonly work: number;
}

/** A kernel of one process, which never needs to sleep. */
class ReplayHost implements BlockHost {
  readonly memory: BlockHost['memory'];
  readonly curproc: BlockProcess = { pid: 1, u_error: 0, u_lblkno: undefined };
  readonly trace = { active: false, emit: (): void => {} };

  constructor(bytes: number) {
    this.memory = { bytes: new Uint8Array(bytes), writeBytes: () => {} };
  }

  sleep(channel: object, _priority: number, waitMessage: string): Task {
    throw new Deadlock([{ pid: 1, name: 'replay', channel, waitMessage }]);
  }

  wakeup(): void {}

  splbio(): number {
    return 0;
  }

  splx(): void {}

  charge(): void {}
}

class Replay {
  /** The reader's time, in nanoseconds. */
  now = 0;
  usedAhead = 0;
  readonly bio: TracedBlockLayer;
  readonly disks: ReplayDisks;
  private readonly optimal: Optimal | undefined;
  /** By buffer: when its read ends, if no reference has waited for that yet. */
  private readonly readEnds: Float64Array;

  constructor(
    private readonly references: References,
    private readonly options: ReplayOptions,
  ) {
    const { cache, optimal, disk } = options;
    const nbuf = Math.max(cache.nbuf, FEWEST_BUFFERS);
    this.bio = new TracedBlockLayer(new ReplayHost(nbuf * cache.bsize), { ...cache, nbuf });
    this.disks = new ReplayDisks(disk, cache.bsize);
    this.readEnds = new Float64Array(nbuf);
    this.optimal = optimal ? new Optimal(references, cache.bsize / BSIZE) : undefined;
    // The block layer makes at least two buffers. For a cache of one, the other is kept busy, and there is no choice.
    if (cache.nbuf < nbuf) this.bio.getblk(NODEV).next();
    this.bio.replacement = this.writingVictims(cache.nbuf < nbuf ? LRU : (this.optimal ?? this.bio.replacement));
    this.bio.bdevsw[0] = { strategy: (bp) => this.strategy(bp) };
  }

  *run(): Task {
    const { bio, optimal, readEnds } = this;
    const { blocks, devices, writes, times } = this.references;
    const { write, work } = this.options;
    const sectors = bio.bsize / BSIZE;
    const readers: ReadAhead[] = [];
    const firstTime = times?.find((ms) => !Number.isNaN(ms)) ?? 0;
    for (let index = 0; index < blocks.length; index++) {
      const dev = devices[index];
      const blkno = Math.floor(blocks[index] / sectors);
      const due = times ? Math.round((times[index] - firstTime) * MILLISECOND) : 0;
      if (due > this.now) this.now = due;
      if (optimal) optimal.position = index;
      const misses = bio.counts['bio.miss'];
      let bp: Buf;
      // A write of a whole block needs no read.
      if (writes[index] && sectors === 1) bp = yield* bio.getblk(dev, blkno);
      else if (!bio.settings.raflg) bp = yield* bio.bread(dev, blkno);
      else {
        readers[dev] ??= new ReadAhead(bio);
        bp = yield* readers[dev].read(dev, blkno);
      }
      const slot = bp.b_addr / bio.bsize;
      if (readEnds[slot] > 0 && bio.counts['bio.miss'] === misses && !writes[index]) this.usedAhead++;
      this.now = Math.max(this.now, readEnds[slot]);
      readEnds[slot] = 0;
      if (!writes[index]) bio.brelse(bp);
      else if (write !== 'bwrite') bio[write](bp);
      else {
        yield* bio.bwrite(bp);
        this.now = this.disks.freeAt;
      }
      this.now += Math.round(work * MILLISECOND);
    }
    bio.bflush();
  }

  private strategy(bp: Buf): void {
    const read = (bp.b_flags & B_READ) !== 0;
    const end = this.disks.transfer(bp.b_dev, bp.b_blkno, read, this.now);
    if (read) this.readEnds[bp.b_addr / this.bio.bsize] = end;
    this.bio.biodone(bp);
  }

  /** The policy, but with a dirty victim written before getblk sees it. The reader waits for that. */
  private writingVictims(policy: Replacement): Replacement {
    return {
      name: policy.name,
      found: policy.found?.bind(policy),
      filled: (bp, evicted) => {
        this.readEnds[bp.b_addr / this.bio.bsize] = 0;
        policy.filled?.(bp, evicted);
      },
      victim: (free, wanted) => {
        const bp = policy.victim(free, wanted) as Buf;
        if (bp.b_flags & B_DELWRI) {
          this.now = this.disks.transfer(bp.b_dev, bp.b_blkno, false, this.now);
          bp.b_flags &= ~B_DELWRI;
        }
        return bp;
      },
    };
  }
}

export function replay(references: References, options: ReplayOptions): Readings {
  const run = new Replay(references, options);
  run.run().next();
  const { 'bio.hit': hits, 'bio.miss': misses, 'bio.readahead': readAheads } = run.bio.counts;
  const { reads, writes, seeking, rotating, freeAt } = run.disks;
  return {
    references: references.blocks.length,
    diskReads: reads,
    diskWrites: writes,
    hitRate: ratio(100 * hits, hits + misses),
    seconds: Math.max(run.now, freeAt) / SECOND,
    meanSeek: ratio(seeking / MILLISECOND, reads + writes),
    meanRotation: ratio(rotating / MILLISECOND, reads + writes),
    readAheads,
    usedAhead: ratio(100 * run.usedAhead, readAheads),
    wasted: readAheads - run.usedAhead,
  };
}
