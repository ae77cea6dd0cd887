// The three kinds of breakpoint together: at an instruction, at a read or write of a word, and at a disk command.
import { octal } from '../../common/words.ts';
import type { Machine } from '../../machine/machine.ts';
import { DiskBreakpoints, describeDiskBreakpoint } from './disk-breakpoints.ts';
import { describeWatchpoint, Watchpoints } from './watchpoints.ts';

export class Breakpoints {
  /** Virtual addresses. */
  readonly code: Set<number>;
  readonly data: Watchpoints;
  readonly disk: DiskBreakpoints;
  private hit: string | undefined = undefined;

  constructor(machine: Machine) {
    const stop = (reason: string): void => {
      this.hit ??= reason;
      machine.interpreter.requestStop();
    };
    this.code = machine.interpreter.breakpoints;
    this.data = new Watchpoints(machine, stop);
    this.disk = new DiskBreakpoints(machine.bus.trace, stop);
  }

  /** Each as `nobreak` takes it. */
  get all(): string[] {
    return [
      ...[...this.code].sort((a, b) => a - b).map((address) => octal(address)),
      ...this.data.all.map(describeWatchpoint),
      ...this.disk.all.map(describeDiskBreakpoint),
    ];
  }

  /** Describes the data or disk breakpoint that has stopped the machine since the last call, if one has. */
  takeHit(): string | undefined {
    const { hit } = this;
    this.hit = undefined;
    return hit;
  }

  clear(): void {
    this.code.clear();
    this.data.remove();
    this.disk.remove();
  }
}
