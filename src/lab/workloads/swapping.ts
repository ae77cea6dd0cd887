// Processes that take turns in a ring: each signals the next, and goes to sleep. If they do not all fit in core, the one
// whose turn has come is swapped in, in place of a sleeper. They touch no file, so every transfer is a swap.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { USER_AREA } from '../../kernel/proc/address-space.ts';
import { Signal } from '../../kernel/proc/signal-numbers.ts';
import type { Readings } from '../measures.ts';
import { Meter, ratio } from '../meter.ts';
import type { Point } from '../parameters.ts';
import { type RunContext, runToMarks, startProgram } from './setup.ts';

/** The ring goes round until there have been at least so many turns. */
const TURNS = 60;
/** These are not timed. In them the shell and init, which are of other sizes, leave core. */
const FIRST_ROUNDS = 2;
/** The stack that exec gives a program. */
const STACK_BYTES = 0o2400;
/** The swap area of an RK05 root has 872 blocks, and some are needed for the shell and for moving a process. */
const MOST_BYTES = 720 * BLOCK_BYTES;

export function checkSwapping({ processes, processSize }: Point): void {
  if (processes < 2) throw new InputError('the swapping workload needs at least 2 processes');
  if (processes * processSize > MOST_BYTES)
    throw new InputError(`processes times processSize is at most ${MOST_BYTES}, so that they fit in the swap area`);
}

/** R4 is the process to signal: the one made just before, or for the first the last. A turn is the signal's handler. */
const program = ({ processes, processSize }: Point): string => `
        mov sp, r5
        sys $break
        .word ${processSize - USER_AREA - STACK_BYTES}.
        sys $signal
        .word ${Signal.pipe}., turn
        sys $getpid
        mov r0, r4
        mov #${processes - 1}., r3
1$:     sys $fork
        br rest
        mov r0, r4
        sob r3, 1$
turn:   mov r5, sp
        sys $signal
        .word ${Signal.pipe}., turn
        mark.
        mov r4, r0
        sys $kill
        .word ${Signal.pipe}.
rest:   mov #77777, r0
        sys $sleep
        br rest`;

/** The means are for each swap, though a driver may make one in several transfers. */
export function swapping(point: Point, context: RunContext): Readings {
  const { processes } = point;
  const started = startProgram(point, context, program(point), [], ['sleep']);
  const { session } = started;
  const [first, turns] = [FIRST_ROUNDS * processes, Math.ceil(TURNS / processes) * processes];
  let meter = new Meter(0);
  let [swaps, bytes] = [0, 0];
  runToMarks(started, first + turns + 1, (index, now) => {
    if (index === first + turns) meter.programEnded(now);
    if (index !== first) return;
    meter = new Meter(now);
    session.onTrace(meter.add);
    session.onTrace((event) => {
      if (event.type !== 'bio.queue') return;
      swaps++;
      bytes += event.bytes;
    });
  });
  const readings = meter.readings();
  const seconds = Number(readings.seconds);
  const transfers = Number(readings.diskReads) + Number(readings.diskWrites);
  const forEachSwap = (mean: Readings['meanSeek']): number | undefined => ratio(Number(mean) * transfers, swaps);
  return {
    ...readings,
    meanSeek: forEachSwap(readings.meanSeek),
    meanRotation: forEachSwap(readings.meanRotation),
    meanTransfer: forEachSwap(readings.meanTransfer),
    swaps,
    msPerTurn: (1000 * seconds) / turns,
    throughput: swaps > 0 ? bytes / 1000 / seconds : undefined,
  };
}
