// One system call meets one kind of trouble. What the program is told is taken from its own registers.
import { USER } from '../../cpu/status.ts';
import { PACK_BLOCKS } from '../../formats/pack-image.ts';
import { errorName } from '../../kernel/errno.ts';
import type { Readings } from '../measures.ts';
import type { Point, SITUATIONS } from '../parameters.ts';
import { type RunContext, startProgram, untilQuiet } from './setup.ts';

interface Situation {
  readonly device: string;
  readonly call: 'read' | 'write';
  readonly block: number;
  readonly bytes: number;
  /** The block whose header is spoilt, from just before the call, or with `later` from just after it. */
  readonly bad?: number;
  readonly later?: boolean;
  readonly address?: string;
}

const SETUPS: Readonly<Record<(typeof SITUATIONS)[number], Situation>> = {
  'read fails': { device: 'rk1', call: 'read', block: 100, bytes: 512, bad: 100 },
  // Two blocks in order start read-ahead under every profile.
  'read-ahead fails': { device: 'rk1', call: 'read', block: 100, bytes: 1024, bad: 102 },
  'delayed write fails': { device: 'rk1', call: 'write', block: 100, bytes: 100, bad: 100, later: true },
  'raw write fails': { device: 'rrk1', call: 'write', block: 100, bytes: 512, bad: 100 },
  'raw read at the end': { device: 'rrk1', call: 'read', block: PACK_BLOCKS, bytes: 512 },
  'raw write at the end': { device: 'rrk1', call: 'write', block: PACK_BLOCKS, bytes: 512 },
  'bad address': { device: 'rrk1', call: 'read', block: 100, bytes: 512, address: '100000' },
};

/** At its last mark, R2 says whether the call failed (1) or a signal came (2), and R3 is what the call gave. */
const program = ({ device, call, block, bytes, address = 'buffer' }: Situation): string => `
        sys $signal
        .word 12., caught
        sys $open
        .word name, 2
        mov r0, r5
        sys $seek
        .word ${block}., 3
        mov r5, r0
        sys $${call}
        .word ${address}, ${bytes}.
        adc how
        mov r0, result
        mark.
        sys $sync
        mov r5, r0
        sys $close
        adc how
        mov how, r2
        mov result, r3
        mark.
        sys $exit
caught: mov #2, how
        rti
how:    .word 0
result: .word 0
name:   .asciz "/dev/${device}"
        .even
buffer: .blkb 2200`;

export function fault(point: Point, context: RunContext): Readings {
  const situation = SETUPS[point.situation as keyof typeof SETUPS];
  const { session, watch } = startProgram(
    point,
    context,
    program(situation),
    [new Uint8Array()],
    [situation.call, 'close'],
  );
  const { machine } = session;
  const spoil = (): unknown =>
    situation.bad &&
    machine.drive('rk1').sectorFaults.set(situation.bad, { fault: 'header', times: Number.POSITIVE_INFINITY });
  if (!situation.later) spoil();
  // The real kernel prints its messages only if the switches are not 0. It reads them to find out, so the marks are
  // taken from the trace.
  machine.panel.switches = 1;
  let marks = 0;
  session.onTrace((event) => {
    if (event.type !== 'sys.return' || event.name !== 'getcsw') return;
    spoil();
    if (++marks === 2) machine.interpreter.requestStop();
  });
  session.runUntil(() => {
    watch.check();
    return marks >= 2;
  });
  // The mark is a system call, and the registers are the program's again once that has returned.
  while (machine.cpu.mode !== USER && session.now < session.limit) session.runner.advance(Number.POSITIVE_INFINITY, 1);
  const [how, result] = machine.cpu.r.slice(2, 4);
  untilQuiet(session);
  const outcome = how === 2 ? 'signal 12' : how === 1 ? errorName(result) : result === 0 ? 'end of file' : 'no error';
  return { outcome, messages: session.rest().split('err on dev').length - 1 };
}
