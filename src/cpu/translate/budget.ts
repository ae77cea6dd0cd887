// Keeps translation from costing more than it saves, as it would for a guest that rewrites its code without end.
// The unit is the time of one interpreted instruction. None of this can change what the machine does.

export const Cost = { module: 8000, instruction: 1000, entry: 5, comparedWord: 0.3, epoch: 60 } as const;
/** What each instruction earns. One that is interpreted saves nothing, but may spend a little on trying again. */
const EARNINGS = { translated: 0.8, interpreted: 0.25 } as const;
const INITIAL_CREDIT = 8_000_000;
const MOST_CREDIT = 30_000_000;
/** After a debt, nothing is tried until there is this much again. */
const CREDIT_TO_RESUME = 500_000;

export class Budget {
  private credit = INITIAL_CREDIT;
  private paused = false;

  get canAfford(): boolean {
    this.paused = this.credit < (this.paused ? CREDIT_TO_RESUME : 0);
    return !this.paused;
  }

  earn(translated: number, interpreted: number): void {
    this.credit = Math.min(
      MOST_CREDIT,
      this.credit + translated * EARNINGS.translated + interpreted * EARNINGS.interpreted,
    );
  }

  spend(cost: number): void {
    this.credit -= cost;
  }
}
