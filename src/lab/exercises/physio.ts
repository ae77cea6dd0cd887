// The checker of the exercise `physio`. block/raw-audit.ts holds each piece to the request; this judges the outcome.
import { B_BUSY, B_PHYS, B_READ, B_WRITE, BSIZE, type Direction } from '../../block/buf.ts';
import { RawIo } from '../../block/checked.ts';
import { EFAULT, EIO } from '../../block/errno.ts';
import type { Task } from '../../block/host.ts';
import { makeUio, type UserSpace } from '../../block/physio.ts';
import type { Random } from '../random.ts';
import { DEV, DISK_BLOCKS, type DiskOptions, type Transfer } from './model-disk.ts';
import { ModelKernel } from './model-kernel.ts';
import { type Checker, capitalised, type Scenario, type Trial } from './trial.ts';

const NBUF = 2;
const MAXPHYS = 2 * BSIZE;
/** A process has read-only text from address 0, and then its data. */
const DATA = 0o2000;
const SPACE_BYTES = 0o20000;
/** What a process's memory holds before a read. No block of the disk has it. */
const UNTOUCHED = 0o377;

type Segment = readonly [base: number, length: number];

interface Request {
  readonly rw: Direction;
  readonly block: number;
  readonly segments: readonly Segment[];
}

interface RawPlan extends DiskOptions {
  readonly name: string;
  readonly setup: string;
  /** What each process asks for. No two requests of a plan share a block. */
  readonly processes: readonly (readonly Request[])[];
}

const reads = (block: number, ...segments: Segment[]): Request => ({ rw: B_READ, block, segments });
const writes = (block: number, ...segments: Segment[]): Request => ({ rw: B_WRITE, block, segments });

const ERRORS: Readonly<Record<number, string>> = { [EIO]: 'EIO', [EFAULT]: 'EFAULT' };
const errorName = (error: number): string => ERRORS[error] ?? String(error);

class RawRun extends ModelKernel {
  private readonly raw = new RawIo(this.bio);
  /** By pid, for its present request: the transfers that it has started, and the first block of the one that failed. */
  private readonly progress = new Map<number, { transfers: number; failedAt?: number }>();

  constructor(trial: Trial, plan: RawPlan) {
    super(trial, ['physio'], { ...plan, nbuf: NBUF, maxphys: MAXPHYS, userBytes: plan.processes.length * SPACE_BYTES });
    const owners = new Map<Transfer, number>();
    this.disk.onStart = (transfer) => {
      owners.set(transfer, this.curproc.pid);
      this.checkPiece(transfer);
    };
    this.disk.onEnd = (transfer, failed) => {
      const progress = this.progress.get(owners.get(transfer) as number);
      if (progress && failed) progress.failedAt ??= transfer.block;
    };
    for (const [index, requests] of plan.processes.entries())
      this.spawn(() => this.perform(requests, NBUF * BSIZE + index * SPACE_BYTES));
  }

  private *perform(requests: readonly Request[], origin: number): Task {
    for (const request of requests) yield* this.transfer(request, origin);
  }

  private spaceAt(origin: number): UserSpace {
    return {
      dataStart: DATA,
      dataEnd: SPACE_BYTES,
      stackStart: SPACE_BYTES,
      stackEnd: SPACE_BYTES,
      useracc: (base, length, toWrite) => base >= (toWrite ? DATA : 0) && base + length <= SPACE_BYTES,
      vslock: (base, length) => {
        this.trial.note(`locks ${length} bytes at its address ${base.toString(8)}`);
        return origin + base;
      },
      vsunlock: (_, length) => this.trial.note(`unlocks ${length} bytes`),
    };
  }

  private checkPiece({ bp, bytes }: Transfer): void {
    const { trial } = this;
    const who = capitalised(trial.actor);
    const progress = this.progress.get(this.curproc.pid);
    if (progress) progress.transfers++;
    if (bytes > MAXPHYS) {
      const story = `${who} gave the driver ${bytes} bytes at once, and it can take only ${MAXPHYS}. minphys says how long a piece may be.`;
      trial.fail('has asked for too much', story);
    }
    if (bytes === 0)
      trial.fail('has asked for nothing', `${who} started a transfer of 0 bytes. To a controller that means the most.`);
    if ((bp.b_flags & (B_BUSY | B_PHYS)) !== (B_BUSY | B_PHYS)) {
      const story = `${who} gave the driver a buf without B_BUSY and B_PHYS. They say that it is in use, and that its data is in a process's memory.`;
      trial.fail('has left out a flag', story);
    }
  }

  private *transfer(request: Request, origin: number): Task {
    const { trial, curproc } = this;
    const { rw, block, segments } = request;
    const memory = this.memory.bytes.subarray(origin, origin + SPACE_BYTES);
    const space = this.spaceAt(origin);
    const uio = makeUio(space, block * BSIZE, ...segments);
    const asked = uio.uio_resid;
    const progress: { transfers: number; failedAt?: number } = { transfers: 0 };
    this.progress.set(curproc.pid, progress);
    memory.fill(UNTOUCHED);
    // Each block's worth of memory that is to be written has a byte of its own.
    for (let at = 0; rw === B_WRITE && at < SPACE_BYTES; at += BSIZE)
      memory.fill(DISK_BLOCKS + at / BSIZE, at, at + BSIZE);
    trial.note(`calls physio, to ${rw === B_READ ? 'read' : 'write'} ${asked} bytes at block ${block}`);
    const error = yield* this.raw.transfer(DEV, rw, uio);

    const returned = `gets ${errorName(error)} from physio, with uio_resid at ${uio.uio_resid}`;
    const fail = (story: string): never => trial.fail(returned, story);
    const allowed = segments.every(([base, length]) => space.useracc(base, length, rw === B_READ));
    const { transfers, failedAt } = progress;
    if (!allowed && (error !== EFAULT || transfers > 0)) {
      const did = transfers > 0 ? 'started a transfer' : `returned ${errorName(error)}`;
      fail(`physio ${did}. With a bad address in any segment it must return EFAULT, before it moves anything.`);
    }
    const due = allowed ? (failedAt === undefined ? 0 : EIO) : EFAULT;
    if (error !== due) {
      const why = due ? 'The process must hear of a piece that fails' : 'Its memory was good, and no transfer failed';
      fail(`physio returned ${errorName(error)} to ${curproc.name}, and not ${errorName(due)}. ${why}.`);
    }
    // Without b_resid, nothing says how much of a failed piece was moved.
    if (error && this.disk.options.noResid) return;
    const moved = allowed ? Math.min(asked, ((failedAt ?? DISK_BLOCKS) - block) * BSIZE) : 0;
    if (uio.uio_resid !== asked - moved) {
      const limit = failedAt === undefined ? 'the end of the disk' : 'the piece that failed';
      const why =
        moved < asked
          ? `Only the ${moved} bytes before ${limit} count as moved`
          : `All ${asked} bytes were to be moved, and counted`;
      fail(`physio left uio_resid at ${uio.uio_resid} for ${curproc.name}, and not at ${asked - moved}. ${why}.`);
    }
    if (uio.uio_offset !== block * BSIZE + moved) {
      const wanted = block * BSIZE + moved;
      fail(
        `physio left uio_offset at ${uio.uio_offset}, and not at ${wanted}. It goes up by the bytes that are moved.`,
      );
    }
    const wrong = this.firstUnmoved(request, memory, moved);
    if (wrong !== undefined)
      fail(
        `physio counted block ${wrong} as moved, but the disk and the memory of ${curproc.name} differ there. A piece has been left out.`,
      );
    trial.note(returned);
  }

  /** The first block, within `moved` bytes, that is not the same on the disk as in memory. */
  private firstUnmoved({ block, segments }: Request, memory: Uint8Array, moved: number): number | undefined {
    let done = 0;
    for (const [base, length] of segments) {
      for (let at = 0; at < length && done < moved; at += BSIZE, done += BSIZE) {
        const data = this.disk.block(block + done / BSIZE);
        const last = Math.min(BSIZE, length - at) - 1;
        if (data[0] !== memory[base + at] || data[last] !== memory[base + at + last]) return block + done / BSIZE;
      }
    }
    return undefined;
  }
}

const scenario = (plan: RawPlan): Scenario => ({
  name: plan.name,
  setup: plan.setup,
  run: (trial) => new RawRun(trial, plan).run(),
});

const blocks = (count: number, base = DATA): Segment => [base, count * BSIZE];
const IN_PIECES = `and minphys allows ${MAXPHYS} bytes at a time`;

const PLANS: readonly RawPlan[] = [
  { name: 'one block', setup: 'Process A reads block 5.', processes: [[reads(5, blocks(1))]] },
  { name: 'a write', setup: 'Process A writes block 5.', processes: [[writes(5, blocks(1))]] },
  {
    name: 'a long read',
    setup: `Process A reads five blocks from block 10 on, ${IN_PIECES}.`,
    processes: [[reads(10, blocks(5))]],
  },
  {
    name: 'part of a block',
    setup: `Process A writes 1100 bytes at block 10, ${IN_PIECES}.`,
    processes: [[writes(10, [DATA, 1100])]],
  },
  {
    name: 'several segments',
    setup: 'Process A reads from block 10 on into three segments, of which the second is empty.',
    processes: [[reads(10, blocks(3, 0o10000), blocks(0), blocks(1))]],
  },
  { name: 'nothing at all', setup: 'Process A reads 0 bytes.', processes: [[reads(5, blocks(0))]] },
  {
    name: 'a bad address',
    setup: 'Process A reads into memory that runs past the end of its own.',
    processes: [[reads(5, blocks(4, SPACE_BYTES - MAXPHYS)), reads(10, blocks(1))]],
  },
  {
    name: 'read-only memory',
    setup:
      'Process A writes from its read-only code to the disk, which is allowed, and then tries to read into that code.',
    processes: [[writes(5, blocks(1, 0)), reads(10, blocks(1, 0))]],
  },
  {
    name: 'a bad second segment',
    setup: 'Process A writes from two segments, of which the second lies outside its memory.',
    processes: [[writes(5, blocks(1), blocks(1, SPACE_BYTES))]],
  },
  {
    name: 'a piece fails',
    setup: 'Process A reads six blocks from block 10 on, of which block 12 fails, and then reads block 20.',
    failing: [12],
    processes: [[reads(10, blocks(6)), reads(20, blocks(1))]],
  },
  {
    name: 'an error and no b_resid',
    setup: 'Process A reads four blocks, of which the first fails, and the driver leaves b_resid at 0.',
    failing: [10],
    noResid: true,
    processes: [[reads(10, blocks(4))]],
  },
  {
    name: 'the end of the disk',
    setup: 'Process A reads six blocks, of which only the first three are on the disk.',
    processes: [[reads(DISK_BLOCKS - 3, blocks(6))]],
  },
  {
    name: 'a disk that answers at once',
    setup: 'Process A reads four blocks, on a disk that finishes before strategy returns.',
    instant: true,
    processes: [[reads(10, blocks(4))]],
  },
  {
    name: 'two processes',
    setup: 'Process A reads block 5 while B writes block 20.',
    processes: [[reads(5, blocks(1))], [writes(20, blocks(1))]],
  },
  {
    name: 'three long requests',
    setup: 'Processes A, B and C each move four blocks, in several pieces.',
    processes: [[reads(10, blocks(4))], [writes(20, blocks(4))], [reads(30, blocks(4))]],
  },
  {
    name: 'one fails while another waits',
    setup: 'Process A reads block 5, which fails, while B reads block 20.',
    failing: [5],
    processes: [[reads(5, blocks(1))], [reads(20, blocks(1))]],
  },
];

/** The blocks that each random request has to itself. */
const BLOCKS_APART = 10;

function randomScenario(random: Random): Scenario {
  let next = 0;
  const anyRequest = (): Request => {
    const first = blocks(random.below(5), random.below(12) === 0 ? SPACE_BYTES - BSIZE : DATA);
    const segments = random.below(3) === 0 ? [first, blocks(1 + random.below(3), 0o10000)] : [first];
    return (random.below(2) ? reads : writes)(BLOCKS_APART * next++, ...segments);
  };
  const processes = Array.from({ length: 2 + random.below(2) }, () => [anyRequest(), anyRequest()]);
  const failing = [BLOCKS_APART * random.below(next) + random.below(4)];
  const setup = `Several processes read and write at random, and block ${failing[0]} fails.`;
  return scenario({ name: 'random work', setup, failing, processes });
}

export const physioChecker = (): Checker => ({
  scenarios: PLANS.map(scenario),
  interleavings: 200,
  randomScenario,
  randomRuns: 300,
});
