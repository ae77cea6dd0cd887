// Finds the interleave at which a file is read fastest, by reading it at one distance after another on one machine.
import { BSIZE } from '../../block/buf.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import { bsdInterleave } from '../bsd-interleave.ts';
import { passingMs, turnMs } from '../disks.ts';
import type { Readings } from '../measures.ts';
import type { Point } from '../parameters.ts';
import { fileBlocks, interleaved, LargeBlockReader } from './large-blocks.ts';
import { type RunContext, runToMarks } from './setup.ts';

/** In milliseconds for each of the file's blocks. */
interface Trial {
  readonly interleave: number;
  readonly elapsed: number;
  readonly busy: number;
}

/** A trial is timed from the arrival of one block to that of the last, so it does not matter where the arm was before. */
function trial(reader: LargeBlockReader, point: Point, interleave: number): Trial {
  const blocks = fileBlocks(point);
  const { bus, interpreter } = reader.started.session.machine;
  const arrivals: { time: number; idle: number }[] = [];
  reader.open(interleaved({ ...point, interleave }, blocks + 1), () =>
    arrivals.push({ time: bus.clock.now, idle: interpreter.waited }),
  );
  runToMarks(reader.started, 2, () => {});
  const [first, last] = [arrivals[0], arrivals[blocks]];
  const elapsed = (last.time - first.time) / MILLISECOND / blocks;
  return { interleave, elapsed, busy: elapsed - (last.idle - first.idle) / MILLISECOND / blocks };
}

/**
 * Distances are tried from 1 up, until the blocks would pass under the head more slowly than the best so far were read.
 * A distance of more than a track puts each block where a shorter one does, so it is not tried.
 */
export function interleaveSearch(point: Point, context: RunContext): Readings {
  const { disk, bsize } = point;
  const reader = new LargeBlockReader(point, context, fileBlocks(point) + 1);
  const passing = passingMs(disk, bsize);
  const trials = [trial(reader, point, 1)];
  let [best] = trials;
  for (let apart = 2; apart * passing < Math.min(best.elapsed, turnMs(disk) + passing / 2); apart++) {
    const tried = trial(reader, point, apart);
    trials.push(tried);
    if (tried.elapsed < best.elapsed) best = tried;
  }
  const published = bsdInterleave(point);
  const atPublished = published === undefined ? undefined : (trials[published - 1] ?? trial(reader, point, published));
  const closer: Trial | undefined = trials[best.interleave - 2];
  return {
    bestInterleave: best.interleave,
    spacing: best.interleave * passing,
    processorTime: best.busy,
    throughput: bsize / best.elapsed,
    msPerBlock: (best.elapsed * BSIZE) / bsize,
    closerThroughput: closer && bsize / closer.elapsed,
    bsdInterleave: published,
    bsdThroughput: atPublished && bsize / atPublished.elapsed,
  };
}
