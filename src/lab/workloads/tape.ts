// One process reads or writes records of one size on the raw tape, and computes between one and the next.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { LONGEST } from '../../devices/images.ts';
import { FRAMES_IN_INCH } from '../../devices/tm/motion.ts';
import { REEL, type Tu10 } from '../../devices/tm/tu10.ts';
import { framed } from '../../formats/tape-image.ts';
import { tapeNumbers } from '../../kernel/drivers/device-numbers.ts';
import type { Readings } from '../measures.ts';
import { Meter } from '../meter.ts';
import type { Point } from '../parameters.ts';
import { type RunContext, runToMarks, startProgram } from './setup.ts';
import { computing, WORK_ROUTINE } from './work-loop.ts';

const UNIT = 'tm0';
const MOST_RECORDS = 0o177777;

const recordsOf = ({ blocks, size }: Point): number => Math.ceil((blocks * BLOCK_BYTES) / size);

export function checkTape(point: Point): void {
  if (recordsOf(point) > MOST_RECORDS) throw new InputError(`a process makes at most ${MOST_RECORDS} calls`);
}

/** A tape's first record lies after a longer gap, so one more is moved before the timing begins. */
function program(point: Point): string {
  const { operation, size } = point;
  return `
        sys $open
        .word name, ${operation === 'read' ? 0 : 1}
        mov r0, r5
        sys $break
        .word buffer+${size}.+200
        jsr pc, record
        mov #${recordsOf(point)}., r3
        mark.
1$:     jsr pc, record
        sob r3, 1$
        mark.
        sys $exit
record: ${computing(point)}
        mov r5, r0
        sys $${operation}
        .word buffer, ${size}.
        rts pc
        ${WORK_ROUTINE}
name:   .asciz "/dev/r${tapeNumbers(UNIT).name}"
        .even
buffer:`;
}

function imageOf(point: Point): Uint8Array {
  const record = framed(new Uint8Array(point.size));
  const image = new Uint8Array(point.operation === 'read' ? (recordsOf(point) + 1) * record.length : 0);
  for (let at = 0; at < image.length; at += record.length) image.set(record, at);
  return image;
}

/** What a reel holds is worked out from the length of tape that the timed records take up. */
export function tape(point: Point, context: RunContext): Readings {
  const reel = { ...tapeNumbers(UNIT), unit: UNIT, size: LONGEST.tape, image: imageOf(point) };
  const started = startProgram(point, context, program(point), [reel]);
  const { session } = started;
  const drive = session.machine.unit(UNIT) as Tu10;
  let [meter, firstFrame] = [new Meter(0), 0];
  runToMarks(started, 2, (index, now) => {
    if (index > 0) return meter.programEnded(now);
    [meter, firstFrame] = [new Meter(now, { units: [UNIT], devices: [reel.block] }), drive.place];
    session.onTrace(meter.add);
  });
  const records = recordsOf(point);
  const [bytes, frames] = [records * point.size, drive.place - firstFrame];
  return {
    ...meter.readings({ bytes, blocks: point.blocks }),
    reelHolds: (REEL * bytes) / frames / 1e6,
    gap: (frames - bytes) / records / FRAMES_IN_INCH,
  };
}
