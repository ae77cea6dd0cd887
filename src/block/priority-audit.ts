// The rules for splbio and splx, which a user's own routines and a user's own driver must both keep.
import { RunFailure } from '../common/errors.ts';
import { describeValue } from './own-policies.ts';

export class PriorityAudit {
  /** What splbio has returned. */
  private readonly levels = new Set<number>();

  /** `level` gives the processor's priority. */
  constructor(readonly level: () => number) {}

  checkLevel(routine: string, before: number): void {
    if (this.level() !== before)
      throw new RunFailure(`${routine} must leave the priority as it found it: call splx with what splbio returned`);
  }

  raised(oldLevel: number): number {
    this.levels.add(oldLevel);
    return oldLevel;
  }

  lowering(level: number): number {
    if (this.levels.has(level)) return level;
    throw new RunFailure(`splx needs what splbio returned, and was given ${describeValue(level)}`);
  }
}
