// Keeps translation from costing more host time than it saves, as it would for a guest that keeps rewriting its code.
// Running instructions earns credit, translating spends it, and the translator pauses while in debt.
// The unit is the host's time for one interpreted instruction. None of this can change what the machine does.

/** What each kind of work by the translator costs. */
export const Cost = { module: 8000, instruction: 1000, entry: 5, comparedWord: 0.3, epoch: 60 } as const;
/**
 * The credit for running one instruction. An interpreted one saves nothing, but earns a little so that a pause ends.
 */
const EARNINGS = { translated: 0.8, interpreted: 0.25 } as const;
const INITIAL_CREDIT = 8_000_000;
const MOST_CREDIT = 30_000_000;
/** A pause lasts until the credit is back up to this. */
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
