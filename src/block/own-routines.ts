// A user's own getblk, brelse, bread, breada, biowait or physio, in place of those of bio.ts and physio.ts.
//
// The user writes only the algorithm. Emulated time, the trace and the replacement policy's news are added here, around
// each routine and each tool. So are the rules: audit.ts stops a routine before it can lose or misplace data.
import { quote, RunFailure } from '../common/errors.ts';
import { Audit, type CacheParts } from './audit.ts';
import { B_ASYNC, B_DELWRI, B_ERROR, type Buf, type Direction, NODEV } from './buf.ts';
import { checkHooks, checkNames } from './checks.ts';
import type { BlockEvents } from './events.ts';
import { type BlockWork, PRIBIO, type Task } from './host.ts';
import type { Uio } from './physio.ts';
import { type Supervisor, supervisorOf } from './supervisor.ts';

/** Each has the contract of the routine of that name in bio.ts. */
export interface BlockRoutines {
  getblk(dev: number, blkno: number): Task<Buf>;
  brelse(bp: Buf): void;
  bread(dev: number, blkno: number): Task<Buf>;
  breada(dev: number, blkno: number, rablkno: number, ...further: number[]): Task<Buf>;
  biowait(bp: Buf): Task<number>;
  /** A whole raw transfer. Returns 0 or an error. */
  physio(dev: number, rw: Direction, uio: Uio): Task<number>;
}

const ROUTINES = ['getblk', 'brelse', 'bread', 'breada', 'biowait', 'physio'] as const;

/** What a user's routines work with. Its getblk and the rest are the user's own, where there are any. */
export interface BlockTools extends Omit<BlockRoutines, 'physio'> {
  /** The bytes in a block. */
  readonly bsize: number;
  /** The free list. It is also the channel on which to sleep for a free buffer. */
  readonly free: {
    /** Set by a process that sleeps for a free buffer. */
    wanted: boolean;
    readonly oldest: Buf | null;
    remove(bp: Buf): void;
    addNewest(bp: Buf): void;
    addOldest(bp: Buf): void;
  };
  /** The free buffer that the `replace` setting would reuse for this block, or null if none is free. */
  victim(dev: number, blkno: number): Buf | null;
  /** The buffer that holds the block, busy or free, or null. */
  find(dev: number, blkno: number): Buf | null;
  incore(dev: number, blkno: number): boolean;
  /** Gives a buffer to another block, or with NODEV to none. It changes no flag. */
  rehash(bp: Buf, dev: number, blkno: number): void;
  bawrite(bp: Buf): void;
  /** Hands a buf to its driver. */
  strategy(bp: Buf): void;
  /** Returns the buf's error or 0, and reports an error to the running process. */
  geterror(bp: Buf): number;
  /** Lowers b_bcount to what one transfer may move. */
  minphys(bp: Buf): void;
  sleep(channel: object): Task;
  wakeup(channel: object): void;
  splbio(): number;
  splx(level: number): void;
}

export interface OwnBlockLayer {
  readonly name: string;
  /** Called once, as the cache is made. Returns the routines that are to be replaced. */
  attach(tools: BlockTools): Partial<BlockRoutines>;
}

/** What a tool yields. Anything else that a routine yields is a mistake. */
class Asleep {
  constructor(readonly value: unknown) {}
}

function* asTool<Result>(task: Task<Result>): Task<Result> {
  for (let step = task.next(); ; step = task.next()) {
    if (step.done) return step.value;
    yield new Asleep(step.value);
  }
}

function* asRoutine<Result>(name: string, task: Task<Result> | undefined): Task<Result> {
  if (typeof task?.next !== 'function') throw new RunFailure(`${name} may sleep, so write it as function* ${name}`);
  for (let step = task.next(); ; step = task.next()) {
    if (step.done) return step.value;
    if (!(step.value instanceof Asleep)) throw new RunFailure(`${name} has a yield without its *`);
    yield step.value.value;
  }
}

export class OwnRoutines {
  readonly audit: Audit;
  /** The user's routines, wrapped. */
  readonly routines: Partial<BlockRoutines>;
  private readonly supervisor: Supervisor;
  /** The processes whose present read has been counted, as a hit or a miss. */
  private readonly counted = new WeakSet<object>();

  constructor(
    private readonly cache: CacheParts,
    own: OwnBlockLayer,
  ) {
    this.audit = new Audit(cache);
    this.supervisor = supervisorOf(checkHooks('block layer', own, ['attach']));
    this.routines = this.supervisor.call(() => {
      const given = own.attach(this.supervisor.tools(this.tools())) ?? {};
      checkNames(`a routine that attach of ${quote(own.name)} returns`, given, ROUTINES);
      checkHooks('what is attached by', { ...given, name: own.name }, ROUTINES);
      const wrapped = this.wrap(given);
      return Object.fromEntries(ROUTINES.flatMap((name) => (given[name] ? [[name, wrapped[name]]] : [])));
    });
  }

  /** Hears each event of the cache. */
  noted(event: keyof BlockEvents, bp: Buf): void {
    if (event === 'bio.hit' || event === 'bio.miss') this.counted.add(this.cache.bio.host.curproc);
    this.audit.noted(event, bp);
  }

  private wrap(own: Partial<BlockRoutines>): BlockRoutines {
    const { audit, cache, counted, supervisor } = this;
    const { host } = cache.bio;
    const run = <Result>(name: BlockWork, start: () => Task<Result> | undefined, check: (result: Result) => void) =>
      supervisor.run(
        (function* (): Task<Result> {
          host.charge(name);
          const level = audit.priority.level();
          const result = yield* asRoutine(name, start());
          audit.priority.checkLevel(name, level);
          check(result);
          return result;
        })(),
      );
    const read = (name: BlockWork, dev: number, blkno: number, start: () => Task<Buf> | undefined): Task<Buf> => {
      counted.delete(host.curproc);
      return run(name, start, (bp) => {
        audit.read(name, bp, dev, blkno);
        if (!counted.has(host.curproc)) cache.note('bio.hit', bp);
      });
    };
    return {
      getblk: (dev, blkno) =>
        run(
          'getblk',
          () => own.getblk?.(dev, blkno),
          (bp) => {
            if (audit.gotten(bp, dev, blkno) === 'found') cache.bio.replacement.found?.(bp);
          },
        ),
      bread: (dev, blkno) => read('bread', dev, blkno, () => own.bread?.(dev, blkno)),
      breada: (dev, blkno, ...ahead) => read('breada', dev, blkno, () => own.breada?.(dev, blkno, ...ahead)),
      biowait: (bp) =>
        run(
          'biowait',
          () => own.biowait?.(bp),
          () => audit.waited(bp),
        ),
      physio: (dev, rw, uio) => {
        const request = audit.beginRaw(dev, rw, uio);
        return run(
          'physio',
          () => own.physio?.(dev, rw, request.uio),
          (error) => audit.endRaw(request, error),
        );
      },
      brelse: (bp) =>
        supervisor.call(() => {
          host.charge('brelse');
          const level = audit.priority.level();
          // The user's brelse has one sign of data that is not the block's, B_ERROR, and an end of file counts as that.
          if (bp.b_flags & B_ERROR || bp.b_resid !== 0) bp.b_flags = (bp.b_flags | B_ERROR) & ~B_DELWRI;
          bp.b_resid = 0;
          own.brelse?.(bp);
          audit.priority.checkLevel('brelse', level);
          audit.released(bp);
        }),
    };
  }

  private tools(): BlockTools {
    const { audit, cache } = this;
    const { bio, free, chains } = cache;
    const { host } = bio;
    const freeList: BlockTools['free'] = {
      get wanted(): boolean {
        return free.wanted;
      },
      set wanted(wanted: boolean) {
        free.wanted = wanted;
      },
      get oldest(): Buf | null {
        return free.oldest;
      },
      remove: (bp) => {
        free.remove(audit.leavingFreeList(bp));
        bp.b_proc = host.curproc;
      },
      addNewest: (bp) => free.addNewest(audit.joiningFreeList(bp)),
      addOldest: (bp) => free.addOldest(audit.joiningFreeList(bp)),
    };
    const channelOf = (channel: object): object => {
      if (typeof channel !== 'object' || !channel) throw new RunFailure('a channel is an object, such as a buf');
      return channel === freeList ? free : channel;
    };
    const waitMessage = (channel: object): string => {
      const { place } = this.supervisor;
      return `${channel === freeList ? 'a free buffer' : 'sleep'}${place ? ` at ${place}` : ''}`;
    };
    return {
      bsize: bio.bsize,
      free: freeList,
      victim: (dev, blkno) => cache.victim(dev, blkno),
      find: (dev, blkno) => chains.find(dev, blkno),
      incore: (dev, blkno) => bio.incore(dev, blkno),
      rehash: (bp, dev, blkno) => {
        // A routine other than getblk can only be making the buffer hold no block.
        if (audit.rehashing(bp, dev, blkno) === 'reused') cache.reuse(bp, dev, blkno);
        else chains.rehash(bp, NODEV, 0);
      },
      getblk: (dev, blkno) => asTool(audit.borrowing(bio.getblk(dev, blkno))),
      bread: (dev, blkno) => asTool(bio.bread(dev, blkno)),
      breada: (dev, blkno, ...ahead) => asTool(bio.breada(dev, blkno, ...ahead)),
      biowait: (bp) => asTool(bio.biowait(audit.checkBuf('biowait', bp))),
      brelse: (bp) => bio.brelse(audit.checkBuf('brelse', bp)),
      bawrite: (bp) => bio.bawrite(audit.writing(bp)),
      strategy: (bp) => {
        audit.starting(bp);
        if (bp.inCache) cache.note(bp.b_flags & B_ASYNC ? 'bio.readahead' : 'bio.miss', bp);
        bio.strategy(bp);
      },
      geterror: (bp) => bio.geterror(bp),
      minphys: (bp) => {
        bp.b_bcount = Math.min(bp.b_bcount, bio.settings.maxphys);
      },
      sleep: (channel) => asTool(host.sleep(channelOf(channel), PRIBIO, waitMessage(channel))),
      wakeup: (channel) => host.wakeup(channelOf(channel)),
      splbio: () => audit.priority.raised(host.splbio()),
      splx: (level) => host.splx(audit.priority.lowering(level)),
    };
  }
}
