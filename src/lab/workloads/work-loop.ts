// PDP-11 code that computes for a set time, for a workload's program.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { Mmr0 } from '../../cpu/mmu-registers.ts';
import { assemble } from '../../isa/assemble.ts';
import { Machine } from '../../machine/machine.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import type { Point } from '../parameters.ts';

const INNER_TURNS = 20;
const MOST_TURNS = 0o177777;
const WORK_LOOP = `1$: mov #${INNER_TURNS}., r1 \n 2$: sob r1, 2$ \n sob r2, 1$`;

/** The subroutine that `computing` calls. */
export const WORK_ROUTINE: string = `work: ${WORK_LOOP} \n rts pc`;

const loopTimes = new Map<string, number>();

/** Nanoseconds for one outer turn of the work loop, measured on that model with memory management on. */
function loopTime(model: string): number {
  const turns = 1000;
  if (!loopTimes.has(model)) {
    const machine = new Machine();
    machine.setModel(model);
    machine.load(assemble(`start: mov #${turns}., r2 \n ${WORK_LOOP} \n halt \n .end start`));
    machine.cpu.mmu.setPage(0, 0, 0o77406);
    machine.cpu.mmu.setMmr0(Mmr0.enable);
    machine.run();
    loopTimes.set(model, machine.bus.clock.now / turns);
  }
  return loopTimes.get(model) ?? 0;
}

/** The instructions that do the point's work for one call of its size. They change R1 and R2. */
export function computing({ work, size, model }: Point): string {
  const turns = Math.round((work * MILLISECOND * size) / BLOCK_BYTES / loopTime(model));
  return Array.from(
    { length: Math.ceil(turns / MOST_TURNS) },
    (_, index) => `mov #${Math.min(MOST_TURNS, turns - index * MOST_TURNS)}., r2 \n jsr pc, work`,
  ).join('\n');
}
