// The four kinds of breakpoint together: at an instruction, at a read or write of a word, at a disk command, and at a
// point in the kernel's work.
import { octal } from '../../common/words.ts';
import { PC } from '../../cpu/status.ts';
import type { Machine } from '../../machine/machine.ts';
import type { KernelControl } from '../kernel-control.ts';
import { DiskBreakpoints, describeDiskBreakpoint } from './disk-breakpoints.ts';
import { KernelBreakpoints } from './kernel-breakpoints.ts';
import { describeKernelBreakpoint } from './kernel-points.ts';
import { describeWatchpoint, Watchpoints } from './watchpoints.ts';

export class Breakpoints {
  /** Virtual addresses. */
  readonly code: Set<number>;
  readonly data: Watchpoints;
  readonly disk: DiskBreakpoints;
  readonly kernel: KernelBreakpoints;
  private hit: { readonly reason: string; readonly name: string | undefined } | undefined = undefined;

  constructor(
    private readonly machine: Machine,
    kernel: KernelControl,
  ) {
    const stop = (reason: string, name: string | undefined): void => {
      this.hit ??= { reason, name };
      machine.interpreter.requestStop();
    };
    this.code = machine.interpreter.breakpoints;
    this.data = new Watchpoints(machine, stop);
    this.disk = new DiskBreakpoints(machine.bus.trace, stop);
    this.kernel = new KernelBreakpoints(machine, kernel, stop);
  }

  /** Each as `nobreak` takes it. */
  get all(): string[] {
    return [
      ...[...this.code].sort((a, b) => a - b).map((address) => octal(address)),
      ...this.data.all.map(describeWatchpoint),
      ...this.disk.all.map(describeDiskBreakpoint),
      ...this.kernel.all.map(describeKernelBreakpoint),
    ];
  }

  /** Describes the data, disk or kernel breakpoint that has stopped the machine since the last call, if one has. */
  takeHit(): string | undefined {
    const { hit } = this;
    this.hit = undefined;
    return hit?.reason;
  }

  /** The name in `all` of the one that `takeHit` would describe, or of the one at PC if the machine has stopped `atCode`. */
  nameOfHit(atCode: boolean): string | undefined {
    return atCode ? octal(this.machine.cpu.r[PC]) : this.hit?.name;
  }

  clear(): void {
    this.code.clear();
    this.data.remove();
    this.disk.remove();
    this.kernel.remove();
  }
}
