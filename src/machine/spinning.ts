// Tells when a guest that does not use WAIT is idle all the same. If the processor comes back to a state that it has been
// in, with the same registers and the same memory, it is in a loop that only a device can end.
import type { RunEnd } from '../cpu/interpreter.ts';
import { KERNEL } from '../cpu/status.ts';
import type { Machine } from './machine.ts';

/** A look goes on for this many instructions, and sums memory this many times, at most. */
const Look = { steps: 1000, sums: 6 } as const;
/** Looks that find work are allowed one in so many milliseconds of wall time, and so many at once. */
const Allowance = { every: 100, most: 10 } as const;
/** A guest that has been found spinning is looked at again after this many turns. */
const TRUSTED_TURNS = 15;
const UNMAPPED_BYTES = 0o200000;
const FNV_PRIME = 0x01000193;

function memorySum({ bus: { memory }, cpu }: Machine): number {
  const longs = new Int32Array(memory.bytes.buffer, 0, (cpu.mmu.relocating ? memory.size : UNMAPPED_BYTES) / 4);
  let sum = 0;
  for (let index = 0; index < longs.length; index++) sum = Math.imul(sum ^ longs[index], FNV_PRIME) ^ (sum >>> 15);
  return sum;
}

export class SpinDetector {
  private trustedTurns = 0;
  private nextLook = Number.NEGATIVE_INFINITY;

  constructor(private readonly machine: Machine) {}

  get spinning(): boolean {
    return this.trustedTurns > 0;
  }

  /** For a turn that did not look like a spin: a device was busy, or the guest was idle in a plainer way. */
  forget(): void {
    this.trustedTurns = 0;
  }

  /**
   * Begins a turn after one in which no device had work. It may run the first instructions one at a time, with `step`.
   * If one of them ends the turn, it gives the reason. `now` is wall time, in milliseconds.
   */
  look(now: number, step: () => RunEnd): RunEnd | undefined {
    const { cpu } = this.machine;
    // The hosted kernel has state that is not in memory, and a user's loop does not make its kernel idle.
    if (--this.trustedTurns > 0 || now < this.nextLook || cpu.trapHook || cpu.mode !== KERNEL) return undefined;
    const { psw } = cpu;
    const registers = cpu.r.slice();
    const sums = new Set<number>();
    for (let count = 0; count < Look.steps && sums.size < Look.sums; count++) {
      const end = step();
      if (end !== 'steps') return end;
      if (cpu.psw !== psw || registers.some((value, number) => cpu.r[number] !== value)) continue;
      const sum = memorySum(this.machine) ^ cpu.floatWords.reduce((all, word) => Math.imul(all, FNV_PRIME) ^ word, 0);
      if (sums.has(sum)) this.trustedTurns = TRUSTED_TURNS;
      if (this.spinning) return undefined;
      sums.add(sum);
    }
    this.nextLook = Math.max(this.nextLook, now - Allowance.most * Allowance.every) + Allowance.every;
    return undefined;
  }
}
