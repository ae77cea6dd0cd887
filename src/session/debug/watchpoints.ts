// Stops the machine after an instruction that reads or writes a word.
import { octal } from '../../common/words.ts';
import { UNIBUS_WINDOW } from '../../cpu/mmu-registers.ts';
import type { Machine } from '../../machine/machine.ts';
import { BreakpointSet, type StopFor } from './breakpoint-set.ts';

/** By SIMH's switch for each. */
export const WATCHES = {
  r: { writing: false, physical: false },
  w: { writing: true, physical: false },
  s: { writing: false, physical: true },
  x: { writing: true, physical: true },
} as const;

export interface Watchpoint {
  readonly kind: keyof typeof WATCHES;
  /** Even. A physical one in the I/O page has 22 bits. */
  readonly address: number;
}

export const describeWatchpoint = ({ kind, address }: Watchpoint): string => `-${kind} ${octal(address)}`;

const WITHIN_BLOCK = 0o77;

export class Watchpoints extends BreakpointSet<Watchpoint> {
  constructor(
    private readonly machine: Machine,
    private readonly stop: StopFor,
  ) {
    super(describeWatchpoint);
  }

  /** The 22-bit form of a physical address, which may name the I/O page in 16 or 18 bits if memory ends below it. */
  physical(address: number): number {
    const inIoPage = address >= this.machine.bus.memory.size && (address & 0o160000) === 0o160000;
    return inIoPage ? address | UNIBUS_WINDOW | 0o760000 : address;
  }

  protected arm(): void {
    const { mmu } = this.machine.cpu;
    mmu.watcher = this.isEmpty ? undefined : (virtual, physical, writing) => this.hear(virtual, physical, writing);
    mmu.flushTlb();
  }

  /** Gives whether a watchpoint lies in the same 64-byte block, which the MMU must then keep out of its TLB. */
  private hear(virtual: number, physical: number, writing: boolean): boolean {
    let near = false;
    for (const { kind, address } of this.all) {
      const watch = WATCHES[kind];
      const difference = address ^ (watch.physical ? physical : virtual & 0o177777);
      near ||= difference <= WITHIN_BLOCK;
      if (difference > 1 || watch.writing !== writing) continue;
      const { instructionAddress } = this.machine.cpu.mmu;
      const reason = `Breakpoint: ${octal(instructionAddress)} ${writing ? 'wrote' : 'read'} ${octal(address)}`;
      this.stop(reason, describeWatchpoint({ kind, address }));
    }
    return near;
  }
}
