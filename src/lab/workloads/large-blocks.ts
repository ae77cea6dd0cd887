// A program reads a file whose blocks may be larger than V6's file system allows.
//
// The file is served by a second cache of that block size, in the place of the raw RK device. The program, its system
// calls, the driver and the disk are the usual ones.
import { B_BUSY, B_ERROR, B_READ, BSIZE, Buf, makedev } from '../../block/buf.ts';
import { BlockLayer } from '../../block/checked.ts';
import type { BlockHost, Task } from '../../block/host.ts';
import { ReadAhead } from '../../block/read-ahead.ts';
import { InputError, RunFailure } from '../../common/errors.ts';
import { BLOCKS_IN_CYLINDER } from '../../devices/rk/rk05.ts';
import { PACK_BLOCKS } from '../../formats/pack-image.ts';
import type { Core } from '../../kernel/core/core.ts';
import { CharacterMajor } from '../../kernel/drivers/character.ts';
import { RK_MAJOR } from '../../kernel/drivers/rk.ts';
import type { Io } from '../../kernel/fs/io.ts';
import type { Unix } from '../../kernel/unix.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import type { Readings } from '../measures.ts';
import { Meter } from '../meter.ts';
import type { Point } from '../parameters.ts';
import { Random } from '../random.ts';
import { type RunContext, runToMarks, startProgram } from './setup.ts';

const DRIVE = makedev(RK_MAJOR, 1);
/** Enough for one block in use and eight on their way. */
const BUFFERS = 10;

const fileBlocks = ({ blocks, bsize }: Point): number => Math.ceil((blocks * BSIZE) / bsize);

export function checkLargeBlocks(point: Point): void {
  if (point.kernel !== 'hosted') throw new InputError('the real kernel has only blocks of 512 bytes');
}

/** Where each of the file's blocks lies: anywhere, or as mkfs lays them, a set distance apart within each cylinder. */
function layout(point: Point): number[] {
  const { bsize, pattern, interleave, seed } = point;
  // A group is a whole number of cylinders, and the first is left out, because block 0 cannot be read ahead.
  let group = (BLOCKS_IN_CYLINDER * BSIZE) / bsize;
  if (!Number.isInteger(group)) group *= 2;
  const all = Array.from({ length: Math.floor((PACK_BLOCKS * BSIZE) / bsize) - group }, (_, index) => group + index);
  if (pattern === 'random') return new Random(seed).shuffled(all).slice(0, fileBlocks(point));
  const order: number[] = [];
  for (let next = 0; order.length < group; next = (next + interleave) % group) {
    while (order.includes(next)) next = (next + 1) % group;
    order.push(next);
  }
  return all.slice(0, fileBlocks(point)).map((block) => block - (block % group) + order[block % group]);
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

/** A cache of large blocks, whose driver passes each transfer to the RK's as one of several sectors. */
function largeCache({ core, swapper }: Unix, bsize: number): BlockLayer {
  const base = swapper.memory.allocate(BUFFERS * bsize);
  if (base === undefined) throw new RunFailure('the memory has no room for the buffers');
  const bio = new BlockLayer(untraced(core), {
    ...core.bio.settings,
    replace: 'lru',
    nbuf: BUFFERS,
    bsize,
    base,
  });
  bio.bdevsw[RK_MAJOR] = {
    strategy(bp) {
      const { b_addr, b_bcount, b_proc } = bp;
      const b_iodone = (done: Buf): void => {
        bp.b_flags |= done.b_flags & B_ERROR;
        bio.biodone(bp);
      };
      const fields = { b_flags: B_BUSY | B_READ, b_dev: DRIVE, b_blkno: (bp.b_blkno * bsize) / BSIZE };
      core.bio.strategy(Object.assign(new Buf(bp.name), fields, { b_addr, b_bcount, b_proc, b_iodone }));
    },
  };
  return bio;
}

const program = (point: Point): string => `
        sys $open
        .word name, 0
        mov r0, r5
        sys $break
        .word buffer+${point.bsize}.+200
        mov #${fileBlocks(point)}., r3
        mark.
1$:     mov r5, r0
        sys $read
        .word buffer, ${point.bsize}.
        sob r3, 1$
        mark.
        sys $exit
name:   .asciz "/dev/rrk1"
        .even
buffer:`;

/** Each call reads one block, and is charged as readi's work on one block of a large file. */
export function largeBlocks(point: Point, context: RunContext): Readings {
  const { bsize, work } = point;
  const started = startProgram(point, context, program(point), [new Uint8Array()]);
  const { session } = started;
  const unix = session.kernel.unix as Unix;
  const { core } = unix;
  const bio = largeCache(unix, bsize);
  const [file, places] = [new ReadAhead(bio), layout(point)];
  const place = (block: number): number => places[block] ?? 0;
  function* read(_unit: number, io: Io): Task {
    const block = io.offset / bsize;
    for (const step of ['transfer', 'transferBlock', 'bmap', 'bmapIndirect', 'bread', 'getblk', 'brelse'] as const)
      core.charge(step);
    const bp = yield* file.read(DRIVE, block, place(block), place(block + 1), place);
    io.copyOut(bp.b_data);
    bio.brelse(bp);
    if (work > 0) yield* core.compute((work * MILLISECOND * bsize) / BSIZE);
  }
  Object.assign(unix.cdevsw, { [CharacterMajor.rk]: { read } });
  let meter = new Meter(0);
  runToMarks(started, 2, (index, now) => {
    if (index > 0) return meter.programEnded(now);
    meter = new Meter(now, { devices: [DRIVE], units: ['rk1'] });
    session.onTrace(meter.add);
  });
  return meter.readings({ bytes: places.length * bsize, blocks: places.length });
}
