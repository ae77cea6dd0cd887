// A program reads a file whose blocks may be larger than V6's file system allows.
//
// The file is served by a second cache of that block size, in the place of the disk's raw device. The program, its system
// calls, the driver and the disk are the usual ones.
import { B_BUSY, B_ERROR, B_READ, BSIZE, Buf, major } from '../../block/buf.ts';
import { BlockLayer } from '../../block/checked.ts';
import type { BlockHost, Task } from '../../block/host.ts';
import { ReadAhead } from '../../block/read-ahead.ts';
import { InputError, RunFailure } from '../../common/errors.ts';
import { cylinderOrder } from '../../formats/unix-fs/mkfs.ts';
import type { Core } from '../../kernel/core/core.ts';
import type { Io } from '../../kernel/fs/io.ts';
import type { Unix } from '../../kernel/unix.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import { driveFor, type LabDrive, usualLayout } from '../disks.ts';
import type { Readings } from '../measures.ts';
import { Meter } from '../meter.ts';
import type { Point } from '../parameters.ts';
import { Random } from '../random.ts';
import { type RunContext, runToMarks, type Started, startProgram } from './setup.ts';

/** Enough for one block in use and eight on their way. */
const BUFFERS = 10;

export const fileBlocks = ({ blocks, bsize }: Point): number => Math.ceil((blocks * BSIZE) / bsize);

export function checkLargeBlocks(point: Point): void {
  if (point.kernel !== 'hosted') throw new InputError('the real kernel has only blocks of 512 bytes');
}

/** mkfs's n, in blocks of the point's size. It is a whole number of the disk's own groups. */
function groupOf({ disk, bsize }: Point): number {
  let group = (usualLayout(disk).period * BSIZE) / bsize;
  while (!Number.isInteger(group)) group *= 2;
  return group;
}

/** Where mkfs would put a file of so many blocks. The first group is left out, because block 0 cannot be read ahead. */
export function interleaved(point: Point, blocks: number): number[] {
  const group = groupOf(point);
  const order = cylinderOrder(point.interleave, group);
  return Array.from({ length: blocks }, (_, block) => group + block - (block % group) + order[block % group]);
}

/** Blocks from all over the pack, but for its first group. */
function scattered(point: Point, blocks: number): number[] {
  const group = groupOf(point);
  const length = Math.floor(driveFor(point.disk, 1).size / point.bsize) - group;
  return new Random(point.seed).shuffled(Array.from({ length }, (_, index) => group + index)).slice(0, blocks);
}

/** The kernel, less its trace, which would otherwise show each transfer twice. */
const untraced = (core: Core): BlockHost => ({
  memory: core.memory,
  get curproc() {
    return core.curproc;
  },
  sleep: (channel, priority, message) => core.sleep(channel, priority, message),
  wakeup: (channel) => core.wakeup(channel),
  splbio: () => core.splbio(),
  splx: (level) => core.splx(level),
  // The kernel's own cache charges for the completion.
  charge: (work) => work !== 'biodone' && core.charge(work),
  trace: { active: false, emit: () => {} },
});

/** A cache of large blocks, whose driver passes each transfer to the disk's as one of several sectors. */
function largeCache({ core, swapper }: Unix, dev: number, bsize: number): BlockLayer {
  const base = swapper.memory.allocate(BUFFERS * bsize);
  if (base === undefined) throw new RunFailure('the memory has no room for the buffers');
  const bio = new BlockLayer(untraced(core), {
    ...core.bio.settings,
    replace: 'lru',
    nbuf: BUFFERS,
    bsize,
    base,
  });
  bio.bdevsw[major(dev)] = {
    strategy(bp) {
      const { b_addr, b_bcount, b_proc } = bp;
      const b_iodone = (done: Buf): void => {
        bp.b_flags |= done.b_flags & B_ERROR;
        bio.biodone(bp);
      };
      const fields = { b_flags: B_BUSY | B_READ, b_dev: dev, b_blkno: (bp.b_blkno * bsize) / BSIZE };
      core.bio.strategy(Object.assign(new Buf(bp.name), fields, { b_addr, b_bcount, b_proc, b_iodone }));
    },
  };
  return bio;
}

/** It reads the file over and over, and marks the start and the end of each time. */
const program = (bsize: number, blocks: number, { name }: LabDrive): string => `
        sys $open
        .word name, 0
        mov r0, r5
        sys $break
        .word buffer+${bsize}.+200
again:  mov #${blocks}., r3
        mark.
1$:     mov r5, r0
        sys $read
        .word buffer, ${bsize}.
        sob r3, 1$
        mark.
        br again
name:   .asciz "/dev/r${name}"
        .even
buffer:`;

/** A machine whose program is about to read a file of so many blocks. Run it to two marks after each `open`. */
export class LargeBlockReader {
  readonly drive: LabDrive;
  readonly started: Started;
  private readonly unix: Unix;
  private readonly bio: BlockLayer;

  constructor(
    private readonly point: Point,
    context: RunContext,
    blocks: number,
  ) {
    this.drive = driveFor(point.disk, 1);
    const data = [{ ...this.drive, image: new Uint8Array() }];
    this.started = startProgram(point, context, program(point.bsize, blocks, this.drive), data);
    this.unix = this.started.session.kernel.unix as Unix;
    this.bio = largeCache(this.unix, this.drive.block, point.bsize);
  }

  /**
   * Makes the file one whose blocks lie in those places, with none of them in the cache. Each call reads one block, and
   * is charged as readi's work on one block of a large file.
   */
  open(places: readonly number[], onArrival?: () => void): void {
    const { bio, drive, unix } = this;
    const { core } = unix;
    const { bsize, work } = this.point;
    const file = new ReadAhead(bio);
    const place = (block: number): number => places[block] ?? 0;
    let next = 0;
    function* read(_unit: number, io: Io): Task {
      const block = next++;
      for (const step of ['transfer', 'transferBlock', 'bmap', 'bmapIndirect', 'bread', 'getblk', 'brelse'] as const)
        core.charge(step);
      const bp = yield* file.read(drive.block, block, place(block), place(block + 1), place);
      onArrival?.();
      io.copyOut(bp.b_data);
      bio.brelse(bp);
      if (work > 0) yield* core.compute((work * MILLISECOND * bsize) / BSIZE);
    }
    bio.binval(drive.block);
    Object.assign(unix.cdevsw, { [major(drive.raw)]: { read } });
  }
}

export function largeBlocks(point: Point, context: RunContext): Readings {
  const places = (point.pattern === 'random' ? scattered : interleaved)(point, fileBlocks(point));
  const reader = new LargeBlockReader(point, context, places.length);
  const { started, drive } = reader;
  reader.open(places);
  let meter = new Meter(0);
  runToMarks(started, 2, (index, now) => {
    if (index > 0) return meter.programEnded(now);
    meter = new Meter(now, { devices: [drive.block], units: [drive.unit] });
    started.session.onTrace(meter.add);
  });
  return meter.readings({ bytes: places.length * point.bsize, blocks: places.length });
}
